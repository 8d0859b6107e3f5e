import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { desireline, folderWith, refusal, rowsOf } from '../../support/files.js';
import { collection, square } from '../../support/projects.js';
import { CLASSIC, feedOf, inFolder, PLACES, ride, zonesAt } from '../../support/transit.js';

/** Minutes to walk 0.001° along the equator: 111.195 m × 1.25 at 3 mph. */
const WALK = (111.19508 * 1.25 * 20) / 1609.344;

test("Spiess and Florian's example takes 27.75 minutes, and its lines get 1/2, 1/2, 1/12 and 5/12", async () => {
  const { skim, boardings, segments, stops, summary, warnings } = await ride(feedOf(CLASSIC));
  // Half ride 25 minutes. The others ride 13, wait 2.5 and ride 4 ÷ 6 + 10 × 5 ÷ 6.
  expect(skim('A', 'B')).toMatchObject({
    time: 27.75,
    cost: 27.75,
    in_vehicle: 23.5,
    wait: 4.25,
    first_wait: 3,
    transfer_wait: 1.25,
    walk: 0,
    boardings: 1.5,
  });
  expect(boardings).toEqual({ 1: 60, 2: 60, 3: 10, 4: 50 });
  expect(segments.map(({ riders }) => Math.round(riders))).toEqual([60, 60, 60, 0, 10, 50]);
  expect(
    stops.map((stop) => [stop.stop_id, Math.round(stop.boardings), Math.round(stop.alightings)]),
  ).toEqual([
    ['A', 120, 0],
    ['B', 0, 120],
    ['X', 0, 0],
    ['Y', 60, 60],
  ]);
  expect([skim('B', 'A').time, skim('A', 'A').time, summary.trips.assigned, warnings]).toEqual([
    NaN,
    NaN,
    120,
    '',
  ]);
});

test('the command writes the same as tables, and leaves a pair with no path empty', () => {
  const folder = folderWith({
    ...inFolder('feed', feedOf(CLASSIC)),
    'z.csv': zonesAt({ A: 0, B: 0.3 }),
    't.csv': 'origin,destination,trips\nA,B,12\nB,A,5\nA,A,2\n',
  });
  const flags = Object.entries({
    gtfs: 'feed',
    zones: 'z.csv',
    demand: 't.csv',
    out: 'out',
  }).flatMap(([flag, name]) => [`--${flag}`, join(folder, name)]);
  const { json, stderr } = desireline(
    'transit',
    ...flags,
    '--period',
    '06:00-09:00',
    '--layers',
    'geojson',
    '--json',
  );
  const lines = (name) =>
    readFileSync(join(folder, 'out', name), 'utf8')
      .trim()
      .split('\n')
      .map((line) => line.split(','));
  expect(
    lines('skims.csv').map((cells) =>
      cells
        .slice(0, 7)
        .map((cell) => (+cell ? +(+cell).toFixed(9) : cell))
        .join(),
    ),
  ).toEqual([
    'origin,destination,time,in_vehicle,wait,walk,boardings',
    'A,A,,,,,',
    'A,B,27.75,23.5,4.25,0,1.5',
    'B,A,,,,,',
    'B,B,,,,,',
  ]);
  expect(lines('routes.csv').map(([id, count]) => [id, Math.round(count) || count])).toEqual([
    ['route_id', 'boardings'],
    ['1', 6],
    ['2', 6],
    ['3', 1],
    ['4', 5],
  ]);
  expect([json.trips, json.dates]).toEqual([
    { total: 19, assigned: 12, intrazonal: 2, unassigned: 5 },
    { feed: '2024-01-02' },
  ]);
  expect(stderr).toMatch(
    /Tuesday 2024-01-02, a typical weekday[^]*5 transit trips in 06:00-09:00 have no path, from zones B/,
  );
  expect(
    JSON.parse(readFileSync(join(folder, 'out', 'segments.geojson'), 'utf8')).features,
  ).toHaveLength(6);
});

