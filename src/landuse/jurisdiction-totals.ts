/** Each jurisdiction's total for one activity: its trend, any local figure, and the county's control. */
import { sum } from '../core/matrix.js';
import { fitSaturating } from './saturating-curve.js';

/**
 * By period: the fitted trend as a multiple of its value in the base year, or undefined if it has none
 * there. No history means no change.
 */
export function trendRatios(
  history: Map<number, number> | undefined,
  [baseYear, ...ends]: number[],
): number[] | undefined {
  if (!history || sum([...history.values()]) === 0) return ends.map(() => 1);
  const curve = fitSaturating([...history.keys()], [...history.values()]);
  return curve(baseYear) > 0
    ? ends.map((year) => Math.max(0, curve(year) / curve(baseYear)))
    : undefined;
}

/**
 * By period: the trend from `base`, or the local figure where there is one (NaN where not). Later years
 * carry on from a local figure, since falling back to the old trend would show as a loss.
 */
export function expectedTotals(base: number, ratios: number[], local: number[]): number[] {
  let anchor = { value: base, ratio: 1 };
  return ratios.map((ratio, period) => {
    if (!Number.isNaN(local[period])) anchor = { value: local[period], ratio };
    return anchor.ratio > 0 ? (anchor.value * ratio) / anchor.ratio : anchor.value;
  });
}

/**
 * Scales a county's jurisdictions to its control. Local figures, marked in `held`, stay as they are
 * unless the others cannot make up the difference. Undefined if there is nothing to scale.
 */
export function scaleToControl(
  expected: number[],
  held: boolean[],
  control: number,
): { totals: number[]; keptLocal: boolean } | undefined {
  const [fixed, free] = [true, false].map((side) =>
    sum(expected.filter((_, j) => held[j] === side)),
  );
  if (free > 0 && fixed <= control) {
    return {
      totals: expected.map((value, j) => (held[j] ? value : (value * (control - fixed)) / free)),
      keptLocal: true,
    };
  }
  if (fixed + free === 0) return control === 0 ? { totals: expected, keptLocal: true } : undefined;
  const factor = control / (fixed + free);
  return {
    totals: expected.map((value) => value * factor),
    keptLocal: Math.abs(factor - 1) < 1e-4,
  };
}
