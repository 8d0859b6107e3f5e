import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { describeProblem } from '../../../base/errors.js';
import { sum } from '../../../src/core/matrix.js';
import { calibrateProject, readRunLayer } from '../../../src/index.js';
import { command } from '../../support/command.js';
import { refusal, rowsOf } from '../../support/files.js';
import { checked, results } from '../../support/projects.js';
import { still, valley } from '../../support/valley.js';

/** The valley with these observed tables, each given as its lines. */
const observing = (tables, edit = still, preset?) =>
  valley(
    (model) => {
      model.observed = Object.fromEntries(
        Object.keys(tables).map((name) => [name, { file: `${name}.csv` }]),
      );
      edit(model);
    },
    Object.fromEntries(
      Object.entries(tables).map(([name, lines]) => [`${name}.csv`, lines.join('\n')]),
    ),
    preset,
  );
const overridesOf = (folder) => parse(readFileSync(join(folder, 'calibrated.yaml'), 'utf8'));
const statuses = ({ targets }) =>
  Object.fromEntries(targets.map(({ target, status }) => [target, status]));
function rewrite(folder, edit) {
  const model = parse(readFileSync(join(folder, 'model.yaml'), 'utf8'));
  edit(model);
  writeFileSync(join(folder, 'model.yaml'), stringify(model));
  return folder;
}
const using = (folder) => rewrite(folder, (model) => (model.overrides = 'calibrated.yaml'));
const purposeOf = ({ summary }, name) => summary.purposes.find(({ purpose }) => purpose === name);
const sharesOf = (trips) =>
  Object.entries(trips).map(([mode, own]) => [mode, own / sum(Object.values(trips))]);

test('constants that were disturbed come back, by segment and with feedback', async () => {
  const truth = purposeOf(await results(valley()), 'home_work').by_segment;
  const folder = observing(
    {
      mode_shares: [
        'purpose,segment,mode,trips',
        ...Object.entries(truth).flatMap(([segment, own]) =>
          Object.entries(own).map((row) => `home_work,${segment},${row}`),
        ),
      ],
    },
    (model) =>
      (model.parameters.mode_constants = {
        work: {
          transit_walk: { all: -1.5, low_income: -3 },
          shared_2: { all: -2 },
          walk: { high_income: 1 },
        },
      }),
  );
  const before = readdirSync(folder).map((name) => readFileSync(join(folder, name), 'utf8'));
  const summary = await calibrateProject(folder);
  expect(
    Math.max(...summary.targets.map(({ before: was, observed }) => Math.abs(was - observed))),
  ).toBeGreaterThan(0.03);
  expect(
    readdirSync(folder)
      .filter((name) => name !== 'calibrated.yaml')
      .map((name) => readFileSync(join(folder, name), 'utf8')),
  ).toEqual(before);
  const { by_segment: reached } = purposeOf(await results(using(folder)), 'home_work');
  for (const [segment, own] of Object.entries(truth))
    expect(sharesOf(reached[segment])).toEqual(
      sharesOf(own).map(([mode, share]) => [mode, expect.closeTo(share, 2.7)]),
    );
  // TRPC's Table 6.8.
  const { transit_walk, shared_2, walk } = overridesOf(folder).parameters.mode_constants.work;
  expect([
    transit_walk.medium_income,
    transit_walk.low_income,
    shared_2.medium_income,
    walk.high_income,
  ]).toEqual([-3.23, -1.29, -2.88, -0.268].map((value) => expect.closeTo(value, 1)));
  expect(readFileSync(join(folder, 'calibrated.yaml'), 'utf8')).toMatch(
    /low_income: -1\.\d+ # was -3\n/,
  );
});

test('of two modes with equal utility, one that should take a fifth gets the constant −1.3863', async () => {
  const folder = observing(
    { mode_shares: ['purpose,mode,share', 'home_work,drive_alone,80', 'home_work,second,20'] },
    (model) => {
      still(model);
      Object.assign(model.parameters, {
        modes: { second: { travel: 'road', class: 'drive_alone' } },
        mode_constants: { pair: { drive_alone: { all: 0 }, second: { all: 0 } } },
        mode_coefficients: { pair: { within_a_walk: { all: 0 } } },
        choices: { home_work: { mode_model: 'pair' } },
      });
    },
  );
  await calibrateProject(folder);
  expect(overridesOf(folder).parameters.mode_constants.pair.second.low_income).toBeCloseTo(
    -1.3863,
    3,
  );
});

test('impossible targets are reported, and their parameters left alone', async () => {
  const folder = observing({
    mode_shares: [
      'purpose,mode,share',
      'home_work,drive_alone,60',
      'home_work,shared_ride,30',
      'home_work,school_bus,10',
    ],
    trip_lengths: ['purpose,mean', 'home_shop,40', 'home_other,2.5'],
  });
  const summary = await calibrateProject(folder);
  expect(statuses(summary)).toMatchObject({
    'home_work: school_bus': 'impossible',
    'home_shop: mean distance': 'impossible',
    'home_other: mean distance': 'met',
  });
  expect(summary.warnings.map(describeProblem).join()).toMatch(
    /home_work: school_bus cannot be met: nobody can take it/,
  );
  expect(Object.keys(overridesOf(folder).parameters.destination_coefficients)).toEqual(['other']);
  // The others keep their proportions.
  expect(summary.targets.slice(0, 2).map(({ after }) => after)).toEqual(
    [2 / 3, 1 / 3].map((share) => expect.closeTo(share, 3)),
  );
});

