import * as check from "../check.js";
import { DiskII } from "./disk-ii.js";
import { CocoCartridge, DragonCartridge, Wd179x } from "./wd179x.js";
export type AnyCard = CocoCartridge | DragonCartridge | Wd179x | DiskII;
export declare function cardFromState(state: check.Bytes): AnyCard;
