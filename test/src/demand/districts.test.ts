import { expect, test } from 'vitest';
import { automaticDistricts } from '../../../src/demand/districts.js';

/** Zones in a row from west to east, in clumps a degree apart. */
const clump = (x, names) =>
  names.map((name, i) => ({ id: `${x}-${i}`, name, centre: [x + i / 100, 0] }));

test('automatic districts follow the clumps, and are named for their commonest town', () => {
  const zones = [
    ...clump(0, ['Ash', 'Elm', 'Ash']),
    ...clump(1, ['Ash', 'Ash', 'Ash', 'Elm']),
    ...clump(2, [null, null, null]),
  ];
  expect(automaticDistricts(zones, 3)).toEqual([
    { zones: [3, 4, 5, 6], name: 'Ash' },
    { zones: [0, 1, 2], name: 'Ash W' },
    { zones: [7, 8, 9], name: 'Near zone 2-1' },
  ]);
});

test('zones that all lie at one point are one district', () => {
  const zones = ['a', 'b', 'c'].map((id) => ({ id, centre: [1, 1] }));
  expect(automaticDistricts(zones, 2)).toEqual([{ zones: [0, 1, 2], name: 'Near zone a' }]);
});
