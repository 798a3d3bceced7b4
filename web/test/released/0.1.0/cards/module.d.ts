import type { Container } from "../containers.js";
import { type WasmSource } from "../loader.js";
export declare function init(source?: WasmSource): Promise<void>;
export declare function containers(): Container[];
