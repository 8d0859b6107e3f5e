import { VectorTile } from '@mapbox/vector-tile';
import { PbfReader } from 'pbf';
import { expect, test } from 'vitest';
import { contains, innerPoint, squareMetres } from '../../geo/measure.js';
import { reproject } from '../../geo/projection.js';
import { tilesOf } from '../../geo/tiles.js';

test.each([false, true])(
  'a projected 10 by 10 zone with a hole and a separate part has area 97 (reversed: %s)',
  async (reversed) => {
    const at = (x, y) => [1_400_000 + 100 * x, 1_700_000 + 100 * y];
    const ring = (x, size) => {
      const corners = [
        at(x, x),
        at(x + size, x),
        at(x + size, x + size),
        at(x, x + size),
        at(x, x),
      ];
      return reversed ? corners.reverse() : corners;
    };
    const geometries = [
      { type: 'MultiPolygon', coordinates: [[ring(0, 10), ring(4, 2).reverse()], [ring(20, 1)]] },
      { type: 'MultiPoint', coordinates: [at(5, 5), at(1, 1), at(20.5, 20.5)] },
    ];
    // An equal-area projection, so that the planar area is the true one.
    const [zone, points] = (
      await reproject({ rowCount: 2, columns: [], geometries, crs: 'EPSG:5070' }, 'EPSG:4326')
    ).geometries;
    expect(squareMetres(zone) / 100 ** 2).toBeCloseTo(97, 2);
    expect(points.coordinates.map((point) => contains(zone, point))).toEqual([false, true, true]);
    expect(contains(zone, innerPoint(zone))).toBe(true);
  },
);

test('a 5 km freeway of 100 links is unbroken at zoom 8', () => {
  const step = 50 / 111_195;
  const geometries = Array.from({ length: 100 }, (_, i) => ({
    type: 'LineString',
    coordinates: [
      [0.1 + i * step, 0.1],
      [0.1 + (i + 1) * step, 0.1],
    ],
  }));
  const { links } = new VectorTile(
    new PbfReader(tilesOf({ rowCount: 100, columns: [], geometries }, 'links').cut(8, 128, 127)),
  ).layers;
  const pieces = Array.from({ length: links.length }, (_, i) => links.feature(i).loadGeometry()[0]);
  expect(pieces).toHaveLength(100);
  pieces.slice(1).forEach((piece, i) => expect(piece[0]).toEqual(pieces[i].at(-1)));
});
