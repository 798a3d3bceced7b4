export interface Clock {
  readonly crystal: number;
  readonly divider: number;
}
export declare const Clock: {
  readonly COCO_NTSC: {
    readonly crystal: 14318180;
    readonly divider: 16;
  };
  readonly COCO_NTSC_FAST: {
    readonly crystal: 14318180;
    readonly divider: 8;
  };
  readonly DRAGON: {
    readonly crystal: 14218000;
    readonly divider: 16;
  };
  readonly APPLE_NTSC: {
    readonly crystal: 1020484;
    readonly divider: 1;
  };
  readonly MICROSECONDS: {
    readonly crystal: 1000000;
    readonly divider: 1;
  };
};
