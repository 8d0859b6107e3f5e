import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { sum } from '../../../src/core/matrix.js';
import { readMatrices, readRunLayer, runProject } from '../../../src/index.js';
import { refusal, rowsOf } from '../../support/files.js';
import { MODES } from '../../support/plain-trpc.js';
import { checked, results } from '../../support/projects.js';
import { still, VALLEY, valley } from '../../support/valley.js';

async function run(edit?, files?, preset?, options?) {
  const folder = valley(edit, files, preset);
  const { summary, link, zones } = await results(folder, options);
  const matrix = async (file, name) =>
    (await readMatrices(join(folder, 'runs/base', file))).matrices.get(name);
  const [modes, pairs] = [summary.trips.by_mode, await matrix('person_trips.omx', 'trips')];
  return {
    folder,
    summary,
    link,
    zones,
    modes,
    pairs,
    matrix,
    riders: modes.transit_walk + modes.transit_drive,
    crossing: sum([2, 3, 6, 7, 8, 9, 12, 13].map((cell) => pairs[cell])),
    warnings: summary.warnings.map(({ message }) => message).join('\n'),
    purpose: (name) => summary.purposes.find(({ purpose }) => purpose === name),
  };
}
const once = (edit?, ...rest) => run((model) => (still(model), edit?.(model)), ...rest);
const links = (columns) => (model) => Object.assign(model.network.links.columns, columns);
const parameters = (own) => (model) => Object.assign(model.parameters, own);
const expectWhole = ({ summary: { trips } }) =>
  expect((sum(Object.values(trips.by_mode)) + trips.undistributed) / trips.produced).toBeCloseTo(
    1,
    6,
  );

let base, calm;
beforeAll(async () => ([base, calm] = [await run(), await once()]));

describe('the model moves the right way for', () => {
  test('a higher fare', async () => {
    const dearer = await run(parameters({ transit: { fare_factor: 2 } }));
    expect(dearer.riders).toBeLessThan(0.9 * base.riders);
    expect(dearer.summary.transit.boardings).toBeLessThan(0.9 * base.summary.transit.boardings);
    expect(dearer.modes.drive_alone).toBeGreaterThan(base.modes.drive_alone);
  });

  test('a shorter headway', async () => {
    expect(
      (await run(undefined, { 'bus.csv': VALLEY['bus.csv'].replace('20', '5') })).riders,
    ).toBeGreaterThan(1.2 * base.riders);
  });

  test('dearer parking', async () => {
    const dearer = await run(undefined, {
      'data.csv': VALLEY['data.csv'].replace('300,4', '300,12'),
    });
    expect(dearer.modes.drive_alone).toBeLessThan(0.97 * base.modes.drive_alone);
    expect(dearer.riders).toBeGreaterThan(base.riders);
    expect(dearer.pairs[2]).toBeLessThan(base.pairs[2]);
  });

  test('a toll', async () => {
    const tolled = await run(links({ toll: 'if(ID == 5 or ID == 6, 2, 0)' }));
    expect(tolled.crossing).toBeLessThan(0.95 * base.crossing);
    expect(tolled.link(12, 13).volume).toBeLessThan(0.95 * base.link(12, 13).volume);
    expect(tolled.riders).toBeGreaterThan(base.riders);
  });

  test('an HOV lane', async () => {
    const pooled = await run(links({ hov: 'if(ID == 10, 2, 0)' }), {
      'links.csv': `${VALLEY['links.csv']}\n10,11,13,freeway,4,70`,
    });
    expect([
      pooled.link(11, 13).volume_drive_alone,
      pooled.link(11, 13).volume_shared_2 > 100,
    ]).toEqual([0, true]);
    expect(pooled.modes.shared_2).toBeGreaterThan(base.modes.shared_2);
    expect(pooled.modes.drive_alone).toBeLessThan(base.modes.drive_alone);
  });

  test('a closed bridge', async () => {
    const closed = await run(undefined, { 'links.csv': VALLEY['links.csv'].replace(/\n5,.*/, '') });
    expect(closed.crossing).toBeLessThan(0.8 * base.crossing);
    expect(closed.link(12, 15).volume).toBeGreaterThan(base.link(12, 15).volume + 1000);
  });

  test('a worse afternoon peak', async () => {
    const worse = await run(
      links({ capacity: "if(FT == 'connector', 9999, period == 'pm', 450, 900)" }),
    );
    const peakShare = ({ summary }) => {
      const trips = summary.periods[3].slices.map(({ vehicle_trips }) => vehicle_trips);
      expect(sum(trips) / summary.periods[3].vehicle_trips).toBeCloseTo(1, 6);
      return trips[3] / sum(trips);
    };
    const better = await run(links({ capacity: "if(FT == 'connector', 9999, 900)" }));
    expect(peakShare(worse)).toBeLessThan(peakShare(better) - 0.001);
    expect(worse.purpose('home_work').mean_miles).toBeLessThan(
      better.purpose('home_work').mean_miles,
    );
  });
});

