// What loading and saving look like, for a `Disk` and for an `Image`.

import * as check from "./check.js";
import type { Loss } from "./error.js";

/** A kind of floppy disk. `"five-inch"` covers 3.5-inch disks of the same data rate. */
export type FloppyMedium = "five-inch" | "eight-inch" | "high-density" | "apple" | "apple-3.5";

/** A way to keep a disk in a file. */
export interface Container {
  /** Such as `"woz2"`. */
  name: string;
  /** Without dots, starting with the name. */
  extensions: string[];
  /** It is one of the Apple II's formats. */
  isApple: boolean;
  /** It holds flux, of a disk for either controller. Only `DiskImage` reads those, and writes `"scp"`. */
  isCapture: boolean;
}

/** Answers to what loading would otherwise guess. */
export interface LoadOptions {
  /** The file's name, or its extension. It only settles what the contents leave open. */
  name?: string | undefined;
  /** A container's name, which for an Apple sector image includes the sector order. */
  container?: string | undefined;
  /** Cylinders in a plain sector image. */
  cylinders?: number | undefined;
  /** Sides in a plain sector image. */
  sides?: number | undefined;
  /** Sectors a track in a plain sector image. */
  sectors?: number | undefined;
  /** Bytes a sector in a plain sector image. */
  sectorSize?: number | undefined;
  /** The lowest sector number in a plain sector image. */
  firstSector?: number | undefined;
  /**
   * A PO, 2MG or DiskCopy file of 400K or 800K is an Apple 3.5-inch floppy, and not a hard disk. To `Disk.load`, so is
   * any file of that size with no header.
   */
  threeInch?: boolean | undefined;
}

/** Something that loading guessed or mended. */
export interface Note {
  text: string;
  /** It tells of a defect or a real doubt, and not of what is usual for such a file. */
  isWarning: boolean;
}

export interface SaveOptions {
  /** A container's name or extension. The default is the one that the disk came in. */
  container?: string | undefined;
  /** Drop what the container cannot hold, instead of throwing a `SaveError`. */
  lossy?: boolean | undefined;
}

/** An image file, and what its container could not keep. */
export interface Saved {
  bytes: Uint8Array<ArrayBuffer>;
  container: string;
  /** Data that a lossy save dropped. */
  losses: Loss[];
  /** What the container never stores, such as an Apple volume number. Show these to the user. */
  notes: string[];
}

/** @internal */
export function checkLoadOptions(options: LoadOptions): object {
  const {
    name,
    container,
    cylinders,
    sides,
    sectors,
    sectorSize,
    firstSector,
    threeInch = false,
  } = check.record("the options", options);
  return {
    extension: check.optional(name, (value) => check.text("name", value).split(".").at(-1)?.toLowerCase()),
    container: check.optional(container, (value) => check.text("container", value)),
    cylinders: check.optional(cylinders, (value) => check.integer("cylinders", value, 1, 0xffff)),
    sides: check.optional(sides, (value) => check.integer("sides", value, 1, 2)),
    sectors: check.optional(sectors, (value) => check.integer("sectors", value, 1, 0xff)),
    sectorSize: check.optional(sectorSize, (value) => check.oneOf("sectorSize", value, [128, 256, 512, 1024])),
    firstSector: check.optional(firstSector, (value) => check.integer("firstSector", value, 0, 0xff)),
    threeInch: check.flag("threeInch", threeInch),
  };
}

/** @internal */
export function checkSaveOptions(options: SaveOptions): [container: string | undefined, lossy: boolean] {
  const { container, lossy = false } = check.record("the options", options);
  return [check.optional(container, (value) => check.text("container", value)), check.flag("lossy", lossy)];
}
