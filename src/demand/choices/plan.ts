/** Destination and mode choice laid out for running, as plain data that worker threads can be sent. */
import type { Nest } from '../../choice/logit.js';
import type { RowProgram, Sum } from '../../choice/row-program.js';

/** An alternative's utility, and the row that is 0 where it is not available. */
export interface Utility {
  sum: Sum;
  mask?: number;
}

export interface SegmentPlan {
  /** By zone. */
  productions: Float64Array;
  /** By mode of the model; undefined for one that is not offered. The tree's members are modes too. */
  modes: (Utility | undefined)[];
  /** Undefined where modes do not matter. */
  tree?: Nest;
  destination: Utility;
  logsumWeight: number;
}

export interface PurposePlan {
  segments: SegmentPlan[];
  /** The rows that measure its trips. */
  miles: number;
  minutes: number;
}

export interface ChoicePlan {
  program: RowProgram;
  modeCount: number;
  nestCount: number;
  purposes: PurposePlan[];
}

/** A table that gets some purposes' trips by some modes, each times a factor. */
export interface Feed {
  /** In shared memory. Several feeds may share one. */
  table: Float64Array;
  /** By zone: its row and column there. */
  places: Int32Array;
  /** Whether the trips run from their attraction back to their production. */
  inbound: boolean;
  terms: [purpose: number, mode: number, factor: number][];
}

/** One purpose's trips by one mode that changes at a lot, as their two legs. */
export interface LotFeed {
  purpose: number;
  mode: number;
  /** Each pair's lot, or each origin's. */
  via: Int32Array;
  /** By zone then lot, and by lot then zone. In shared memory. */
  toLot: Float64Array;
  fromLot: Float64Array;
}

/** Trips are counted finely by length, so that they can be put in whatever bins were observed. */
export const LENGTH_BINS = 3200;
export const [BINS_A_UNIT, BINS_A_MINUTE] = [20, 10];

export interface PurposeTally {
  /** By zone, in shared memory like the rest. */
  attracted: Float64Array;
  /** By segment, then by zone; −∞ where it has no destination, and NaN where a utility has no value. */
  logsums: Float64Array[];
  /** By segment, then by zone, then by mode. */
  modes: Float64Array[];
  /** By zone: its trips within itself, and the trips that a car could make with their miles and minutes. */
  intrazonal: Float64Array;
  measured: Float64Array;
  miles: Float64Array;
  minutes: Float64Array;
  /** By zone, then by district. */
  toDistricts: Float64Array;
  /** By batch of origins: trips by bin of distance, then by bin of time. The last bin is open. */
  lengths: Float64Array;
}
