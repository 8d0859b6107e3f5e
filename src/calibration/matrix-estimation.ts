/**
 * Matrix estimation by Spiess's gradient method: each pair's trips are scaled so that assigned volumes come nearer
 * to counts. What it gives fits the counts because it was made to, so it validates nothing.
 */
import { addScaled, dot, type Matrix, sharedZeros, sum } from '../core/matrix.js';
import {
  type Assignment,
  assignTraffic,
  type Roads,
  type VehicleClass,
} from '../highway/assignment.js';
import { costsOf } from '../highway/equilibrium.js';
import { type Mixture, thinned } from '../highway/mixture.js';
import { tripsOf } from '../routing/graph.js';

/** A period, or the only assignment that there is. */
export interface Loading {
  roads: Roads;
  classes: VehicleClass[];
}

export interface ArcCount {
  count: number;
  parts: [arc: number, weight: number][];
}

export interface Adjusting {
  iterations: number;
  /** No pair's trips are multiplied or divided by more than this. */
  limit: number;
  gap: number;
  onIteration?: (iteration: number) => void;
}

export interface Adjusted {
  /** By pair, for every period and class alike. */
  factors: Matrix;
  iterations: number;
  /** By arc: vehicles over all the loadings. */
  before: Float64Array;
  after: Float64Array;
}

/** Of the path sets that make up an equilibrium, as many as this stand for all. */
const PATH_SETS = 6;
/** An iteration that gains less than this share of the squared errors is the last. */
const WORTHWHILE = 0.002;

export const volumesAt = (counts: ArcCount[], volumes: Float64Array): Float64Array =>
  Float64Array.from(counts, ({ parts }) =>
    sum(parts.map(([arc, weight]) => weight * volumes[arc])),
  );

export function adjustTrips(
  loadings: Loading[],
  counts: ArcCount[],
  { iterations, limit, gap, onIteration }: Adjusting,
): Adjusted {
  const [cells, arcs] = [loadings[0].classes[0].trips.length, loadings[0].roads.graph.tails.length];
  const assigned = (
    factors: Matrix,
  ): { factors: Matrix; results: Assignment[]; volumes: Float64Array; misses: Float64Array } => {
    const results = loadings.map(({ roads, classes }) =>
      assignTraffic(
        roads,
        classes.map((own) => ({
          ...own,
          trips: own.trips.map((trips, cell) => trips * factors[cell]),
        })),
        { gap, maxIterations: 500, method: 'frank-wolfe' },
      ),
    );
    const volumes = new Float64Array(arcs);
    for (const own of results.flatMap((result) => result.volumes)) addScaled(volumes, own, 1);
    return {
      factors,
      results,
      volumes,
      misses: volumesAt(counts, volumes).map((volume, c) => volume - counts[c].count),
    };
  };
  /** Each table of trips, on each set of paths that carries a `share` of it. */
  const eachPathSet = (
    results: Assignment[],
    visit: (roads: Roads, costs: Float64Array, trips: Matrix, share: number) => void,
  ): void =>
    results.forEach(({ state }, l) => {
      for (const [times, share] of thinned(
        (state.equilibrium as unknown as { mixture: Mixture }).mixture,
        PATH_SETS,
      ))
        for (const { trips, fixedCosts } of state.classes)
          if (trips.total > 0)
            visit(loadings[l].roads, costsOf(times, fixedCosts), trips.cells, share);
    });

  let now = assigned(new Float64Array(cells).fill(1));
  const before = now.volumes;
  let done = 0;
  while (done < iterations) {
    onIteration?.(done);
    const { factors, results, misses } = now;
    const excess = new Float64Array(arcs);
    counts.forEach(({ parts }, c) =>
      parts.forEach(([arc, weight]) => (excess[arc] += weight * misses[c])),
    );
    // By pair: the mean, over its trips, of the errors along their paths.
    const [slopes, totals] = [new Float64Array(cells), new Float64Array(cells)];
    eachPathSet(results, ({ router }, costs, trips, share) => {
      const [along] = router.skim(costs, [excess]);
      for (let cell = 0; cell < cells; cell++) {
        if (along[cell] === Infinity) continue;
        slopes[cell] += share * trips[cell] * along[cell];
        totals[cell] += share * trips[cell];
      }
    });
    const descent = slopes.map((slope, cell) =>
      totals[cell] > 0 && (slope > 0 ? factors[cell] > 1 / limit : factors[cell] < limit)
        ? -slope / totals[cell]
        : 0,
    );
    const moves = new Float64Array(arcs);
    eachPathSet(results, ({ router }, costs, trips, share) => {
      const [more, fewer] = [1, -1].map((sign) =>
        tripsOf(
          sharedZeros(cells).map((_, cell) => trips[cell] * Math.max(0, sign * descent[cell])),
        ),
      );
      router
        .load(costs, [more, fewer])
        .forEach(({ volumes }, side) => addScaled(moves, volumes, side ? -share : share));
    });
    const change = volumesAt(counts, moves);
    const [best, error] = [-dot(change, misses) / dot(change, change), dot(misses, misses)];
    for (let step = best; step > best / 10 && now.factors === factors; step /= 3) {
      const next = assigned(
        factors.map((factor, cell) =>
          Math.min(Math.max(factor * (1 + step * descent[cell]), 1 / limit), limit),
        ),
      );
      if (dot(next.misses, next.misses) < error) [now, done] = [next, done + 1];
    }
    if (!(dot(now.misses, now.misses) < (1 - WORTHWHILE) * error)) break;
  }
  return { factors: now.factors, iterations: done, before, after: now.volumes };
}
