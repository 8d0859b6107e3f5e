import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { likelihood } from '../../../src/calibration/likelihood.js';
import { sum } from '../../../src/core/matrix.js';
import { seededRandom } from '../../../src/core/random.js';
import { estimate, runProject, writeTable } from '../../../src/index.js';
import { DATA, noData, refusal } from '../../support/files.js';
import { specWith, stepResult } from '../../support/steps.js';
import { still, valley } from '../../support/valley.js';

const csv = (rows) => [Object.keys(rows[0]), ...rows.map(Object.values)].join('\n');
const estimated = (spec, rows) =>
  stepResult(
    estimate,
    specWith({ ...spec, data: { file: 'data.csv', ...spec.data } }, { 'data.csv': csv(rows) }),
  );
const valuesOf = ({ summary }) =>
  Object.fromEntries(
    Object.entries(summary.coefficients).map(([name, { value }]) => [name, value]),
  );
const near = (values, digits) =>
  Object.fromEntries(
    Object.entries(values).map(([name, value]) => [name, expect.closeTo(value, digits)]),
  );

function drawn(weights, random) {
  let left = random() * sum(weights);
  return weights.findIndex((weight) => (left -= weight) < 0);
}

/** Each is within three of its standard errors, and those are small enough for that to mean something. */
function expectRecovered({ summary }, truth) {
  for (const [name, value] of Object.entries(truth)) {
    const own = summary.coefficients[name];
    expect([
      name,
      Math.abs(own.value - value) < 3 * own.standard_error,
      own.standard_error < 0.2 * Math.abs(value),
    ]).toEqual([name, true, true]);
  }
}

describe.skipIf(noData)('the published examples', () => {
  const example = async (name) => (await estimate(`data/examples/${name}/spec.yaml`)).summary;
  const published = () => JSON.parse(readFileSync(join(DATA, 'choice/published.json'), 'utf8'));

  test.each([
    ['mtc-1', -3626.186, 5029],
    ['mtc-17', -3444.185, 5029],
    ['swissmetro', -5331.252, 6768],
  ])('%s', async (name, log_likelihood, cases) => {
    expect(await example(name)).toMatchObject({
      log_likelihood: expect.closeTo(log_likelihood, 2),
      cases,
      converged: true,
      unidentified: [],
    });
  });

  test('mtc-22, with its standard errors', async () => {
    const [own, { std_err: errors }] = [await example('mtc-22'), published().mtc_22_nl];
    expect([own.log_likelihood, own.log_likelihood_null]).toEqual([
      expect.closeTo(-3441.673, 2),
      expect.closeTo(-7309.601, 2),
    ]);
    for (const [name, theirs] of Object.entries({
      cost_by_income: 'costbyincome',
      'constant.bike': 'ASC_Bike',
      motorised: 'mu_motor',
    }))
      expect(own.coefficients[name].standard_error / errors[theirs]).toBeCloseTo(1, 1.7);
  });

  test('swissmetro-nested, with its coefficients and value of time', async () => {
    const summary = await example('swissmetro-nested');
    expect(summary.log_likelihood).toBeCloseTo(-5236.9, 2);
    expect(valuesOf({ summary })).toMatchObject(
      near({ time: -0.8987, cost: -0.8567, existing: 1 / 2.05386, 'constant.train': -0.512 }, 3),
    );
    expect(summary.values_of_time.francs_an_hour.value).toBeCloseTo((60 * 0.8987) / 0.8567, 1);
    expect(summary.rho_squared).toBeCloseTo(1 - 5236.9 / 6964.663, 5);
  });
});

