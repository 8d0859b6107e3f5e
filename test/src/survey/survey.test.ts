import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { RateTable } from '../../../src/demand/trip-rates.js';
import { checkProject, processSurvey } from '../../../src/index.js';
import { minutesIn } from '../../../src/project/survey/clock.js';
import { ACTIVITIES, cleaned, emptyTally, MODES } from '../../../src/survey/cleaning.js';
import { smoothedRates } from '../../../src/survey/rates.js';
import { regression } from '../../../src/survey/regression.js';
import { succeeds } from '../../support/command.js';
import { copyDemo } from '../../support/demo.js';
import { folderWith, refusal } from '../../support/files.js';
import { close, specWith, stepResult, total } from '../../support/steps.js';

const columns = {
  household: 'H',
  person: 'P',
  depart: 'T0',
  arrive: 'T1',
  from_activity: 'A0',
  to_activity: 'A1',
  mode: 'M',
  distance: 'D',
};
const SPEC = {
  households: {
    file: 'homes.csv',
    columns: { id: 'H', weight: 'W', size: 2, income: 'I', children: 1 },
  },
  persons: { file: 'people.csv', columns: { household: 'H', id: 'P', age: 'AGE', student: 'S' } },
};
const FILES = {
  'homes.csv': 'H,W,I\n1,10,20000\n2,30,90000\n3,,1\n',
  'people.csv': 'H,P,AGE,S\n1,1,40,0\n1,2,9,1\n2,1,20,1\n3,1,50,0\n',
};

/** Each trip is `household person depart arrive from to mode distance`, then any `extra` columns. */
function run(trips, extra = {}, spec = {}, files = {}) {
  const header = [...Object.values(columns), ...Object.values(extra)].join();
  const csv = [header, ...trips.map((trip) => trip.replaceAll(' ', ',').replaceAll('-', ''))].join(
    '\n',
  );
  return stepResult(
    processSurvey,
    specWith(
      { ...SPEC, trips: { file: 'trips.csv', columns: { ...columns, ...extra } }, ...spec },
      { ...FILES, ...files, 'trips.csv': csv },
    ),
  );
}
const brief = ({ trips }) =>
  trips.map(({ purpose, mode, depart, arrive, distance }) => [
    purpose,
    mode,
    depart,
    arrive,
    distance,
  ]);
const changes = ({ summary }) =>
  Object.fromEntries(
    Object.entries(summary.cleaning)
      .filter(([, rule]) => rule.changed + rule.removed)
      .map(([name, rule]) => [name, [rule.changed, rule.removed]]),
  );

