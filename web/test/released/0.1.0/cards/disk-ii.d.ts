import { Card } from "./card.js";
import { Clock } from "./clock.js";
export interface DiskIIOptions {
  sectors?: 13 | 16;
  clock?: Clock;
}
export interface Spindle {
  rpm?: number;
  drift?: boolean;
}
export declare class DiskII extends Card {
  readonly board = "disk-ii";
  constructor(options?: DiskIIOptions);
  setConnected(cycle: number, drive: number, connected: boolean): void;
  setSpindle(cycle: number, drive: number, spindle: Spindle): void;
}