describe('nothing is lost', () => {
  test('between trip ends, modes, vehicles and riders', () => {
    const { summary, modes, riders } = base;
    expectWhole(base);
    expect(sum(base.pairs) / summary.trips.produced).toBeCloseTo(1, 6);
    expect(summary.transit.trips).toMatchObject({
      assigned: expect.closeTo(riders, 3),
      unassigned: 0,
    });
    const trucks = sum(
      summary.purposes.filter(({ by_mode }) => !by_mode).map(({ distributed }) => distributed),
    );
    const cars =
      modes.drive_alone +
      modes.shared_2 / 2 +
      modes.shared_3 / 3.5 +
      (modes.vanpool + modes.vanpool_lot) / 5 +
      modes.school_bus / 25;
    expect(
      summary.vehicle_trips.total /
        (trucks + cars + (modes.vanpool_lot + modes.transit_drive) / 1.1),
    ).toBeCloseTo(1, 6);
  });

  test.each([-1000, 100])('with %i added to every utility', async (shift) => {
    const everywhere = Object.fromEntries(
      ['drive_alone', 'shared_ride', 'transit', 'non_motorised'].map((mode) => [
        mode,
        { value: 1 },
      ]),
    );
    const shifted = await once(
      parameters({
        mode_terms: { shift: everywhere },
        mode_coefficients: { work: { shift: { all: shift } } },
        destination_terms: { shift: { value: 1 } },
        destination_coefficients: { work: { shift: { all: shift } } },
      }),
    );
    expectWhole(shifted);
    for (const [mode, trips] of Object.entries(calm.purpose('home_work').by_mode))
      expect(shifted.purpose('home_work').by_mode[mode] / trips).toBeCloseTo(1, 2);
  });

  test('where zones attract nothing, or have no people and no area', async () => {
    const own = await once((model) => (model.zones.columns.area = 'if(TAZ == 4, 0, 1)'), {
      'data.csv': VALLEY['data.csv'].replace(/\n4,.*/, '\n4,0,0,0,0,0,0,0,0,east'),
    });
    expectWhole(own);
    expect([
      own.summary.trips.undistributed,
      own.pairs[3],
      own.pairs[15],
      own.link(13, 14).volume,
    ]).toEqual([0, 0, 0, 0]);
  });

  test('where a pair has no mode, or a zone has none to anywhere', async () => {
    const available = 'origin.zone != 2 and not (origin.zone == 1 and destination.zone == 4)';
    const own = await once(
      parameters({ modes: Object.fromEntries(MODES.map((name) => [name, { available }])) }),
    );
    expectWhole(own);
    expect([own.pairs[3], sum(own.pairs.subarray(4, 8)), sum(own.pairs.subarray(0, 4))]).toEqual([
      0,
      0,
      expect.closeTo(sum(calm.pairs.subarray(0, 4)), 1),
    ]);
    expect(own.summary.trips.undistributed).toBeCloseTo(sum(calm.pairs.subarray(4, 8)), 1);
    expect(own.warnings).toMatch(
      /home_work trips have no destination that they can reach, from zones 2\./,
    );
  });

  test('and a utility with no value stops the run', async () => {
    const folder = valley(
      parameters({ destination_terms: { same_zone: { value: 'ln(transit_walk.fare - 9)' } } }),
    );
    expect(await refusal(() => runProject(folder))).toMatch(
      /The term same_zone of the destination, in home_work for low_income, has no finite value from zone 1 to 1/,
    );
  });
});

