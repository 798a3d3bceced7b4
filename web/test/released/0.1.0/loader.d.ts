export type WasmSource = string | object;
export {};
