import { beforeAll, expect, test } from 'vitest';
import { sum } from '../../../src/core/matrix.js';
import { readRunLayer } from '../../../src/index.js';
import { rowsOf } from '../../support/files.js';
import { VALLEY } from '../../support/valley.js';
import { expectWhole, once } from '../../support/valley-runs.js';

let calm;
beforeAll(async () => {
  calm = await once();
});

test('fine zones that nest in coarse ones are assigned on those', async () => {
  const halves = VALLEY['data.csv'].replace(
    '1,3000,7500,400,45000,1500,0,0,0,west',
    '1,1500,3750,200,45000,750,0,0,0,west\n21,1500,3750,200,45000,750,0,0,0,west',
  );
  const zones = JSON.parse(VALLEY['zones.geojson']);
  zones.features[0].geometry.coordinates[0] = 0.005;
  zones.features.push({
    type: 'Feature',
    properties: { TAZ: 21 },
    geometry: { type: 'Point', coordinates: [-0.005, 0.001] },
  });
  const own = await once((model) => (model.zones.nest_in = 'TAZ % 10'), {
    'data.csv': halves,
    'zones.geojson': JSON.stringify(zones),
  });
  expectWhole(own);
  const [miles, cars] = [
    await own.matrix('skims.omx', 'distance'),
    await own.matrix('trips.omx', 'am_drive_alone'),
  ];
  // Zone 1 is a twelfth nearer to zone 3 than the coarse zone is, and zone 21 a twelfth further.
  expect([miles.length, cars.length, miles[2], miles[22]]).toEqual([
    25,
    16,
    expect.closeTo((4.2 * 11) / 12, 3),
    expect.closeTo((4.2 * 13) / 12, 3),
  ]);
  expect(own.link(11, 12).volume / calm.link(11, 12).volume).toBeGreaterThan(0.7);
  expect(own.link(11, 12).volume / calm.link(11, 12).volume).toBeLessThan(1.1);
});

test('ports and rail terminals send their trucks, in three classes', async () => {
  const own = await once((model) =>
    Object.assign(model.zones.columns, {
      port_trucks: 'if(TAZ == 1, 1000, 0)',
      intermodal_trucks: 'if(TAZ == 4, 300, 0)',
    }),
  );
  const added = async (name) => {
    const daily = async ({ matrix }) =>
      sum(
        await Promise.all(
          own.summary.periods.map(async ({ period }) =>
            sum(await matrix('trips.omx', `${period}_${name}`)),
          ),
        ),
      );
    return (await daily(own)) - (await daily(calm));
  };
  expect([
    await added('light_truck'),
    await added('medium_truck'),
    await added('heavy_truck'),
  ]).toEqual([26, 78, 1196].map((trips) => expect.closeTo(trips, 3)));
});

test('desire lines sum the trips between districts', async () => {
  const lines = rowsOf(await readRunLayer(calm.folder, 'desire_lines'));
  const within = (cells) => expect.closeTo(sum(cells.map((cell) => calm.pairs[cell])), 2);
  expect(lines).toMatchObject([
    { from: 'east', to: 'east', trips: within([10, 11, 14, 15]) },
    {
      from: 'east',
      to: 'west',
      produced_at_from: within([8, 9, 12, 13]),
      produced_at_to: within([2, 3, 6, 7]),
    },
    { from: 'west', to: 'west', trips: within([0, 1, 4, 5]) },
  ]);
});

test('external trips follow a pattern that is listed either way', async () => {
  const files = {
    'nodes.csv': `${VALLEY['nodes.csv']}\n90,-0.01,0`,
    'links.csv': `${VALLEY['links.csv']}\n20,90,11,major_arterial,0.7,40`,
    'stations.csv': 'id,volume\n90,1000',
    'seen.csv': 'origin,destination,trips\n1,90,5\n2,90,5\n90,3,5\n4,90,5',
  };
  const own = await once(
    (model) =>
      Object.assign(model, {
        externals: { file: 'stations.csv', columns: { id: 'id', volume: 'volume' } },
        trip_patterns: { external_car: { file: 'seen.csv' } },
      }),
    files,
  );
  expect([own.link(90, 11).volume, own.link(11, 90).volume]).toEqual([
    expect.closeTo(500, 3),
    expect.closeTo(500, 3),
  ]);
});

test("a zone on an island has the middling zone's trips within itself", async () => {
  const own = await once(
    (model) =>
      Object.assign(model, {
        transit: undefined,
        network: { ...model.network, allow_islands: true },
      }),
    { 'links.csv': VALLEY['links.csv'].replace(/\n9,.*/, '') },
  );
  // Zones 1 and 3 have half the mean of 2.2 and 4.2 miles, and zone 2 half of 2.2.
  expect((await own.matrix('skims.omx', 'distance'))[15]).toBeCloseTo(1.6, 9);
});
