/** The cells of a raster that meet a rule, as polygons that can be laid over others. */
import type { Path64, Point64 } from 'clipper2-ts';
import { type EqualAreaPlane, UNITS_A_METRE } from './equal-area.js';
import type { Bounds } from './layer.js';
import { boxOf, type Patch } from './overlay.js';
import type { Cells, Raster } from './raster.js';

/** A raster's cells over one place. */
export interface Window {
  cells: Cells;
  /** The slope in percent, for heights in metres; NaN where a cell has no data. */
  slope: Cells;
  /** Whether any of the place's box is on the raster. */
  touches: boolean;
  /** The ground of the cells that pass the test, as far as the place's box. */
  where(test: (column: number, row: number) => boolean): Patch;
}

const [ACROSS, DOWN] = [
  [1, 0, -1, 0],
  [0, 1, 0, -1],
];

/** The outlines of a mask's cells, with the inside on the right as rows run down. */
function outlines(mask: Uint8Array, width: number, height: number): number[][][] {
  const stride = width + 1;
  const on = (x: number, y: number): boolean =>
    x >= 0 && y >= 0 && x < width && y < height && mask[y * width + x] === 1;
  /** By corner: one bit for each direction in which an outline leaves it. */
  const exits = new Uint8Array(stride * (height + 1));
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      if (mask[y * width + x] === 0) continue;
      if (!on(x, y - 1)) exits[y * stride + x] |= 1;
      if (!on(x + 1, y)) exits[y * stride + x + 1] |= 2;
      if (!on(x, y + 1)) exits[(y + 1) * stride + x + 1] |= 4;
      if (!on(x - 1, y)) exits[(y + 1) * stride + x] |= 8;
    }
  }
  const rings: number[][][] = [];
  for (let start = 0; start < exits.length; start++) {
    while (exits[start] !== 0) {
      const ring: number[][] = [];
      let [corner, heading] = [start, -1];
      do {
        const right = (heading + 1) % 4;
        const next = exits[corner] & (1 << right) ? right : 31 - Math.clz32(exits[corner]);
        if (next !== heading) ring.push([corner % stride, Math.floor(corner / stride)]);
        exits[corner] &= ~(1 << next);
        [corner, heading] = [corner + ACROSS[next] + DOWN[next] * stride, next];
      } while (corner !== start);
      rings.push(ring);
    }
  }
  return rings;
}

/** `pixels` are those of the box's south-west, south-east and north-west corners. */
function windowOver(
  [west, south, east, north]: Bounds,
  pixels: number[][],
  cells: Cells,
  size: number[],
): Window {
  // Over one zone, the raster's grid is straight and even enough to be placed by three corners.
  const [[x0, y0], [x1, y1], [x2, y2]] = pixels;
  const [a, b, c, d] = [
    (x1 - x0) / (east - west),
    (x2 - x0) / (north - south),
    (y1 - y0) / (east - west),
    (y2 - y0) / (north - south),
  ];
  const determinant = a * d - b * c;
  const toPlane = (x: number, y: number): Point64 => ({
    x: Math.round(west + (d * (x - x0) - b * (y - y0)) / determinant),
    y: Math.round(south + (a * (y - y0) - c * (x - x0)) / determinant),
  });
  const [acrossMetres, downMetres] = [Math.hypot(d, c), Math.hypot(b, a)].map(
    (length) => length / Math.abs(determinant) / UNITS_A_METRE,
  );
  const span = (values: number[]): number[] => [
    Math.floor(Math.min(...values)) - 1,
    Math.ceil(Math.max(...values)) + 1,
  ];
  const [[left, right], [top, bottom]] = [
    span([x0, x1, x2, x1 + x2 - x0]),
    span([y0, y1, y2, y1 + y2 - y0]),
  ];
  const touches = right > 0 && bottom > 0 && left < size[0] && top < size[1];
  return {
    cells,
    touches,
    // Horn's method, as in GDAL and ArcGIS. A missing neighbour counts as level with the cell.
    slope(column, row) {
      const own = cells(column, row);
      const at = (dx: number, dy: number): number => {
        const value = cells(column + dx, row + dy);
        return Number.isNaN(value) ? own : value;
      };
      const corners = at(1, 1) - at(-1, -1);
      const others = at(1, -1) - at(-1, 1);
      const across = (corners + others + 2 * (at(1, 0) - at(-1, 0))) / (8 * acrossMetres);
      const down = (corners - others + 2 * (at(0, 1) - at(0, -1))) / (8 * downMetres);
      return Number.isNaN(own) ? NaN : 100 * Math.sqrt(across * across + down * down);
    },
    where(test) {
      const [width, height] = [right - left, bottom - top];
      const mask = new Uint8Array(width * height);
      for (let y = 0; y < height; y++)
        for (let x = 0; x < width; x++) mask[y * width + x] = +test(left + x, top + y);
      const placed = (ring: number[][]): Path64 => ring.map(([x, y]) => toPlane(left + x, top + y));
      return outlines(mask, width, height).map((ring) =>
        determinant < 0 ? placed(ring).reverse() : placed(ring),
      );
    },
  };
}

/** By place: the raster over it, or undefined where the place is empty. */
export async function windowsOver(
  raster: Raster,
  plane: EqualAreaPlane,
  places: Patch[],
): Promise<(Window | undefined)[]> {
  const boxes = places.map((place): Bounds => (place.length > 0 ? boxOf(place) : [0, 0, 1, 1]));
  const corners = boxes.flatMap(([west, south, east, north]) => [
    [west, south],
    [east, south],
    [west, north],
    [east, north],
  ]);
  const pixels = await raster.pixelsAt(corners.map(([x, y]) => plane.toLonLat({ x, y })));
  const cells = await raster.cellsAround(pixels);
  return boxes.map((box, i) =>
    places[i].length > 0
      ? windowOver(box, pixels.slice(4 * i, 4 * i + 3), cells, raster.size)
      : undefined,
  );
}
