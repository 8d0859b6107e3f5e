import { existsSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { integerColumn, realColumn, tableOf, takeRows, textColumn } from '../../base/table.js';
import { boundsOf } from '../../geo/layer.js';
import { reproject } from '../../geo/projection.js';
import { readLayer, readTable, writeLayer } from '../../src/index.js';
import {
  DATA,
  fileWith,
  folderWith,
  gdal,
  noData,
  noGdal,
  refusal,
  rowsOf,
  typesOf,
} from '../support/files.js';
import { collection } from '../support/projects.js';

const line = (...coordinates) => ({ type: 'LineString', coordinates });
const roads = {
  ...tableOf([
    integerColumn('id', [0, 7, 3]),
    integerColumn('block', [NaN, 517700001001000, 2]),
    realColumn('tiny', [NaN, 0.000123, 1.5e-20]),
    realColumn('whole', [1, 2, NaN]),
    textColumn('name', [null, 'Rue "Émile" <€>', '007']),
    { name: 'opened', type: 'date', values: ['2020-02-29', null, '1999-12-31'] },
    { name: 'fid', type: 'boolean', values: Float64Array.of(1, 0, NaN) },
  ]),
  geometries: [
    line([-79.9, 37.2], [-79.91, 37.25]),
    null,
    line([-80, 37.3], [-79.95, 37.31], [-79.9, 37.2]),
  ],
  crs: 'EPSG:4326',
};

async function written(name, layer = roads, options = {}) {
  const path = join(folderWith(), name);
  await writeLayer(path, layer, options);
  return path;
}

describe.each(['geojson', 'fgb', 'gpkg', 'shp', 'SHP', 'zip', 'geojson.gz', 'gpkg.zip'])(
  '.%s',
  (extension) => {
    test('keeps values, types, nulls and shapes', async () => {
      const layer = await readLayer(await written(`roads.${extension}`));
      expect([rowsOf(layer), typesOf(layer)]).toEqual([rowsOf(roads), typesOf(roads)]);
      expect([layer.geometries, layer.crs]).toEqual([roads.geometries, 'EPSG:4326']);
    });

    test('can be empty', async () => {
      expect(
        (
          await readLayer(
            await written(`none.${extension}`, {
              ...takeRows(roads, []),
              geometries: [],
              crs: roads.crs,
            }),
          )
        ).rowCount,
      ).toBe(0);
    });
  },
);

test.each(['geojson', 'fgb', 'gpkg', 'shp'])(
  '.%s keeps holes and separate parts',
  async (extension) => {
    const ring = (x, size) => [
      [x, x],
      [x + size, x],
      [x + size, x + size],
      [x, x + size],
      [x, x],
    ];
    const geometries = [
      { type: 'MultiPolygon', coordinates: [[ring(0, 10), ring(4, 2).reverse()], [ring(20, 1)]] },
      { type: 'Polygon', coordinates: [ring(30, 1)] },
    ];
    const layer = await readLayer(
      await written(`z.${extension}`, {
        ...tableOf([integerColumn('z', [1, 2])]),
        geometries,
        crs: 'EPSG:4326',
      }),
    );
    expect(
      layer.geometries[0].coordinates.map((part) => part.map((r) => boundsOf([line(...r)]))),
    ).toEqual([
      [
        [0, 0, 10, 10],
        [4, 4, 6, 6],
      ],
      [[20, 20, 21, 21]],
    ]);
  },
);

test('odd column names stay names in a GeoPackage', async () => {
  const columns = ['a "b", 1 AS c --', "it's", 'x\\y', 'from', 'geom'].map((name) =>
    realColumn(name, [1, 2, 3]),
  );
  expect((await readLayer(await written('z.gpkg', { ...roads, columns }))).columns).toEqual(
    columns,
  );
});

describe('projections', () => {
  test.each(['fgb', 'gpkg', 'shp', 'csv'])('.%s carries its own', async (extension) => {
    const layer = await readLayer(await written(`roads.${extension}`, roads, { crs: 'epsg:2284' }));
    expect(layer.crs).toBe('EPSG:2284');
    boundsOf((await reproject(layer, '4326')).geometries).forEach((edge, i) =>
      expect(edge).toBeCloseTo([-80, 37.2, -79.9, 37.31][i], 8),
    );
  });

  test('a UTM central meridian on the equator is 500,000 by 0', async () => {
    const layer = await readLayer(fileWith('p.csv', 'id,Longitude,Latitude\n1,-81,0\n'));
    const [x, y] = (await reproject(layer, 'EPSG:32617')).geometries[0].coordinates;
    expect([Math.round(x * 1000), Math.abs(Math.round(y * 1000))]).toEqual([500_000_000, 0]);
  });

  test('projected coordinates with none stated name the setting to add', async () => {
    const shapefile = await written('roads.shp', roads, { crs: 'EPSG:2284' });
    rmSync(shapefile.replace('.shp', '.prj'));
    const others = [
      fileWith('p.csv', 'id,x,y\n1,500000,4100000\n'),
      fileWith('p.geojson', collection([[{}, 'Point', [500000, 4100000]]])),
    ];
    for (const path of [shapefile, ...others]) {
      expect(await refusal(() => readLayer(path))).toMatch(
        /not longitude and latitude.*`crs: EPSG:<code>`.*--input-crs/,
      );
      expect((await readLayer(path, { crs: '32617' })).crs).toBe('EPSG:32617');
    }
  });

  test('a stated projection goes with X and Y, not with the degrees beside them', async () => {
    const layer = await readLayer(fileWith('p.csv', 'id,X,Y,LON,LAT\n1,500000,9,-81,0\n'), {
      crs: 'EPSG:32617',
    });
    expect(layer.geometries[0].coordinates).toEqual([500000, 9]);
  });

  test('unknown projections and impossible points are refused, leaving no file', async () => {
    const folder = folderWith();
    expect(
      await refusal(() => writeLayer(join(folder, 'a.gpkg'), roads, { crs: 'EPSG:999999' })),
    ).toMatch(/not known/);
    const lost = await readLayer(fileWith('p.csv', 'id,x,y\n1,1e9,1e12\n'), { crs: 'EPSG:3735' });
    expect(await refusal(() => writeLayer(join(folder, 'a.geojson'), lost))).toMatch(
      /row 2: The point .* cannot be moved/,
    );
    expect(readdirSync(folder)).toEqual([]);
  });
});

describe('Shapefiles', () => {
  test('parts in any letter case, loose or in a folder of a zip', async () => {
    const path = await written('roads.shp');
    renameSync(path.replace('.shp', '.dbf'), path.replace('roads.shp', 'ROADS.DBF'));
    renameSync(path.replace('.shp', '.shx'), path.replace('.shp', '.Shx'));
    const folder = join(path, '..');
    const zip = zipSync(
      Object.fromEntries(
        readdirSync(folder).map((name) => [`gis/${name}`, readFileSync(join(folder, name))]),
      ),
    );
    for (const file of [path, fileWith('r.ZIP', zip)])
      expect(rowsOf(await readLayer(file))).toEqual(rowsOf(roads));
  });

  test('long names are shortened to distinct ones, with a key', async () => {
    const warnings = [];
    const layer = {
      ...roads,
      columns: [
        'households_2020',
        'households_2030',
        'households_low',
        'households_high',
        'households',
      ].map((name) => realColumn(name, [1, 2, 3])),
    };
    const path = await written('z.shp', layer, { warn: ({ message }) => warnings.push(message) });
    expect(Object.keys(typesOf(await readTable(path)))).toEqual([
      'househ2020',
      'househ2030',
      'househol_2',
      'househol_3',
      'households',
    ]);
    expect(warnings[0]).toContain('households_high → househol_3');
  });

  test('missing, cut and mismatched parts are refused', async () => {
    const damaged = async (extension, change) => {
      const path = await written('roads.shp');
      const part = path.replace('.shp', extension);
      if (change) writeFileSync(part, change(readFileSync(part)));
      else rmSync(part);
      return refusal(() => readLayer(path));
    };
    expect(await damaged('.dbf')).toMatch(/\.dbf file is missing/);
    expect(await damaged('.prj', () => 'State Plane')).toMatch(/\.prj file does not describe/);
    expect(await damaged('.shp', (bytes) => bytes.subarray(0, -20))).toMatch(/GDAL reports/);
    expect(await damaged('.dbf', (bytes) => bytes.fill(2, 4, 5))).toMatch(
      /3 shapes, but its .dbf has 2/,
    );
  });
});

test('CSV with WKT, and a broken shape named by row', async () => {
  const text = 'id,shape\n1,"LINESTRING (1 2, 3 4)"\n2,\n';
  expect((await readLayer(fileWith('w.csv', text))).geometries).toEqual([
    line([1, 2], [3, 4]),
    null,
  ]);
  expect(
    await refusal(() => readLayer(fileWith('w.csv', `${text}3,"LINESTRING (1 2, 3"\n`))),
  ).toMatch(/row 4/);
});

test('a cut FlatGeobuf file is refused rather than read in part', async () => {
  const bytes = readFileSync(await written('r.fgb'));
  for (const length of [6, 40, bytes.length - 8]) {
    expect(await refusal(() => readLayer(fileWith('r.fgb', bytes.subarray(0, length))))).toMatch(
      /cut short/,
    );
  }
});

describe.skipIf(noGdal)('with desktop GDAL', () => {
  test.each(['geojson', 'fgb', 'gpkg', 'shp', 'csv'])(
    'ogrinfo sees the types, values and projection of .%s',
    async (extension) => {
      const crs = extension === 'geojson' ? 4326 : 2284;
      const info = gdal(
        'ogrinfo',
        '-al',
        await written(`roads.${extension}`, roads, { crs: `EPSG:${crs}` }),
      );
      for (const expected of [
        'Feature Count: 3',
        `ID["EPSG",${crs}]]`,
        'block (Integer64) = 517700001001000',
        'tiny (Real) = 0.000123',
        'whole: Real',
        'name (String) = Rue "Émile" <€>',
        'name (String) = 007',
        'opened: Date',
      ]) {
        expect(info).toContain(expected);
      }
    },
  );

  test('a File Geodatabase with two layers, loose and zipped', async () => {
    const source = await written(
      'roads.gpkg',
      { ...roads, columns: roads.columns.filter(({ name }) => /name|tiny|opened/.test(name)) },
      { crs: 'EPSG:2284' },
    );
    const path = join(folderWith(), 'City.gdb');
    gdal('ogr2ogr', '-f', 'OpenFileGDB', '-lco', 'FID=OBJECTID', path, source);
    gdal('ogr2ogr', '-update', '-nln', 'other', path, source);
    expect(await refusal(() => readLayer(path))).toMatch(/several layers: roads, other/);
    const zip = fileWith(
      'c.zip',
      zipSync(
        Object.fromEntries(
          readdirSync(path).map((name) => [`City.gdb/${name}`, readFileSync(join(path, name))]),
        ),
      ),
    );
    for (const file of [path, `${path}/`, zip]) {
      const layer = await readLayer(file, { layer: 'Roads' });
      expect([layer.crs, rowsOf(layer)[2]]).toEqual([
        'EPSG:2284',
        { OBJECTID: 3, tiny: 1.5e-20, name: '007', opened: expect.stringMatching(/^1999-12-31/) },
      ]);
    }
  });

  test("a GeoPackage's own key column and plain tables are read", async () => {
    const path = join(folderWith(), 'z.gpkg');
    gdal(
      'ogr2ogr',
      '-lco',
      'FID=TAZ',
      '-oo',
      'AUTODETECT_TYPE=YES',
      path,
      fileWith('z.csv', 'TAZ,HH\n700,5\n42,6\n'),
    );
    expect(rowsOf(await readTable(path))).toEqual([
      { TAZ: 42, HH: 6 },
      { TAZ: 700, HH: 5 },
    ]);
  });
});

describe.skipIf(noData)('public samples', () => {
  test("Dayton's zoning in State Plane feet", async () => {
    const layer = await readLayer(
      await written(
        'z.geojson',
        await readLayer(join(DATA, 'landuse/dayton_zoning/zoning_aug62015.shp')),
      ),
    );
    const [west, , , north] = boundsOf(layer.geometries);
    expect([layer.rowCount, west.toFixed(5), north.toFixed(5)]).toEqual([
      956,
      '-84.31129',
      '39.92241',
    ]);
  });

  test.each([
    ['flatgeobuf/alldatatypes.fgb', 1],
    ['flatgeobuf/countries.fgb', 179],
    ['flatgeobuf/countries.geojson', 179],
    ['flatgeobuf/countries_nocrs.fgb', 179],
    ['flatgeobuf/empty.fgb', 0],
    ['flatgeobuf/heterogeneous.fgb', 3],
    ['flatgeobuf/no_properties.fgb', 1],
    ['flatgeobuf/poly00.fgb', 10],
    ['flatgeobuf/unknown_feature_count.fgb', 1],
    ['gpkg/zion.gpkg', 1],
    ['gpkg/zion_points.gpkg', 30],
  ])('%s reads, and converts to each format', async (name, count) => {
    const layer = await readLayer(join(DATA, 'formats', name));
    for (const extension of ['geojson', 'fgb', 'gpkg']) {
      const copy = await readLayer(await written(`copy.${extension}`, layer));
      expect([copy.rowCount, rowsOf(copy)]).toEqual([count, rowsOf(layer)]);
    }
  });

  test('every FlatGeobuf type is exact', async () => {
    const [row] = rowsOf(await readLayer(join(DATA, 'formats/flatgeobuf/alldatatypes.fgb')));
    expect(row).toMatchObject({
      byte: -1,
      ubyte: 255,
      bool: true,
      uint: 2 ** 32 - 1,
      long: -1,
      ulong: `${2n ** 64n - 1n}`,
      binary: '58',
    });
  });

  test('FlatGeobuf version 2 is refused as such', async () => {
    const path = join(DATA, 'formats/flatgeobuf/topp_states.fgb');
    expect([existsSync(path), await refusal(() => readLayer(path))]).toEqual([
      true,
      expect.stringMatching(/version 2/),
    ]);
  });
});
