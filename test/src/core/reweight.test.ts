import fc from 'fast-check';
import { expect, test } from 'vitest';
import { balance } from '../../../src/core/balance.js';
import { incidenceOf, reweight, sharesWithMean } from '../../../src/core/reweight.js';
import { close } from '../../support/steps.js';

test("it agrees with Furness's method on any two-way table", () => {
  const cells = fc.array(fc.integer({ min: 1, max: 500 }), { minLength: 12, maxLength: 12 });
  fc.assert(
    fc.property(cells, cells, (seed, truth) => {
      const rows = [0, 1, 2].map((i) => truth.slice(4 * i, 4 * i + 4).reduce((a, b) => a + b));
      const columns = [0, 1, 2, 3].map((j) => truth[j] + truth[4 + j] + truth[8 + j]);
      const furness = Float64Array.from(seed);
      balance(furness, rows, columns, { tolerance: 1e-12, maxIterations: 1e5 });
      const incidence = incidenceOf(
        seed.map((_, cell) => [
          [cell >> 2, 1],
          [3 + (cell % 4), 1],
        ]),
      );
      const { weights } = reweight({
        incidence,
        prior: Float64Array.from(seed),
        targets: Float64Array.of(...rows, ...columns),
      });
      expect([...weights]).toEqual(close(furness, 4));
    }),
  );
});

test('controls that disagree give way in proportion to their give', () => {
  const { weights } = reweight({
    incidence: incidenceOf([
      [
        [0, 1],
        [1, 1],
      ],
    ]),
    prior: Float64Array.of(100),
    targets: Float64Array.of(100, 140),
    give: Float64Array.of(1e-4, 3e-4),
  });
  expect(weights[0]).toBeCloseTo(110, 3);
});

test('a weight stops at its bound, and the others make up the total', () => {
  const incidence = incidenceOf([
    [
      [0, 1],
      [1, 1],
    ],
    [[0, 1]],
    [[0, 1]],
  ]);
  const { weights } = reweight({
    incidence,
    prior: Float64Array.of(10, 10, 30),
    targets: Float64Array.of(50, 40),
    give: Float64Array.of(0, 0.01),
    bounds: [0.5, 2],
  });
  expect([...weights]).toEqual(close([20, 7.5, 22.5], 4));
});

test('even shares shifted to a mean are geometric, and a mean out of reach gives the nearest', () => {
  expect([...sharesWithMean([1, 1, 1], [1, 2, 3], 11 / 7)]).toEqual(close([4 / 7, 2 / 7, 1 / 7]));
  expect([...sharesWithMean([0, 1, 1], [1, 2, 3], 1.5)]).toEqual([0, 1, 0]);
});
