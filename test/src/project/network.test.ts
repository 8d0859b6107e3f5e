import { describe, expect, test } from 'vitest';
import { readRunLayer } from '../../../src/index.js';
import { checked, collection, results, VILLAGE, village } from '../../support/projects.js';

const withLinks = (rows, edit?) => village(edit, { 'links.csv': VILLAGE['links.csv'] + rows });
const pairs = (links, id) =>
  links.filter((link) => link.link_id === id).map(({ from, to }) => [from, to]);

test('direction 1 runs as listed and -1 only against it', async () => {
  const { links } = await results(
    withLinks('6,101,103,1,local,1.4,1,20\n7,101,103,-1,local,1.4,1,20\n'),
  );
  expect([pairs(links, 6), pairs(links, 7)]).toEqual([[[101, 103]], [[103, 101]]]);
});

test('two lanes at 1,800 give 3,600, and three the other way give 5,400', async () => {
  const { link } = await results(
    village((model) =>
      Object.assign(model.network.links.columns, { lanes: { ab: 2, ba: 3 }, lane_capacity: 1800 }),
    ),
  );
  expect([link(101, 102).capacity, link(102, 101).capacity]).toEqual([3600, 5400]);
});

test('parallel links both stay, and equal ones share the traffic', async () => {
  const edit = (model) => {
    model.network.links.columns.capacity = 100;
    model.parameters = { assignment: { gap: 1e-9 } };
  };
  const { links } = await results(withLinks('6,101,102,0,collector,0.7,1,42\n', edit));
  const [first, second] = links.filter(({ from, to }) => from === 101 && to === 102);
  expect(first.volume).toBeGreaterThan(500);
  expect(second.volume).toBeCloseTo(first.volume, 1);
});

test('speed and capacity come from facility and area type, and area type from density', async () => {
  // A zone is 0.475 square miles: 3,100 people and jobs in it are urban, and 500 suburban.
  const { link, zones } = await results(
    village((model) => delete model.network.links.columns.speed),
  );
  expect(zones.map((zone) => [zone.zone, zone.area_type])).toEqual([
    [5, 'urban'],
    [42, 'suburban'],
    [700, 'urban'],
  ]);
  expect(zones[0].area).toBeCloseTo((1.11319 * 1.10574) / 2.58999, 4);
  expect(link(101, 102)).toMatchObject({
    area_type: 'urban',
    free_speed: expect.closeTo(26, 9),
    capacity: 560,
  });
  expect(link(42, 103).free_speed).toBeCloseTo(23, 9);
});

test("a lookup table of the user's own, and a joined table of counts", async () => {
  const folder = village(
    (model) => {
      model.lookups = { speeds: { file: 'speeds.csv', key: 'FT' } };
      model.network.links.join = { file: 'counts.csv', key: 'LINK', optional: true };
      Object.assign(model.network.links.columns, {
        speed: "lookup(speeds, concat('lanes', lanes), facility)",
        count: { ab: 'EAST', ba: 'WEST' },
      });
    },
    {
      'speeds.csv': ';FT,LANES1,LANES2\nCollector,31,37\nconnector,10,11\n',
      'counts.csv': 'LINK,EAST,WEST\n5,30,10\n',
    },
  );
  const { link } = await results(folder);
  expect(
    [link(101, 102), link(102, 103), link(103, 102)].map((l) => [
      Math.round(l.free_speed),
      l.count,
    ]),
  ).toEqual([
    [31, null],
    [37, 30],
    [37, 10],
  ]);
});

