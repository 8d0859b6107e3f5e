/** Measures on WGS 84 shapes, in metres. */
import Flatbush from 'flatbush';
import type { Geometry, MultiPolygon, Polygon, Position } from 'geojson';
import { boundsOf } from './layer.js';
import { turf } from './turf.js';

export type Area = Polygon | MultiPolygon;

const METRES_PER_DEGREE = 111_195;

export function isArea(shape: Geometry | null | undefined): shape is Area {
  return shape?.type === 'Polygon' || shape?.type === 'MultiPolygon';
}

export function metresBetween(a: Position, b: Position): number {
  return turf().distance(a, b, { units: 'meters' });
}

export function lineMetres(line: Position[]): number {
  return line.slice(1).reduce((sum, point, i) => sum + metresBetween(line[i], point), 0);
}

/** The line's ends, and the points that cut it into `steps` equal lengths. */
export function pointsAlong(line: Position[], steps: number): Position[] {
  const reach = [0];
  for (let i = 1; i < line.length; i++)
    reach.push(reach[i - 1] + metresBetween(line[i - 1], line[i]));
  let i = 1;
  return Array.from({ length: steps + 1 }, (_, step) => {
    const at = (step * reach.at(-1)!) / steps;
    while (i < line.length - 1 && reach[i] < at) i++;
    const share = (at - reach[i - 1]) / (reach[i] - reach[i - 1] || 1);
    return [0, 1].map((axis) => line[i - 1][axis] + share * (line[i][axis] - line[i - 1][axis]));
  });
}

/** On the WGS 84 ellipsoid: Turf's spherical area, corrected for the shape's latitude. */
export function squareMetres(shape: Area): number {
  const [, south, , north] = boundsOf([shape])!;
  const [equatorial, mean, eccentricity2] = [6_378_137, 6_371_008.8, 0.00669437999014];
  const sine2 = Math.sin(((south + north) * Math.PI) / 360) ** 2;
  const radii = (equatorial ** 2 * (1 - eccentricity2)) / (1 - eccentricity2 * sine2) ** 2;
  return (turf().area(shape) * radii) / mean ** 2;
}

export function contains(shape: Area, point: Position): boolean {
  return turf().booleanPointInPolygon(point, shape);
}

/** The shape's centre of mass, or another point of it where that falls outside. */
export function innerPoint(shape: Geometry): Position {
  if (!isArea(shape)) return turf().pointOnFeature(shape).geometry.coordinates.slice(0, 2);
  const parts = shape.type === 'Polygon' ? [shape.coordinates] : shape.coordinates;
  const largest = parts
    .map((coordinates): Polygon => ({ type: 'Polygon', coordinates }))
    .reduce((best, part) => (turf().area(part) > turf().area(best) ? part : best));
  const outline: Polygon = { type: 'Polygon', coordinates: [largest.coordinates[0]] };
  const centre = turf().centerOfMass(outline).geometry.coordinates;
  if (contains(largest, centre)) return centre;
  // The middle of the widest stretch of the shape at the centre's latitude.
  const y = centre[1];
  const crossings = largest.coordinates
    .flatMap((ring) =>
      ring.slice(1).flatMap(([x1, y1], i) => {
        const [x0, y0] = ring[i];
        return y0 > y === y1 > y ? [] : [x0 + ((y - y0) * (x1 - x0)) / (y1 - y0)];
      }),
    )
    .sort((a, b) => a - b);
  let widest = 0;
  for (let i = 2; i + 1 < crossings.length; i += 2) {
    if (crossings[i + 1] - crossings[i] > crossings[widest + 1] - crossings[widest]) widest = i;
  }
  return crossings.length > 1 ? [(crossings[widest] + crossings[widest + 1]) / 2, y] : centre;
}

/** Flat coordinates in metres, good for finding neighbours within one region. */
export function localPlane(latitude: number): (point: Position) => [number, number] {
  const shrink = Math.cos((latitude * Math.PI) / 180);
  return ([x, y]) => [x * shrink * METRES_PER_DEGREE, y * METRES_PER_DEGREE];
}

/** Finds the points, or the shapes' boxes, nearest to a place. */
export class Nearby {
  readonly flatten: (point: Position) => [number, number];
  private readonly index?: Flatbush;

  constructor(shapes: readonly Geometry[]) {
    const [, south, , north] = boundsOf(shapes) ?? [0, 0, 0, 0];
    this.flatten = localPlane((south + north) / 2);
    if (shapes.length === 0) return;
    this.index = new Flatbush(shapes.length);
    for (const shape of shapes) {
      const box = boundsOf([shape])!;
      this.index.add(...this.flatten(box.slice(0, 2)), ...this.flatten(box.slice(2)));
    }
    this.index.finish();
  }

  static ofPoints(points: readonly Position[]): Nearby {
    return new Nearby(points.map((coordinates) => ({ type: 'Point', coordinates })));
  }

  /** Indices, nearest first. */
  find(point: Position, { most = Infinity, metres = Infinity } = {}): number[] {
    return this.index?.neighbors(...this.flatten(point), most, metres) ?? [];
  }
}
