import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readTable, weightSurvey } from '../../../src/index.js';
import { command } from '../../support/command.js';
import { DATA, folderWith, noData, refusal, rowsOf } from '../../support/files.js';
import { close, specWith, stepResult, total } from '../../support/steps.js';

const SPEC = {
  zones: { file: 'zones.csv', columns: { id: 'Z', households: 'HH' } },
  sample: { file: 'homes.csv', columns: { id: 'ID', zone: 'Z' } },
  persons: { file: 'people.csv', columns: { household: 'ID' } },
  controls: {
    size: { counts: { S1: 'N == 1', S2: 'N == 2' } },
    age: { of: 'persons', counts: { OLD: 'AGE >= 65' } },
  },
  parameters: { survey: { least_records: 0 } },
};
const FILES = {
  'zones.csv': 'Z,HH,S1,S2,OLD\nb,100,40,60,50\na,7,7,0,0\n',
  'homes.csv': 'ID,Z,N\n1,b,1\n2,b,2\n3,b,2\n4,a,1\n',
  'people.csv': 'ID,AGE\n1,30\n2,70\n2,71\n3,40\n3,41\n4,20\n',
};
const run = (spec = {}, files = {}) =>
  stepResult(weightSurvey, specWith({ ...SPEC, ...spec }, { ...FILES, ...files }));
const weights = (rows) => rows.map(({ weight }) => weight);

test('household and person controls are met together, with their statistics', async () => {
  const { households, persons, summary } = await run();
  expect([weights(households), weights(persons)]).toEqual([
    close([40, 25, 35, 7], 1),
    close([40, 25, 25, 35, 35, 7], 1),
  ]);
  // Kish's effect is 4 × 3,499 ÷ 107².
  expect(summary.households).toMatchObject({
    count: 4,
    sum: expect.closeTo(107, 6),
    median: expect.closeTo(30, 1),
    design_effect: expect.closeTo(1.2225, 2),
  });
  expect(summary.conflicts).toEqual([]);
});

test("separate person weights start from their households'", async () => {
  const { households, persons } = await run({ person_weights: 'separate' });
  expect([weights(households), weights(persons)]).toEqual([
    close([40, 30, 30, 7], 1),
    close([40, 25, 25, 30, 30, 7], 1),
  ]);
});

test('bounds hold, the total holds, and the control that they defeat is named', async () => {
  const { households, summary, warnings } = await run({ bounds: { least: 0.9, most: 1.5 } });
  expect([households[1].weight, total(households, 'weight')]).toEqual(close([30, 107], 4));
  expect(summary).toMatchObject({
    bounded: 1,
    conflicts: [{ area: 'b', controls: ['OLD'], target: 50, result: expect.closeTo(60, 4) }],
  });
  expect(warnings).toMatch(
    /conflicts with the other controls or the bounds: OLD in b is 60 for 50/,
  );
});

test('a cell with under 30 records joins the nearest in its row or column', async () => {
  const records = { '1,0': 40, '1,1': 50, '2,0': 5, '2,1': 35 };
  const homes = Object.entries(records)
    .flatMap(([cell, count]) => Array(count).fill(cell))
    .map((cell, id) => `${id},${cell}`);
  const counts = {
    A: 'N == 1 and V == 0',
    B: 'N == 1 and V == 1',
    C: 'N == 2 and V == 0',
    D: 'N == 2 and V == 1',
  };
  const { households, summary, fit } = await run(
    {
      sample: { file: 'homes.csv', columns: { id: 'ID' } },
      persons: undefined,
      controls: { cross: { counts } },
      parameters: {},
    },
    {
      'homes.csv': `ID,N,V\n${homes.join('\n')}`,
      'zones.csv': 'Z,HH,A,B,C,D\nall,1000,80,120,500,300\n',
    },
  );
  expect(summary).toMatchObject({ merged: [{ controls: ['C', 'D'] }], conflicts: [] });
  expect([0, 40, 90, 95].map((id) => households[id].weight)).toEqual(close([2, 2.4, 20, 20], 1));
  expect(fit.map(({ merged_with, cause }) => [merged_with, cause])).toEqual([
    [null, null],
    [null, null],
    ['D', null],
    ['C', null],
  ]);
});

test('a household in no zone, and a zone with no household, are refused', async () => {
  expect(
    await refusal(() => run({}, { 'homes.csv': FILES['homes.csv'].replace('4,a', '4,c') })),
  ).toMatch(/row 5: zone \(Z\) is c[^]*row 3: The survey has no household in a/);
});

test.skipIf(noData)('the public survey meets each of its 100 controls within 5%', async () => {
  const out = folderWith();
  expect(
    (await command(['weight', 'data/examples/survey-weighting/spec.yaml', '--out', out, '--json']))
      .json.conflicts,
  ).toEqual([]);
  const read = async (...path) => rowsOf(await readTable(join(...path)));
  const given = (name) => read(DATA, 'popsyn-survey-weighting', `${name}.csv`);
  const weightOf = new Map(
    (await read(out, 'households.csv')).map((row) => [row.household_id, row.weight]),
  );
  const counts = new Map();
  const add = (row, ...names) =>
    names
      .map((name) => `${row.SUBREGCluster} ${name}`)
      .forEach((key) => counts.set(key, (counts.get(key) ?? 0) + weightOf.get(row.hhID)));
  for (const row of await given('seed_households'))
    add(
      row,
      'HH_Total',
      `HHSize_${row.HHSize >= 4 ? '4p' : row.HHSize}`,
      `HHIncome_${['low', 'med', 'high'][row.HHIncome - 1]}`,
      `HHDwelling_${['Single', 'Multiple'][row.HHDwelling - 1]}`,
    );
  const ages = [
    '0_4',
    '5_18',
    '5_18',
    '5_18',
    '19_24',
    '25_44',
    '25_44',
    '45_64',
    '45_64',
    '65p',
    '65p',
  ];
  const commutes = { active: 'a', auto: 'c', transit: 't', workFromHome: 'h', other: 'o' };
  for (const row of await given('seed_persons'))
    add(
      row,
      'POP_Total',
      `PAge_${ages[row.PAge]}`,
      `PGender_${'MF'[row.PGender - 1]}`,
      `PComm_${commutes[row.PComm] ?? 'n'}`,
    );
  const controls = await given('control_totals_subcluster');
  const errors = [...counts].map(([key, count]) =>
    Math.abs(count / controls[key[0] - 1][key.slice(2)] - 1),
  );
  expect([errors.length, Math.max(...errors) < 0.05]).toEqual([100, true]);
});
