import type { Severity } from "./layout.js";
export interface FileSystem {
  name: string;
  title: string;
}
export interface VolumeOptions {
  fileSystem?: string | undefined;
  volume?: number | undefined;
}
export interface Entry {
  readonly path: string;
  readonly name: string;
  readonly depth: number;
  readonly isDirectory: boolean;
  readonly size: number;
  readonly resourceSize: number | undefined;
  readonly type: string | undefined;
  readonly flags: string;
  readonly owner: string | undefined;
  readonly modified: string | undefined;
  readonly loadAddress: number | undefined;
  readonly error: string | undefined;
}
export type Part = "contents" | "raw" | "resource-fork";
export interface SectorAddress {
  cylinder: number;
  side: number;
  sector: number;
}
export interface VolumeFinding {
  severity: Severity;
  path: string;
  message: string;
}
export declare class Volume {
  readonly fileSystem: FileSystem;
  readonly otherSystems: readonly FileSystem[];
  readonly label: string | undefined;
  readonly totalBytes: number | undefined;
  readonly freeBytes: number | undefined;
  readonly notes: readonly string[];
  readonly damage: readonly string[];
  readonly entries: readonly Entry[];
  private constructor();
  read(file: Entry | string, part?: Part): Uint8Array<ArrayBuffer>;
  readText(file: Entry | string): string;
  locate(file: Entry | string): readonly SectorAddress[];
  check(): VolumeFinding[];
}