test('gradients match finite differences, with nests in nests, biases, sizes and chosen nests', () => {
  fc.assert(
    fc.property(fc.nat(), (seed) => {
      const [random, cases, all] = [seededRandom(seed), 8, [0, 1, 2, 3, 4]];
      const picks = Array.from({ length: cases }, () => Math.floor(5 * random()));
      const available = all.map((j) =>
        Uint8Array.from(picks, (pick) => +(pick === j || random() < 0.7)),
      );
      const features = (coefficients, least) =>
        coefficients.flatMap((coefficient) =>
          all.map((alternative) => ({
            coefficient,
            alternative,
            values: Float64Array.from(
              available[alternative],
              (open) => open * (least + 2 * random()),
            ),
          })),
        );
      const data = {
        available,
        weights: Float64Array.from(picks, () => 0.5 + random()),
        chosen: all.map((j) =>
          Uint8Array.from(picks, (pick, i) => +(pick === j || (i % 2 === 0 && pick > 2 && j > 2))),
        ),
        tree: { members: [0, { scale: 2, members: [1, 2, { scale: 3, members: [3, 4] }] }] },
        terms: features([0, 1], -1),
        biases: features([4], -1),
        size: { coefficient: 5, parts: features([6, 7], 0.1) },
      };
      const at = Float64Array.from({ length: 8 }, (_, k) =>
        k === 2 || k === 3 ? 0.3 + 0.6 * random() : 2 * random() - 1,
      );
      const moved = (k, step) =>
        likelihood(
          data,
          at.map((value, other) => value + (other === k ? step : 0)),
        ).value;
      expect([...likelihood(data, at).gradient]).toEqual(
        [...at.keys()].map((k) => expect.closeTo((moved(k, 1e-6) - moved(k, -1e-6)) / 2e-6, 5)),
      );
    }),
  );
});

