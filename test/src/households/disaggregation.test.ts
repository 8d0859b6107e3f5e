import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { lifeCycles } from '../../../src/households/life-cycle.js';
import { withIncomeBreaks } from '../../../src/households/table.js';
import { disaggregateHouseholds, readTable } from '../../../src/index.js';
import { command } from '../../support/command.js';
import { DATA, folderWith, noData, refusal, rowsOf } from '../../support/files.js';
import { close, specWith, stepResult, total } from '../../support/steps.js';

const LIMITS = [
  [1, 4],
  [2, 8],
  [1, 4],
];
const cyclesOf = (zones, county = {}) =>
  lifeCycles({
    households: Float64Array.from(zones, ([households]) => households),
    population: Float64Array.from(zones, ([, people]) => people),
    ages: zones.map(([, , ages]) => ages),
    county: zones.map(() => 0),
    counties: [{ children: 0.9, adults: 0.5, sizes: [2, 4, 2], ...county }],
    limits: LIMITS,
  });
const ofZone = (arrays, zone = 0) => arrays.map((values) => values[zone]);

describe('life cycles', () => {
  test('people go by the factors, and households by average sizes scaled to the total', () => {
    // 300 ÷ 2, 570 ÷ 4 and 130 ÷ 2 are 357.5 households, and the zone has 10% more.
    const { population, households, outsideLimits } = cyclesOf([[393.25, 1000, [0.3, 0.6, 0.1]]]);
    expect([ofZone(population), ofZone(households), outsideLimits]).toEqual([
      close([300, 570, 130]),
      close([165, 156.75, 71.5]),
      [],
    ]);
  });

  test("zones' ages are factored to the county's, then scaled back to their people", () => {
    // Together they are 30, 50 and 20%, so the factors are 2/3, 1 and 1.5.
    const { ages } = cyclesOf(
      [
        [40, 100, [45, 50, 5]],
        [40, 100, [15, 50, 35]],
      ],
      { ages: [2, 5, 3] },
    );
    expect(ofZone(ages)).toEqual(close([30, 50, 7.5].map((people) => people / 0.875)));
  });

  test('one that meets its limit of size stays there, and the others take the rest', () => {
    // Unheld, life cycle 1 would have 105 households for its 100 people.
    const { households } = cyclesOf([[140, 200, [0, 1, 0]]], { sizes: [2, 6, 2] });
    expect(ofZone(households)).toEqual(close([100, 40, 0]));
  });

  test('totals always hold, and limits do too unless the zone is reported', () => {
    const share = fc.integer({ min: 0, max: 5 });
    const zone = fc.tuple(
      fc.nat(300),
      fc.nat(900),
      fc.tuple(share, share, share).filter((ages) => ages.some(Boolean)),
    );
    fc.assert(
      fc.property(fc.array(zone, { minLength: 1, maxLength: 5 }), (zones) => {
        const { households, population, outsideLimits } = cyclesOf(zones, { ages: [3, 6, 1] });
        zones.forEach(([homes, people], z) => {
          expect([
            total(ofZone(households, z), Number),
            total(ofZone(population, z), Number),
          ]).toEqual(close([homes, people]));
          const isWithin = LIMITS.every(
            ([least, most], k) =>
              population[k][z] >= least * households[k][z] - 1e-6 &&
              population[k][z] <= most * households[k][z] + 1e-6,
          );
          expect(isWithin).toBe(!outsideLimits.includes(z));
        });
      }),
    );
  });
});

test('income bands divide evenly, and the open one by the square of income', () => {
  const cells = [
    [0, 70],
    [35_000, 50],
    [100_000, 90],
  ].map(([income, count]) => ({ categories: [income], households: Float64Array.of(count) }));
  const finer = withIncomeBreaks(
    { zoneCount: 1, dimensions: [{ name: 'income', categories: [0, 35_000, 100_000] }], cells },
    [10_000, 150_000],
  );
  expect(finer.cells.map(({ households }) => households[0])).toEqual(close([20, 50, 50, 50, 40]));
});

