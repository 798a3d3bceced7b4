import * as check from "../check.js";
import type { SaveOptions, Saved } from "../containers.js";
import { type Clock } from "./clock.js";
import { Disk } from "./disk.js";
export declare const Line: {
  readonly DRQ: 1;
  readonly INTRQ: 2;
  readonly HALT: 4;
  readonly NMI: 8;
};
export type LogLevel = "warning" | "command" | "detail";
export interface Message {
  level: LogLevel;
  text: string;
}
export interface DriveState {
  selected: boolean;
  motor: boolean;
  active: boolean;
  writing: boolean;
  cylinder: number;
  quarter: number;
  side: number;
  angle: number;
  loaded: boolean;
  modified: boolean;
  writeProtected: boolean;
}
export declare abstract class Card {
  protected constructor(raw: unknown);
  read(cycle: number, address: number): number;
  peek(cycle: number, address: number): number;
  write(cycle: number, address: number, value: number): void;
  drivesBus(address: number): boolean;
  advance(cycle: number): void;
  nextEvent(): number;
  lines(): number;
  takeNmi(): boolean;
  reset(cycle: number): void;
  setClock(cycle: number, clock: Clock): void;
  cycle(): number;
  rebase(from: number, to: number): void;
  setNoiseSeed(seed: number): void;
  insert(cycle: number, drive: number, disk: Disk): void;
  eject(cycle: number, drive: number): Disk | undefined;
  cloneDisk(cycle: number, drive: number): Disk;
  saveDisk(cycle: number, drive: number, options?: SaveOptions): Saved;
  markSaved(drive: number): void;
  setWriteProtected(cycle: number, drive: number, covered: boolean): void;
  driveState(cycle: number, drive: number): DriveState;
  setLogLevel(level: LogLevel | "off"): void;
  takeMessages(): Message[];
  saveState(cycle: number): Uint8Array<ArrayBuffer>;
  restoreState(state: check.Bytes): void;
  copyFrom(other: this): void;
  clone(): this;
  free(): void;
}
