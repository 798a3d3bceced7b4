import type { Loss } from "./error.js";
export type FloppyMedium = "five-inch" | "eight-inch" | "high-density" | "apple";
export interface Container {
  name: string;
  extensions: string[];
  isApple: boolean;
  isCapture: boolean;
}
export interface LoadOptions {
  name?: string | undefined;
  container?: string | undefined;
  cylinders?: number | undefined;
  sides?: number | undefined;
  sectors?: number | undefined;
  sectorSize?: number | undefined;
  firstSector?: number | undefined;
}
export interface Note {
  text: string;
  isWarning: boolean;
}
export interface SaveOptions {
  container?: string | undefined;
  lossy?: boolean | undefined;
}
export interface Saved {
  bytes: Uint8Array<ArrayBuffer>;
  container: string;
  losses: Loss[];
  notes: string[];
}
