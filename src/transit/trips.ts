/** A period's transit trips, with each given its lot and every one accounted for. */
import { addScaled, marginOf, type Matrix, shared, sum } from '../core/matrix.js';
import {
  type Access,
  type Driving,
  type Leg,
  LEGS,
  PeriodTransit,
  type Riders,
  type Situation,
  type Supply,
} from './period.js';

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
  driving: () => Driving,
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
      const { first, second, stranded } = transit.byCar(access, driving()).split(between);
      if (access === 'drive') [plan.driveTo, plan.riders.fromLots] = [first, second];
      else [plan.riders.toLots, plan.driveFrom] = [first, second];
      addScaled(plan.stranded, marginOf(stranded, zones), 1);
    }
  }
  return plan;
}

/**
 * Moves the riders who have no path in their own period to the one with the most service that has one.
 * Mode choice sees only a period or two, so it cannot know. `riders` is by period. Returns how many moved.
 */
export function rehome(
  supply: Supply,
  riders: Riders[],
  situations: Situation[],
  threads: number,
): number {
  const effort = { detailed: false, precise: false, threads };
  const transit = situations.map((situation) => new PeriodTransit(supply, situation, effort));
  const service = (period: number): number =>
    sum(transit[period].running.map(({ frequency }) => frequency));
  const order = [...riders.keys()]
    .filter((period) => service(period) > 0)
    .sort((a, b) => service(b) - service(a));
  let moved = 0;
  for (const [leg, [from, to]] of Object.entries(LEGS) as [Leg, (typeof LEGS)[Leg]][]) {
    if (riders.some((own) => !own[leg])) continue;
    const leftOf = (period: number, trips: Float64Array): Float64Array =>
      transit[period].between(from, to).unserved(trips);
    let waiting = new Float64Array(riders[0][leg]!.length) as Float64Array;
    riders.forEach((own, period) => {
      const left = leftOf(period, own[leg]!);
      addScaled(own[leg]!, left, -1);
      addScaled(waiting, left, 1);
    });
    moved += sum(waiting);
    for (const period of order) {
      const left = sum(waiting) > 0 ? leftOf(period, waiting) : waiting;
      const own = riders[period][leg]!;
      for (let cell = 0; cell < own.length; cell++) own[cell] += waiting[cell] - left[cell];
      waiting = left;
    }
    // With no path in any period, they stay to be reported.
    moved -= sum(waiting);
    addScaled(riders[order[0]][leg]!, waiting, 1);
  }
  return moved;
}
