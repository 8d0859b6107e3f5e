import { balance, type BalanceOptions, type BalanceResult } from '../core/balance.js';
import type { Matrix } from '../core/matrix.js';
import type { TripEnds } from './generation.js';

/** Friction is t ^ b × exp(c × t), with t in minutes. */
export interface Gamma {
  b: number;
  c: number;
}

export interface Distribution extends BalanceResult {
  /** From production zone to attraction zone. */
  trips: Matrix;
}

/** A negative power grows without bound towards zero time. */
export const SHORTEST_MINUTES = 0.5;

/** Doubly constrained gravity. Pairs with an infinite time get no trips. A pair's `factor` multiplies its friction. `trips` starts as zeros. */
export function gravity(
  ends: TripEnds,
  times: Matrix,
  { b, c }: Gamma,
  options: BalanceOptions,
  factor?: (origin: number, destination: number) => number,
  trips: Matrix = new Float64Array(times.length),
): Distribution {
  const size = ends.productions.length;
  for (let origin = 0; origin < size; origin++) {
    if (ends.productions[origin] === 0) continue;
    const row = trips.subarray(origin * size, (origin + 1) * size);
    let best = -Infinity;
    for (let zone = 0; zone < size; zone++) {
      const time = Math.max(times[origin * size + zone], SHORTEST_MINUTES);
      const open = time < Infinity && ends.attractions[zone] > 0;
      row[zone] = open
        ? (b && b * Math.log(time)) + c * time + (factor ? Math.log(factor(origin, zone)) : 0)
        : -Infinity;
      best = Math.max(best, row[zone]);
    }
    // Relative to the row's best, so that a remote zone's friction does not underflow to zero.
    for (let zone = 0; zone < size; zone++)
      row[zone] = best > -Infinity ? Math.exp(row[zone] - best) : 0;
  }
  return { trips, ...balance(trips, ends.productions, ends.attractions, options) };
}
