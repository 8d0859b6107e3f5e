import { GeoJSONVT } from '@maplibre/geojson-vt';
import { fromGeojsonVt } from '@maplibre/vt-pbf';
import type { Feature } from 'geojson';
import { cellAt } from '../base/table.js';
import type { Layer } from './layer.js';

export const MAX_TILE_ZOOM = 14;

export type TileCutter = (z: number, x: number, y: number) => Uint8Array | undefined;

/** Cuts a WGS 84 layer into vector tiles. A feature's id is its row. */
export function tileCutter(layer: Layer, name: string): TileCutter {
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
  return (z, x, y) => {
    const tile = index.getTile(z, x, y);
    if (!tile || tile.features.length === 0) return undefined;
    return fromGeojsonVt({ [name]: tile }, { version: 2, extent: 4096 });
  };
}
