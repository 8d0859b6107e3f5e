/** The log-likelihood of observed choices under a nested logit, and its exact gradient. */
import { logit, type Nest } from '../choice/logit.js';
import { addScaled, dot, sum } from '../core/matrix.js';

/** A nest, whose `scale` is the number of a coefficient. The root has none. */
export interface Branch {
  scale?: number;
  members: (number | Branch)[];
}

/** By case: what a coefficient multiplies for one alternative. It is 0 where that is not available. */
export interface Feature {
  coefficient: number;
  alternative: number;
  values: Float64Array;
}

export interface Observations {
  weights: Float64Array;
  /** Whether a weight is a number of like cases, and not a sample's. */
  areCounts?: boolean;
  /** By alternative, then by case. A case that names only a nest has chosen each of its alternatives. */
  chosen: Uint8Array[];
  available: Uint8Array[];
  tree: Branch;
  terms: Feature[];
  /** Added to the logarithms of the shares, outside the nests, where the sample favoured some choices. */
  biases: Feature[];
  /** The utility gains `coefficient` × ln Σ exp(part's coefficient) × its value. */
  size?: { coefficient: number; parts: Feature[] };
}

export interface Likelihood {
  value: number;
  gradient: Float64Array;
  /** By coefficient, then by case: its own part of the gradient, weighted. */
  scores: Float64Array[];
}

function summed(
  features: Feature[],
  factorOf: (coefficient: number) => number,
  { chosen, weights }: Observations,
): Float64Array[] {
  const sums = chosen.map(() => new Float64Array(weights.length));
  for (const { coefficient, alternative, values } of features)
    addScaled(sums[alternative], values, factorOf(coefficient));
  return sums;
}

function total(columns: Float64Array[]): Float64Array {
  const sums = new Float64Array(columns[0].length);
  for (const column of columns) addScaled(sums, column, 1);
  return sums;
}

function addProducts(into: Float64Array, a: Float64Array, b: Float64Array): void {
  for (let i = 0; i < into.length; i++) into[i] += a[i] * b[i];
}

/**
 * Carries the slopes by the logarithms of the alternatives' shares down the tree. Returns the slopes by their
 * utilities, and adds those by the nests' scales to `scores`.
 */
function utilitySlopes(
  tree: Branch,
  coefficients: Float64Array,
  shares: Float64Array[],
  pulls: Float64Array[],
  scores: Float64Array[],
): Float64Array[] {
  const slopes: Float64Array[] = [];
  const within = (member: number | Branch, columns: Float64Array[]): Float64Array =>
    typeof member === 'number'
      ? columns[member]
      : total(member.members.map((own) => within(own, columns)));
  const scaleOf = ({ scale }: Branch): number => (scale === undefined ? 1 : coefficients[scale]);
  const descend = (nest: Branch, slope: Float64Array): void => {
    const [whole, scale, score] = [
      within(nest, shares),
      scaleOf(nest),
      nest.scale === undefined ? undefined : scores[nest.scale],
    ];
    for (const member of nest.members) {
      const [share, pull] = [within(member, shares), within(member, pulls)];
      const direct = 1 / scale - (typeof member === 'number' ? 0 : 1 / scaleOf(member));
      const own = new Float64Array(share.length);
      for (let i = 0; i < own.length; i++) {
        if (share[i] === 0) continue;
        const part = share[i] / whole[i];
        own[i] = direct * pull[i] + part * slope[i];
        if (score) score[i] -= Math.log(part) * (pull[i] / scale + part * slope[i]);
      }
      if (typeof member === 'number') slopes[member] = own;
      else descend(member, own);
    }
  };
  // The pulls of a case sum to zero, so the root's utility has no slope.
  descend(tree, new Float64Array(shares[0].length));
  return slopes;
}

export function likelihood(data: Observations, coefficients: Float64Array): Likelihood {
  const { weights, chosen, size } = data;
  const utilities = summed(data.terms, (k) => coefficients[k], data);
  const sizes = size ? summed(size.parts, (k) => Math.exp(coefficients[k]), data) : [];
  const logSizes = sizes.map((own) => own.map((amount) => (amount > 0 ? Math.log(amount) : 0)));
  logSizes.forEach((own, j) => addScaled(utilities[j], own, coefficients[size!.coefficient]));
  const nestOf = ({ scale, members }: Branch): Nest => ({
    scale: scale === undefined ? 1 : coefficients[scale],
    members: members.map((member) => (typeof member === 'number' ? member : nestOf(member))),
  });
  const { shares } = logit(nestOf(data.tree), utilities, data.available);
  const seen =
    data.biases.length === 0
      ? shares
      : summed(data.biases, (k) => coefficients[k], data).map((own, j) =>
          own.map((bias, i) => shares[j][i] * Math.exp(bias)),
        );
  const [all, made] = [total(seen), new Float64Array(weights.length)];
  seen.forEach((own, j) => {
    for (let i = 0; i < own.length; i++) made[i] += chosen[j][i] * own[i];
  });
  const pulls = seen.map((own, j) => {
    const pull = new Float64Array(own.length);
    for (let i = 0; i < own.length; i++)
      pull[i] = weights[i] * own[i] * (chosen[j][i] / made[i] - 1 / all[i]);
    return pull;
  });

  const scores = Array.from(coefficients, () => new Float64Array(weights.length));
  const slopes = utilitySlopes(data.tree, coefficients, shares, pulls, scores);
  for (const { coefficient, alternative, values } of data.terms)
    addProducts(scores[coefficient], slopes[alternative], values);
  for (const { coefficient, alternative, values } of data.biases)
    addProducts(scores[coefficient], pulls[alternative], values);
  logSizes.forEach((own, j) => addProducts(scores[size!.coefficient], slopes[j], own));
  for (const { coefficient, alternative, values } of size?.parts ?? []) {
    const factor = coefficients[size!.coefficient] * Math.exp(coefficients[coefficient]);
    addProducts(
      scores[coefficient],
      slopes[alternative],
      values.map((amount, i) => amount && (factor * amount) / sizes[alternative][i]),
    );
  }
  return {
    value: dot(
      weights,
      made.map((share, i) => Math.log(share / all[i])),
    ),
    gradient: Float64Array.from(scores, sum),
    scores,
  };
}