describe('cleaning', () => {
  test('the legs of a transit trip become one, with its access and egress, whatever order the rows are in', async () => {
    const result = await run([
      '1 1 7:50 8:00 transfer work walk 0.5',
      '1 1 7:00 7:20 home transfer drive_alone 12',
      '1 1 7:30 7:48 transfer transfer train 6',
      '3 1 9:00 9:10 home shop walk 1',
    ]);
    expect([brief(result), changes(result)]).toEqual([
      [['home_work', 'train', 420, 480, 18.5]],
      { unweighted: [0, 1], transit_legs: [1, 2] },
    ]);
    expect(result.trips[0]).toMatchObject({
      access: 'drive_alone',
      egress: 'walk',
      made_from: 'row 3, row 4, row 2',
    });
  });

  test('a stop of nine minutes on the way to work is joined over, and one of ten is not', async () => {
    const result = await run([
      '1 1 7:00 7:10 home shop walk 5',
      '1 1 7:19 7:30 shop work drive_alone 1',
      '1 1 17:00 17:10 work other drive_alone 2',
      '1 1 17:20 17:30 other home drive_alone 3',
    ]);
    expect(brief(result)).toEqual([
      ['home_work', 'drive_alone', 420, 450, 6],
      ['non_home', 'drive_alone', 1020, 1030, 2],
      ['home_other', 'drive_alone', 1040, 1050, 3],
    ]);
    expect(changes(result)).toEqual({ work_stops: [1, 1] });
  });

  test.each([
    ['drive_alone 2', 'shared_ride 3', 'shared_ride'],
    ['drive_alone 4', 'shared_ride 3', 'drive_alone'],
    ['bus 1', 'drive_alone 9', 'drive_alone'],
    ['drive_alone 9', 'vanpool 1', 'vanpool'],
    ['other 9', 'shared_ride 1', 'shared_ride'],
    ['walk 9', 'bus 1', 'bus'],
  ])('%s then %s is a trip by %s', async (first, second, mode) => {
    expect(
      (
        await run([`1 1 17:00 17:10 work other ${first}`, `1 1 17:12 17:30 other home ${second}`])
      ).trips.map((trip) => trip.mode),
    ).toEqual([mode]);
  });

  test("trips to school are relabelled by who makes them, and home's by their addresses", async () => {
    const result = await run(
      [
        '1 1 7:00 7:10 home school shared_ride 1 1 - -',
        '1 1 8:00 8:10 school home drive_alone 1 0 - -',
        '1 1 9:00 9:30 home home walk 1 0 home work',
        '1 1 19:00 19:30 work shop walk 1 0 home home',
        '1 2 7:00 7:10 home school shared_ride 1 0 - -',
        '2 1 9:00 9:10 home school bike 1 0 - -',
      ],
      { with_child: 'KID', from_place: 'P0', to_place: 'P1' },
    );
    expect(result.trips.map(({ purpose }) => purpose)).toEqual([
      'home_other',
      'home_other',
      'home_work',
      'home_other',
      'home_school',
      'home_university',
    ]);
    expect(changes(result)).toEqual({
      home_address: [1, 0],
      home_loop: [1, 0],
      school_escort: [1, 0],
      school_visit: [1, 0],
      college: [1, 0],
    });
  });

  test('no leg or distance of any diary is lost, and the counts account for every record', () => {
    const leg = fc.record({
      activity: fc.constantFrom(...ACTIVITIES),
      mode: fc.constantFrom(...MODES),
      wait: fc.nat(20),
      distance: fc.nat(9),
    });
    fc.assert(
      fc.property(fc.array(leg, { maxLength: 10 }), (legs) => {
        let clock = 0;
        const diary = legs.map(({ activity, mode, wait, distance }, i) => ({
          legs: [i],
          mode,
          distance,
          origin: { activity: legs[i - 1]?.activity ?? 'home', time: (clock += wait) },
          destination: { activity, time: (clock += 5) },
        }));
        const tally = emptyTally();
        const trips = cleaned(
          diary,
          { isAdult: true, isStudent: false },
          { shortStopMinutes: 10, prevailing: () => undefined },
          tally,
        );
        expect([trips.flatMap((trip) => trip.legs), total(trips, 'distance')]).toEqual([
          [...legs.keys()],
          total(legs, 'distance'),
        ]);
        expect(trips.length + total(Object.values(tally), 'removed')).toBe(legs.length);
      }),
    );
  });
});

test('times are read as people write them, and a bare number only with its form', () => {
  const texts = [
    '7:30',
    '07:30:00',
    '7:30 PM',
    '12:05 am',
    '25:10',
    '1899-12-30T07:30:00',
    '730',
    '7:75',
    '13:00 pm',
  ];
  expect(texts.map((text) => minutesIn(text))).toEqual([
    450,
    450,
    1170,
    5,
    1510,
    450,
    NaN,
    NaN,
    NaN,
  ]);
  expect([
    minutesIn('730', 'hhmm'),
    minutesIn('730', 'minutes'),
    minutesIn('7.5', 'hours'),
    minutesIn('775', 'hhmm'),
  ]).toEqual([450, 730, 450, NaN]);
});

