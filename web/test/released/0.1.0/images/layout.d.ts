export type Severity = "warning" | "error";
export interface Layout {
  tracks: Track[];
  svg: string;
}
export interface Track {
  cylinder: number;
  quarter: number;
  side: number;
  cells: number;
  encoding: string | undefined;
  leadIn: number;
  hasIndexMark: boolean;
  skip: number | undefined;
  skew: number | undefined;
  formatter: string | undefined;
  sectors: Sector[];
  findings: TrackFinding[];
  weak: Cells[];
  flux: TrackFlux | undefined;
}
export interface TrackFlux {
  turns: number;
  rpm: number | undefined;
  cellNs: number;
  leastCellNs: number;
  greatestCellNs: number;
  jitterNs: number;
  histogram: number[];
  splices: number[];
}
export interface SectorFlux {
  reads: number;
  goodReads: number;
  isRewritten: boolean | undefined;
}
export interface Cells {
  start: number;
  end: number;
}
export interface Sector {
  id: {
    track: number;
    side: number;
    sector: number;
    sizeCode: number;
  };
  encoding: string;
  idOk: boolean;
  data: Uint8Array<ArrayBuffer> | undefined;
  mark: number | undefined;
  dataOk: boolean;
  idCells: Cells;
  dataCells: Cells | undefined;
  idSync: number;
  gap2: number;
  dataSync: number;
  gap3: number;
  isWeak: boolean;
  flux: SectorFlux | undefined;
}
export interface TrackFinding {
  severity: Severity;
  problem: string;
  slot: number | undefined;
  message: string;
}