/** Only adults under 65, none of them with children, so each zone is all life cycle 1. */
const ZONES = {
  file: 'zones.csv',
  columns: {
    id: 'Z',
    county: 'CO',
    households: 'HH',
    population: 'POP',
    income: 'INC',
    age_0_17: 0,
    age_18_64: 1,
    age_65_up: 0,
  },
};
const FILES = {
  'zones.csv': 'Z,CO,HH,POP,INC\n7,North,200,250,75000\n3,South,100,150,50000\n9,,0,0,\n',
  'size.csv':
    'avg,N1,N2,N3,N4,N5,N6,S1,S2,S3,S4,S5,S6\n1,1,0,0,0,0,0,100,0,0,0,0,0\n2,0,1,0,0,0,0,50,0,50,0,0,0\n',
  'income.csv': 'ratio,I1,I2,I3,I4\n1,0.5,0,0,0.5\n2,0,0,0,1\n',
  'workers.csv': `county,size,income,W0,W1,W2,W3\n${['North', 'South'].flatMap((county) => [1, 2, 3, 4, 5, 6].flatMap((size) => [1, 2, 3, 4].map((income) => `${county},${size},${income},${income === 1 ? '0.75,0.25' : '0,1'},0,0`))).join('\n')}`,
};
const LOOKUPS = {
  size_curves: {
    file: 'size.csv',
    county_codes: { north: 'N', south: 'S' },
    columns: { average: 'avg', share: '{county}{size}' },
  },
  income_curve: { file: 'income.csv', columns: { ratio: 'ratio', share: 'I{income}' } },
  worker_shares: {
    file: 'workers.csv',
    columns: { county: 'county', size: 'size', income: 'income', share: 'W{workers}' },
  },
};
const even = { income_1: 1, income_2: 1, income_3: 1, income_4: 1 };
const PARAMETERS = {
  households: { median_income: 50_000 },
  life_cycles: { other: { adults_in_2: 0 } },
  income_seed: { 1: even, 2: even, 3: even },
};
const run = (spec, files = {}) =>
  stepResult(
    disaggregateHouseholds,
    specWith({ zones: ZONES, parameters: PARAMETERS, ...spec }, { ...FILES, ...files }),
  );
const filled = (rows, zone) =>
  rows
    .filter((row) => row.zone === zone && row.households > 0)
    .map((row) => [row.size, row.income, row.workers, +row.households.toFixed(6)]);
const sums = (rows, zone, name, values) =>
  values.map((value) =>
    total(
      rows.filter((row) => row.zone === zone && row[name] === value),
      'households',
    ),
  );

test("each county's lookups give size, then income, then workers", async () => {
  const { households, summary, warnings } = await run(LOOKUPS);
  // Zone 7 averages 1.25, so 150 live alone; its ratio of 1.5 puts a quarter in the lowest group.
  expect(filled(households, 7)).toEqual([
    [1, 1, 0, 28.125],
    [1, 1, 1, 9.375],
    [1, 4, 1, 112.5],
    [2, 1, 0, 9.375],
    [2, 1, 1, 3.125],
    [2, 4, 1, 37.5],
  ]);
  expect(sums(households, 3, 'size', [1, 2, 3])).toEqual(close([75, 0, 25]));
  expect([households.length, summary.cells, warnings]).toEqual([3 * 96, 96, '']);
  const two = await run({ ...LOOKUPS, income_groups: 2 });
  expect([two.summary.cells, sums(two.households, 7, 'income', [1, 2])]).toEqual([
    48,
    close([50, 150]),
  ]);
});

test("balancing keeps the seed's odds ratio", async () => {
  const { households } = await run({ ...LOOKUPS, parameters: { ...PARAMETERS, income_seed: {} } });
  const cell = (size, income) =>
    total(
      households.filter((row) => row.zone === 7 && row.size === size && row.income === income),
      'households',
    );
  expect((cell(1, 1) * cell(2, 4)) / (cell(1, 4) * cell(2, 1))).toBeCloseTo(
    (0.591 * 0.208) / (0.032 * 0.286),
    6,
  );
  expect(cell(1, 1) + cell(2, 1)).toBeCloseTo(50, 1);
});

