import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { geojson } from 'flatgeobuf';
import { beforeAll, describe, expect, test } from 'vitest';
import {
  readLayer,
  readMatrices,
  readRunLayer,
  readTable,
  runProject,
} from '../../../src/index.js';
import { exportLayer } from '../../../src/project/export/export.js';
import { shapefileNames } from '../../../src/project/export/field-names.js';
import { copyDemo } from '../../support/demo.js';
import { fileWith, folderWith, gdal, noGdal, refusal, rowsOf } from '../../support/files.js';
import { village, VILLAGE } from '../../support/projects.js';
import { manifestOf } from '../../support/scenarios.js';

test("a Shapefile's names are readable, and always short and distinct", () => {
  expect(
    shapefileNames([
      'volume',
      'volume_drive_alone',
      'volume_heavy_truck',
      'population_2045',
      'home_work_productions',
      'vol_da',
    ]),
  ).toEqual(['volume', 'vol_da_2', 'vol_htk', 'pop_2045', 'hbw_p', 'vol_da']);
  fc.assert(
    fc.property(
      fc.array(
        fc.string({
          unit: fc.constantFrom('volume', 'a', 'A', '_', '2025', 'é', 'households'),
          minLength: 1,
        }),
      ),
      (names) => {
        const short = shapefileNames(names);
        expect([
          new Set(short.map((name) => name.toLowerCase())).size,
          short.filter((name) => Buffer.byteLength(name) > 10 || !name),
        ]).toEqual([names.length, []]);
      },
    ),
  );
});

