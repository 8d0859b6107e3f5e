/** Gauss-Newton steps for a few dials that are held near where they started. */
import { Cholesky } from '../core/cholesky.js';
import { dot, sum } from '../core/matrix.js';
import type { Dial } from './dials.js';

export interface HeldDial {
  dial: Dial;
  /** The shift that costs as much as a residual of 1. */
  spread: number;
}

/** Paths change by jumps, so slopes are taken over this share of a spread. */
const PROBE = 0.4;
/** A step that gains less than this is noise. */
const WORTHWHILE = 0.5;

/** One step. `residuals` runs the model, and gives each miss ÷ its standard error. Returns whether it helped. */
export function fitStep(held: HeldDial[], residuals: () => Float64Array): boolean {
  const cost = (misses: Float64Array): number =>
    dot(misses, misses) + sum(held.map(({ dial, spread }) => (dial.shift / spread) ** 2));
  const [start, here] = [held.map(({ dial }) => dial.shift), residuals()];
  const before = cost(here);
  const slopes = held.map(({ dial, spread }, k) => {
    dial.set(start[k] + (start[k] > 0 ? -PROBE : PROBE) * spread);
    const [there, moved] = [residuals(), (dial.shift - start[k]) / spread];
    dial.set(start[k]);
    return there.map((miss, i) => (miss - here[i]) / moved);
  });
  const pulls = slopes.map((own, k) => -dot(own, here) - start[k] / held[k].spread);
  const free = [...held.keys()].filter((k) =>
    pulls[k] > 0 ? start[k] < held[k].dial.most : start[k] > held[k].dial.least,
  );
  const normal = Float64Array.from(
    free.flatMap((a) => free.map((b) => dot(slopes[a], slopes[b]) + +(a === b))),
  );
  const step = new Cholesky(normal, free.length).solve(free.map((k) => pulls[k]));
  for (const share of [1, 0.4]) {
    free.forEach((k, i) => held[k].dial.set(start[k] + share * step[i] * held[k].spread));
    if (cost(residuals()) < before - WORTHWHILE) return true;
  }
  held.forEach(({ dial }, k) => dial.set(start[k]));
  return false;
}