test("a sample's curves give back the sample at its own means", async () => {
  const sample = {
    file: 'sample.csv',
    columns: { weight: 'W', size: 'N', income: 'I', workers: 'E' },
  };
  const { households, summary } = await run(
    { sample },
    { 'sample.csv': 'W,N,I,E\n2,1,20000,0\n1,2,50000,1\n1,2,110000,2\n' },
  );
  expect(
    filled(households, 3)
      .filter((row) => row[3] > 0.1)
      .map((row) => row.with(3, Math.round(row[3]))),
  ).toEqual([
    [1, 1, 0, 50],
    [2, 2, 1, 25],
    [2, 4, 2, 25],
  ]);
  expect(summary.curves).toEqual({ size: 'sample', income: 'sample', workers: 'sample' });
});

test("with nothing else, maximum entropy keeps each zone's people and workers, and says that it is rough", async () => {
  const { households, warnings } = await run({
    zones: { ...ZONES, columns: { ...ZONES.columns, workers: '0.6 * POP' } },
  });
  const own = households.filter(({ zone }) => zone === 7);
  expect(total(own, (row) => row.households * (row.size === 6 ? 6.7 : row.size))).toBeCloseTo(
    250,
    4,
  );
  expect(total(own, (row) => row.households * (row.workers === 3 ? 3.3 : row.workers))).toBeCloseTo(
    150,
    2,
  );
  // Under 35,000 of a mean of 50,000: 1 − e^−1.4 × 2.4.
  expect(sums(households, 3, 'income', [1])[0]).toBeCloseTo(40.817, 1);
  expect([own.filter((row) => row.workers > row.size && row.households > 0), warnings]).toEqual([
    [],
    expect.stringMatching(/size, income, workers on curves of maximum entropy/),
  ]);
});

test.each([
  [
    {},
    { 'income.csv': 'ratio,I1,I2,I3,I4\n1,0.5,0,0,0.4\n' },
    /income.csv, row 2: Its shares \(I\{income\}\) are 0.5, 0, 0, 0.4/,
  ],
  [
    {},
    { 'income.csv': 'ratio,I1,I2,I3,I4\n1,1,0,0,0\n1,0,1,0,0\n' },
    /row 3: An earlier row also has ratio 1/,
  ],
  [
    {},
    { 'workers.csv': FILES['workers.csv'].replace(/\nNorth,2,3.*/, '') },
    /no row for size 2 and income 3/,
  ],
  [{}, { 'zones.csv': `${FILES['zones.csv']}4,East,1,2,9\n` }, /no code for the county "East"/],
  [
    { income_curve: { file: 'income.csv', columns: { ratio: 'ratio', share: 'I1' } } },
    {},
    /has no \{income\}/,
  ],
  [
    {
      year: 2040,
      ages: {
        file: 'ages.csv',
        columns: { year: 'YEAR', age_0_17: 1, age_18_64: 1, age_65_up: 1 },
      },
    },
    { 'ages.csv': 'YEAR,N\n2020,1\n2030,1\n' },
    /run from 2020 to 2030, but the year is 2040/,
  ],
])('bad lookups are refused (%#)', async (spec, files, message) => {
  expect(await refusal(() => run({ ...LOOKUPS, ...spec }, files))).toMatch(message);
});

test.skipIf(noData)(
  "the Wasatch Front's life cycles are within 2.5% of the agency's, and 96 cells sum to each zone",
  async () => {
    const out = folderWith();
    expect(
      (await command(['households', 'data/examples/wasatch-households/spec.yaml', '--out', out]))
        .status,
    ).toBe(0);
    const read = async (...path) => rowsOf(await readTable(join(...path)));
    const [cycles, cells] = [await read(out, 'life_cycle.csv'), await read(out, 'households.csv')];
    const agency = await read(
      DATA,
      'wasatch/agency_outputs/LifeCycle_Households_Population_v9.0-2023-06-30-BY_2019.dbf',
    );
    const missed = total(cycles, (row) =>
      total([1, 2, 3], (k) => Math.abs(row[`households_${k}`] - agency[row.zone - 1][`HH_LC${k}`])),
    );
    expect([cycles.length, missed / total(agency, 'TOTHH') < 0.025]).toEqual([3546, true]);
    const byZone = cycles.map((_, zone) =>
      total(
        cells.slice(96 * zone, 96 * zone + 96).filter((row) => row.zone === zone + 1),
        'households',
      ),
    );
    expect(byZone).toEqual(close(agency.slice(0, 3546).map(({ TOTHH }) => TOTHH)));
  },
);
