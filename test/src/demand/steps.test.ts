import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sum } from '../../../src/core/matrix.js';
import { balanceTripEnds } from '../../../src/demand/generation.js';
import { gravity } from '../../../src/demand/gravity.js';
import { throughTrips } from '../../../src/demand/through.js';
import { dailyShares } from '../../../src/demand/time-of-day.js';

const options = { tolerance: 1e-10, maxIterations: 2000 };
const ends = (productions, attractions) => ({
  productions: Float64Array.from(productions),
  attractions: Float64Array.from(attractions),
});
const rounded = (values) => [...values].map((value) => +value.toFixed(4));

test('attractions are scaled to productions, and non-home trips start at them', () => {
  expect(balanceTripEnds(ends([30, 10], [1, 4]), false)).toEqual({
    ...ends([30, 10], [8, 32]),
    ratio: 8,
    barren: [],
  });
  expect(balanceTripEnds(ends([30, 10], [1, 4]), true)).toEqual({
    ...ends([8, 32], [8, 32]),
    ratio: 8,
    barren: [],
  });
});

test('gravity matches a two-zone case solved by hand', () => {
  // Friction 1/t gives a cross ratio of (1 × 1/2) ÷ (1/2 × 1/2) = 2, so x² = 2 (30 − x)(40 − x).
  const { trips } = gravity(
    ends([30, 40], [40, 30]),
    Float64Array.of(1, 2, 2, 2),
    { b: -1, c: 0 },
    options,
  );
  expect(rounded(trips)).toEqual([20, 10, 20, 20]);
});

test('very long, zero and missing times give no NaN and lose nothing unreported', () => {
  const times = Float64Array.of(0, 9000, Infinity, 9000, 9001, Infinity, Infinity, Infinity, 1);
  const { trips, emptyRows } = gravity(
    ends([5, 7, 3], [6, 9, 0]),
    times,
    { b: -1.3, c: -0.1 },
    options,
  );
  expect([rounded([sum(trips.subarray(0, 3)), sum(trips.subarray(3, 6))]), emptyRows]).toEqual([
    [5, 7],
    [2],
  ]);
});

test('gravity meets every production and attraction', () => {
  const list = (length, max) =>
    fc.array(fc.integer({ min: 0, max }), { minLength: length, maxLength: length });
  fc.assert(
    fc.property(list(4, 500), list(4, 500), list(16, 30), (productions, attractions, times) => {
      fc.pre(sum(attractions) > 0);
      const balanced = balanceTripEnds(ends(productions, attractions), false);
      const { trips } = gravity(balanced, Float64Array.from(times), { b: -0.5, c: -0.08 }, options);
      for (let zone = 0; zone < 4; zone++) {
        expect(sum(trips.filter((_, cell) => cell >> 2 === zone))).toBeCloseTo(
          productions[zone],
          6,
        );
        expect(sum(trips.filter((_, cell) => cell % 4 === zone))).toBeCloseTo(
          balanced.attractions[zone],
          3,
        );
      }
    }),
  );
});

test("three stations' through volumes fix their pairs", () => {
  // One way: ab + ac = 50, ab + bc = 40, ac + bc = 30.
  const { trips, converged } = throughTrips(Float64Array.of(100, 80, 60));
  expect([[...trips].map((count) => +count.toFixed(2)), converged]).toEqual([
    [0, 30, 20, 30, 0, 10, 20, 10, 0],
    true,
  ]);
  expect(throughTrips(Float64Array.of(100, 10, 10)).converged).toBe(false);
});

test("a station's lopsided peak factors still sum to a half each way", () => {
  const shares = dailyShares(
    [
      { outbound: 0.6, inbound: 0.1 },
      { outbound: 0.2, inbound: 0.1 },
    ],
    true,
  );
  expect(rounded(shares.flatMap(({ outbound, inbound }) => [outbound, inbound]))).toEqual([
    0.375, 0.25, 0.125, 0.25,
  ]);
});
