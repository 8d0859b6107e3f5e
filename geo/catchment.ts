/** How much of each zone lies within reach of some points, as the crow flies. */
import type { Geometry, Position } from 'geojson';
import { boundsOf } from './layer.js';
import { innerPoint, isArea, localPlane, metresBetween, Nearby, squareMetres } from './measure.js';

export interface Catchment {
  /** The share of the shape that is within reach of any point. */
  share: number;
  /** The points that reach it, each with the mean distance to the part that it reaches. */
  near: [point: number, metres: number][];
}

/** A shape is sampled on a grid with at least this many cells across it, and across the reach. */
const [CELLS_A_SHAPE, CELLS_A_REACH] = [24, 12];
const MOST_ROWS = 3000;

/** By cell, row by row: whether its centre is inside. */
function rasterised(rings: number[][][], columns: number, rows: number): Uint8Array {
  const crossings = Array.from({ length: rows }, (): number[] => []);
  for (const ring of rings) {
    for (let i = 1; i < ring.length; i++) {
      const [[x0, y0], [x1, y1]] = [ring[i - 1], ring[i]];
      for (let row = Math.ceil(Math.min(y0, y1) - 0.5); row + 0.5 < Math.max(y0, y1); row++)
        crossings[row]?.push(x0 + ((row + 0.5 - y0) * (x1 - x0)) / (y1 - y0));
    }
  }
  const inside = new Uint8Array(columns * rows);
  crossings.forEach((xs, row) => {
    const cells = xs.sort((a, b) => a - b).map((x) => row * columns + Math.ceil(x - 0.5));
    for (let i = 0; i + 1 < cells.length; i += 2) inside.fill(1, cells[i], cells[i + 1]);
  });
  return inside;
}

function ofPoint(at: Position, points: Position[], nearby: Nearby, metres: number): Catchment {
  const near = nearby
    .find(at, { metres: 1.05 * metres })
    .map((point): [number, number] => [point, metresBetween(at, points[point])])
    .filter(([, distance]) => distance <= metres);
  return { share: +(near.length > 0), near };
}

function ofShape(shape: Geometry, points: Position[], nearby: Nearby, metres: number): Catchment {
  if (!isArea(shape)) return ofPoint(innerPoint(shape), points, nearby, metres);
  const [west, south, east, north] = boundsOf([shape])!;
  const centre = [(west + east) / 2, (south + north) / 2];
  const candidates = nearby.find(centre, {
    metres: 1.05 * (metres + metresBetween(centre, [west, south])),
  });
  if (candidates.length === 0) return { share: 0, near: [] };
  const flatten = localPlane(centre[1]);
  const [[left, bottom], [right, top]] = [flatten([west, south]), flatten([east, north])];
  const step = Math.max(
    Math.min(Math.sqrt(squareMetres(shape)) / CELLS_A_SHAPE, metres / CELLS_A_REACH),
    Math.max(right - left, top - bottom) / MOST_ROWS,
    0.01,
  );
  const inCells = (position: Position): number[] => {
    const [x, y] = flatten(position);
    return [(x - left) / step, (y - bottom) / step];
  };
  const [columns, rows] = inCells([east, north]).map((size) => Math.ceil(size) + 1);
  const rings = shape.type === 'Polygon' ? shape.coordinates : shape.coordinates.flat();
  const cells = rasterised(
    rings.map((ring) => ring.map(inCells)),
    columns,
    rows,
  );
  const all = cells.reduce((count, cell) => count + cell, 0);
  if (all === 0) return ofPoint(innerPoint(shape), points, nearby, metres);

  const [reach, near] = [metres / step, [] as Catchment['near']];
  let covered = 0;
  for (const point of candidates) {
    const [x, y] = inCells(points[point]).map((value) => value - 0.5);
    let [count, total] = [0, 0];
    for (let row = Math.max(0, Math.ceil(y - reach)); row < rows && row <= y + reach; row++) {
      const half = Math.sqrt(reach ** 2 - (row - y) ** 2);
      for (let c = Math.max(0, Math.ceil(x - half)); c < columns && c <= x + half; c++) {
        const cell = row * columns + c;
        if (cells[cell] === 0) continue;
        if (cells[cell] === 1) covered++;
        cells[cell] = 2;
        count++;
        total += Math.sqrt((c - x) ** 2 + (row - y) ** 2);
      }
    }
    if (count > 0) near.push([point, (step * total) / count]);
  }
  return { share: covered / all, near };
}

/** By shape. Anything but a polygon counts as one point. */
export function catchments(
  shapes: readonly (Geometry | null)[],
  points: Position[],
  metres: number,
): Catchment[] {
  const nearby = Nearby.ofPoints(points);
  return shapes.map((shape) =>
    shape ? ofShape(shape, points, nearby, metres) : { share: 0, near: [] },
  );
}