describe('choices simulated from known coefficients', () => {
  const TRUTH = {
    time: -0.08,
    cost: -0.4,
    'constant.bus': -0.9,
    'constant.rail': 0.7,
    transit: 0.5,
  };
  const MODES = ['car', 'bus', 'rail'];
  const term = (value) => Object.fromEntries(MODES.map((mode) => [mode, { value: value(mode) }]));
  const WIDE = {
    data: { columns: { mode: 'mode' } },
    parameters: {
      nests: { transit: { scale: 1 } },
      modes: {
        car: {},
        bus: { nest: 'transit' },
        rail: { nest: 'transit', available: 'has_rail' },
      },
      mode_terms: { time: term((mode) => `${mode}_time`), cost: term((mode) => `${mode}_cost`) },
    },
  };
  const withTerms = (terms) => ({
    ...WIDE,
    parameters: { ...WIDE.parameters, mode_terms: { ...WIDE.parameters.mode_terms, ...terms } },
  });
  const random = seededRandom(5);
  const people = Array.from({ length: 6000 }, (_, id) => {
    const row = { id, has_rail: +(random() < 0.7) };
    const [car, bus, rail] = MODES.map((mode) => {
      Object.assign(row, { [`${mode}_time`]: 10 + 30 * random(), [`${mode}_cost`]: 5 * random() });
      return (
        TRUTH.time * row[`${mode}_time`] +
        TRUTH.cost * row[`${mode}_cost`] +
        (TRUTH[`constant.${mode}`] ?? 0)
      );
    });
    const inner = [Math.exp(bus / 0.5), row.has_rail * Math.exp(rail / 0.5)];
    return {
      ...row,
      mode: MODES[
        drawn([Math.exp(car), ...inner.map((own) => own * sum(inner) ** (0.5 - 1))], random)
      ],
    };
  });
  const few = people.slice(0, 600);

  test('give a nested model back', async () => {
    const result = await estimated(WIDE, people);
    expectRecovered(result, TRUTH);
    const { value, standard_error, t_statistic } = result.summary.coefficients.transit;
    expect(t_statistic).toBeCloseTo((value - 1) / standard_error, 9);
  });

  test('give the same from long data, and from weights in place of copies', async () => {
    const wide = valuesOf(await estimated(WIDE, [...few, ...few.slice(0, 200)]));
    const long = await estimated(
      {
        weights: 'frequency',
        data: { columns: { case: 'id', alternative: 'alt', chosen: 'chose', weight: 'w' } },
        parameters: {
          ...WIDE.parameters,
          modes: { car: {}, bus: { nest: 'transit' }, rail: { nest: 'transit' } },
          mode_terms: { time: term(() => 't'), cost: term(() => 'c') },
        },
      },
      MODES.flatMap((alt) =>
        few
          .filter((row) => alt !== 'rail' || row.has_rail)
          .map((row) => ({
            id: row.id,
            alt,
            chose: +(row.mode === alt),
            t: row[`${alt}_time`],
            c: row[`${alt}_cost`],
            w: row.id < 200 ? 2 : 1,
          })),
      ),
    );
    expect(valuesOf(long)).toEqual(near(wide, 5));
  });

  test('give it back from a sample with a quarter of the drivers, by a bias term', async () => {
    const sample = people
      .map((row) => ({ ...row, on_board: row.id % 2 }))
      .filter((row) => !row.on_board || row.mode !== 'car' || row.id % 8 === 1);
    const result = await estimated(
      { ...WIDE, sampling_bias: { modes: 'transit', when: 'on_board' } },
      sample,
    );
    expectRecovered(result, { ...TRUTH, 'bias.transit': Math.log(4) });
  });

  test('keep a ratio, a fixed value and a value of time', async () => {
    const result = await estimated(
      {
        ...WIDE,
        constraints: { cost: '5 * time', transit: 0.5 },
        values_of_time: { hourly: '60 * time / cost' },
      },
      few,
    );
    const { time, cost, transit } = result.summary.coefficients;
    expect([cost.value, cost.standard_error, transit.value, transit.standard_error]).toEqual([
      expect.closeTo(5 * time.value, 9),
      expect.closeTo(5 * time.standard_error, 9),
      0.5,
      null,
    ]);
    expect(result.summary.values_of_time.hourly.value).toBeCloseTo(12, 6);
    expect(
      await refusal(() => estimated({ ...WIDE, constraints: { cost: 'time * time' } }, few)),
    ).toMatch(/spec.yaml, line.*no sum of multiples/);
  });

  test('name what cannot be identified, and leave the rest as it was', async () => {
    const result = await estimated(
      withTerms({ hours: term((mode) => `${mode}_time / 60`), age: term(() => 'id') }),
      few,
    );
    expect(result.summary.unidentified.toSorted()).toEqual(['age', 'hours']);
    expect(result.warnings).toMatch(/hours cannot be told apart from time/);
    expect(result.warnings).toMatch(/age makes no difference/);
    expect(valuesOf(result)).toMatchObject(near(valuesOf(await estimated(WIDE, few)), 4));
    const never = await estimated(
      { ...WIDE, constraints: { transit: 1 } },
      few.filter(({ mode }) => mode !== 'rail'),
    );
    expect(never.warnings).toMatch(/constant.rail runs off without limit/);
  });

  test('give destinations back, with their size terms', async () => {
    const rows = Array.from({ length: 3000 }, (_, id) => {
      const places = Array.from({ length: 8 }, (_, zone) => ({
        id,
        zone,
        miles: 12 * random(),
        shops: 300 * random() ** 3,
        homes: 900 * random() ** 3,
      }));
      const pick = drawn(
        places.map(
          ({ miles, shops, homes }) => Math.exp(-0.3 * miles) * (shops + 0.2 * homes) ** 0.8,
        ),
        random,
      );
      return places.map((place) => ({ ...place, went: +(place.zone === pick) }));
    }).flat();
    const result = await estimated(
      {
        choice: 'destination',
        data: { columns: { case: 'id', alternative: 'zone', chosen: 'went' } },
        size: { shops: 'shops', homes: 'homes' },
        parameters: { destination_terms: { distance: { value: 'miles' } } },
      },
      rows,
    );
    expectRecovered(result, { distance: -0.3, size: 0.8, 'size_weight.homes': Math.log(0.2) });
  });
});

