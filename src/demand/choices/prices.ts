/** Shadow prices: what each destination's utility needs for it to get its attractions. Gravity is the case with no logsums. */
import { balance, type BalanceOptions } from '../../core/balance.js';
import { addScaled, type Matrix, sum } from '../../core/matrix.js';
import { chooseTrips } from './origins.js';
import type { ChoicePlan } from './plan.js';

export interface Pricing {
  /** Of one purpose. Its program reads `prices`, which is by zone and is changed in place. */
  plan: ChoicePlan;
  prices: Float32Array;
  /** The furthest that a price may be from zero. */
  limit: number;
  attractions: Float64Array;
  /** Any matrix of the zones, in shared memory, to work in. */
  scratch: Matrix;
}

/**
 * The segments' trips are balanced as one table. With one segment that is exact at once; with more it is
 * repeated, up to `passes` times, until the attractions are met.
 */
export function settlePrices(
  { plan, prices, limit, attractions, scratch }: Pricing,
  options: BalanceOptions,
  passes: number,
  threads: number,
): void {
  const productions = new Float64Array(prices.length);
  for (const segment of plan.purposes[0].segments) addScaled(productions, segment.productions, 1);
  for (let pass = 0; pass < passes; pass++) {
    const [{ attracted }] = chooseTrips(
      plan,
      { feeds: [], lots: [], pairs: scratch.fill(0), binsAMile: 1 },
      threads,
    );
    const targets = attractions.map((trips) => (trips * sum(attracted)) / sum(attractions));
    if (
      !(sum(attracted) > 0) ||
      targets.every((trips, zone) => Math.abs(attracted[zone] - trips) <= options.tolerance * trips)
    )
      return;
    const { columnFactors } = balance(
      scratch,
      productions,
      targets,
      { ...options, threads },
      new Float64Array(prices.length).fill(1),
    );
    // A zone that cannot get its trips would otherwise have its price raised until it hid all others.
    columnFactors.forEach(
      (factor, zone) =>
        (prices[zone] = Math.min(Math.max(prices[zone] + Math.log(factor), -limit), limit)),
    );
  }
}
