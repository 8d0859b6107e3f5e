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
