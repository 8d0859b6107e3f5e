import type { Feature } from 'geojson';
import type { Cell, RunInfo } from '../api.js';
import type { Choices } from '../address.js';

export interface Swatch {
  colour: string;
  label: string;
}

/** One direction of a count station. */
export interface CountPoint {
  count: number;
  volume: number;
  /** As "links/12". */
  feature: string;
  colour: string;
  label: string;
  isHeldOut: boolean;
  doubt: Cell;
}

/** How a view paints one layer, and the legend that explains it. Arrays are by feature. */
export interface Theme {
  layer: 'links' | 'zones';
  colours: string[];
  /** Pixels at the reference zoom. A link with none is drawn as a plain road. */
  widths?: (number | null)[];
  labels: string[];
  /** With this, labels show at every zoom, the lowest first where they compete. */
  labelOrder?: number[];
  legend: {
    title: string;
    swatches: Swatch[];
    bands?: { title: string; pixelsPerUnit: number; largest: number };
    /** The largest has this radius at the reference zoom. */
    circles?: { title: string; radius: number; largest: number };
  };
  /** Points for the model-against-count chart. */
  scatter?: CountPoint[];
  /** For land use: outlines with their totals, and by developable polygon, its colour. */
  jurisdictions?: { name: string; total: number; change: number }[];
  parcels?: string[];
  /** By segment and by stop, in pixels at the reference zoom; and the routes. */
  transit?: {
    segments: { colour: string; width: number; offset: number }[];
    radii: number[];
    routes: { id: string; label: string; colour: string; boardings: number }[];
  };
  /** Lines with a `width`, and points with a `name` and a `radius`. */
  flows?: Feature[];
  /** For the tools: what a click picks, points to mark, and results for the panel. */
  picks?: 'zones';
  marks?: Feature[];
  figures?: Record<string, string>;
  lists?: Record<string, { label: string; value: number }[]>;
  /** Said on the map when there is nothing to draw. */
  empty?: string;
}

export type ColumnLoader = (layer: string, column: string) => Promise<Cell[]>;
export type View = (run: RunInfo, choices: Choices, column: ColumnLoader) => Promise<Theme>;

export const NO_DATA = '#a9b0b5';

/** The swatch of the first class whose upper limit is above the value. */
export function classed(value: number, limits: number[], swatches: Swatch[]): string {
  return swatches[limits.filter((limit) => value >= limit).length].colour;
}

export function largestOf(values: Cell[]): number {
  return values.reduce<number>((most, value) => Math.max(most, Number(value)), 0);
}

/** The width of the busiest band at the reference zoom. */
export const WIDEST_BAND = 9;

/** Three round volumes up to the largest. */
export function legendSamples(largest: number): number[] {
  const power = 10 ** Math.floor(Math.log10(largest));
  const top = [5, 2, 1].map((factor) => factor * power).find((value) => value <= largest)!;
  return [top / 5, top / 2, top];
}