test('shares, lengths and times of day are weighted, and a trip may cross midnight', async () => {
  const { mode_shares, trip_lengths, time_of_day, summary } = await run(
    [
      '1 1 8:50 9:20 home work bus 2.5',
      '1 1 23:50 0:20 work home bus 2.5',
      '2 1 6:30 6:40 home work bike 0.5',
    ],
    {},
    { mode_shares_by: { income: [0, 50_000] } },
  );
  expect(mode_shares.map(({ income, mode, trips, share }) => [income, mode, trips, share])).toEqual(
    [
      [0, 'bus', 20, 1],
      [50_000, 'bike', 30, 1],
    ],
  );
  expect(
    trip_lengths.filter(({ measure }) => measure === 'distance').map(({ share }) => share),
  ).toEqual([0.6, 0, 0.4]);
  expect(time_of_day.map(({ period, outbound, inbound }) => [period, outbound, inbound])).toEqual([
    ['am', 0.6, 0],
    ['md', 0.2, 0],
    ['pm', 0, 0],
    ['nt', 0, 0.2],
  ]);
  expect(summary.purposes[0]).toMatchObject({
    per_household: 1.25,
    mean_distance: 1.3,
    mean_minutes: 18,
  });
});

test.each([
  [
    ['1 1 730 745 home work bus 1'],
    {},
    /row 2: depart \(T0\) is "730", which is not a time.*`times`/,
  ],
  [
    ['1 1 7:00 7:10 home gym bus 1'],
    {},
    /to_activity \(A1\) is "gym", an unknown code.*codes.activity/,
  ],
  [['1 7 7:00 7:10 home work bus 1'], {}, /7 of household 1 is not among the persons/],
  [
    ['1 1 7:00 7:10 home work bus 1', '1 1 7:00 7:10 home work bus 1'],
    {},
    /row 3: .* is the same for another trip/,
  ],
  [
    ['1 1 7:00 7:10 home work bus 1'],
    { periods: { day: '06:00-18:00', night: '19:00-06:00' } },
    /18:00 is in no period/,
  ],
])('bad diaries are refused (%#)', async (trips, spec, message) => {
  expect(await refusal(() => run(trips, {}, spec))).toMatch(message);
});

test("smoothed rates keep the reference's odds and make the survey's trips in each row and column", () => {
  const cells = [
    [1, 0],
    [1, 9],
    [2, 0],
    [2, 9],
    [3, 0],
    [3, 9],
  ].map(([size, income]) => ({ size, income }));
  const reference = new RateTable(
    cells.map((traits, i) => ({ traits, rate: [1, 2, 2, 4, 3, 6][i] })),
  );
  // The reference is size × income, so the answer is too: row total × column total ÷ 120, for ten households each.
  const households = [30, 10, 0, 80].map((trips, i) => ({ traits: cells[i], weight: 10, trips }));
  const { rates } = smoothedRates(reference, households);
  expect(rates.slice(0, 4).map(({ rate }) => rate)).toEqual(close([1, 3, 2, 6], 3));
  expect([rates[0].observed, rates[5].records, rates[5].rate / rates[4].rate]).toEqual([
    3,
    0,
    expect.closeTo(3, 3),
  ]);
});

test('a regression gives the textbook slope and error, and drops a negative or redundant variable', () => {
  const [x, y] = [Float64Array.of(1, 2, 3), Float64Array.of(2, 4, 7)];
  // The slope is 31 ÷ 14, and the squared residuals sum to 69 − 31² ÷ 14 = 5 ÷ 14.
  const { terms, rSquared, dropped } = regression(
    y,
    new Map([
      ['x', x],
      ['twice', x.map((value) => 2 * value)],
      ['less', Float64Array.of(1, 1, 0)],
    ]),
  );
  expect(terms).toEqual([
    {
      name: 'x',
      coefficient: expect.closeTo(31 / 14, 9),
      standardError: expect.closeTo(Math.sqrt(5 / 28 / 14), 9),
    },
  ]);
  expect([rSquared, dropped.map(([name]) => name)]).toEqual([
    expect.closeTo(1 - 5 / 14 / 69, 9),
    ['twice', 'less'],
  ]);
});