describe.skipIf(noGdal)("the demo's forecast year", () => {
  const [folder, out, scenario] = [folderWith(), folderWith(), 'future'];
  const exported = async (layer, name, options = {}) => (
    await exportLayer(folder, { scenario, layer, out: join(out, name), ...options }),
    join(out, name)
  );
  const query = (file, sql) =>
    gdal('ogr2ogr', '-f', 'CSV', '/vsistdout/', file, '-sql', sql).trim().split(/\r?\n/).slice(1);
  const sizes = new Map();
  beforeAll(async () => {
    await copyDemo(folder, 40, 'base', 'future');
    await runProject(folder, { scenario });
    for (const name of manifestOf(folder, scenario).layers)
      sizes.set(name, (await readRunLayer(folder, name, { scenario })).rowCount);
  });

  test.each(['geojson', 'fgb', 'gpkg', 'shp', 'csv', 'xlsx'])(
    'has every layer as %s, which GDAL opens',
    async (format) => {
      // A workbook holds no shapes, and the forecast's has a sheet for each town.
      const names = [...sizes.keys()].filter(
        (name) => format !== 'xlsx' || !['forecast', 'water'].includes(name),
      );
      const layers = [];
      for (const name of names) {
        const file = await exported(name, `${name}.${format}`, {
          crs: format === 'geojson' ? undefined : 'EPSG:32614',
        });
        layers.push(
          `<OGRVRTLayer name="${name}"><SrcDataSource>${file}</SrcDataSource><SrcLayer>${format === 'xlsx' ? 'Sheet1' : name}</SrcLayer></OGRVRTLayer>`,
        );
      }
      // One list of them all, since GDAL takes longer to start than to read.
      const list = fileWith('all.vrt', `<OGRVRTDataSource>${layers.join('')}</OGRVRTDataSource>`);
      const said = gdal('ogrinfo', '-al', '-so', list, '--config', 'OGR_XLSX_HEADERS', 'FORCE');
      const found = new Map(
        [...said.matchAll(/Layer name: (\w+)[^]*?Feature Count: (\d+)/g)].map(([, name, count]) => [
          name,
          Number(count),
        ]),
      );
      expect([names.length > 15, found]).toEqual([
        true,
        new Map(names.map((name) => [name, sizes.get(name)])),
      ]);
    },
  );

  test('is one GeoPackage, with styles and a meaning for every column', async () => {
    const file = await exported('all', 'all.gpkg', { crs: 'EPSG:32614' });
    expect(query(file, 'SELECT table_name FROM gpkg_contents').toSorted()).toEqual(
      [...sizes.keys(), 'data_dictionary', 'layer_styles'].toSorted(),
    );
    expect(query(file, 'SELECT DISTINCT srs_id + 0 FROM gpkg_geometry_columns').join()).toMatch(
      /^"?32614"?$/,
    );
    expect(query(file, 'SELECT layer, column FROM data_dictionary WHERE meaning IS NULL')).toEqual(
      [],
    );
    expect(query(file, "SELECT meaning FROM data_dictionary WHERE column = 'speed_am'")).toEqual([
      'Speed in the period am in miles an hour',
    ]);
    expect(
      query(
        file,
        "SELECT f_table_name FROM layer_styles WHERE useAsDefault AND styleQML LIKE '%graduatedSymbol%'",
      ),
    ).toEqual(expect.arrayContaining(['links', 'zones', 'forecast']));
    expect(rowsOf(await readTable(file, { layer: 'links' }))).toEqual(
      rowsOf(await readRunLayer(folder, 'links', { scenario })),
    );
  });

  test('has a key to its Shapefile, which still reads back from a zip', async () => {
    const [links, file] = [
      await readRunLayer(folder, 'links', { scenario }),
      await exported('links', 'roads.zip'),
    ];
    const key = rowsOf(await readTable(file, { layer: 'roads_fields.csv' }));
    expect(key.map(({ field }) => field)).toEqual(
      (await readLayer(file)).columns.map(({ name }) => name),
    );
    expect(key.map(({ column }) => column)).toEqual(links.columns.map(({ name }) => name));
  });

  test("has an index in its FlatGeobuf, which GDAL and the format's own reader search alike", async () => {
    const [links, file] = [
      await readRunLayer(folder, 'links', { scenario }),
      await exported('links', 'indexed.fgb'),
    ];
    const [minX, minY, maxX, maxY] = [-99.65, 44.6, -99.6, 44.64];
    const inBox = ({ coordinates }) =>
      [
        [0, minX, maxX],
        [1, minY, maxY],
      ].every(
        ([axis, least, most]) =>
          coordinates.some((at) => at[axis] >= least) && coordinates.some((at) => at[axis] <= most),
      );
    const found = [];
    for await (const { properties } of geojson.deserialize(new Uint8Array(readFileSync(file)), {
      rect: { minX, minY, maxX, maxY },
    }))
      found.push(properties.volume);
    expect(found.toSorted()).toEqual(
      rowsOf(links)
        .filter((_, row) => inBox(links.geometries[row]))
        .map(({ volume }) => volume)
        .toSorted(),
    );
    const within = (path) =>
      gdal(
        'ogr2ogr',
        '-f',
        'CSV',
        '/vsistdout/',
        path,
        '-select',
        'link_id,from',
        '-spat',
        ...[minX, minY, maxX, maxY].map(String),
      )
        .split('\n')
        .toSorted();
    expect([found.length > 20, within(file)]).toEqual([
      true,
      within(await exported('links', 'plain.geojson')),
    ]);
  });

  test('has its matrices as OMX or as a table', async () => {
    const [omx, table] = [
      await readMatrices(await exported('skims', 's.omx')),
      await readMatrices(await exported('skims', 's.csv')),
    ];
    expect([table.zones, table.matrices.get('time')]).toEqual([
      omx.zones,
      omx.matrices.get('time'),
    ]);
    expect(
      await refusal(() =>
        exportLayer(folder, {
          scenario,
          layer: 'links',
          out: join(folder, 'runs/future/links.fgb'),
        }),
      ),
    ).toMatch(/would replace/);
  });
});

test("`agency` is the projection of the agency's zones", async () => {
  const zones = 'TAZ,x,y\n700,557,557\n5,1670,557\n42,2783,557';
  const folder = village(
    (model) => Object.assign(model.zones, { file: 'zones.csv', crs: 'EPSG:3857' }),
    { ...VILLAGE, 'zones.csv': zones },
  );
  await runProject(folder);
  await exportLayer(folder, { layer: 'zones', out: join(folder, 'out.fgb'), crs: 'agency' });
  const { crs, geometries } = await readLayer(join(folder, 'out.fgb'));
  expect([crs, geometries[0].coordinates]).toEqual([
    'EPSG:3857',
    [expect.closeTo(1670, 4), expect.closeTo(557, 4)],
  ]);
});
