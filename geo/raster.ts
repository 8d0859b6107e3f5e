/** GeoTIFF surfaces: sampling them at points, and writing them. */
import type { Position } from 'geojson';
import { fromArrayBuffer, type GeoTIFFImage, writeArrayBuffer } from 'geotiff';
import { InputError, messageOf } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { type Bounds, crsNamed, WGS84 } from './layer.js';
import { reproject } from './projection.js';

const USER_DEFINED = 32767;
const PIXEL_IS_POINT = 2;

/** From map coordinates to pixels, in which the centre of the first cell is 0, 0. */
function pixelFinder(image: GeoTIFFImage, file: string): (point: Position) => [number, number] {
  const tags = image.getFileDirectory();
  const [matrix, tie, scale] = (
    ['ModelTransformation', 'ModelTiepoint', 'ModelPixelScale'] as const
  ).map((tag) => tags.getValue(tag) as ArrayLike<number> | undefined);
  const fromTie = tie &&
    scale && [scale[0], 0, tie[3] - tie[0] * scale[0], 0, -scale[1], tie[4] + tie[1] * scale[1]];
  const affine = matrix ? [0, 1, 3, 4, 5, 7].map((i) => matrix[i]) : fromTie;
  if (!affine)
    throw new InputError({
      file,
      message: 'This TIFF does not say where it lies.',
      remedy: 'Export it as a GeoTIFF.',
    });
  const [a, b, left, c, d, top] = affine;
  const shift = image.getGeoKeys()?.GTRasterTypeGeoKey === PIXEL_IS_POINT ? 0 : 0.5;
  const determinant = a * d - b * c;
  return ([x, y]) => [
    (d * (x - left) - b * (y - top)) / determinant - shift,
    (a * (y - top) - c * (x - left)) / determinant - shift,
  ];
}

function crsOf(image: GeoTIFFImage, file: string): string {
  const keys = image.getGeoKeys();
  const isProjected = keys?.GTModelTypeGeoKey === 1 || keys?.ProjectedCSTypeGeoKey !== undefined;
  const code = Number(isProjected ? keys.ProjectedCSTypeGeoKey : keys?.GeographicTypeGeoKey);
  if (code > 0 && code !== USER_DEFINED) return `EPSG:${code}`;
  throw new InputError({
    file,
    message: 'It states no EPSG projection.',
    remedy: 'Add `crs: EPSG:<code>` beside this file in model.yaml.',
  });
}

async function sampleImage(
  image: GeoTIFFImage,
  file: string,
  points: Position[],
  crs?: string,
): Promise<Float64Array> {
  const geometries = [{ type: 'MultiPoint' as const, coordinates: points }];
  const [moved] = (
    await reproject(
      { rowCount: 1, columns: [], geometries, crs: WGS84 },
      crs ? crsNamed(crs) : crsOf(image, file),
    )
  ).geometries;
  const pixels = (moved as (typeof geometries)[0]).coordinates.map(pixelFinder(image, file));
  const size = [image.getWidth(), image.getHeight()];
  const isInside = (pixel: number[]): boolean =>
    pixel.every((at, axis) => at >= -0.5 && at <= size[axis] - 0.5);
  const inside = pixels.filter(isInside);
  if (inside.length === 0) return new Float64Array(points.length).fill(NaN);
  const [left, top] = [0, 1].map((axis) =>
    Math.max(0, Math.floor(inside.reduce((least, p) => Math.min(least, p[axis]), Infinity))),
  );
  const [right, bottom] = [0, 1].map((axis) =>
    Math.min(size[axis], Math.floor(inside.reduce((most, p) => Math.max(most, p[axis]), 0)) + 2),
  );
  if ((right - left) * (bottom - top) > LIMITS.rasterCells) {
    const message = `More than ${LIMITS.rasterCells / 1e6} million of its cells lie under the region.`;
    throw new InputError({ file, message, remedy: 'Resample it to a coarser grid.' });
  }
  const [cells] = (await image.readRasters({
    window: [left, top, right, bottom],
    samples: [0],
  })) as ArrayLike<number>[];
  const stated = image.getGDALNoData() ?? NaN;
  const noData = cells instanceof Float32Array ? Math.fround(stated) : stated;
  const metadata = await image.getGDALMetadata(0);
  const [factor, offset] = [Number(metadata?.SCALE ?? 1), Number(metadata?.OFFSET ?? 0)];
  const cell = (column: number, row: number): number => {
    const value =
      cells[
        (Math.min(Math.max(row, top), bottom - 1) - top) * (right - left) +
          Math.min(Math.max(column, left), right - 1) -
          left
      ];
    return value === noData ? NaN : value * factor + offset;
  };
  return Float64Array.from(pixels, ([x, y]) => {
    if (!isInside([x, y])) return NaN;
    const [column, row] = [Math.floor(x), Math.floor(y)];
    const along = (at: number): number =>
      cell(column, at) + (x - column) * (cell(column + 1, at) - cell(column, at));
    return along(row) + (y - row) * (along(row + 1) - along(row));
  });
}

/** The first band, interpolated at WGS 84 points; NaN outside it and beside cells with no data. */
export async function sampleRaster(
  bytes: Buffer,
  file: string,
  points: Position[],
  crs?: string,
): Promise<Float64Array> {
  try {
    const tiff = await fromArrayBuffer(new Uint8Array(bytes).buffer);
    return await sampleImage(await tiff.getImage(), file, points, crs);
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError({
      file,
      message: `It cannot be read as a GeoTIFF (${messageOf(error)}).`,
      remedy: 'Export it from your GIS again.',
    });
  }
}

/** A WGS 84 GeoTIFF of `cells`, which run in rows from the north-west corner. */
export function encodeRaster(
  cells: Float32Array,
  width: number,
  [west, south, east, north]: Bounds,
): Uint8Array {
  const height = cells.length / width;
  const placing = {
    ModelPixelScale: [(east - west) / width, (north - south) / height, 0],
    ModelTiepoint: [0, 0, 0, west, north, 0],
  };
  return new Uint8Array(
    writeArrayBuffer(cells, {
      width,
      height,
      ...placing,
      GTModelTypeGeoKey: 2,
      GTRasterTypeGeoKey: 1,
      GeographicTypeGeoKey: 4326,
    }),
  );
}
