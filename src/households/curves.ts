/** Curves for a region with no lookups of its own: from a sample of households, or of greatest entropy. */
import { sum } from '../core/matrix.js';
import { incidenceOf, reweight, sharesWithMean } from '../core/reweight.js';
import { bandOf } from './table.js';

export const SIZES = [1, 2, 3, 4, 5, 6];
export const WORKERS = [0, 1, 2, 3];
/** What the last size and the last count of workers stand for, on average. Both are assumed. */
const [MEAN_SIZES, MEAN_WORKERS] = [SIZES.with(5, 6.7), WORKERS.with(3, 3.3)];
/** Keeps a category that a sample lacks within reach. */
const TRACE = 1e-6;

/** By record. */
export interface CurveSample {
  weight: Float64Array;
  size: Float64Array;
  income?: Float64Array;
  workers?: Float64Array;
  lifeCycle?: Float64Array;
}

/** By band: the weight of the records that `include` takes. */
function weightsBy(
  bands: number[],
  values: Float64Array,
  weight: Float64Array,
  include: (record: number) => boolean,
): number[] {
  const totals = bands.map(() => 0);
  values.forEach(
    (value, record) =>
      (totals[bands.indexOf(bandOf(bands, value))] += include(record) ? weight[record] : 0),
  );
  return totals;
}

const factorial = (count: number): number => (count > 1 ? count * factorial(count - 1) : 1);

/**
 * Shares by size at any average: the sample's, shifted as little as gives that average. Without one, the
 * members beyond the least are a Poisson count, which has the greatest entropy when people join independently.
 */
export function sizeCurve(
  lifeCycle: number,
  sample?: CurveSample,
): (average: number) => ArrayLike<number> {
  const smallest = lifeCycle === 2 ? 2 : 1;
  const own = (record: number): boolean =>
    !sample?.lifeCycle || sample.lifeCycle[record] === lifeCycle;
  const seen = sample
    ? weightsBy(SIZES, sample.size, sample.weight, own)
    : SIZES.map((size) => 1 / factorial(size - smallest));
  const prior = seen.map((weight, i) =>
    SIZES[i] < smallest ? 0 : weight / (sum(seen) || 1) + TRACE,
  );
  const large = sample?.size.map((size, record) => (size >= 6 ? sample.weight[record] : 0));
  const top =
    large && sum(large) > 0
      ? sum(large.map((weight, record) => weight * sample!.size[record])) / sum(large)
      : MEAN_SIZES[5];
  return (average) => sharesWithMean(prior, MEAN_SIZES.with(5, top), average);
}

/**
 * Shares by income band at any mean income. A sample's incomes are scaled to that mean. Without one they
 * follow a gamma distribution of shape 2, which has the greatest entropy for its mean and mean logarithm.
 */
export function incomeCurve(bands: number[], sample?: CurveSample): (mean: number) => number[] {
  let below = (multiple: number): number => 1 - Math.exp(-2 * multiple) * (1 + 2 * multiple);
  if (sample?.income) {
    const { income, weight } = sample;
    const order = [...income.keys()].sort((a, b) => income[a] - income[b]);
    const [total, mean] = [
      sum(weight),
      sum(income.map((own, record) => own * weight[record])) / sum(weight),
    ];
    const running = [0];
    for (const record of order) running.push(running.at(-1)! + weight[record] / total);
    below = (multiple) => {
      let [low, high] = [0, order.length];
      while (low < high) {
        const middle = (low + high) >> 1;
        if (income[order[middle]] < multiple * mean) low = middle + 1;
        else high = middle;
      }
      return Math.min(running[low], 1);
    };
  }
  return (mean) => {
    const edges = [0, ...bands.slice(1).map((level) => (mean > 0 ? below(level / mean) : 1)), 1];
    return bands.map((_, band) => edges[band + 1] - edges[band]);
  };
}

/** By size, then by income band: the sample's households, for Furness balancing to start from. */
export function sampleSeed(bands: number[], { size, income, weight }: CurveSample): number[][] {
  return SIZES.map((own) =>
    weightsBy(bands, income!, weight, (record) => bandOf(SIZES, size[record]) === own).map(
      (total) => total / sum(weight) + TRACE,
    ),
  );
}

/** By size, then by income band: shares by workers. An empty cell takes its size's, and an empty size even ones. */
export function sampleWorkers(
  bands: number[],
  { size, income, workers, weight }: CurveSample,
): number[][][] {
  return SIZES.map((own) => {
    const ofSize = (record: number): boolean => bandOf(SIZES, size[record]) === own;
    return bands.map((band) => {
      const totals = [
        weightsBy(
          WORKERS,
          workers!,
          weight,
          (record) => ofSize(record) && (!income || bandOf(bands, income[record]) === band),
        ),
        weightsBy(WORKERS, workers!, weight, ofSize),
        WORKERS.map((count) => +(count <= own)),
      ].find((some) => sum(some) > 0)!;
      return totals.map((total) => total / sum(totals));
    });
  });
}

const POSSIBLE = SIZES.flatMap((size, s) =>
  WORKERS.filter((count) => count <= size).map((count) => ({ s, count })),
);
const WORKER_INCIDENCE = incidenceOf(
  POSSIBLE.map(({ s, count }) => [
    [s, 1],
    [SIZES.length, MEAN_WORKERS[count]],
  ]),
);

/** By size: the shares by workers of greatest entropy that give a zone its workers, or as nearly as can be. */
export function workersWithTotal(bySize: number[], workers: number): number[][] {
  const total = sum(bySize) || 1;
  const shares = bySize.map((households) => households / total + TRACE);
  const most = sum(shares.map((share, s) => share * MEAN_WORKERS[Math.min(SIZES[s], 3)]));
  const { weights } = reweight({
    incidence: WORKER_INCIDENCE,
    // The ways to choose the workers from among up to three adults.
    prior: Float64Array.from(POSSIBLE, ({ s, count }) => {
      const adults = Math.min(SIZES[s], 3);
      return (
        (shares[s] * factorial(adults)) / factorial(count) / factorial(adults - count) / 2 ** adults
      );
    }),
    targets: Float64Array.of(...shares, Math.min(workers / total, most)),
  });
  return SIZES.map((_, own) => {
    const row = WORKERS.map(
      (count) => weights[POSSIBLE.findIndex((cell) => cell.s === own && cell.count === count)] ?? 0,
    );
    return row.map((weight) => weight / sum(row));
  });
}