test('vehicles, mean lengths and trips within a zone are met together', async () => {
  const folder = observing({
    vehicle_shares: ['vehicles,households', '0,10', '1,40', '2,35', '3+,15'],
    trip_lengths: ['purpose,mean', 'home_other,2.4'],
    intrazonal_shares: ['purpose,share', 'home_other,0.45'],
  });
  await calibrateProject(folder);
  const other = purposeOf(await results(using(folder)), 'home_other');
  const homes = rowsOf(await readRunLayer(folder, 'households'));
  expect(
    [0, 1, 2].map((count) => sum(homes.map((row) => row[`vehicles_${count}`])) / 6500),
  ).toEqual([0.1, 0.4, 0.35].map((share) => expect.closeTo(share, 2.7)));
  expect([other.mean_miles, other.intrazonal / other.produced]).toEqual([
    expect.closeTo(2.4, 1.7),
    expect.closeTo(0.45, 2.7),
  ]);
});

describe('with gravity', () => {
  const plain = (model) => delete model.transit;
  const basic = (tables, edit?) =>
    observing(tables, (model) => (plain(model), edit?.(model)), 'basic');

  test('a disturbed friction comes back', async () => {
    const { mean_minutes } = purposeOf(await results(basic({})), 'home_other');
    const folder = basic(
      { trip_lengths: ['purpose,measure,mean', `home_other,minutes,${mean_minutes}`] },
      (model) => (model.parameters.purposes = { home_other: { friction_c: -0.6 } }),
    );
    await calibrateProject(folder);
    expect(overridesOf(folder).parameters.purposes.home_other.friction_c).toBeCloseTo(-0.094, 1.5);
  });

  test('trip rates follow observed vehicle miles', async () => {
    const { vmt } = (await results(basic({}))).summary;
    const folder = basic({ traffic: ['distance', 1.1 * vmt] });
    await calibrateProject(folder);
    expect((await results(using(folder))).summary.vmt / vmt).toBeCloseTo(1.1, 1.9);
  });

  test('held-out counts have no say, and both halves are reported', async () => {
    const { link } = await results(basic({}));
    const roads = [
      [11, 12],
      [12, 11],
      [12, 13],
      [13, 12],
      [13, 14],
      [14, 13],
    ];
    const counted = (factorOf) =>
      basic({
        counts: [
          'station,from,to,count',
          ...roads.map(
            (ends, s) => `s${s},${ends},${factorOf(`s${s}`) * link(...ends).volume + s}`,
          ),
        ],
      });
    const first = counted(() => 1.15);
    const { counts } = await calibrateProject(first);
    expect([
      counts.fitted.stations,
      counts.held_out.stations,
      counts.all.before.ratio,
      counts.held_out.after.ratio,
    ]).toEqual([3, 3, expect.closeTo(1 / 1.15, 3), expect.closeTo(1, 1.5)]);
    const { parameters, calibrated } = overridesOf(first);
    // A road's two directions are a pair. Moving the held-out one away from the other keeps their order.
    const volumeOf = (s) => 1.15 * link(...roads[s]).volume + s;
    const second = counted((station, s = +station[1]) =>
      calibrated.fitted_stations.includes(station)
        ? 1.15
        : volumeOf(s) > volumeOf(s ^ 1)
          ? 1.17
          : 1.13,
    );
    await calibrateProject(second);
    expect(overridesOf(second).parameters).toEqual(parameters);
    const { summary } = await results(using(first));
    expect(summary.validation.counts.parts.map(({ name, links }) => `${name} ${links}`)).toEqual([
      'all 6',
      'fitted 3',
      'held_out 3',
    ]);
    expect(readFileSync(join(first, 'runs/base/report.html'), 'utf8')).toMatch(
      /Calibrated parameters[^]*purposes.home_work.factor/,
    );
    const renamed = (
      await results(
        rewrite(
          first,
          (model) => (model.observed.counts.columns = { station: "concat('x', station)" }),
        ),
      )
    ).summary;
    expect([renamed.validation.counts.parts.length, renamed.warnings.at(-1).message]).toEqual([
      1,
      expect.stringContaining('no count is shown as held out'),
    ]);
  });

  test('a practical capacity slows a road, but its V/C is still of the whole', async () => {
    const bridge = async (facilities) => {
      const edit = (model) =>
        Object.assign(model.parameters, { facilities }) && (model.network.links.filter = 'ID != 6');
      return (await results(basic({}, edit))).link(12, 13);
    };
    const [whole, half] = [
      await bridge({}),
      await bridge({ major_arterial: { practical_capacity: 0.5 } }),
    ];
    expect([half.vc_am, half.capacity]).toEqual([expect.closeTo(whole.vc_am, 6), whole.capacity]);
    expect(half.speed_am).toBeCloseTo(40 / (1 + 0.65 * (2 * half.vc_am) ** 4), 1);
  });

  test('the command replaces only its own file, which says when it hides a later change', async () => {
    const folder = basic({ trip_lengths: ['purpose,mean', 'home_other,2.9'] });
    const first = await command(['calibrate', folder]);
    expect(first.stdout).toMatch(
      /home_other: mean distance +2.90 +\S+ +2.90 +met[^]*add `overrides: calibrated.yaml`/,
    );
    const text = readFileSync(join(folder, 'calibrated.yaml'), 'utf8');
    await calibrateProject(using(folder));
    expect(readFileSync(join(folder, 'calibrated.yaml'), 'utf8')).toBe(text);
    expect(
      await refusal(() => calibrateProject(folder, { out: join(folder, 'model.yaml') })),
    ).toMatch(/did not write this file/);
    expect((await checked(folder)).warnings).not.toMatch(/hides/);
    rewrite(folder, (model) => (model.parameters.purposes = { home_other: { friction_c: -0.2 } }));
    expect((await checked(folder)).warnings).toMatch(/calibrated.yaml: .*hides those changes/);
    expect(await refusal(() => calibrateProject(basic({})))).toMatch(/Nothing that was observed/);
  });
});
