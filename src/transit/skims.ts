/** Transit skims as users see them. */
import { BOARDINGS, COST, DRIVE, FARE, FIRST_WAIT, PARTS, TRANSFER_WAIT, WALK } from './graph.js';
import type { Skim } from './paths.js';

/** By name: the parts that it sums. `modes` are those of the graph, in its order. */
export function skimMeasures(modes: string[]): Map<string, number[]> {
  const riding = modes.map((_, mode) => PARTS.length + mode);
  return new Map([
    ['time', [...riding, FIRST_WAIT, TRANSFER_WAIT, WALK, DRIVE]],
    ['in_vehicle', riding],
    ['wait', [FIRST_WAIT, TRANSFER_WAIT]],
    ...[WALK, BOARDINGS, FIRST_WAIT, TRANSFER_WAIT, DRIVE, FARE, COST].map(
      (part): [string, number[]] => [PARTS[part], [part]],
    ),
    ...modes.map((mode, m): [string, number[]] => [`in_vehicle_${mode}`, [riding[m]]]),
  ]);
}

/** Cells that are summed together, in the cache and in 64 bits. */
const STRETCH = 2048;
const totals = new Float64Array(STRETCH);

/** The sum of some parts, which may repeat, into `sums`; NaN where there is no path. */
export function measured<Sums extends Skim>(skims: Skim[], parts: number[], sums: Sums): Sums {
  const costs = skims[COST];
  for (let start = 0; start < costs.length; start += STRETCH) {
    const end = Math.min(start + STRETCH, costs.length);
    for (let cell = start; cell < end; cell++)
      totals[cell - start] = costs[cell] < Infinity ? 0 : NaN;
    for (const part of parts) {
      const skim = skims[part];
      for (let cell = start; cell < end; cell++) totals[cell - start] += skim[cell];
    }
    sums.set(totals.subarray(0, end - start), start);
  }
  return sums;
}

/** By origin: the sum of `amounts` over the destinations within `minutes`. */
export function withinReach(times: Skim, amounts: Float64Array, minutes: number): Float64Array {
  const size = amounts.length;
  return amounts.map((_, origin) => {
    let total = 0;
    for (let zone = 0; zone < size; zone++)
      if (times[origin * size + zone] <= minutes) total += amounts[zone];
    return total;
  });
}
