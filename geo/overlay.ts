/** Polygon overlay with Clipper, on an equal-area plane. */
import {
  area,
  booleanOp,
  booleanOpWithPolyTree,
  ClipType,
  EndType,
  FillRule,
  inflatePaths,
  JoinType,
  type Path64,
  type Paths64,
  pointInPolygon,
  PointInPolygonResult,
  type PolyPath64,
  PolyTree64,
} from 'clipper2-ts';
import Flatbush from 'flatbush';
import type { Geometry, MultiPolygon, Position } from 'geojson';
import { EqualAreaPlane, UNITS_A_METRE } from './equal-area.js';
import { type Bounds, boundsOf } from './layer.js';

/** Rings on the plane. A point is inside where they wind round it; holes wind the other way. */
export type Patch = Paths64;

const SQUARE_METRES_AN_ACRE = 4046.8564224;
/** How far a buffer's arcs may be from true, as a share of its width. */
const ARC_TOLERANCE = 0.0005;

export function planeAround(shapes: readonly (Geometry | null)[]): EqualAreaPlane {
  const [west, south, east, north] = boundsOf(shapes) ?? [0, 0, 0, 0];
  return new EqualAreaPlane([(west + east) / 2, (south + north) / 2]);
}

export const intersection = (a: Patch, b: Patch): Patch =>
  a.length && b.length ? booleanOp(ClipType.Intersection, a, b, FillRule.NonZero) : [];
export const difference = (a: Patch, b: Patch): Patch =>
  a.length && b.length ? booleanOp(ClipType.Difference, a, b, FillRule.NonZero) : a;
export const union = (rings: Patch): Patch =>
  booleanOp(ClipType.Union, rings, null, FillRule.NonZero);

/** The patch must be free of overlaps, as every result here is. */
export function acresOf(patch: Patch): number {
  return (
    patch.reduce((sum, ring) => sum + area(ring), 0) / UNITS_A_METRE ** 2 / SQUARE_METRES_AN_ACRE
  );
}

/**
 * The ground that a shape covers, widened by `metres`. Rings may wind either way or cross themselves,
 * and parts may overlap. Lines and points cover nothing unless widened.
 */
export function patchOf(plane: EqualAreaPlane, shape: Geometry | null, metres = 0): Patch {
  const path = (positions: Position[]): Path64 => positions.map(plane.toPlane);
  const widened = (paths: Paths64, end: EndType): Patch => {
    const width = metres * UNITS_A_METRE;
    return metres > 0
      ? inflatePaths(paths, width, JoinType.Round, end, 2, Math.max(width * ARC_TOLERANCE, 0.5))
      : [];
  };
  const filled = (ring: Position[]): Patch =>
    booleanOp(ClipType.Union, [path(ring)], null, FillRule.NonZero);
  const polygon = ([outer, ...holes]: Position[][]): Patch =>
    difference(filled(outer), holes.flatMap(filled));
  switch (shape?.type) {
    case 'Polygon':
    case 'MultiPolygon': {
      const parts = shape.type === 'Polygon' ? [shape.coordinates] : shape.coordinates;
      const patch = parts.length === 1 ? polygon(parts[0]) : union(parts.flatMap(polygon));
      return metres > 0 ? widened(patch, EndType.Polygon) : patch;
    }
    case 'Point':
      return widened([path([shape.coordinates])], EndType.Round);
    case 'MultiPoint':
      return widened(
        shape.coordinates.map((point) => path([point])),
        EndType.Round,
      );
    case 'LineString':
      return widened([path(shape.coordinates)], EndType.Round);
    case 'MultiLineString':
      return widened(shape.coordinates.map(path), EndType.Round);
    case 'GeometryCollection':
      return union(shape.geometries.flatMap((part) => patchOf(plane, part, metres)));
    default:
      return [];
  }
}

/** The ring cut apart wherever it comes back to a corner. */
function loopsOf(ring: Path64): Path64[] {
  const [loops, open, keys] = [[] as Path64[], [] as Path64, [] as string[]];
  const seen = new Map<string, number>();
  for (const corner of ring) {
    const key = `${corner.x} ${corner.y}`;
    const earlier = seen.get(key);
    if (earlier !== undefined) {
      loops.push(open.splice(earlier));
      for (const closed of keys.splice(earlier)) seen.delete(closed);
    }
    seen.set(key, open.push(corner) - 1);
    keys.push(key);
  }
  return [...loops, open];
}

/** Clipper lets a ring touch itself, which GIS programs call invalid. */
function untangled(piece: Patch): Patch[] {
  const loops = piece.flatMap(loopsOf);
  const pieces = loops
    .filter((loop) => area(loop) > 0)
    .sort((a, b) => area(a) - area(b))
    .map((outer) => [outer]);
  for (const hole of loops.filter((loop) => area(loop) < 0)) {
    const holds = ([outer]: Patch): boolean =>
      hole.every((corner) => pointInPolygon(corner, outer) !== PointInPolygonResult.IsOutside);
    (pieces.slice(0, -1).find(holds) ?? pieces.at(-1))?.push(hole);
  }
  return pieces;
}

