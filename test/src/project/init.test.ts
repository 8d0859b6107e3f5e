import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { Problems } from '../../../base/errors.js';
import { initProject } from '../../../src/project/init/init.js';
import { loadProject } from '../../../src/project/load/project.js';
import { folderWith, refusal } from '../../support/files.js';
import { checked, collection, results, square, VILLAGE, village } from '../../support/projects.js';

const modelIn = (folder) => readFileSync(join(folder, 'model.yaml'), 'utf8');

test('its guesses for the village give the result of the model written by hand', async () => {
  const folder = folderWith(VILLAGE);
  const [zones, network, zoneData, nodes] = [
    'zones.geojson',
    'links.csv',
    'data.csv',
    'nodes.csv',
  ].map((name) => join(folder, name));
  expect((await initProject(folder, { zones, network, zoneData, nodes })).missing).toEqual([]);
  expect(modelIn(folder)).toContain('households: HH # guess');
  expect((await results(folder)).links).toEqual((await results(village())).links);
  expect(await refusal(() => initProject(folder, { zones, network }))).toMatch(/already exists/);
});

test('bare lines in feet with AB and BA columns, and a column that cannot be guessed', async () => {
  const folder = folderWith({
    'z.geojson': collection([
      [{ 'Zone No': 1, HH_2020: 5, 'Total Pop': 9, OTHER: 4 }, 'Polygon', square(0, 0)],
    ]),
    'r.geojson': collection([
      [
        { LENGTH: 3650, AB_LANES: 2, BA_LANES: 1, highway: 'primary' },
        'LineString',
        [
          [0, 0],
          [0.01, 0],
        ],
      ],
    ]),
  });
  const { missing } = await initProject(folder, {
    zones: join(folder, 'z.geojson'),
    network: join(folder, 'r.geojson'),
  });
  const { zones, network } = parse(modelIn(folder));
  expect(zones.columns).toEqual({
    id: '`Zone No`',
    households: 'HH_2020',
    population: '`Total Pop`',
    jobs: null,
  });
  expect(network.links.columns).toMatchObject({
    length: 'LENGTH / 5280',
    lanes: { ab: 'AB_LANES', ba: 'BA_LANES' },
  });
  expect([network.links.codes.facility, network.connectors.generate]).toEqual([
    { major_arterial: ['primary'] },
    'all',
  ]);
  expect([missing, (await checked(folder)).errors]).toEqual([
    ['zones.columns.jobs'],
    expect.stringMatching(/jobs` is missing/),
  ]);
});

test.each(['trpc', 'wfrc', 'scag'])(
  'the copies of the tables of %s are the preset, and an edit takes effect',
  async (preset) => {
    const folder = folderWith(VILLAGE);
    const [zones, network, zoneData, nodes] = [
      'zones.geojson',
      'links.csv',
      'data.csv',
      'nodes.csv',
    ].map((name) => join(folder, name));
    await initProject(folder, { zones, network, zoneData, nodes, preset });
    const parameters = async (project) =>
      (await loadProject(project, 'base', new Problems())).parameters;
    expect(await parameters(folder)).toEqual(
      await parameters(village((model) => (model.preset = preset))),
    );
    const file = join(folder, 'parameters/mode_constants.csv');
    writeFileSync(file, readFileSync(file, 'utf8').replace(/^\w+,bike,.*\r?\n/gm, ''));
    expect(Object.keys((await results(folder)).summary.trips.by_mode).sort()).toEqual([
      'drive_alone',
      'school_bus',
      'shared_2',
      'shared_3',
      'vanpool',
      'walk',
    ]);
  },
);

test('it tells ramps by their one lane and one way, and says why an id is not used', async () => {
  const links = [
    'ID,A,B,FT,LANES,MPH',
    '1,101,102,1,2,65',
    '1,102,101,1,2,65',
    '1,102,103,2,1,60',
    '2,103,101,2,1,60',
  ];
  const folder = folderWith({ ...VILLAGE, 'links.csv': links.join('\n') });
  await initProject(folder, {
    zones: join(folder, 'zones.geojson'),
    network: join(folder, 'links.csv'),
    nodes: join(folder, 'nodes.csv'),
  });
  expect(parse(modelIn(folder)).network.links.codes.facility).toEqual({ freeway: [1], ramp: [2] });
  expect(modelIn(folder)).toContain('ID has repeats');
});
