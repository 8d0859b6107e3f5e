import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { synthesise } from '../../../src/households/synthesis/synthesis.js';
import { readTable, synthesizePopulation } from '../../../src/index.js';
import { DATA, desireline, folderWith, noData, refusal, rowsOf } from '../../support/files.js';
import { close, specWith, stepResult, total } from '../../support/steps.js';

const SPEC = {
  zones: { file: 'zones.csv', columns: { id: 'Z', households: 'HH' } },
  sample: { file: 'sample.csv', columns: { id: 'ID', weight: 'W', size: 'N' } },
  controls: { size: { counts: { S1: 'N == 1', S2: 'N >= 2' } } },
};
const FILES = {
  'zones.csv': 'Z,T,HH,S1,S2\n700,a,10,3,7\n5,a,0,0,0\n42,b,4,4,0\n',
  'sample.csv': 'ID,W,N,CAR\nx,1,1,0\ny,3,1,1\nz,1,2,1\nw,1,3,0\n',
};
const run = (spec = {}, files = {}, options = {}) =>
  stepResult(synthesizePopulation, specWith({ ...SPEC, ...spec }, { ...FILES, ...files }), options);
const seedsIn = (rows, zone) =>
  rows
    .filter((row) => row.zone === zone)
    .map((row) => row.seed_id)
    .join('');

test('zones get their totals and controls exactly, an empty one nothing, and weights share the rest', async () => {
  const { households, persons, joint, warnings } = await run();
  expect([seedsIn(households, 5), seedsIn(households, 42), warnings]).toEqual(['', 'xyyy', '']);
  expect(seedsIn(households, 700)).toMatch(/^w{3,4}x?y{2,3}z{3,4}$/);
  expect(Object.keys(households[0])).toEqual([
    'household_id',
    'zone',
    'seed_id',
    'size',
    'ID',
    'W',
    'N',
    'CAR',
  ]);
  expect([persons.length, joint[0]]).toEqual([
    total(households, 'size'),
    { zone: 42, size: 1, households: 4 },
  ]);
});

test('rows in another order give the same households, and another seed others', async () => {
  const reversed = (text) =>
    text
      .trim()
      .split('\n')
      .map((_, i, lines) => lines[(lines.length - i) % lines.length])
      .join('\n');
  const files = Object.fromEntries(
    Object.entries(FILES).map(([name, text]) => [name, reversed(text)]),
  );
  expect((await run({}, files)).households).toEqual((await run()).households);
  const draws = await Promise.all(
    [1, 2, 3, 4, 5, 6].map(async (seed) => seedsIn((await run({}, {}, { seed })).households, 700)),
  );
  expect(new Set(draws).size).toBeGreaterThan(1);
});

test('household and person controls at two geographies together have one answer, which is found', async () => {
  const { households, persons, warnings } = await run(
    {
      persons: { file: 'persons.csv', columns: { household: 'H' } },
      controls: {
        ...SPEC.controls,
        children: { of: 'persons', counts: { KIDS: 'AGE < 18' } },
        cars: { file: 'tracts.csv', key: 'TRACT', on: 'T', counts: { CARS: 'CAR' } },
      },
    },
    {
      'zones.csv': 'Z,T,HH,S1,S2,KIDS\n700,a,10,3,7,4\n5,a,2,0,2,0\n42,b,4,4,0,0\n',
      'persons.csv': 'H,AGE\nw,40\nx,70\ny,30\nz,50\nz,51\nw,3\nw,5\nnobody,9\n',
      'tracts.csv': 'TRACT,CARS\nb,1\na,9\n',
    },
  );
  // Two w bring the four children, so seven z bring seven of tract a's cars, and two y the rest.
  expect([700, 5, 42].map((zone) => seedsIn(households, zone))).toEqual([
    'wwxyyzzzzz',
    'zz',
    'xxxy',
  ]);
  const w = households.find(({ seed_id }) => seed_id === 'w');
  expect(
    persons
      .filter(({ household_id }) => household_id === w.household_id)
      .map(({ AGE, zone }) => [AGE, zone]),
  ).toEqual([
    [40, 700],
    [3, 700],
    [5, 700],
  ]);
  expect([persons.length, warnings]).toEqual([
    27,
    expect.stringMatching(
      /^[^\n]*1 person whose household is not in the sample[^\n]*nobody[^\n]*$/,
    ),
  ]);
});

