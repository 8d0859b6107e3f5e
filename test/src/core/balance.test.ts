import fc from 'fast-check';
import { expect, test } from 'vitest';
import { balance } from '../../../src/core/balance.js';

const options = { tolerance: 1e-10, maxIterations: 5000 };

test('keeps the cross ratio of the seed', () => {
  // With margins 3, 4 and 4, 3, the cell x solves x × x = 2 (3 − x)(4 − x), so x = 2.
  const cells = Float64Array.of(2, 1, 1, 1);
  balance(cells, [3, 4], [4, 3], options);
  [2, 1, 2, 2].forEach((expected, i) => expect(cells[i]).toBeCloseTo(expected, 8));
});

test('targets of 0, 10, 0 give exactly that', () => {
  const cells = new Float64Array(9).fill(1);
  balance(cells, [0, 10, 0], [0, 10, 0], options);
  expect([...cells]).toEqual([0, 0, 0, 0, 10, 0, 0, 0, 0]);
});

test('totals that cannot be met are reported, and rows are still whole', () => {
  const cells = Float64Array.of(1, 0, 0, 1, 0, 0);
  const result = balance(cells, [5, 1, 2], [1, 7], options);
  expect(result).toMatchObject({ converged: false, worstColumn: 0, emptyRows: [2] });
  [5, 0, 0, 1, 0, 0].forEach((expected, i) => expect(cells[i]).toBeCloseTo(expected, 9));
});

test('meets any margins that a full seed allows', () => {
  const cells = fc.array(fc.integer({ min: 1, max: 999 }), { minLength: 12, maxLength: 12 });
  const margins = (m) => [
    [0, 1, 2].map((i) => m[4 * i] + m[4 * i + 1] + m[4 * i + 2] + m[4 * i + 3]),
    [0, 1, 2, 3].map((j) => m[j] + m[4 + j] + m[8 + j]),
  ];
  fc.assert(
    fc.property(cells, cells, (seed, wanted) => {
      const result = Float64Array.from(seed);
      balance(result, ...margins(wanted), options);
      margins(result)
        .flat()
        .forEach((total, i) => expect(total).toBeCloseTo(margins(wanted).flat()[i], 5));
    }),
  );
});