describe('what a rider weighs', () => {
  const weighed = (transit, more = {}) =>
    ride(feedOf(CLASSIC), 'A,B,120', { parameters: { transit, ...more } });

  test('a transfer penalty keeps everyone on the direct line', async () => {
    // By line 2 the rest of the trip would cost 24.5 + 7, more than waiting 6 for line 1 and riding 25.
    const { skim, boardings } = await weighed({ transfer_penalty: 7 });
    expect([skim('A', 'B').cost, boardings]).toEqual([31, { 1: 120, 2: 0, 3: 0, 4: 0 }]);
  });

  test('weights and a boarding penalty change the cost but not the minutes', async () => {
    const { skim } = await weighed(
      { wait_weight: 2 },
      { transit_modes: { bus: { boarding_penalty: 1, time_weight: 1.1 } } },
    );
    expect(skim('A', 'B')).toMatchObject({
      time: 27.75,
      cost: +(1.1 * 23.5 + 2 * 4.25 + 1.5).toFixed(9),
    });
  });

  test('a capped wait takes the best line, and equal lines share it', async () => {
    const feed = feedOf([
      [1, 60, 'A 20 B'],
      [2, 180, 'A 20 B'],
      [3, 60, 'A 21 B'],
    ]);
    const { skim, boardings } = await ride(feed, 'A,B,120', {
      parameters: { transit: { wait_cap: 10 } },
    });
    expect([skim('A', 'B').time, skim('A', 'B').wait, boardings]).toEqual([
      30,
      10,
      { 1: 90, 2: 30, 3: 0 },
    ]);
  });

  test('crowding moves riders from the quick line until the two cost alike', async () => {
    const lines =
      'line,lon,lat,headway,minutes,two_way,mode\n1,0,0.001,10,,no,bus\n1,0.3,0.001,,20,,\n2,0,0.0014,10,,no,bus\n2,0.3,0.001,,30,,\n';
    const crowding = { weight: 1, power: 1, iterations: 400, tolerance: 0.002 };
    const given = { gtfs: undefined, lines: 'lines.csv' };
    expect((await ride({}, 'A,B,1080', given, { 'lines.csv': lines })).boardings).toEqual({
      1: 1080,
      2: 0,
    });
    // Each has 1,080 places, and 20 × (1 + x) = 30 × (2 − x) + the walk to the second.
    const { boardings, warnings } = await ride(
      {},
      'A,B,1080',
      { ...given, parameters: { transit: { crowding } } },
      { 'lines.csv': lines },
    );
    expect([boardings[1] / 1080, boardings[1] + boardings[2], warnings]).toEqual([
      expect.closeTo((40 + 0.4 * WALK) / 50, 2),
      expect.closeTo(1080, 6),
      '',
    ]);
  });
});

describe('walking', () => {
  test('counts at both ends and between stops, and a path that only walks is none', async () => {
    const places = { A: 0, X: 0.1, Y: 0.102, B: 0.3 };
    const zones = zonesAt({ 1: -0.003, 2: 0.304, 3: 0.001, far: -0.008 });
    const { skim, access } = await ride(
      feedOf(
        [
          [1, 10, 'A 5 X'],
          [2, 20, 'Y 8 B'],
        ],
        places,
      ),
      '1,2,1',
      { parameters: { transit: { walk_weight: 3 } } },
      { 'zones.csv': zones },
    );
    expect(skim('1', '2')).toMatchObject({
      walk: expect.closeTo(9 * WALK, 4),
      cost: expect.closeTo(28 + 27 * WALK, 3),
      boardings: 2,
    });
    expect([
      skim('1', '3').time,
      skim('far', '2').time,
      access.map((zone) => zone.walk_share),
    ]).toEqual([NaN, NaN, [1, 1, 1, 0]]);
  });

  test("a polygon's share within reach is a quarter circle, two thirds of the reach away", async () => {
    const zones = collection([
      [{ zone: 1, jobs: 0 }, 'Polygon', square(0, 0.001, 0.02)],
      [{ zone: 2, jobs: 1000 }, 'Polygon', square(0.3, 0.001, 0.04)],
    ]);
    const { skim, access } = await ride(
      feedOf([[1, 10, 'A 20 B']]),
      '1,2,1',
      { zones: 'zones.geojson' },
      { 'zones.geojson': zones },
    );
    const share = (Math.PI * 804.672 ** 2) / 4 / 2223.9 ** 2;
    expect(access[0].walk_share / share).toBeCloseTo(1, 1);
    expect(skim('1', '2').walk / (2 * (2 / 3) * 12.5)).toBeCloseTo(1, 1);
    // The trip takes about 42 minutes, and a quarter as much of the larger zone is in reach.
    expect([
      access[0].walk_jobs_30,
      access[0].walk_jobs_45 / (250 * share),
      access[1].walk_jobs_60,
    ]).toEqual([0, expect.closeTo(1, 1), 0]);
  });
});

