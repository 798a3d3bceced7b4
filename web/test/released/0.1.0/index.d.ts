import type { WasmSource } from "./loader.js";
export * from "./cards.js";
export * from "./images.js";
export { containers } from "./cards.js";
export declare function init(sources?: { cards?: WasmSource; images?: WasmSource }): Promise<void>;
