import * as check from "../check.js";
import { DiskImage } from "./disk-image.js";
export interface Origin {
  kind: "hubring" | "emulator" | "hardware" | "written" | "other";
  detail: string;
}
export interface TraceDisk {
  name: string;
  sha256: string;
  isBlank: boolean;
}
export interface Activity {
  kind: "seek" | "read" | "write" | "control" | "remark";
  line: number;
  seconds: number;
  duration: number | undefined;
  text: string;
}
export interface ReplayOptions {
  paced?: boolean | undefined;
  keepGoing?: boolean | undefined;
}
export interface Divergence {
  difference: string;
  line: number;
  seconds: number;
  expected: string;
  actual: string;
  report: string;
}
export interface Replay {
  isExact: boolean;
  events: number;
  commands: number;
  divergences: Divergence[];
}
export declare class Trace {
  readonly origin: Origin;
  readonly disks: readonly TraceDisk[];
  private constructor();
  static load(file: check.Bytes | string): Trace;
  activities(): Activity[];
  replay(images?: readonly (DiskImage | undefined)[], options?: ReplayOptions): Replay;
  free(): void;
}