describe('tables alone', () => {
  test('add a mode and a nest', async () => {
    const { summary, purpose } = await once(
      parameters({
        nests: { hired: { scale: 0.5 } },
        modes: {
          taxi: { nest: 'hired', travel: 'road', class: 'shared_2', occupancy: 1 },
          jitney: { nest: 'hired', travel: 'none' },
        },
        mode_terms: {
          in_vehicle: { hired: { value: 'shared_2.time' } },
          terminal: { hired: { value: 'terminals' } },
        },
        mode_constants: { school: { taxi: { all: 0 }, jitney: { all: 0 } } },
      }),
    );
    // Each is as good as driving alone, and two alike in a nest of scale 0.5 count as √2.
    const { taxi, jitney, drive_alone } = purpose('home_school').by_mode;
    expect([taxi / jitney, (taxi + jitney) / drive_alone, summary.trips.by_mode.taxi]).toEqual([
      expect.closeTo(1, 5),
      expect.closeTo(Math.SQRT2, 5),
      taxi,
    ]);
  });

  const only = (choice) =>
    parameters({
      choices: { home_work: choice },
      purposes: Object.fromEntries(
        ['home_shop', 'home_university', 'home_school', 'home_other', 'non_home'].map((name) => [
          name,
          { productions: '0 * household_trips' },
        ]),
      ),
    });
  const attracted = ({ pairs }) =>
    [0, 1, 2, 3].map((to) => sum([0, 4, 8, 12].map((row) => pairs[row + to])));
  const odds = ({ pairs }) => (pairs[2] * pairs[13]) / (pairs[1] * pairs[14]);

  test('bring destinations to their attractions with shadow prices', async () => {
    const [free, priced] = [await once(only({})), await once(only({ shadow_prices: true }))];
    const misses = (own) =>
      attracted(own).map((trips, zone) =>
        Math.abs(trips / own.zones[zone].home_work_attractions - 1),
      );
    expect([Math.max(...misses(free)) > 0.2, Math.max(...misses(priced)) < 0.01]).toEqual([
      true,
      true,
    ]);
  });

  test('hold shadow prices within their limit, and say so', async () => {
    const free = await once(only({}));
    const held = await once((model) => {
      only({ shadow_prices: true })(model);
      model.parameters.shadow_prices = { limit: 0.05 };
    });
    // From one origin, the cheapest and the dearest destination move apart by twice the limit.
    const moves = [0, 1, 2, 3].map((to) => Math.log(held.pairs[to] / free.pairs[to]));
    expect(Math.max(...moves) - Math.min(...moves)).toBeCloseTo(0.1, 2);
    expect(held.summary.warnings).toContainEqual(
      expect.objectContaining({ remedy: expect.stringContaining('raise `shadow_prices.limit`') }),
    );
  });

  test('see no time at all where transit has no path', async () => {
    const modes = { bike: { available: 'transit_walk.time < 99' } };
    const { summary } = await once(parameters({ modes }), {}, 'trpc', {
      trace: { origin: 2, destination: 2 },
    });
    expect(summary.trace[0].modes.find(({ mode }) => mode === 'bike').available).toBe(false);
  });

  test('choose gravity, whose odds are its friction times its district factors', async () => {
    const factors = { 'k.csv': 'from,to,factor,purpose\nwest,east,3,\nwest,east,0.5,home_work\n' };
    const own = await once(
      (model) => (
        only({ destination_model: 'gravity' })(model),
        (model.district_factors = { file: 'k.csv' })
      ),
      factors,
    );
    const friction = (minutes) => (minutes + 3) ** -0.02 * Math.exp(-0.123 * (minutes + 3));
    expect(odds(own)).toBeCloseTo(
      (0.5 * friction(8) * friction(8)) / (friction(5) * friction(5)),
      4,
    );
    expect(attracted(own)).toEqual(
      own.zones.map(({ home_work_attractions: trips }) => expect.closeTo(trips, 1)),
    );
  });

  test.each([
    [{ modes: { walk: { nest: 'slow' } } }, /There is no nest "slow"/],
    [
      { mode_constants: { work: { drive_alone: { all: null } } } },
      /drive_alone has no number in work/,
    ],
    [
      { mode_coefficients: { work: { cost: { all: null } } } },
      /cost has no number in work for low_income, medium_income\./,
    ],
    [
      { variables: { parking: { value: '#NAME?' } } },
      /^[^\n]*model.yaml, line[^\n]*cannot be read[^\n]*$/,
    ],
    [{ peak_spreading: { period: 'am' } }, /the slice pm_1530 is another period's/],
    [{ nests: { transit: { within: 'transit' } } }, /The nest transit is inside itself/],
    [
      { nests: { transit: { within: 'shared_ride' } } },
      /The scale of transit is 0.7 in work.*at most the 0.2894/,
    ],
    [
      { mode_coefficients: { work: { cost: { low_incom: -1 } } } },
      /no segment "low_incom". Did you mean "low_income"/,
    ],
    [{ mode_coefficients: { work: { fare: { all: -1 } } } }, /no term or nest "fare"/],
    [
      { mode_terms: { cost: { bike: { value: 'bike.miles' } } } },
      /model.yaml, line \d+.*no skim or variable "bike.miles"/,
    ],
    [
      { mode_terms: { cost: { bike: { value: 'parking_daily' } } } },
      /Write origin.parking_daily or destination.parking_daily/,
    ],
    [{ variables: { parking: { value: "if(purpose == 'work', 1, 0)" } } }, /no purpose "work"/],
    [{ variables: { parking: { value: '2 * parking' } } }, /"parking" is defined by itself/],
    [
      {
        choices: { four_tyre: { skims: 'peak', mode_model: 'work', destination_model: 'gravity' } },
      },
      /four_tyre counts vehicles/,
    ],
  ])('are checked before the run (%#)', async (own, message) => {
    expect((await checked(valley(parameters(own)))).errors).toMatch(message);
  });
});

describe('feedback', () => {
  test('settles, with the change that its volumes show', async () => {
    const { feedback, settled } = base.summary;
    expect([settled, feedback.length > 1, feedback.at(-1).change < 0.01]).toEqual([
      true,
      true,
      true,
    ]);
    const tight = (loops) => async () => {
      const folder = valley(parameters({ feedback: { loops, tolerance: 1e-9, early_gap: 1e-4 } }));
      return results(folder);
    };
    const [first, second] = [await tight(1)(), await tight(2)()];
    const [before, after] = [first, second].map((own) => own.links.map(({ volume }) => volume));
    const change =
      Math.sqrt(sum(after.map((volume, link) => (volume - before[link]) ** 2)) / after.length) /
      (sum(after) / after.length);
    expect(second.summary.feedback[1].change).toBeCloseTo(change, 9);
    expect([second.summary.settled, second.summary.warnings.at(-1).message]).toEqual([
      false,
      expect.stringMatching(/Feedback has not settled: in loop 2/),
    ]);
  });

  test("tells of its last loop's warnings, once", async () => {
    const folder = valley(
      (model) => Object.assign(model, { transit: undefined, district_factors: { file: 'k.csv' } }),
      { 'k.csv': 'from,to,factor,trip_purpose\nwest,east,0,\nwest,west,0,' },
    );
    const told = [];
    const { warnings } = await runProject(folder, { warn: ({ message }) => told.push(message) });
    expect(told).toEqual(warnings.map(({ message }) => message));
    expect(told.join()).toMatch(/"trip_purpose" was not used.*home_work trips have no destination/);
  });

  test('reaches vehicle availability', async () => {
    const logsums = async ({ folder }) =>
      rowsOf(await readRunLayer(folder, 'households'))[0].transit_logsum;
    // Slower cars make transit the better by comparison.
    expect(
      await logsums(
        await run(
          (model) => (
            links({ capacity: 300 })(model),
            (model.transit.lines.columns = { mode: "'rail'" })
          ),
        ),
      ),
    ).toBeGreaterThan(await logsums(calm));
  });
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
