/** A known development's size, as people and jobs. */
import { ACTIVITIES, type Activity, POPULATION } from './activities.js';
import type { LocalInput } from './allocation.js';

export const RESIDENTIAL = 'residential';

export interface Rates {
  /** By activity: people or jobs an acre, where zoning gives no density. */
  perAcre: number[];
  /** By use. */
  jobs: Record<string, { activity: Activity; square_feet_per_job: number; jobs_per_acre: number }>;
  /** In the project's unit of floor area. */
  squareFeetAUnit: number;
}

/** Dwellings stay apart from people, since their zone's household size may yet be corrected. */
export interface Development extends LocalInput {
  dwellings: number;
}

/** Negative for a closure. */
export interface Size {
  use?: string | null;
  dwellings?: number;
  floorArea?: number;
  acres?: number;
  /** By activity. */
  direct?: number[];
}

/** The most direct measure of an activity wins: people or jobs, then dwellings or floor area, then acres. */
export function measured(
  { use, dwellings = 0, floorArea = 0, acres = 0, direct = [0, 0, 0] }: Size,
  { perAcre, jobs, squareFeetAUnit }: Rates,
  share = 1,
): Pick<Development, 'amounts' | 'dwellings'> {
  const rate = use && Object.hasOwn(jobs, use) ? jobs[use] : undefined;
  const people = use === RESIDENTIAL && !dwellings ? acres * perAcre[POPULATION] : 0;
  const workers =
    rate && !direct.some((amount, a) => a !== POPULATION && amount)
      ? (floorArea * squareFeetAUnit) / rate.square_feet_per_job || acres * rate.jobs_per_acre
      : 0;
  return {
    dwellings: direct[POPULATION] ? 0 : share * dwellings,
    amounts: ACTIVITIES.map(
      (activity, a) =>
        share *
        (direct[a] || (a === POPULATION ? people : rate?.activity === activity ? workers : 0)),
    ),
  };
}

/** `householdSize` is by zone. */
export function occupied(
  { dwellings, amounts, ...rest }: Development,
  householdSize: Float64Array,
): LocalInput {
  const people = amounts[POPULATION] + dwellings * householdSize[rest.zone];
  return { ...rest, amounts: amounts.with(POPULATION, people) };
}
