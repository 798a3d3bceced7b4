import * as check from "../check.js";
import type { FloppyMedium, LoadOptions, Note, SaveOptions, Saved } from "../containers.js";
import type { Layout } from "./layout.js";
import { Trace } from "./trace.js";
import { Volume, type VolumeOptions } from "./volume.js";
export interface Geometry {
  cylinders: number;
  sides: number;
  sectors: number;
  sectorSize: number;
  firstSector: number;
  encoding: string;
}
export interface InterleaveRow {
  skip: number;
  skew: string | undefined;
  seconds: number;
  turnsLost: number;
}
export interface Interleave {
  best: number;
  rows: InterleaveRow[];
}
export declare class DiskImage {
  readonly container: string;
  readonly medium: FloppyMedium | "hard-disk";
  readonly writeProtected: boolean;
  readonly geometry: Geometry | undefined;
  readonly volumeNames: readonly string[];
  readonly notes: readonly Note[];
  private constructor();
  static load(file: check.Bytes, options?: LoadOptions): DiskImage;
  static loadStreams(files: Record<string, check.Bytes>): DiskImage;
  open(options?: VolumeOptions): Volume;
  layout(title?: string): Layout;
  interleave(
    workload:
      | Trace
      | {
          delayMs: number;
        },
  ): Interleave;
  save(options?: SaveOptions): Saved;
  free(): void;
}
