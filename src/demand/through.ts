import { balance, type BalanceResult } from '../core/balance.js';
import { addBothWays, type Matrix } from '../core/matrix.js';

/**
 * Daily trips between stations, the same each way. `crossings` is each station's two-way through
 * volume, and `seed` the pattern to scale; without one, any station may pair with any other.
 */
export function throughTrips(
  crossings: Float64Array,
  seed?: Matrix,
): BalanceResult & { trips: Matrix } {
  const size = crossings.length;
  const pattern = new Float64Array(size * size);
  if (seed) addBothWays(seed, [[pattern, 0.5, 0.5]]);
  else pattern.fill(1);
  for (let station = 0; station < size; station++) pattern[station * size + station] = 0;
  const oneWay = crossings.map((volume) => volume / 2);
  const fit = balance(pattern, oneWay, oneWay, { tolerance: 1e-6, maxIterations: 5000 });
  const trips = new Float64Array(size * size);
  addBothWays(pattern, [[trips, 0.5, 0.5]]);
  return { ...fit, trips };
}
