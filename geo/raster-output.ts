import type { Geometry } from 'geojson';
import { writeArrayBuffer } from 'geotiff';
import { InputError } from '../base/errors.js';
import { type Bounds, boundsOf, epsgCode, isDegrees, WGS84 } from './layer.js';

const NO_DATA = -9999;

/** A GeoTIFF of `cells`, which run in rows from the north-west corner. NaN is no data. */
export function encodeRaster(
  cells: Float32Array,
  width: number,
  [west, south, east, north]: Bounds,
  crs = WGS84,
): Uint8Array {
  const [height, code] = [cells.length / width, epsgCode(crs)];
  if (!code)
    throw new InputError({
      message: 'A GeoTIFF needs a projection with an EPSG code.',
      remedy: 'Give one, as in EPSG:2284.',
    });
  return new Uint8Array(
    writeArrayBuffer(
      cells.map((value) => (Number.isNaN(value) ? NO_DATA : value)),
      {
        width,
        height,
        GDAL_NODATA: `${NO_DATA}`,
        GTRasterTypeGeoKey: 1,
        ModelPixelScale: [(east - west) / width, (north - south) / height, 0],
        ModelTiepoint: [0, 0, 0, west, north, 0],
        ...(isDegrees(crs)
          ? { GTModelTypeGeoKey: 2, GeographicTypeGeoKey: code }
          : { GTModelTypeGeoKey: 1, ProjectedCSTypeGeoKey: code }),
      },
    ),
  );
}

/** A GeoTIFF in which each cell has the value of the polygon that holds its centre. */
export function rasterise(
  shapes: (Geometry | null)[],
  values: ArrayLike<number>,
  crs: string,
  longestSide: number,
): Uint8Array {
  const [west, south, east, north] = boundsOf(shapes) ?? [0, 0, 1, 1];
  const cell = Math.max(east - west, north - south) / longestSide;
  const [width, height] = [east - west, north - south].map((span) =>
    Math.max(1, Math.ceil(span / cell)),
  );
  const cells = new Float32Array(width * height).fill(NaN);
  shapes.forEach((shape, index) => {
    const polygons =
      shape?.type === 'Polygon'
        ? [shape.coordinates]
        : shape?.type === 'MultiPolygon'
          ? shape.coordinates
          : [];
    for (const rings of polygons) {
      const crossings = new Map<number, number[]>();
      for (const ring of rings.map((points) =>
        points.map(([x, y]) => [(x - west) / cell - 0.5, (north - y) / cell - 0.5]),
      )) {
        ring.slice(1).forEach(([x1, y1], i) => {
          const [x0, y0] = ring[i];
          for (let row = Math.ceil(Math.min(y0, y1)); row < Math.max(y0, y1); row++) {
            const x = x0 + ((row - y0) * (x1 - x0)) / (y1 - y0);
            if (!crossings.get(row)?.push(x)) crossings.set(row, [x]);
          }
        });
      }
      for (const [row, xs] of crossings) {
        xs.sort((a, b) => a - b);
        for (let i = 0; i + 1 < xs.length; i += 2)
          cells.fill(
            values[index],
            row * width + Math.ceil(xs[i]),
            row * width + Math.ceil(xs[i + 1]),
          );
      }
    }
  });
  return encodeRaster(cells, width, [west, north - height * cell, west + width * cell, north], crs);
}