test('two modes and a constant: the log odds, with its error by hand', async () => {
  const { summary } = await estimated(
    {
      weights: 'frequency',
      data: { columns: { mode: 'mode', weight: 'n' } },
      parameters: { modes: { car: {}, bus: {} } },
    },
    [
      { mode: 'car', n: 80 },
      { mode: 'bus', n: 20 },
    ],
  );
  expect(summary.coefficients['constant.bus']).toMatchObject(
    near(
      { value: -1.3863, standard_error: Math.sqrt(1 / 80 + 1 / 20), robust_standard_error: 0.25 },
      4,
    ),
  );
  expect(summary.log_likelihood).toBeCloseTo(80 * Math.log(0.8) + 20 * Math.log(0.2), 8);
});

test("trips in the shares of a project's own choices give its coefficients, in tables that it can apply", async () => {
  const [folder, modes, places] = [valley(still), [], []];
  for (const origin of [1, 2, 3, 4])
    for (const destination of [1, 2, 3, 4]) {
      const { trace } = await runProject(folder, {
        trace: { origin, destination, purpose: 'home_work' },
      });
      const own = trace.find(({ segment }) => segment === 'medium_income');
      modes.push(
        ...own.modes.map(({ mode, share }) => ({ origin, destination, mode, n: 1e4 * share })),
      );
      places.push({ origin, destination, n: Math.exp(own.destination.utility) });
    }
  const spec = (choice, fixed) => ({
    choice,
    fixed,
    project: { folder, purpose: 'home_work' },
    data: {
      columns: {
        origin: 'origin',
        destination: 'destination',
        weight: 'n',
        segment: "'medium_income'",
        ...(choice === 'mode' && { mode: 'mode' }),
      },
    },
  });
  const allBut = async (choice, rows, free) => {
    const names = Object.keys(valuesOf(await estimated(spec(choice), rows)));
    return estimate(
      specWith(
        {
          ...spec(
            choice,
            names.filter((name) => !(name in free)),
          ),
          data: { ...spec(choice).data, file: 'data.csv' },
        },
        { 'data.csv': csv(rows) },
      ),
    );
  };
  // TRPC's Tables 6.2, 6.8, 7.1 and 7.6.
  const forModes = { in_vehicle: -0.02, cost: -0.169, 'constant.bike': -1.39, shared_ride: 0.2894 };
  const forPlaces = { distance: -0.2931, same_zone: 1.0178, size: 1 };
  const byMode = await allBut('mode', modes, forModes);
  expect(valuesOf(byMode)).toMatchObject(near(forModes, 3));
  expect(valuesOf(await allBut('destination', places, forPlaces))).toMatchObject(
    near(forPlaces, 3),
  );

  const applying = valley(
    (model) => (
      still(model),
      Object.assign(model.parameters, { mode_coefficients: 'a.csv', mode_constants: 'b.csv' })
    ),
  );
  await writeTable(join(applying, 'a.csv'), byMode.tables.mode_coefficients);
  await writeTable(join(applying, 'b.csv'), byMode.tables.mode_constants);
  expect((await runProject(applying)).trips.by_mode).toEqual(
    near((await runProject(folder)).trips.by_mode, 0),
  );
});

test('a case that chose twice, or chose what it could not, is named', async () => {
  const spec = {
    data: { columns: { case: 'id', alternative: 'alt', chosen: 'x', available: 'open' } },
    parameters: { modes: { car: {}, bus: {} } },
  };
  const rows = (...cases) =>
    cases.flatMap(([car, bus, open = 1], id) => [
      { id, alt: 'car', x: car, open: 1 },
      { id, alt: 'bus', x: bus, open },
    ]);
  expect(await refusal(() => estimated(spec, rows([1, 0], [1, 1])))).toMatch(
    /data.csv, row 4: .*is set on 2 rows/,
  );
  const { summary, warnings } = await estimated(spec, rows([1, 0], [0, 1], [0, 1, 0]));
  expect([summary.cases, summary.left_out]).toEqual([2, 1]);
  expect(warnings).toMatch(/row 6: What was chosen is not available/);
});
