/** TRPC's peak spreading: the slice of a peak in which each pair's trips set out. */
import { logit, multinomial } from '../choice/logit.js';
import { type Matrix, sum } from '../core/matrix.js';

export interface PeakMarket {
  /** The share of its trips that choose. The rest keep to their `fixed` shares. */
  flexible: number;
  perMinute: number;
  /** By slice. `congestion` multiplies the range of the pair's times over their mean. */
  slices: { fixed: number; constant: number; congestion: number }[];
}

/** By slice: each pair's share of the market's trips. `times` is by slice. */
export function sliceShares(
  { flexible, perMinute, slices }: PeakMarket,
  times: (Matrix | Float32Array)[],
): Float32Array[] {
  const size = Math.round(Math.sqrt(times[0].length));
  const [shares, utilities] = [
    slices.map(() => new Float32Array(size * size)),
    slices.map(() => new Float64Array(size)),
  ];
  const fixed = slices.map(
    (slice) => ((1 - flexible) * slice.fixed) / sum(slices.map((own) => own.fixed)),
  );
  for (let first = 0; first < size * size; first += size) {
    for (let zone = 0; zone < size; zone++) {
      let least = Infinity;
      let most = 0;
      let total = 0;
      for (const own of times) {
        const time = own[first + zone];
        least = Math.min(least, time);
        most = Math.max(most, time);
        total += time;
      }
      // A pair with no path is spread by the constants alone, and reported by the assignment.
      const isTimed = total > 0 && total < Infinity;
      const congestion = isTimed ? ((most - least) * times.length) / total : 0;
      for (let s = 0; s < slices.length; s++)
        utilities[s][zone] =
          slices[s].constant +
          slices[s].congestion * congestion +
          (isTimed ? perMinute * times[s][first + zone] : 0);
    }
    logit(multinomial(slices.length), utilities).shares.forEach((chosen, s) => {
      for (let zone = 0; zone < size; zone++)
        shares[s][first + zone] = fixed[s] + flexible * chosen[zone];
    });
  }
  return shares;
}
