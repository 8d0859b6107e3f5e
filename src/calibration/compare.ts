/** The model's figures in the form of the observed ones. */
import { sum } from '../core/matrix.js';
import type { ModeShares, Shares, TripLengths } from './observed.js';

/** Its shares among the modes that were observed, but for any `without`. `trips` is by mode. */
export function modelledShares(
  { members }: ModeShares,
  trips: Record<string, number>,
  without: string[] = [],
): Shares {
  const own = [...members]
    .filter(([name]) => !without.includes(name))
    .map(([name, modes]) => [name, sum(modes.map((mode) => trips[mode] ?? 0))] as const);
  const total = sum(own.map(([, count]) => count));
  return new Map(own.map(([name, count]) => [name, total > 0 ? count / total : 0]));
}

/** Σ the lesser of each two shares ÷ Σ the greater. */
export function coincidence(a: number[], b: number[]): number {
  return (
    sum(a.map((share, bin) => Math.min(share, b[bin]))) /
    sum(a.map((share, bin) => Math.max(share, b[bin])))
  );
}

/** `counts` is by even bins of one `width`, whose trips are taken to be spread evenly. The last bin gets all that is beyond it. */
export function rebinned(
  counts: ArrayLike<number>,
  width: number,
  bins: TripLengths['bins'],
): number[] {
  const [all, total] = [Array.from(counts), sum(counts) || 1];
  const below = (length: number): number =>
    sum(all.map((count, bin) => count * Math.min(Math.max(length / width - bin, 0), 1)));
  return bins.map(
    ({ from, to }, bin) => ((bin < bins.length - 1 ? below(to) : sum(all)) - below(from)) / total,
  );
}

/** By the bins' middles. An open one is as wide as the one before it. */
export function binnedMean(bins: TripLengths['bins'], shares: number[]): number {
  return sum(
    bins.map(
      ({ from, to }, bin) =>
        shares[bin] * (from + (to < Infinity ? to - from : from - bins[bin - 1].from) / 2),
    ),
  );
}

/** The standard deviation of lengths in even bins. */
export function spreadOf(counts: ArrayLike<number>, width: number): number {
  const moment = (power: number): number =>
    sum(Array.from(counts, (count, bin) => count * ((bin + 0.5) * width) ** power)) / sum(counts);
  return Math.sqrt(moment(2) - moment(1) ** 2 + width ** 2 / 12);
}
