import type { Handle } from "../handle.js";
import type { RawTrace } from "../wasm/hubring_images.js";

/** Who made a recording. */
export interface Origin {
  kind: "hubring" | "emulator" | "hardware" | "written" | "other";
  /** The emulator's name, how the machine was measured, or what the trace was written from. */
  detail: string;
}

/** A disk that a trace uses. */
export interface TraceDisk {
  /** The image file's name. */
  name: string;
  /** The file's SHA-256 in hexadecimal, or empty. */
  sha256: string;
  /** It was unformatted, and needs no image. */
  isBlank: boolean;
}

/** A `Trace`, as far as an image needs to know it. */
export interface Recording {
  /** @internal */
  readonly handle: Handle<RawTrace>;
  readonly origin: Origin;
  readonly disks: readonly TraceDisk[];
}