describe('lots and stations', () => {
  const lots = 'id,lon,lat,spaces,cost\nnear,0.1,0.001,50,2\nlate,0.2,0.001,,0\n';
  const feed = feedOf([
    [1, 10, 'X 5 Y 5 B', 2],
    [2, 10, 'B 5 Y 5 X', 2],
  ]);
  const miles = (100 * 111.19508) / 1609.344;
  const drive = (60 * miles) / 22;

  test('drivers take the best lot, pay its fee, and are counted in cars', async () => {
    const { skim, result, warnings, summary } = await ride(
      feed,
      'A,B,110\nC,B,7',
      { lots: 'lots.csv', access: 'drive' },
      { 'lots.csv': lots },
    );
    expect(skim('A', 'B')).toMatchObject({
      drive: expect.closeTo(drive, 3),
      time: expect.closeTo(drive + 15, 3),
      fare: 5,
      boardings: 1,
    });
    expect(rowsOf(result.lots).map((lot) => [lot.lot_id, Math.round(lot.cars), lot.zone])).toEqual([
      ['late', 0, 'Y'],
      ['near', 100, 'X'],
    ]);
    expect(warnings).toMatch(/7 transit trips .* from zones C[^]*spaces: near \(100 for 50\)/);
    expect(summary.trips.assigned).toBe(110);
  });

  test('they ride back to a lot, and nobody drives further than the whole way', async () => {
    const { skim, boardings } = await ride(
      feed,
      'B,A,11',
      { lots: 'lots.csv', access: 'drive_home' },
      { 'lots.csv': lots },
    );
    expect([skim('B', 'A').time, skim('B', 'A').fare, boardings, skim('Y', 'B').time]).toEqual([
      expect.closeTo(drive + 15, 3),
      3,
      { 1: 0, 2: 11 },
      NaN,
    ]);
  });

  test('a station is chosen by its three legs together, and not as the nearest', async () => {
    // By X: 5 + 5, then 10 + 30. By Y: 5 + 15, then 10 + 10. From B the bus takes 3 + 4.
    const lines = [
      [1, 10, 'A 5 X'],
      [2, 10, 'A 15 Y'],
      [3, 20, 'X 20 Y 10 B', 2],
      [4, 6, 'B 4 C'],
    ];
    const parameters = {
      transit: { transfer_penalty: 2 },
      transit_modes: { rail: { station_choice: true } },
    };
    const { skim, boardings } = await ride(feedOf(lines), 'A,C,10\nX,B,1\nA,X,100', { parameters });
    expect(skim('A', 'C')).toMatchObject({
      time: 47,
      cost: 51,
      first_wait: 5,
      transfer_wait: 13,
      in_vehicle_rail: 10,
      in_vehicle_bus: 19,
      boardings: 3,
    });
    expect([skim('X', 'B').cost, skim('X', 'B').first_wait, boardings]).toEqual([
      40,
      10,
      { 1: 100, 2: 10, 3: 11, 4: 10 },
    ]);
  });

  test('lots without drivers, and an unknown zone, are refused', async () => {
    expect(
      await refusal(() => ride(feed, 'A,B,1', { lots: 'lots.csv' }, { 'lots.csv': lots })),
    ).toMatch(/go together/);
    expect(await refusal(() => ride(feed, 'A,B,1\nA,Q,1'))).toMatch(
      /trips.csv, row 3: Zone Q is unknown/,
    );
    expect(
      await refusal(() =>
        ride(feed, 'A,B,1', {}, { 'zones.csv': zonesAt(PLACES).replaceAll(',0.001', ',50') }),
      ),
    ).toMatch(/No zone is within 0.5 miles/);
  });
});