/** The patch's separate pieces, each an outer ring and then its holes. */
export function piecesOf(patch: Patch): Patch[] {
  const tree = new PolyTree64();
  booleanOpWithPolyTree(ClipType.Union, patch, null, tree, FillRule.NonZero);
  const children = (node: PolyPath64): PolyPath64[] =>
    Array.from({ length: node.count }, (_, i) => node.child(i));
  const within = (outer: PolyPath64): Patch[] => {
    const holes = children(outer);
    return [
      ...untangled([outer.polygon!, ...holes.map((hole) => hole.polygon!)]),
      ...holes.flatMap(children).flatMap(within),
    ];
  };
  return children(tree).flatMap(within);
}

/** Twice the area over the perimeter: about the width of a strip. */
export function meanWidthMetres(piece: Patch): number {
  const around = (ring: Path64): number =>
    ring.reduce(
      (sum, { x, y }, i) => sum + Math.hypot(x - ring.at(i - 1)!.x, y - ring.at(i - 1)!.y),
      0,
    );
  return (
    (2 * piece.reduce((sum, ring) => sum + area(ring), 0)) /
    piece.reduce((sum, ring) => sum + around(ring), 0) /
    UNITS_A_METRE
  );
}

export function shapeOf(plane: EqualAreaPlane, pieces: Patch[]): MultiPolygon | null {
  const coordinates = pieces.map((piece) =>
    piece.map((ring) => [...ring, ring[0]].map(plane.toLonLat)),
  );
  return coordinates.length > 0 ? { type: 'MultiPolygon', coordinates } : null;
}

export function boxOf(patch: Patch): Bounds {
  let [west, south, east, north] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const ring of patch) {
    for (const { x, y } of ring) {
      if (x < west) west = x;
      if (x > east) east = x;
      if (y < south) south = y;
      if (y > north) north = y;
    }
  }
  return [west, south, east, north];
}

/** The ring, given as x, y, x, y…, without the corners that cannot change what it covers inside the box. */
function trimmed(ring: Int32Array, [west, south, east, north]: Bounds): Path64 {
  const sides = (at: number): number =>
    (ring[at] < west ? 1 : ring[at] > east ? 2 : 0) |
    (ring[at + 1] < south ? 4 : ring[at + 1] > north ? 8 : 0);
  const kept = [{ x: ring[0], y: ring[1] }];
  for (let at = 2, last = sides(0), here = sides(2); at < ring.length; at += 2) {
    const next = sides((at + 2) % ring.length);
    if ((last & here & next) === 0) {
      kept.push({ x: ring[at], y: ring[at + 1] });
      last = here;
    }
    here = next;
  }
  return kept;
}

/** Many patches, ready to be laid over one small place after another. */
export class PatchIndex {
  private readonly rings: { ring: Int32Array; owner: number }[] = [];
  private readonly index?: Flatbush;

  /** Each patch is packed as soon as it is made: a parcel layer's corners are too many to keep as objects. */
  constructor(count: number, patchAt: (owner: number) => Patch) {
    const boxes: Bounds[] = [];
    for (let owner = 0; owner < count; owner++) {
      for (const path of patchAt(owner)) {
        const ring = new Int32Array(2 * path.length);
        path.forEach(({ x, y }, i) => {
          ring[2 * i] = x;
          ring[2 * i + 1] = y;
        });
        this.rings.push({ ring, owner });
        boxes.push(boxOf([path]));
      }
    }
    if (boxes.length === 0) return;
    this.index = new Flatbush(boxes.length);
    for (const box of boxes) this.index.add(...box);
    this.index.finish();
  }

  /** `metres` widens each shape. */
  static of(
    plane: EqualAreaPlane,
    shapes: (Geometry | null)[],
    metres?: ArrayLike<number>,
  ): PatchIndex {
    return new PatchIndex(shapes.length, (owner) => patchOf(plane, shapes[owner], metres?.[owner]));
  }

  /** By patch, in their order: as much of it as matters for overlay with `place`. */
  near(place: Patch): Map<number, Patch> {
    const box = boxOf(place);
    const found = new Map<number, Patch>();
    for (const item of place.length > 0
      ? (this.index?.search(...box) ?? []).sort((a, b) => a - b)
      : []) {
      const { ring, owner } = this.rings[item];
      const part = trimmed(ring, box);
      if (!found.get(owner)?.push(part)) found.set(owner, [part]);
    }
    return found;
  }

  /** By patch: the acres that it shares with `place`, where there are any. */
  overlaps(place: Patch): [patch: number, acres: number][] {
    return [...this.near(place)]
      .map(([owner, part]): [number, number] => [owner, acresOf(intersection(place, part))])
      .filter(([, acres]) => acres > 0);
  }
}
