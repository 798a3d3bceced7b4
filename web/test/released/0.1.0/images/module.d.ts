import type { Container } from "../containers.js";
import { type WasmSource } from "../loader.js";
import type { FileSystem } from "./volume.js";
export declare function init(source?: WasmSource): Promise<void>;
export declare function containers(): Container[];
export declare function fileSystems(): FileSystem[];
