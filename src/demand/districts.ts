/** Districts for a region that names none: compact groups of zones, more of them where more trips end. */
import type { Position } from 'geojson';
import { localPlane } from '../../geo/measure.js';
import { sum } from '../core/matrix.js';

const ROUNDS = 30;

/** By zone: its district, by weighted k-means from the heaviest zone and then those furthest from the rest. */
export function clustered(centres: Position[], weights: number[], count: number): number[] {
  const points = centres.map(localPlane(centres[0][1]));
  const gap = (a: number[], b: number[]): number => (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2;
  const largest = (values: number[]): number =>
    values.reduce((best, value, i) => (value > values[best] ? i : best), 0);
  let means: number[][] = [points[largest(weights)]];
  while (means.length < Math.min(count, points.length))
    means.push(
      points[
        largest(
          points.map(
            (point, zone) =>
              (weights[zone] + 1e-9) *
              Math.sqrt(Math.min(...means.map((mean) => gap(point, mean)))),
          ),
        )
      ],
    );
  let districts: number[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    districts = points.map((point) => largest(means.map((mean) => -gap(point, mean))));
    means = means.map((mean, district) => {
      const own = weights.map((weight, zone) => (districts[zone] === district ? weight : 0));
      return sum(own) > 0
        ? [0, 1].map(
            (axis) => sum(own.map((weight, zone) => weight * points[zone][axis])) / sum(own),
          )
        : mean;
    });
  }
  return districts;
}
