/** Demand on fine zones, and assignment on the coarse ones in which they nest. */
import type { Position } from 'geojson';
import { localPlane } from '../../geo/measure.js';
import { type Matrix, sharedZeros } from '../core/matrix.js';
import { METRES_PER_MILE } from '../core/units.js';

/** Places are the zones and then the stations, and centroids the same on the network. */
export interface Tiers {
  /** By place. */
  centroidOf: Int32Array;
  centroidCount: number;
  /** Absent where each place is its own centroid. By place and by centroid: where it lies. */
  points?: { places: (Position | undefined)[]; centroids: (Position | undefined)[] };
}

/** How far the fine zones' own places may change a coarse pair's length. */
const [LEAST_STRETCH, MOST_STRETCH] = [0.25, 4];

export function coarsened({ centroidOf, centroidCount, points }: Tiers, trips: Matrix): Matrix {
  if (!points) return trips;
  const [size, sums] = [centroidOf.length, sharedZeros(centroidCount ** 2)];
  for (let from = 0; from < size; from++)
    for (let to = 0; to < size; to++)
      sums[centroidOf[from] * centroidCount + centroidOf[to]] += trips[from * size + to];
  return sums;
}

/**
 * Skims among the places, from those among the centroids, of which the first is of distance. The `stretched`
 * ones are scaled by the places' straight distance ÷ their centroids'. Within a coarse zone, a trip is a
 * straight line × `circuity`, at that zone's own speed.
 */
export function refined(
  { centroidOf, centroidCount, points }: Tiers,
  skims: Matrix[],
  stretched: number,
  circuity: number,
): Matrix[] {
  if (!points) return skims;
  const size = centroidOf.length;
  const flatten = localPlane(points.places.find(Boolean)?.[1] ?? 0);
  const [places, centroids] = [points.places, points.centroids].map((all) =>
    all.map((point) => (point ? flatten(point) : [NaN, NaN])),
  );
  const miles = (a: number[], b: number[]): number =>
    Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2) / METRES_PER_MILE;
  const fine = skims.map(() => sharedZeros(size * size));
  for (let from = 0; from < size; from++) {
    for (let to = 0; to < size; to++) {
      const [a, b] = [centroidOf[from], centroidOf[to]];
      const [cell, straight] = [a * centroidCount + b, miles(places[from], places[to])];
      const ratio =
        a === b
          ? (circuity * straight) / skims[0][cell]
          : Math.min(
              Math.max(straight / miles(centroids[a], centroids[b]), LEAST_STRETCH),
              MOST_STRETCH,
            );
      const stretch = ratio > 0 && ratio < Infinity ? ratio : 1;
      for (let s = 0; s < skims.length; s++)
        fine[s][from * size + to] = skims[s][cell] * (s < stretched ? stretch : 1);
    }
  }
  return fine;
}
