import { GeoJSONVT } from '@maplibre/geojson-vt';
import { fromGeojsonVt } from '@maplibre/vt-pbf';
import type { Feature } from 'geojson';
import { cellAt } from '../base/table.js';
import { type Bounds, boundsOf, eachPosition, type Layer } from './layer.js';

export const MAX_TILE_ZOOM = 14;
/** What a compressed tile should stay under, and the most that its parts have been seen to take. */
const BYTES = { tile: 480_000, feature: 9, value: 4, point: 2 };

export interface Tiles {
  /** Below this zoom its tiles would be too large, so there are none. */
  minZoom: number;
  cut(z: number, x: number, y: number): Uint8Array | undefined;
}

/** The column and row of the tile at a place. */
export function tileAt(lon: number, lat: number, z: number): [x: number, y: number] {
  const y = (1 - Math.asinh(Math.tan((lat * Math.PI) / 180)) / Math.PI) / 2;
  const within = (share: number): number =>
    Math.min(Math.max(Math.floor(share * 2 ** z), 0), 2 ** z - 1);
  return [within((lon + 180) / 360), within(y)];
}

export function* tilesOver(
  [west, south, east, north]: Bounds,
  z: number,
): Generator<[x: number, y: number]> {
  const [[left, top], [right, bottom]] = [tileAt(west, north, z), tileAt(east, south, z)];
  for (let x = left; x <= right; x++) for (let y = top; y <= bottom; y++) yield [x, y];
}

/** By zoom: the least rank that lets every tile fit, or infinity. One rule for a whole zoom leaves no seams. */
function leastRanks(features: Feature[], ranks: ArrayLike<number>, hasLines: boolean): number[] {
  const parts = features.map(({ id, geometry, properties }) => {
    let points = 0;
    eachPosition([geometry], () => points++);
    const [lon, lat] = boundsOf([geometry]) ?? [0, 0];
    // Outlines are simplified to a few points where tiles are crowded.
    const bytes =
      BYTES.feature +
      BYTES.value * Object.keys(properties!).length +
      BYTES.point * (hasLines ? points : Math.min(points, 12));
    return { tile: tileAt(lon, lat, MAX_TILE_ZOOM), rank: ranks[id as number] ?? 0, bytes };
  });
  const fits = (z: number, least: number): boolean => {
    const [totals, shift] = [new Map<number, number>(), MAX_TILE_ZOOM - z];
    return parts.every(({ tile: [x, y], rank, bytes }) => {
      const key = (x >> shift) * 2 ** z + (y >> shift);
      return (
        rank < least || totals.set(key, (totals.get(key) ?? 0) + bytes).get(key)! <= BYTES.tile
      );
    });
  };
  const known = [...new Set(parts.map(({ rank }) => rank))].sort((a, b) => a - b);
  return Array.from({ length: MAX_TILE_ZOOM }, (_, z) =>
    known.length > 0 ? (known.find((least) => fits(z, least)) ?? Infinity) : 0,
  );
}

/** Cuts a WGS 84 layer into vector tiles. A feature's id is its row. With `ranks`, by row, crowded zooms leave out the lowest. */
export function tilesOf(layer: Layer, name: string, ranks?: ArrayLike<number>): Tiles {
  const features = layer.geometries.flatMap((geometry, id): Feature[] => {
    const cells = layer.columns.map((column) => [column.name, cellAt(column, id)] as const);
    const properties = Object.fromEntries(cells.filter(([, cell]) => cell !== null));
    return geometry ? [{ type: 'Feature', id, geometry, properties }] : [];
  });
  // Simplifying drops lines shorter than its tolerance, which would break roads when zoomed out.
  const hasLines = features.some(({ geometry }) => geometry.type.endsWith('LineString'));
  const index = new GeoJSONVT(
    { type: 'FeatureCollection', features },
    { maxZoom: MAX_TILE_ZOOM, tolerance: hasLines ? 0 : 2, buffer: 128 },
  );
  const least = ranks ? leastRanks(features, ranks, hasLines) : [];
  return {
    minZoom: least.lastIndexOf(Infinity) + 1,
    cut(z, x, y) {
      const tile = index.getTile(z, x, y);
      const kept = tile?.features.filter(
        ({ id }) => (ranks?.[id as number] ?? 0) >= (least[z] ?? 0),
      );
      return kept?.length
        ? fromGeojsonVt({ [name]: { ...tile!, features: kept } }, { version: 2, extent: 4096 })
        : undefined;
    },
  };
}
