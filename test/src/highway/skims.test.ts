import { expect, test } from 'vitest';
import { addIntrazonals, withTerminalTimes } from '../../../src/highway/skims.js';

test('intrazonal times are half the mean to the nearest zones, not counting stations', () => {
  const times = Float64Array.of(
    0,
    8,
    2,
    4,
    1,
    3,
    0,
    Infinity,
    Infinity,
    1,
    ...Array(15).fill(Infinity),
  );
  addIntrazonals([times], 4, { neighbours: 2, factor: 0.5 });
  // The third reaches no other zone, so it takes the others' median.
  expect([times[0], times[6], times[12]]).toEqual([1.5, 1.5, 1.5]);
  expect([...withTerminalTimes(Float64Array.of(1, 5, 7, 2), [0.5, 3])]).toEqual([2, 8.5, 10.5, 8]);
});
