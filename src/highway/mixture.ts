/**
 * Frank-Wolfe's volumes are a weighted sum of all-or-nothing loadings. Keeping each loading's times
 * and weight lets any question about paths be answered afterwards, with exactly the same weights.
 */
import { addScaled, sharedZeros } from '../core/matrix.js';
import { tripsOf } from '../routing/graph.js';
import {
  costsOf,
  type Equilibrium,
  groupsOf,
  type Query,
  type Selection,
  type Traffic,
} from './equilibrium.js';

export interface Mixture {
  /** By class, then by arc. */
  volumes: Float64Array[];
  /** By class, then by origin. */
  stranded: Float64Array[];
  /** Each loading's weight, by the times that it was made at. */
  weights: Map<Float64Array, number>;
  /** Where blocks of origins have weights of their own, of which those are the mean: by class, then by block. */
  byBlock?: Map<Float64Array, Float64Array>[];
}

export type Loadings = Pick<Mixture, 'weights' | 'byBlock'>;

/** Every class on its cheapest paths at these times. */
export function loadAll({ router, classes }: Traffic, times: Float64Array): Mixture {
  const mixture: Mixture = { volumes: [], stranded: [], weights: new Map([[times, 1]]) };
  for (const members of groupsOf(classes, (a, b) => a.fixedCosts === b.fixedCosts)) {
    const costs = costsOf(times, classes[members[0]].fixedCosts);
    router
      .load(
        costs,
        members.map((c) => classes[c].trips),
      )
      .forEach(({ volumes, stranded }, i) => {
        mixture.volumes[members[i]] = volumes;
        mixture.stranded[members[i]] = stranded;
      });
  }
  return mixture;
}

export function blend(parts: Mixture[], shares: number[]): Mixture {
  const volumes = parts[0].volumes.map(({ length }) => new Float64Array(length));
  const weights = new Map<Float64Array, number>();
  parts.forEach((part, p) => {
    if (shares[p] === 0) return;
    volumes.forEach((mixed, c) => addScaled(mixed, part.volumes[c], shares[p]));
    for (const [times, weight] of part.weights)
      weights.set(times, (weights.get(times) ?? 0) + shares[p] * weight);
  });
  return { volumes, weights, stranded: parts[0].stranded };
}

/** At most `count` of the loadings, taken at even steps through the weights. */
export function thinned({ weights }: Mixture, count: number): Map<Float64Array, number> {
  const kept = new Map<Float64Array, number>();
  let [reached, taken] = [0, 0];
  for (const [times, weight] of weights) {
    reached += weight;
    const due = Math.round(reached * count) - taken;
    if (due > 0) kept.set(times, due / count);
    taken += due;
  }
  return kept;
}

export function selectFrom(
  { graph, router, classes }: Traffic,
  { weights, byBlock }: Loadings,
  index: number,
  query: Query,
): Selection {
  const { trips, fixedCosts } = classes[index];
  const { linkTerms, arcBits, originBits, destinationBits, truth } = query;
  const size = graph.origins.length;
  // With no link term, one empty skim still shows which pairs have a path.
  const uses = Array.from({ length: Math.max(linkTerms, 1) }, (_, term) =>
    Float64Array.from(arcBits, (bits) => (bits >> term) & 1),
  );
  const result = {
    volumes: new Float64Array(arcBits.length),
    trips: new Float64Array(size * size),
  };
  const chosen = sharedZeros(size * size);
  for (const [times, weight] of byBlock?.[index] ?? weights) {
    const costs = costsOf(times, fixedCosts);
    const crossings = router.skim(costs, uses);
    for (let origin = 0, cell = 0; origin < size; origin++) {
      const share = typeof weight === 'number' ? weight : weight[router.blocks!.blockOf[origin]];
      for (let zone = 0; zone < size; zone++, cell++) {
        let bits = originBits[origin] | destinationBits[zone];
        for (let term = 0; term < linkTerms; term++)
          if (crossings[term][cell] > 0) bits |= 1 << term;
        chosen[cell] =
          zone !== origin && crossings[0][cell] < Infinity
            ? share * truth[bits] * trips.cells[cell]
            : 0;
      }
    }
    addScaled(result.trips, chosen, 1);
    addScaled(result.volumes, router.load(costs, [tripsOf(chosen)])[0].volumes, 1);
  }
  return result;
}

export interface FrankWolfeResult extends Equilibrium {
  traffic: Traffic;
  mixture: Mixture;
}
