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

/** The sum of some parts, which may repeat, into `sums`; NaN where there is no path. */
export function measured<Sums extends Skim>(skims: Skim[], parts: number[], sums: Sums): Sums {
  const [costs, terms] = [skims[COST], parts.map((part) => skims[part])];
  for (let cell = 0; cell < costs.length; cell++) {
    let total = costs[cell] < Infinity ? 0 : NaN;
    for (let term = 0; total >= 0 && term < terms.length; term++) total += terms[term][cell];
    sums[cell] = total;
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
