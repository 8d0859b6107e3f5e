import { describe, expect, test } from 'vitest';
import { checkProject, compareProject, readRunLayer, runProject } from '../../../src/index.js';
import { rowsOf } from '../../support/files.js';
import { growingVillage } from '../../support/land-use.js';
import { project, withScenarios } from '../../support/scenarios.js';
import { still, VALLEY } from '../../support/valley.js';

const SAMPLE = { 'sample.csv': 'ID,N,E,I,K\n1,1,1,30000,0\n2,3,2,80000,1\n' };
const KINDS = { size: 'N', workers: 'E', income: 'I' };
const synthesis = (future) => (model) =>
  (model.households = {
    synthesis: {
      future,
      zones: { file: 'data.csv', columns: { id: 'TAZ', households: 'HH' } },
      sample: { file: 'sample.csv', columns: { id: 'ID', ...KINDS, children: 'K' } },
    },
  });
const fromSample = (model) =>
  (model.households = { disaggregation: { sample: { file: 'sample.csv', columns: KINDS } } });
const columns = (own) => ({ zones: { columns: own } });
const valleyWith = (scenarios, edit?, files?) =>
  withScenarios(scenarios, {
    preset: 'trpc',
    edit: (model) => (still(model), edit?.(model)),
    files: { ...SAMPLE, ...files },
  });

/** Those that the scenario has and its base has not. */
async function ownWarnings(folder) {
  const [base, own] = await Promise.all(
    ['base', 's'].map((scenario) => checkProject(folder, { scenario })),
  );
  expect(own.errors).toEqual([]);
  return own.warnings
    .map(({ message }) => message)
    .filter((text) => !base.warnings.some(({ message }) => message === text));
}

describe('a scenario is warned that', () => {
  const running = { classes: { drive_alone: { cost_per_mile: 0.5 } } };
  const richer = { 'new.csv': VALLEY['data.csv'].replace('45000', '99000') };
  const priced = {
    'bus.csv': VALLEY['bus.csv'].replace('minutes', 'minutes,fare').replace('20,', '20,,3'),
  };

  test.each([
    [
      'incomes in its own file',
      { zones: { join: { file: 'new.csv', key: 'TAZ' } } },
      synthesis('match_size'),
      richer,
      /^Incomes are changed in 1 zone.*: 1\.$/,
    ],
    [
      'workers, with synthesis',
      columns({ workers: 'POP / 10' }),
      synthesis('match_size'),
      {},
      /^Workers a person are changed in 4 zones/,
    ],
    [
      'workers, with a sample',
      columns({ workers: 'POP / 10' }),
      fromSample,
      {},
      /^Workers a person.*size and income alone/,
    ],
    [
      'people',
      columns({ population: 'POP + if(TAZ == 2, 500, 0)' }),
      synthesis('base_shares'),
      {},
      /^People a household.*: 2\.$/,
    ],
    [
      'lines of its own',
      { transit: { lines: { file: 'own.csv' } } },
      undefined,
      { 'own.csv': VALLEY['bus.csv'] },
      /count as the existing service/,
    ],
    ["a class's costs", { parameters: running }, undefined, {}, /only steers its routes/],
    [
      "a mode's fare",
      { parameters: { transit_modes: { bus: { fare: 0 } } } },
      undefined,
      priced,
      /fares of their own.*: A\.$/,
    ],
  ])('%s will not do what it seems to', async (_, s, edit, files, message) => {
    expect(await ownWarnings(valleyWith({ s }, edit, files))).toEqual([
      expect.stringMatching(message),
    ]);
  });

  test("its zones in a forecast year are the base year's", async () => {
    const s = 'year: 2030\nzones: { columns: { population: "POP + if(TAZ == 5, 50, 0)" } }';
    expect(await ownWarnings(growingVillage(undefined, { 'scenarios/s.yaml': s }))).toContainEqual(
      expect.stringMatching(/changed in 1 zone, but those are the base year's.*2030: 5\./),
    );
  });
});

test.each([
  ['incomes, without synthesis', columns({ income: 'INCOME / 2' }), undefined],
  [
    'more households of the same size',
    columns({ households: '2 * HH', population: '2 * POP' }),
    synthesis('base_shares'),
  ],
  [
    "a mode's fare that its routes take",
    { parameters: { transit_modes: { bus: { fare: 0 } } } },
    undefined,
  ],
])('no such warning comes of %s', async (_, s, edit) => {
  expect(await ownWarnings(valleyWith({ s }, edit))).toEqual([]);
});

test("a scenario's people resize its synthesised households, in the zones that it changes alone", async () => {
  const folder = valleyWith(
    { s: columns({ population: 'if(TAZ == 2, 3000, POP)' }) },
    synthesis('match_size'),
  );
  await runProject(folder, { scenario: 's' });
  const homes = rowsOf(await readRunLayer(folder, 'households', { scenario: 's' }));
  // The sample's mean is 2, and zone 2 has 2,000 households.
  expect(homes.map((zone) => (zone.size_1 + 3 * zone.size_3) / zone.households)).toEqual(
    [2, 1.5, 2, 2].map((size) => expect.closeTo(size, 2)),
  );
});

test('more buses take riders from every kind of car, and leave the measures of places as they were', async () => {
  const s = project({ change_routes: { route: 'A', frequency_factor: 10 } });
  const modesOf = async (transit) => {
    const folder = valleyWith(
      { s },
      (model) => (model.parameters.zone_measures = { transit_attractions: { transit } }),
    );
    const run = async (scenario) => (await runProject(folder, { scenario })).trips.by_mode;
    const [before, after] = [await run('base'), await run('s')];
    return ['transit_walk', 'drive_alone', 'shared_2'].map((mode) =>
      Math.sign(after[mode] - before[mode]),
    );
  };
  expect(await modesOf('existing')).toEqual([1, -1, -1]);
  // Otherwise the valley would prove nothing.
  expect(await modesOf('planned')).toEqual([1, 1, -1]);
});

test('a comparison says when a toll is of some periods only', async () => {
  const toll = (value) => project({ change_links: { link: 5, set: { toll: value } } });
  const folder = valleyWith({ evening: toll("if(period == 'evening', 5, 0)"), always: toll(5) });
  await runProject(folder);
  const compared = async (scenario) => {
    await runProject(folder, { scenario });
    const { benefits, warnings } = (await compareProject(folder, 'base', scenario)).summary;
    return [benefits.periods, Math.sign(benefits.total), warnings.map(({ message }) => message)];
  };
  const periods = ['am', 'md', 'pm'];
  expect([await compared('evening'), await compared('always')]).toEqual([
    [periods, 0, [expect.stringMatching(/some periods and not in others/)]],
    [periods, -1, []],
  ]);
});

test("a model's first line, from a project, has riders and leaves the measures as they were with none", async () => {
  const folder = valleyWith(
    { s: project({ add_lines: { file: 'bus.csv' } }) },
    (model) => delete model.transit,
  );
  const [before, after] = [await runProject(folder), await runProject(folder, { scenario: 's' })];
  expect(after.trips.by_mode.transit_walk).toBeGreaterThan(10);
  expect(after.trips.by_mode.drive_alone).toBeLessThan(before.trips.by_mode.drive_alone);
  expect(after.warnings.filter(({ message }) => /existing/.test(message))).toEqual([]);
});
