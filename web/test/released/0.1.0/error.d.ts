export type ErrorCode =
  | "not-ready"
  | "argument"
  | "gone"
  | "load"
  | "save"
  | "no-disk"
  | "unsaved"
  | "no-file-system"
  | "not-found"
  | "damaged"
  | "trace"
  | "unsupported";
export declare class HubringError extends Error {
  readonly name: string;
  readonly code: ErrorCode;
  constructor(
    code: ErrorCode,
    message: string,
    options?: {
      cause?: unknown;
    },
  );
}
export interface Loss {
  cylinder: number;
  side: number;
  what: string;
}
export declare class SaveError extends HubringError {
  readonly name: string;
  readonly losses: readonly Loss[];
  readonly instead: string | undefined;
  constructor(message: string, losses: readonly Loss[], instead: string | undefined);
}