describe('lines', () => {
  const lines = (rows, columns, edit?) =>
    village(
      (model) => {
        model.network = { links: { file: 'roads.geojson', columns } };
        edit?.(model);
      },
      {
        'roads.geojson': collection(
          rows.map(([properties, ...line]) => [properties, 'LineString', line]),
        ),
      },
    );
  const road = [
    [{ ID: 1, WAY: 'no' }, [0.005, 0.002], [0.015, 0.002]],
    [{ ID: 2, WAY: null }, [0.025, 0.002], [0.02, 0.003], [0.015000003, 0.002]],
  ];

  test('bare lines join where they meet, and each zone gets a connector both ways', async () => {
    const { links, summary } = await results(
      lines([...road, [{ ID: 3, WAY: '-1' }, [0.005, 0.002], [0.01, 0.008], [0.025, 0.002]]], {
        id: 'ID',
        direction: 'WAY',
      }),
    );
    expect([pairs(links, 1), pairs(links, 3)]).toEqual([
      [
        [1001, 1002],
        [1002, 1001],
      ],
      [[1003, 1001]],
    ]);
    const connectors = links.filter(({ facility }) => facility === 'connector');
    expect(connectors.map(({ from, to }) => `${from}-${to}`).sort()).toEqual([
      '1001-700',
      '1002-5',
      '1003-42',
      '42-1003',
      '5-1002',
      '700-1001',
    ]);
    expect(connectors.every(({ volume }) => volume > 0)).toBe(true);
    expect(summary.vehicle_trips.unassigned).toBe(0);
    expect(links[0].length).toBeCloseTo(0.691, 3);
  });

  test('a line drawn backwards keeps its from and to, and is redrawn', async () => {
    const rows = [
      [{ A: 11, B: 12 }, ...road[0].slice(1)],
      [{ A: 12, B: 13 }, [0.025, 0.002], [0.015, 0.002]],
    ];
    const folder = lines(rows, { from: 'A', to: 'B', direction: 0 });
    const { links } = await results(folder);
    const row = links.findIndex(({ from, to }) => from === 12 && to === 13);
    expect((await readRunLayer(folder, 'links')).geometries[row].coordinates).toEqual([
      [0.015, 0.002],
      [0.025, 0.002],
    ]);
  });

  test('junctions that happen to share zone numbers are not taken for centroids', async () => {
    const rows = [
      [{ A: 42, B: 700 }, ...road[0].slice(1)],
      [{ A: 700, B: 5 }, [0.015, 0.002], [0.025, 0.002]],
    ];
    const columns = { from: 'A', to: 'B', direction: 0 };
    expect((await checked(lines(rows, columns))).errors).toMatch(
      /lies outside the zone.*generate: all/,
    );
    const { links } = await results(
      lines(rows, columns, (model) => (model.network.connectors = { generate: 'all' })),
    );
    expect(links.filter(({ from }) => from === 1700).map(({ to }) => to)).toEqual([42]);
  });

  test('a line that looks joined and is not gets a warning', async () => {
    const { warnings } = await checked(
      lines([...road, [{ ID: 3 }, [0.01, 0.008], [0.01, 0.002]]], {}),
    );
    expect(warnings).toMatch(
      /feature 3: It ends at 0.01000, 0.00200, on or beside feature 1, but is not joined/,
    );
  });

  test('a station given as a point joins the nearest road', async () => {
    const folder = village(
      (model) => {
        model.network = { links: { file: 'roads.geojson' } };
        model.externals = { file: 'stations.csv', columns: { id: 'N', volume: 'AADT' } };
      },
      {
        'roads.geojson': collection(road.map(([p, ...line]) => [p, 'LineString', line])),
        'stations.csv': 'N,AADT,lon,lat\n900,1000,0.031,0.002\n',
      },
    );
    expect((await results(folder)).link(900, 1003).volume).toBeCloseTo(500, 6);
  });
});

test('only the zones that lack connectors get them, when asked', async () => {
  const files = { 'links.csv': VILLAGE['links.csv'].replace(/^3,42.*\n/m, '') };
  const { links } = await results(
    village((model) => (model.network.connectors = { generate: 'missing' }), files),
  );
  expect(
    links.filter(({ from }) => [42, 5].includes(from)).map(({ from, to }) => [from, to]),
  ).toEqual([
    [5, 102],
    [42, 103],
  ]);
});

test('an allowed island keeps its trips to itself, and the run says so', async () => {
  const files = { 'links.csv': VILLAGE['links.csv'].replace(/^5,102.*\n/m, '') };
  const { summary, link } = await results(
    village((model) => (model.network.allow_islands = true), files),
  );
  expect(summary.warnings.map(({ message }) => message).join()).toMatch(
    /Zone 42 is on an island.*could not be balanced: zone 42/,
  );
  expect([link(42, 103).volume, summary.trips.undistributed, Number.isFinite(summary.vmt)]).toEqual(
    [0, 0, true],
  );
});
