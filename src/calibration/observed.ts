/** What was observed, in the model's own terms. */
import type { Place } from '../../base/errors.js';
import type { Link, RoadLink } from '../network/network.js';

/** Vehicles a day in one direction: on a link, or on average along a segment. */
export interface Count<L extends Link = RoadLink> {
  /** The counts of one station are fitted or held out together. */
  station: string;
  count: number;
  /** Another model's volume. */
  benchmark?: number;
  /** The weights sum to 1. */
  parts: [link: L, weight: number][];
  screenlines: string[];
  /** Why it may be on the wrong road. */
  doubt?: string;
}

/** `purpose` is as it was written: a purpose, a choice model that several share, or `all`. */
export interface Purposes {
  purpose: string;
  purposes: string[];
  place: Place;
}

/** They sum to 1. */
export type Shares = Map<string, number>;

export interface ModeShares extends Purposes {
  segment?: string;
  /** By mode or nest, and the same with the modes that each stands for. */
  shares: Shares;
  members: Map<string, string[]>;
}

export interface VehicleShares {
  segment: string;
  /** An expression that is true of its households. */
  test: string;
  /** By number of vehicles. The last takes in all above it. */
  shares: number[];
  place: Place;
}

export interface TripLengths extends Purposes {
  measure: 'distance' | 'minutes';
  /** In the project's units. The last `to` may be infinite. There are none where only the `mean` is known. */
  bins: { from: number; to: number; share: number }[];
  mean?: number;
}

export interface TrafficTotals {
  area?: string;
  /** Each as it was written, and what it stands for. */
  facility?: string;
  facilities?: string[];
  vehicle?: string;
  classes?: string[];
  /** Miles. Each is NaN if it was not observed. */
  vmt: number;
  hours: number;
  delay: number;
}

export interface Observed {
  counts: Count[];
  /** By name: the links that cross it. */
  screenlines: Map<string, Set<RoadLink>>;
  trips: (Purposes & { trips: number })[];
  modes: ModeShares[];
  vehicles: VehicleShares[];
  lengths: TripLengths[];
  intrazonal: (Purposes & { share: number })[];
  /** By pair of districts; NaN for a pair that is not listed. */
  flows: (Purposes & { trips: Float64Array })[];
  /** With no purposes, these are of vehicle trips. */
  periods: (Purposes & { shares: Shares })[];
  traffic: TrafficTotals[];
  boardings: { route?: string; mode?: string; boardings: number }[];
}
