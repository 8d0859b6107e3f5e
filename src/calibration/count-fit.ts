import { compareIds } from '../core/ids.js';
import { seededRandom } from '../core/random.js';

/** How well volumes match counts. Null where there are too few counts to say. */
export interface CountFit {
  links: number;
  /** 100 × √(mean squared error) ÷ mean count. */
  percent_rmse: number | null;
  /** Total volume ÷ total count. */
  ratio: number | null;
  r_squared: number | null;
}

export function countFit(pairs: { volume: number; count: number }[]): CountFit {
  const mean = (value: (pair: (typeof pairs)[number]) => number): number =>
    pairs.reduce((sum, pair) => sum + value(pair), 0) / pairs.length;
  const finite = (value: number): number | null => (Number.isFinite(value) ? value : null);
  const [volume, count] = [mean((pair) => pair.volume), mean((pair) => pair.count)];
  const covariance = mean((pair) => (pair.volume - volume) * (pair.count - count));
  const variances =
    mean((pair) => (pair.volume - volume) ** 2) * mean((pair) => (pair.count - count) ** 2);
  return {
    links: pairs.length,
    percent_rmse: finite(
      (100 * Math.sqrt(mean((pair) => (pair.volume - pair.count) ** 2))) / count,
    ),
    ratio: finite(volume / count),
    r_squared: finite(covariance ** 2 / variances),
  };
}

/** It is a measure for hourly flows, so a tenth of the day's stands for them. */
export function geh({ volume, count }: { volume: number; count: number }): number {
  return Math.sqrt((2 * (volume - count) ** 2) / (volume + count) / 10);
}

/**
 * Half of the stations, to fit to. They are paired in order of their traffic and one of each pair is drawn, so
 * that both halves have roads of every size. Their names do not matter unless their counts are equal.
 */
export function fittedHalf(
  counts: { station: string; count: number }[],
  seed: number,
): Set<string> {
  const totals = new Map<string, number>();
  for (const { station, count } of counts) totals.set(station, (totals.get(station) ?? 0) + count);
  const [ranked, random] = [
    [...totals].sort((a, b) => b[1] - a[1] || compareIds(a[0], b[0])),
    seededRandom(seed),
  ];
  return new Set(
    ranked.flatMap(([station], rank) =>
      rank % 2 ? [] : random() < 0.5 ? station : (ranked[rank + 1]?.[0] ?? station),
    ),
  );
}
