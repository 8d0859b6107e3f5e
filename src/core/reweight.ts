/**
 * The weights nearest to some first ones, in cross-entropy, that meet a set of controls. With controls
 * that only count records this is what raking converges to. It is solved by Newton's method on the dual,
 * which takes a few steps where raking takes hundreds once person controls come in.
 */
import { Cholesky } from './cholesky.js';

/** How much each record adds to each control, as sparse rows in the controls' order. */
export interface Incidence {
  /** By record: where its entries start. The last is their count. */
  first: Int32Array;
  control: Int32Array;
  amount: Float64Array;
}

/** Each row lists its [control, amount] pairs. */
export function incidenceOf(rows: [control: number, amount: number][][]): Incidence {
  const kept = rows.map((row) =>
    row.filter(([, amount]) => amount !== 0).sort((a, b) => a[0] - b[0]),
  );
  const [first, all] = [new Int32Array(rows.length + 1), kept.flat()];
  kept.forEach((row, record) => (first[record + 1] = first[record] + row.length));
  return {
    first,
    control: Int32Array.from(all, ([control]) => control),
    amount: Float64Array.from(all, ([, amount]) => amount),
  };
}

/** By control: the records' weighted sum. */
export function totalsOf(
  { first, control, amount }: Incidence,
  weights: ArrayLike<number>,
  controls: number,
): Float64Array {
  const totals = new Float64Array(controls);
  for (let record = 0; record < weights.length; record++)
    for (let k = first[record]; k < first[record + 1]; k++)
      totals[control[k]] += amount[k] * weights[record];
  return totals;
}

/** By record: the sum of its amounts × the controls' multipliers. */
export function exponentsOf(
  { first, control, amount }: Incidence,
  multipliers: Float64Array,
): Float64Array {
  const exponents = new Float64Array(first.length - 1);
  for (let record = 0; record < exponents.length; record++)
    for (let k = first[record]; k < first[record + 1]; k++)
      exponents[record] += amount[k] * multipliers[control[k]];
  return exponents;
}

export interface Reweighting {
  incidence: Incidence;
  prior: Float64Array;
  /** By control. */
  targets: Float64Array;
  /**
   * By control: how far it gives way. A miss costs its square ÷ twice this, so controls that disagree
   * still have one answer. Zero, the default, is for one that can be met.
   */
  give?: Float64Array;
  /** The least and the most that a weight may be, as multiples of its prior. */
  bounds?: [number, number];
  /** To start from. */
  multipliers?: Float64Array;
}

export interface Reweighted {
  weights: Float64Array;
  /** By control. Within its bounds, a weight is its prior × exp(its exponent). */
  multipliers: Float64Array;
}

const MOST_STEPS = 300;
/** No weight grows by more than e to this power in one step. */
const LONGEST_STEP = 12;
const TOLERANCE = 1e-10;

/** Controls are made to give way by their importance, the least important by this share of its target. */
const MOST_GIVE = 1e-3;

export function giveOf(target: number, importance: number, leastImportance: number): number {
  return Math.max(target, 1) * Math.max((MOST_GIVE * leastImportance) / importance, 1e-8);
}

export function reweight(problem: Reweighting): Reweighted {
  const { incidence, prior, targets, bounds: [least, most] = [0, Infinity] } = problem;
  const { first, control, amount } = incidence;
  const [size, low, high] = [targets.length, Math.log(least), Math.log(most)];
  const give = problem.give ?? new Float64Array(size);

  /** The dual, which is to be made as large as it can be. */
  const measure = (
    multipliers: Float64Array,
  ): Reweighted & { exponents: Float64Array; value: number } => {
    const [exponents, weights] = [
      exponentsOf(incidence, multipliers),
      new Float64Array(prior.length),
    ];
    let value = 0;
    for (let record = 0; record < prior.length; record++) {
      if (prior[record] === 0) continue;
      const bounded = Math.min(Math.max(exponents[record], low), high);
      weights[record] = prior[record] * Math.exp(bounded);
      value -= weights[record] * (1 + exponents[record] - bounded);
    }
    for (let c = 0; c < size; c++)
      value += multipliers[c] * (targets[c] - (give[c] * multipliers[c]) / 2);
    return { multipliers, exponents, weights, value };
  };

  let now = measure(new Float64Array(size));
  const warm = problem.multipliers && measure(problem.multipliers);
  if (warm && warm.value > now.value) now = warm;
  const scale = targets.reduce((largest, target) => Math.max(largest, Math.abs(target)), 0);
  for (let step = 0; step < MOST_STEPS; step++) {
    const { weights, exponents, multipliers, value } = now;
    const misses = totalsOf(incidence, weights, size).map(
      (total, c) => targets[c] - total - give[c] * multipliers[c],
    );
    if (misses.every((miss) => Math.abs(miss) <= TOLERANCE * scale)) break;
    const curvature = new Float64Array(size * size);
    for (let record = 0; record < prior.length; record++) {
      // A weight at its bound has none, but a little keeps the step finite when all of a control's are there.
      const weight =
        weights[record] * (exponents[record] < low || exponents[record] > high ? 1e-6 : 1);
      if (weight === 0) continue;
      for (let k = first[record]; k < first[record + 1]; k++) {
        const row = control[k] * size;
        const part = weight * amount[k];
        for (let m = first[record]; m <= k; m++) curvature[row + control[m]] += part * amount[m];
      }
    }
    for (let c = 0; c < size; c++) curvature[c * size + c] += give[c];
    const direction = new Cholesky(curvature, size).solve(misses);
    const slope = direction.reduce((total, change, c) => total + change * misses[c], 0);
    const steepest = exponentsOf(incidence, direction).reduce(
      (largest, change, record) =>
        weights[record] > 1e-12 * scale && exponents[record] < high
          ? Math.max(largest, change)
          : largest,
      0,
    );
    // Near the answer a gain is lost in the rounding of the dual itself.
    const noise = 1e-13 * (Math.abs(value) + scale);
    let length = Math.min(1, LONGEST_STEP / steepest);
    let next = now;
    for (let tries = 0; tries < 40 && next === now; tries++, length /= 2) {
      const trial = measure(multipliers.map((multiplier, c) => multiplier + length * direction[c]));
      if (trial.value >= value + 1e-4 * length * slope - noise) next = trial;
    }
    const isStuck = next === now || slope <= 1e-3 * noise;
    now = next;
    if (isStuck) break;
  }
  return now;
}

/**
 * The shares nearest to `prior` under which `values` have this mean, or failing that the nearest mean
 * that they can. From an even prior these are the shares of greatest entropy.
 */
export function sharesWithMean(
  prior: ArrayLike<number>,
  values: ArrayLike<number>,
  mean: number,
): Float64Array {
  const possible = Array.from(values).filter((_, i) => prior[i] > 0);
  const [lowest, highest] = [
    possible.reduce((a, b) => Math.min(a, b)),
    possible.reduce((a, b) => Math.max(a, b)),
  ];
  const edge = mean <= lowest ? lowest : mean >= highest ? highest : undefined;
  let shares: Float64Array = Float64Array.from(prior, (share, i) =>
    edge === undefined || values[i] === edge ? share : 0,
  );
  const normalised = (all: Float64Array): Float64Array => {
    const total = all.reduce((a, b) => a + b);
    return all.map((share) => share / total);
  };
  if (edge === undefined) {
    const incidence = incidenceOf(
      Array.from(values, (value) => [
        [0, 1],
        [1, value],
      ]),
    );
    shares = reweight({
      incidence,
      prior: normalised(shares),
      targets: Float64Array.of(1, mean),
    }).weights;
  }
  return normalised(shares);
}
