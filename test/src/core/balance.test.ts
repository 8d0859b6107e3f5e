import fc from 'fast-check';
import { expect, test } from 'vitest';
import { balance } from '../../../src/core/balance.js';
import { marginOf, sharedZeros } from '../../../src/core/matrix.js';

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

test('a long chain of zones, which plain iterations balance only in thousands, comes back from its margins', () => {
  const [size, factor] = [200, (zone) => 1 + ((zone * 7) % 5)];
  const seed = Float64Array.from({ length: size ** 2 }, (_, cell) =>
    Math.exp(-0.2 * Math.abs(Math.floor(cell / size) - (cell % size))),
  );
  const wanted = seed.map(
    (value, cell) => value * factor(Math.floor(cell / size)) * (1 + (cell % size) / 20),
  );
  const [rows, columns] = [new Float64Array(size), new Float64Array(size)];
  wanted.forEach((value, cell) => {
    rows[Math.floor(cell / size)] += value;
    columns[cell % size] += value;
  });
  expect(balance(seed, rows, columns, { tolerance: 1e-9, maxIterations: 250 }).converged).toBe(
    true,
  );
  expect(Math.max(...seed.map((value, cell) => Math.abs(value / wanted[cell] - 1)))).toBeLessThan(
    1e-5,
  );
});

test('a large table is balanced alike on one thread and on two', () => {
  const size = 1100;
  const targets = Float64Array.from({ length: size }, (_, i) => 1 + (i % 7));
  const [alone, helped] = [1, 2].map((threads) => {
    const cells = sharedZeros(size ** 2);
    cells.forEach(
      (_, cell) => (cells[cell] = 1 / (1 + Math.abs(Math.floor(cell / size) - (cell % size))) ** 2),
    );
    balance(cells, targets, targets.toReversed(), { ...options, threads });
    return cells;
  });
  expect(helped.every((cell, i) => cell === alone[i])).toBe(true);
  expect([...marginOf(helped, size, 'columns')]).toEqual(
    [...targets.toReversed()].map((total) => expect.closeTo(total, 8)),
  );
});