test('attractions are counted at the end away from home, by district', async () => {
  const { summary } = await run(
    [
      '1 1 7:00 7:10 home work bus 1 a b',
      '1 1 17:00 17:10 work home bus 1 b a',
      '2 1 7:00 7:10 home work bus 1 a c',
    ],
    { from_zone: 'Z0', to_zone: 'Z1' },
    {
      zones: { file: 'zones.csv', columns: { id: 'Z', district: 'D', jobs: 'J' } },
      attractions: { home_work: 'jobs' },
    },
    { 'zones.csv': 'Z,D,J\na,1,4\nb,1,6\nc,2,15\n' },
  );
  expect(summary.purposes[0].attractions).toEqual({
    formula: '2 * jobs',
    r_squared: expect.closeTo(1, 9),
    districts: 2,
  });
});

test("the demo's steps run in turn, and a model can take the survey's rates as they are", async () => {
  const folder = folderWith({});
  await copyDemo(folder, 40);
  for (const [command, spec] of [
    ['households', 'households'],
    ['synthesize', 'synthesis'],
    ['weight', 'weights'],
    ['survey', 'survey'],
  ])
    await succeeds([
      command,
      join(folder, 'steps', `${spec}.yaml`),
      '--out',
      join(folder, command),
    ]);
  writeFileSync(
    join(folder, 'scenarios/own.yaml'),
    'preset: trpc-generation\nparameters: { trip_rates: survey/trip_rates.csv }',
  );
  expect((await checkProject(folder, { scenario: 'own' })).errors).toEqual([]);
  for (const scenario of ['basic', 'wfrc', 'scag'])
    expect((await checkProject(folder, { scenario })).errors).toEqual([]);
});

test("a category with no households takes the reference's rate, scaled as the others, and is named", async () => {
  const reference = new RateTable(
    [1, 2, 3].flatMap((size) =>
      [0, 9, 99].map((income) => ({ traits: { size, income }, rate: size * (1 + income) })),
    ),
  );
  const homes = [
    [1, 0, 2],
    [2, 9, 40],
  ].map(([size, income, trips]) => ({ traits: { size, income }, weight: 1, trips }));
  const { rates } = smoothedRates(reference, homes);
  expect([2, 5, 6, 7, 8].map((cell) => rates[cell].rate)).toEqual(close([200, 400, 6, 60, 600], 1));
  expect((await run(['1 1 7:00 7:10 home work bus 1'])).warnings).toMatch(
    /fewer than 30 households for size 1 \(0\), size 2 \(2\)/,
  );
});

test.each([
  [{ 'homes.csv': 'H,W,I\n1,10,1\n2,30,4\n' }, '1', /income \(I\) is at most 4 in any row/],
  [{}, '20', /trips.csv, row 2: household \(H\) 20 is not among the households/],
  [
    { 'people.csv': 'H,P,AGE,S\n1,1,40,No\n1,2,9,2\n' },
    '1',
    /row 3: student \(S\) is "2".*yes or no/,
  ],
])(
  'codes taken for amounts, and trips of nobody, are refused (%#)',
  async (files, household, message) => {
    expect(
      await refusal(() => run([`${household} 1 7:00 7:10 home work bus 1`], {}, {}, files)),
    ).toMatch(message);
  },
);

test("a blank rate is blamed on the user's own file", async () => {
  const files = { 'rates.csv': 'purpose,size,rate\nhome_work,1,1\nhome_work,2,\n' };
  expect(
    await refusal(() => run([], {}, { parameters: { trip_rates: 'rates.csv' } }, files)),
  ).toMatch(/\/rates.csv, row 3: .*rate` is missing/);
});