describe('controls that cannot be met', () => {
  test('one household for two bins: the total holds, and the zone and control are named', async () => {
    const { households, fit, warnings } = await run({}, { 'zones.csv': 'Z,HH,S1,S2\n8,1,1,1\n' });
    expect([households.length, fit.filter(({ cause }) => cause).length]).toEqual([1, 1]);
    expect(warnings).toMatch(
      /size is missed in 1 place: S[12] in 8 is 0 for 1 \(its counts sum to 2, but there is 1 household\)/,
    );
  });

  test('the more important of two that disagree wins, and each names the other', async () => {
    const counts = async (size, people) => {
      const controls = {
        size: { ...SPEC.controls.size, importance: size },
        alone: { importance: people, counts: { ALONE: 'N == 1' } },
      };
      const { households, warnings } = await run(
        { controls },
        { 'zones.csv': 'Z,HH,S1,S2,ALONE\n8,100,40,60,70\n' },
      );
      return [households.filter((row) => row.size === 1).length, warnings];
    };
    expect([(await counts(1e6, 1))[0], (await counts(1, 1e6))[0]]).toEqual([40, 70]);
    expect((await counts(1, 2))[1]).toMatch(
      /S1 in 8 is \d+ for 40 \(against alone\)[^]*ALONE in 8 is \d+ for 70 \(against size\)/,
    );
  });

  test('a cell that the sample lacks is named, or borrowed from another area', async () => {
    const controls = { size: { counts: { S1: 'N == 1', S2: 'N == 2', S4: 'N >= 4' } } };
    const lacking = await run({ controls }, { 'zones.csv': 'Z,HH,S1,S2,S4\n8,10,4,4,2\n' });
    expect(lacking.households).toHaveLength(10);
    expect(lacking.warnings).toMatch(
      /1 household of the sample is in no control of size[^]*S4 in 8 is 0 for 2 \(the sample has none\)/,
    );
    const areas = {
      zones: { ...SPEC.zones, columns: { ...SPEC.zones.columns, area: 'P' } },
      sample: { ...SPEC.sample, columns: { ...SPEC.sample.columns, area: 'P' } },
    };
    const files = {
      'zones.csv': 'Z,P,HH,S1,S2\n1,p,3,2,1\n2,q,2,1,1\n3,none,0,0,0\n',
      'sample.csv': 'ID,W,N,P\na,1,1,p\nb,9,1,q\nc,9,2,q\n',
    };
    const { households, warnings } = await run(areas, files);
    expect([seedsIn(households, 1), seedsIn(households, 2), warnings]).toEqual([
      'aac',
      'bc',
      expect.stringMatching(/no household for S2, so those of other areas/),
    ]);
    expect(
      await refusal(() => run(areas, { ...files, 'zones.csv': 'Z,P,HH,S1,S2\n3,none,1,1,0\n' })),
    ).toMatch(/row 2: Zone 3 has households, but the sample has none in its area, none/);
  });
});

test.each([
  [{}, { 'zones.csv': 'Z,HH,S1,S2\n1,2,,2\n' }, /zones.csv, row 2: "S1" is empty/],
  [{}, { 'zones.csv': 'Z,HH,S1,S2\n1,2,3,-1\n' }, /row 2: "S2" is -1/],
  [{}, { 'sample.csv': 'ID,W,N\nx,1,1\ny,1,\n' }, /sample.csv, row 3: "N >= 2" is empty/],
  [{}, { 'sample.csv': 'ID,W,N\nx,1,1\nx,1,2\n' }, /x is a duplicate/],
  [
    { controls: { a: { of: 'persons', counts: { S1: 1 } } } },
    {},
    /counts persons, but there are none/,
  ],
  [
    { controls: { a: { file: 't.csv', key: 'T', on: 'T', counts: { X: 1 } } } },
    { 't.csv': 'T,X\na,10\n' },
    /zones.csv, row 4: t.csv has no row with T b/,
  ],
  [{}, { 'zones.csv': 'Z,HH,S1,S2\n1,1e9,0,0\n' }, /from 1 to 30,000,000/],
])('bad input is refused (%#)', async (spec, files, message) => {
  expect(await refusal(() => run(spec, files))).toMatch(message);
});

