/** A run beside what was observed. Distances are miles, but for trip lengths, which are in the project's units. */
import type { CountFit } from './count-fit.js';

/** `observed` is absent where nothing was. */
export interface Pair {
  model: number;
  observed?: number;
}

export interface CountGroup extends CountFit {
  name: string;
  /** The share of its counts with a GEH under 5. */
  geh_under_5: number;
  /** The most %RMSE that the guideline allows. */
  guideline?: number;
  /** The fit of the links' `benchmark` volumes. */
  benchmark?: CountFit;
}

export interface Validation {
  trips: (Pair & { purpose: string })[];
  vehicles: (Pair & { segment: string; vehicles: string })[];
  modes: (Pair & { purpose: string; segment?: string; mode: string })[];
  /** The pair is of means. */
  lengths: (Pair & {
    purpose: string;
    measure: 'distance' | 'minutes';
    coincidence?: number;
    bins: (Pair & { from: number; to: number | null })[];
  })[];
  intrazonal: (Pair & { purpose: string })[];
  /** The pair is of shares of the trips from the first district. */
  flows: (Pair & {
    purpose: string;
    from: string;
    to: string;
    trips: number;
    observed_trips: number;
  })[];
  /** With no purpose, shares of vehicle trips. */
  periods: (Pair & { purpose?: string; period: string })[];
  /** The first is the region's. A group is several facilities or classes together. */
  traffic: {
    area?: string;
    facility?: string;
    vehicle?: string;
    is_group: boolean;
    vmt: Pair;
    hours: Pair;
    delay: Pair;
  }[];
  /** `parts` are all counts, and after a calibration its two halves. */
  counts: Record<'parts' | 'volumes' | 'facilities', CountGroup[]>;
  screenlines: (CountGroup & Required<Pair> & { uncounted: number })[];
  boardings: (Pair & { mode?: string; route?: string; name?: string })[];
}
