import { beforeAll, describe, expect, test } from 'vitest';
import { sum } from '../../../src/core/matrix.js';
import { runProject } from '../../../src/index.js';
import { refusal } from '../../support/files.js';
import { MODES } from '../../support/plain-trpc.js';
import { VALLEY, valley } from '../../support/valley.js';
import { expectWhole, once, parameters, run } from '../../support/valley-runs.js';

let base, calm;
beforeAll(async () => {
  base = await run();
  calm = await once();
});

describe('nothing is lost', () => {
  test('between trip ends, modes, vehicles and riders', () => {
    const { summary, modes, riders } = base;
    expectWhole(base);
    expect(sum(base.pairs) / summary.trips.produced).toBeCloseTo(1, 6);
    expect(summary.transit.trips).toMatchObject({
      assigned: expect.closeTo(riders, 3),
      unassigned: 0,
    });
    const trucks = sum(
      summary.purposes.filter(({ by_mode }) => !by_mode).map(({ distributed }) => distributed),
    );
    const cars =
      modes.drive_alone +
      modes.shared_2 / 2 +
      modes.shared_3 / 3.5 +
      (modes.vanpool + modes.vanpool_lot) / 5 +
      modes.school_bus / 25;
    expect(
      summary.vehicle_trips.total /
        (trucks + cars + (modes.vanpool_lot + modes.transit_drive) / 1.1),
    ).toBeCloseTo(1, 6);
  });

  test.each([-1000, 100])('with %i added to every utility', async (shift) => {
    const everywhere = Object.fromEntries(
      ['drive_alone', 'shared_ride', 'transit', 'non_motorised'].map((mode) => [
        mode,
        { value: 1 },
      ]),
    );
    const shifted = await once(
      parameters({
        mode_terms: { shift: everywhere },
        mode_coefficients: { work: { shift: { all: shift } } },
        destination_terms: { shift: { value: 1 } },
        destination_coefficients: { work: { shift: { all: shift } } },
      }),
    );
    expectWhole(shifted);
    for (const [mode, trips] of Object.entries(calm.purpose('home_work').by_mode))
      expect(shifted.purpose('home_work').by_mode[mode] / trips).toBeCloseTo(1, 2);
  });

  test('where zones attract nothing, or have no people and no area', async () => {
    const own = await once((model) => (model.zones.columns.area = 'if(TAZ == 4, 0, 1)'), {
      'data.csv': VALLEY['data.csv'].replace(/\n4,.*/, '\n4,0,0,0,0,0,0,0,0,east'),
    });
    expectWhole(own);
    expect([
      own.summary.trips.undistributed,
      own.pairs[3],
      own.pairs[15],
      own.link(13, 14).volume,
    ]).toEqual([0, 0, 0, 0]);
  });

  test('where a pair has no mode, or a zone has none to anywhere', async () => {
    const available = 'origin.zone != 2 and not (origin.zone == 1 and destination.zone == 4)';
    const own = await once(
      parameters({ modes: Object.fromEntries(MODES.map((name) => [name, { available }])) }),
    );
    expectWhole(own);
    expect([own.pairs[3], sum(own.pairs.subarray(4, 8)), sum(own.pairs.subarray(0, 4))]).toEqual([
      0,
      0,
      expect.closeTo(sum(calm.pairs.subarray(0, 4)), 1),
    ]);
    expect(own.summary.trips.undistributed).toBeCloseTo(sum(calm.pairs.subarray(4, 8)), 1);
    expect(own.warnings).toMatch(
      /home_work trips have no destination that they can reach, from zones 2\./,
    );
  });

  test('and a utility with no value stops the run', async () => {
    const folder = valley(
      parameters({ destination_terms: { same_zone: { value: 'ln(transit_walk.fare - 9)' } } }),
    );
    expect(await refusal(() => runProject(folder))).toMatch(
      /The term same_zone of the destination, in home_work for low_income, has no finite value from zone 1 to 1/,
    );
  });
});