test("a later year keeps each zone's shares, or shifts its sizes as little as matches its average", async () => {
  const files = {
    'zones.csv': 'Z,HH,S1,S2,S3\n1,30,10,10,10\n2,0,0,0,0\n3,6,6,0,0\n',
    'later.csv': 'Z,HH,POP\n1,70,110\n2,36,66\n3,10,15\n',
  };
  const later = async (method) => {
    const controls = { size: { counts: { S1: 'N == 1', S2: 'N == 2', S3: 'N == 3' } } };
    const { future } = await run(
      {
        controls,
        future: {
          file: 'later.csv',
          method,
          columns: { id: 'Z', households: 'HH', population: 'POP' },
        },
      },
      files,
    );
    return (zone) => future.filter((row) => row.zone === zone);
  };
  const [shares, matched] = [await later('base_shares'), await later('match_size')];
  const counts = (rows) => rows.map(({ households }) => households);
  expect([counts(shares(1)), counts(shares(2))]).toEqual([
    close([70 / 3, 70 / 3, 70 / 3]),
    close([16, 10, 10]),
  ]);
  expect(counts(matched(1))).toEqual(close([40, 20, 10]));
  expect(total(matched(3), (row) => row.size * row.households)).toBeCloseTo(15, 5);
});

test('any population that the sample could make is matched closely, and its totals exactly', () => {
  // A household has a size of 1 to 3 and a kind of 0 or 1, and the sample has one of each.
  const zone = fc.array(fc.nat(5), { maxLength: 40 });
  fc.assert(
    fc.property(
      fc.array(zone, { minLength: 1, maxLength: 6 }),
      fc.array(fc.integer({ min: 1, max: 99 }), { minLength: 6, maxLength: 6 }),
      fc.nat(),
      (truth, weights, seed) => {
        const group = (areaOf, ...tests) => {
          const areas = [...new Set(areaOf)];
          const targets = (amountOf, population) =>
            areas.map((area) =>
              total(population.filter((_, z) => areaOf[z] === area).flat(), amountOf),
            );
          const controls = tests.map((amountOf) => ({
            amounts: Float64Array.from([0, 1, 2, 3, 4, 5], amountOf),
            targets: Float64Array.from(targets(amountOf, truth)),
          }));
          return {
            of: 'households',
            importance: 1,
            areas,
            areaOf: Int32Array.from(areaOf),
            controls,
            countsIn: (population) => tests.map((amountOf) => targets(amountOf, population)),
          };
        };
        const groups = [
          group([...truth.keys()], ...[0, 1, 2].map((size) => (own) => +(own % 3 === size))),
          group(
            truth.map((_, z) => z >> 1),
            (own) => +(own > 2),
          ),
        ];
        const sample = { weights: Float64Array.from(weights), householdOf: new Int32Array() };
        const totals = Int32Array.from(truth, (own) => own.length);
        const { first, seeds } = synthesise(
          {
            sample,
            groups,
            totals,
            zones: truth.map((_, z) => `${z}`),
            sourceOf: new Int32Array(truth.length),
            sources: new Int32Array(6),
          },
          seed,
          1,
        );
        const made = truth.map((_, z) => [...seeds.subarray(first[z], first[z + 1])]);
        expect(groups.map((own) => own.countsIn(made))).toEqual(
          groups.map((own) => own.countsIn(truth)),
        );
      },
    ),
  );
});

