/** A period's transit trips, with each given its lot and every one accounted for. */
import { addScaled, type Matrix, shared, sum } from '../core/matrix.js';
import type { Access, Driving, PeriodTransit, Riders } from './period.js';

/** Zone to zone. */
export type TransitTrips = Partial<Record<Access, Matrix>>;

export interface Planned {
  riders: Riders;
  /** People by car: by zone then lot, and by lot then zone. */
  driveTo?: Float64Array;
  driveFrom?: Float64Array;
  total: number;
  intrazonal: number;
  /** By zone: its trips by way of a lot that have no path. */
  stranded: Float64Array;
}

export function planTrips(
  trips: TransitTrips,
  zones: number,
  transit: PeriodTransit,
  driving: Driving,
): Planned {
  const plan: Planned = { riders: {}, total: 0, intrazonal: 0, stranded: new Float64Array(zones) };
  for (const [access, all] of Object.entries(trips) as [Access, Matrix][]) {
    const within = sum(plan.stranded.map((_, zone) => all[zone * (zones + 1)]));
    plan.total += sum(all);
    plan.intrazonal += within;
    const between =
      within > 0 ? shared(all.map((count, cell) => (cell % (zones + 1) === 0 ? 0 : count))) : all;
    if (access === 'walk') plan.riders.walk = between;
    else if (sum(between) > 0) {
      const { first, second, stranded } = transit.byCar(access, driving).split(between);
      if (access === 'drive') [plan.driveTo, plan.riders.fromLots] = [first, second];
      else [plan.riders.toLots, plan.driveFrom] = [first, second];
      addScaled(plan.stranded, stranded, 1);
    }
  }
  return plan;
}
