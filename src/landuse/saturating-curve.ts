import { dot, sum } from '../core/matrix.js';

/** The sharpest bend allowed: e-foldings over the data's range. */
const SHARPEST = 8;
const GRID = 80;

/**
 * The weighted least-squares curve y = a + b (1 − exp(−k x)) ÷ k with k ≥ 0. It bends only towards a
 * ceiling or a floor, and is a straight line where the data are straight or speeding up, so it never
 * runs away when extended.
 */
export function fitSaturating(
  xs: number[],
  ys: number[],
  weights: number[] = xs.map(() => 1),
): (x: number) => number {
  const first = xs.reduce((least, x) => Math.min(least, x), Infinity);
  const range = xs.reduce((most, x) => Math.max(most, x), -Infinity) - first;
  const mean = (values: number[]): number => dot(weights, values) / sum(weights);
  if (!(range > 0)) return () => mean(ys);
  // For a given bend the rest is a straight-line fit.
  const fit = (bend: number): { curve: (x: number) => number; error: number } => {
    const shape = (x: number): number =>
      bend === 0 ? (x - first) / range : -Math.expm1((-bend * (x - first)) / range) / bend;
    const us = xs.map(shape);
    const [u, y] = [mean(us), mean(ys)];
    const slope =
      mean(us.map((value, i) => (value - u) * (ys[i] - y))) /
      mean(us.map((value) => (value - u) ** 2));
    return {
      curve: (x) => y + slope * (shape(x) - u),
      error: mean(us.map((value, i) => (y + slope * (value - u) - ys[i]) ** 2)),
    };
  };
  if (new Set(xs).size < 3) return fit(0).curve;
  let best = { bend: 0, error: fit(0).error };
  for (
    let [low, step] = [0, SHARPEST / GRID];
    step > 1e-9;
    [low, step] = [Math.max(0, best.bend - step), (2 * step) / GRID]
  ) {
    for (let i = 0; i <= GRID; i++) {
      const bend = Math.min(low + i * step, SHARPEST);
      const { error } = fit(bend);
      if (error < best.error) best = { bend, error };
    }
  }
  return fit(best.bend).curve;
}