describe.skipIf(noData)('public examples', () => {
  const read = async (...path) => rowsOf(await readTable(join(...path)));
  const tally = (rows, keyOf) =>
    rows.reduce(
      (counts, row) => counts.set(keyOf(row), (counts.get(keyOf(row)) ?? 0) + 1),
      new Map(),
    );

  test('CALM has 62,041 households, exact totals and controls within 1%, on any number of threads', async () => {
    const [one, two] = [1, 2].map((threads) => {
      const out = folderWith();
      expect(
        desireline(
          'synthesize',
          'data/examples/calm/spec.yaml',
          '--out',
          out,
          '--seed',
          '7',
          '--threads',
          `${threads}`,
        ).status,
      ).toBe(0);
      return join(out, 'households.csv');
    });
    expect(readFileSync(one).equals(readFileSync(two))).toBe(true);
    const [made, zones, tracts] = [
      await read(one),
      await read(DATA, 'popsyn-calm/control_totals_taz.csv'),
      await read(DATA, 'popsyn-calm/control_totals_tract.csv'),
    ];
    const seeds = new Map(
      (await read(DATA, 'popsyn-calm/seed_households.csv')).map((row) => [row.hhnum, row]),
    );
    const byZone = tally(made, ({ zone }) => zone);
    expect([made.length, zones.map(({ TAZ }) => byZone.get(TAZ) ?? 0)]).toEqual([
      62_041,
      zones.map(({ HHBASE }) => HHBASE),
    ]);
    const tractOf = new Map(zones.map((row) => [row.TAZ, row.TRACTGEOID]));
    const above = (value, ...limits) => limits.filter((limit) => value > limit).length;
    const groups = [
      [
        zones,
        'TAZ',
        ['HHSIZE1', 'HHSIZE2', 'HHSIZE3', 'HHSIZE4'],
        (seed) => above(seed.NP, 1, 2, 3),
      ],
      [
        zones,
        'TAZ',
        ['HHAGE1', 'HHAGE2', 'HHAGE3', 'HHAGE4'],
        (seed) => above(seed.AGEHOH, 24, 54, 64),
      ],
      [
        zones,
        'TAZ',
        ['HHINC1', 'HHINC2', 'HHINC3', 'HHINC4'],
        (seed) => above(seed.HHINCADJ, 21_297, 42_593, 85_185),
      ],
      [
        tracts,
        'TRACTGEOID',
        ['HHWORK0', 'HHWORK1', 'HHWORK2', 'HHWORK3'],
        (seed) => Math.min(seed.NWESR, 3),
      ],
      [tracts, 'TRACTGEOID', ['SF', 'MF', 'MH', 'DUP'], (seed) => seed.HTYPE - 1],
    ];
    for (const [areas, key, columns, categoryOf] of groups) {
      const counts = tally(
        made,
        ({ zone, seed_id }) =>
          `${key === 'TAZ' ? zone : tractOf.get(zone)} ${categoryOf(seeds.get(seed_id))}`,
      );
      expect(
        total(areas, (area) =>
          total([0, 1, 2, 3], (c) =>
            Math.abs((counts.get(`${area[key]} ${c}`) ?? 0) - area[columns[c]]),
          ),
        ) / 62_041,
      ).toBeLessThan(0.01);
    }
  });

  test("synthpop's unequal totals and orphans are reported, and every person has a household", async () => {
    const { households, persons, summary, warnings } = await stepResult(
      synthesizePopulation,
      'data/examples/synthpop/spec.yaml',
    );
    expect([
      households.filter(({ zone }) => zone === 1).length,
      new Set(persons.map(({ household_id }) => household_id)).size,
    ]).toEqual([7 + 49 + 197, households.length]);
    expect(warnings).toMatch(
      /544 persons whose household is not in the sample[^]*its counts sum to[^]*against children/,
    );
    expect(summary.fit.filter(({ error }) => error > 0.01).map(({ name }) => name)).toEqual([
      'children',
      'age',
    ]);
  });
});

test.each([
  [
    {},
    { 'zones.csv': `${FILES['zones.csv']}Total,,14,7,7\n` },
    /row 5: id \(Z\) is "Total", so this row would count the others twice/,
  ],
  [
    { persons: { file: 'p.csv', columns: { household: 'H', id: 'P' } } },
    { 'p.csv': 'H,P\nx,1\ny,1\nx,1\n' },
    /p.csv, row 4: id \(P\) 1 is in household x twice/,
  ],
  [
    {
      sample: { file: 'sample.csv', columns: { id: 'ID', income: 'N' } },
      bands: { income: [0, 35000] },
    },
    {},
    /income \(N\) is at most 3 in any row, but the bands of income start at 35,000/,
  ],
])(
  'what would count twice, or in the wrong band, is refused (%#)',
  async (spec, files, message) => {
    expect(await refusal(() => run(spec, files))).toMatch(message);
  },
);

test("persons who do not match their household's size are pointed out", async () => {
  const files = { 'p.csv': 'H,AGE\nx,1\nx,1\ny,1\nz,1\nz,2\nw,1\nw,2\nw,3\nw,4\n' };
  expect(
    (await run({ persons: { file: 'p.csv', columns: { household: 'H' } } }, files)).warnings,
  ).toMatch(/size of 1 household: x \(2 for 1\)/);
});
