/** The measures of a zone's surroundings in SCAG's vehicle availability model. */
import type { Geometry, Position } from 'geojson';
import { Nearby } from '../../geo/measure.js';
import { acresOf, PatchIndex, patchOf, planeAround } from '../../geo/overlay.js';
import { type Matrix, sum } from '../core/matrix.js';

export interface Placed {
  shape: Geometry | null;
  centre: Position;
}

/** Sums over circles around the zones' centres, taking each zone's content as spread evenly over it. */
export class Circles {
  private readonly plane;
  private readonly acres: number[];
  private readonly areas: PatchIndex;
  private readonly points: Nearby;

  constructor(private readonly zones: Placed[]) {
    this.plane = planeAround(zones.map(({ centre }) => ({ type: 'Point', coordinates: centre })));
    const patches = zones.map(({ shape }) => patchOf(this.plane, shape));
    this.acres = patches.map(acresOf);
    this.areas = new PatchIndex(zones.length, (zone) => patches[zone]);
    this.points = Nearby.ofPoints(zones.map(({ centre }) => centre));
  }

  /** Each of `columns`, which are by zone, summed within this distance of each centre. */
  sums(metres: number, columns: Float64Array[]): Float64Array[] {
    const shares = this.zones.map(({ centre }) => [
      ...this.areas
        .overlaps(patchOf(this.plane, { type: 'Point', coordinates: centre }, metres))
        .map(([zone, acres]) => [zone, acres / this.acres[zone]]),
      ...this.points
        .find(centre, { metres })
        .flatMap((zone) => (this.acres[zone] > 0 ? [] : [[zone, 1]])),
    ]);
    return columns.map((values) =>
      Float64Array.from(shares, (own) => sum(own.map(([zone, share]) => share * values[zone]))),
    );
  }
}

/**
 * ln(I × aE × bH ÷ (I + aE + bH)), where a and b bring jobs and households to the mean of intersections.
 * Where any is missing the logarithm would be −∞, so it is held at zero.
 */
export function mixedDensity(
  intersections: Float64Array,
  jobs: Float64Array,
  households: Float64Array,
): Float64Array {
  const [a, b] = [jobs, households].map((values) => sum(intersections) / (sum(values) || 1));
  return intersections.map((count, zone) => {
    const [work, homes] = [a * jobs[zone], b * households[zone]];
    return Math.log(Math.max((count * work * homes) / (count + work + homes) || 0, 1));
  });
}

/**
 * ln Σ jobs × exp(coefficient × (transit time − car time)), over the zones that transit reaches. One that
 * reaches none gets zero, in the lowest band.
 */
export function transitLogsum(
  transit: Matrix,
  car: Matrix,
  jobs: Float64Array,
  coefficient: number,
): Float64Array {
  return jobs.map((_, home) => {
    let total = 0;
    for (let work = 0, cell = home * jobs.length; work < jobs.length; work++, cell++)
      if (transit[cell] > 0 && transit[cell] + car[cell] < Infinity)
        total += jobs[work] * Math.exp(coefficient * (transit[cell] - car[cell]));
    return Math.log(Math.max(total, 1));
  });
}
