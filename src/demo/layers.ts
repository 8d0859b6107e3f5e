/** From the demo's plane to tables and layers. */
import type { Geometry, Position } from 'geojson';
import { type Cell, columnOf, type Table, tableOf } from '../../base/table.js';
import { type Layer, WGS84 } from '../../geo/layer.js';
import type { Corner } from './blocks.js';
import type { Point } from './plane.js';
import { isKept } from './streets.js';

/** Open farmland, so that a real basemap shows no real town underneath. */
const DOWNTOWN = [-99.62, 44.62];
const KM_PER_DEGREE = 111.195;

export function located([x, y]: Point): Position {
  const east = x / KM_PER_DEGREE / Math.cos((DOWNTOWN[1] * Math.PI) / 180);
  return [DOWNTOWN[0] + east, DOWNTOWN[1] + y / KM_PER_DEGREE].map((value) => +value.toFixed(6));
}

export function table<T>(
  items: T[],
  columns: Record<string, (item: T, index: number) => Cell>,
): Table {
  return tableOf(Object.entries(columns).map(([name, cell]) => columnOf(name, items.map(cell))));
}

export function layer<T>(
  items: T[],
  shape: (item: T) => Geometry | null,
  columns: Record<string, (item: T, index: number) => Cell>,
): Layer {
  return { ...table(items, columns), geometries: items.map(shape), crs: WGS84 };
}

export const point = (at: Point): Geometry => ({ type: 'Point', coordinates: located(at) });
export const polygon = (ring: Point[]): Geometry => ({
  type: 'Polygon',
  coordinates: [[...ring, ring[0]].map(located)],
});

export const line = (path: Point[]): Geometry => ({
  type: 'LineString',
  coordinates: path.map(located),
});
export const outline = (ring: Corner[]): Geometry =>
  polygon((ring.length > 40 ? ring.filter(isKept) : ring).map((corner) => corner.point));
