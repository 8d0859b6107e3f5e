import { describe, expect, test } from 'vitest';
import { sum } from '../../../src/core/matrix.js';
import { checked } from '../../support/projects.js';
import { valley } from '../../support/valley.js';
import { once, parameters } from '../../support/valley-runs.js';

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
