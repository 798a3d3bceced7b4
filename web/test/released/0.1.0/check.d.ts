export type Bytes = ArrayBufferLike | ArrayBufferView;
