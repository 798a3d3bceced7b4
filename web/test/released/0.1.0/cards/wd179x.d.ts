import { Card } from "./card.js";
import { Clock } from "./clock.js";
import { type TrackPitch } from "./disk.js";
export type Chip = `${"FD" | "WD"}179${1 | 3 | 5 | 7}` | `WD279${1 | 3 | 5 | 7}` | "WD1773" | "MB8877";
export interface Wd179xOptions {
  chip?: Chip;
  clock?: Clock;
}
export interface DriveSpec {
  cylinders?: number;
  sides?: 1 | 2;
  rpm?: number;
}
export interface Outputs {
  headLoad: boolean;
  inward: boolean;
  writeGate: boolean;
  trackAbove43: boolean;
  sideSelect: boolean;
}
export declare const Pin: {
  readonly DRIVE0: 1;
  readonly DRIVE1: 2;
  readonly DRIVE2: 4;
  readonly DRIVE3: 8;
  readonly SIDE1: 16;
  readonly MOTOR: 32;
  readonly SINGLE_DENSITY: 64;
  readonly TWO_MHZ: 128;
  readonly READY_HIGH: 256;
  readonly READY_LOW: 512;
  readonly WRITE_FAULT: 1024;
  readonly TEST: 2048;
  readonly SIDE_FROM_CHIP: 4096;
};
export declare abstract class Wd179xCard extends Card {
  setDrive(cycle: number, drive: number, spec: DriveSpec): void;
  removeDrive(cycle: number, drive: number): void;
  setDrivePitch(cycle: number, drive: number, pitch: TrackPitch): void;
  outputs(): Outputs;
}
export declare class CocoCartridge extends Wd179xCard {
  readonly board = "coco";
  constructor(options?: Wd179xOptions);
}
export declare class DragonCartridge extends Wd179xCard {
  readonly board = "dragon";
  constructor(options?: Wd179xOptions);
}
export declare class Wd179x extends Wd179xCard {
  readonly board = "bare";
  constructor(options?: Wd179xOptions);
  setPins(cycle: number, pins: number): void;
  setHeadLoadTime(microseconds: number): void;
}
