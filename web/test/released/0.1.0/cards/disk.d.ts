import * as check from "../check.js";
import type { FloppyMedium, LoadOptions, Note, SaveOptions, Saved } from "../containers.js";
export type TrackPitch = 48 | 96 | undefined;
export declare class Disk {
  readonly notes: readonly Note[];
  private constructor();
  static load(file: check.Bytes, options?: LoadOptions): Disk;
  static blank(medium: FloppyMedium): Disk;
  get container(): string;
  get medium(): FloppyMedium;
  get modified(): boolean;
  get writeProtected(): boolean;
  set writeProtected(covered: boolean);
  get pitch(): TrackPitch;
  set pitch(pitch: TrackPitch);
  save(options?: SaveOptions): Saved;
  markSaved(): void;
  clone(): Disk;
  free(): void;
}
