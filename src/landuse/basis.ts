/** Everything that a forecast needs but travel times, as plain data: a review round keeps it as JSON. */
import type { Column } from '../../base/table.js';
import type { Outlook } from './controls.js';
import type { Development, Rates } from './development.js';
import type { CountyRatios, HouseholdBase } from './household-change.js';

export interface Places {
  zones: readonly string[];
  jurisdictions: readonly string[];
  counties: readonly string[];
  /** By jurisdiction: its zones, and its county. */
  members: number[][];
  countyOf: number[];
}

/** Arrays of arrays are by activity, then by zone. */
export interface Basis {
  places: Places;
  base: Float64Array[];
  households: Omit<HouseholdBase, 'population'>;
  /** By zone. */
  acres: Float64Array;
  developable: Float64Array[];
  capacity: Float64Array[];
  /** By zone: the acres left out for each reason. */
  reasons: Column[];
  /** By zone, where it was found by overlay: the share of the zone that lies in its jurisdiction. */
  shareInside?: number[];
  developments: Development[];
  outlook: Outlook;
  /** By period, then by county. */
  ratios: CountyRatios[][];
  rates: Rates;
  /** How many times as dense as today a zone may end before it is flagged. */
  densityFlag: number;
}

/** By name: the positions in `owners` that have it. */
export function membersOf(owners: ArrayLike<number>, count: number): number[][] {
  const members = Array.from({ length: count }, (): number[] => []);
  Array.from(owners).forEach((owner, index) => members[owner].push(index));
  return members;
}

/** By zone: its jurisdiction. */
export function ownersOf({ members }: Pick<Places, 'members'>): number[] {
  const owners: number[] = [];
  members.forEach((zones, j) => zones.forEach((zone) => (owners[zone] = j)));
  return owners;
}
