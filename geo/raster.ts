/** Reading GeoTIFFs. Pixel coordinates put the corner of the first cell at 0, 0. */
import type { Position } from 'geojson';
import { fromArrayBuffer, type GeoTIFFImage } from 'geotiff';
import { InputError, messageOf } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { crsNamed, WGS84 } from './layer.js';
import { reproject } from './projection.js';

const USER_DEFINED = 32767;
const PIXEL_IS_POINT = 2;

/** A cell's value; NaN where there is no data, as outside the raster. */
export type Cells = (column: number, row: number) => number;

function pixelFinder(image: GeoTIFFImage, file: string): (point: Position) => Position {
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
  const shift = image.getGeoKeys()?.GTRasterTypeGeoKey === PIXEL_IS_POINT ? 0.5 : 0;
  const determinant = a * d - b * c;
  return ([x, y]) => [
    (d * (x - left) - b * (y - top)) / determinant + shift,
    (a * (y - top) - c * (x - left)) / determinant + shift,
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

async function decoded<T>(file: string, action: () => Promise<T>): Promise<T> {
  try {
    return await action();
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError({
      file,
      message: `It cannot be read as a GeoTIFF (${messageOf(error)}).`,
      remedy: 'Export it from your GIS again.',
    });
  }
}

/** The first band of a GeoTIFF. */
export class Raster {
  readonly size: [columns: number, rows: number];

  private constructor(
    private readonly image: GeoTIFFImage,
    private readonly file: string,
    private readonly crs: string,
  ) {
    this.size = [image.getWidth(), image.getHeight()];
  }

  /** `crs` replaces the file's own projection. */
  static open(bytes: Buffer, file: string, crs?: string): Promise<Raster> {
    return decoded(file, async () => {
      const image = await (await fromArrayBuffer(new Uint8Array(bytes).buffer)).getImage();
      return new Raster(image, file, crs ? crsNamed(crs) : crsOf(image, file));
    });
  }

  /** From WGS 84. */
  async pixelsAt(points: Position[]): Promise<Position[]> {
    const geometries = [{ type: 'MultiPoint' as const, coordinates: points }];
    const [moved] = (
      await reproject({ rowCount: 1, columns: [], geometries, crs: WGS84 }, this.crs)
    ).geometries;
    return (moved as (typeof geometries)[0]).coordinates.map(pixelFinder(this.image, this.file));
  }

  /** Reads the cells around and between these pixels. */
  cellsAround(pixels: Position[]): Promise<Cells> {
    const { image, file, size } = this;
    const margin = 3;
    const within = (at: number, axis: number): number =>
      Math.min(Math.max(Math.floor(at), 0), size[axis]);
    const [left, top] = [0, 1].map((axis) =>
      within(pixels.reduce((least, p) => Math.min(least, p[axis]), Infinity) - margin, axis),
    );
    const [right, bottom] = [0, 1].map((axis) =>
      within(pixels.reduce((most, p) => Math.max(most, p[axis]), -Infinity) + margin, axis),
    );
    return decoded<Cells>(file, async () => {
      if (right <= left || bottom <= top) return () => NaN;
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
      return (column, row) => {
        if (column < left || column >= right || row < top || row >= bottom) return NaN;
        const value = cells[(row - top) * (right - left) + column - left];
        return value === noData ? NaN : value * factor + offset;
      };
    });
  }

  /** Values interpolated at WGS 84 points; NaN outside the raster and beside cells with no data. */
  async sample(points: Position[]): Promise<Float64Array> {
    const pixels = await this.pixelsAt(points);
    const cells = await this.cellsAround(pixels);
    return Float64Array.from(pixels, (pixel) => {
      if (pixel.some((at, axis) => at < 0 || at > this.size[axis])) return NaN;
      const [x, y] = pixel.map((at, axis) => Math.min(Math.max(at - 0.5, 0), this.size[axis] - 1));
      const [column, row] = [Math.floor(x), Math.floor(y)];
      const along = (at: number): number =>
        cells(column, at) + (x - column) * (cells(Math.ceil(x), at) - cells(column, at));
      return along(row) + (y - row) * (along(Math.ceil(y)) - along(row));
    });
  }
}
