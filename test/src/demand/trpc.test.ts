import { beforeAll, describe, expect, test } from 'vitest';
import { sum } from '../../../src/core/matrix.js';
import { writeDemo } from '../../../src/demo/demo.js';
import { readRunLayer } from '../../../src/index.js';
import { demandCase } from '../../support/demand-case.js';
import { folderWith, rowsOf } from '../../support/files.js';
import { destinationUtility, MODES, modeShares, PURPOSES } from '../../support/plain-trpc.js';
import { results } from '../../support/projects.js';
import { still, valley } from '../../support/valley.js';

const INCOMES = ['low_income', 'medium_income', 'high_income'];

describe('one pair of zones, against the report', () => {
  /** From a zone's point to its stop: 0.001° × the circuity, at 3 mph. */
  const WALK = 0.0690934 * 1.25 * 20;
  const NONE = { runs: false };
  const WAYS = {
    // The car has 0.5 + 4 + 3 + 0.5 minutes, and 5 to the lot's zone. The drive to the bus adds both terminal times, and the lot's fee.
    '1 3': {
      minutes: 8,
      miles: 4.2,
      onFoot: 4.2,
      near: 1,
      far: 1,
      lot: { to: 5, toMiles: 2.2, fee: 1, minutes: 4, miles: 2.2 },
      bus: { runs: true, ride: 9, wait: 10, walk: 2 * WALK, fare: 1.5 },
      park: { runs: true, ride: 4, wait: 10, walk: WALK, drive: 8, fare: 2.5 },
    },
    // Half the mean to its three neighbours is 2.33 minutes and 1.43 miles.
    '3 3': {
      minutes: (4 + 5 + 8) / 6,
      miles: 8.6 / 6,
      onFoot: 8.6 / 6,
      lot: { to: 4 },
      bus: NONE,
      park: NONE,
    },
  };

  test.each(Object.keys(WAYS))(
    "each purpose's shares, logsum and destination utility, for %s",
    async (pair) => {
      const folder = valley((model) => {
        still(model);
        Object.assign(model.zones.columns, {
          capitol: 'TAZ == 3',
          medical: 'TAZ == 3',
          military: 'TAZ != 2',
        });
      });
      const [origin, destination] = pair.split(' ').map(Number);
      const { summary, zones: rows } = await results(folder, { trace: { origin, destination } });
      const homes = rowsOf(await readRunLayer(folder, 'households'));
      const all = rows.map((row) =>
        sum(Object.keys(PURPOSES).map((name) => row[`${name}_attractions`])),
      );
      // With the wait and two walks, the bus reaches only the next zones in 20 minutes.
      const zones = rows.map((row, z) => ({
        people: row.population,
        area: 1,
        terminal: 1.5,
        daily: row.parking_daily,
        hourly: row.parking_daily / 4,
        halls: row.group_quarters_students,
        capitol: +(z === 2),
        medical: +(z === 2),
        military: +(z !== 1),
        all: all[z],
        reach: all[z] + (all[z - 1] ?? 0) + (all[z + 1] ?? 0),
        work: row.home_work_attractions,
        shop: row.home_shop_attractions,
        school: row.home_school_attractions,
        noCar: (100 * homes[z].vehicles_0) / row.households,
        oneCar: (100 * homes[z].vehicles_1) / row.households,
        nearestSchool: z === 0 ? (2.2 + 4.2 + 6.2) / 6 : 8.6 / 6,
      }));
      const [o, d] = [zones[origin - 1], zones[destination - 1]];
      expect(summary.trace).toHaveLength(18);
      for (const { purpose, segment, modes, logsum, destination: place } of summary.trace) {
        const [k, income, shares] = [
          PURPOSES[purpose],
          INCOMES.indexOf(segment),
          MODES.map(() => 0),
        ];
        const expected = modeShares(k, income, o, d, WAYS[pair], shares);
        const size = Math.log(rows[destination - 1][`${purpose}_attractions`]) + k.place(d);
        expect({
          purpose,
          segment,
          logsum,
          utility: place.utility,
          shares: MODES.map((name) => modes.find(({ mode }) => mode === name)?.share ?? 0),
        }).toEqual({
          purpose,
          segment,
          logsum: expect.closeTo(expected, 4),
          utility: expect.closeTo(
            destinationUtility(purpose, income, o, d, WAYS[pair].miles, expected, size),
            4,
          ),
          shares: shares.map((share) => expect.closeTo(share, 5)),
        });
      }
    },
  );
});

describe('the tuned step, against the plain one', () => {
  let tuned, plain, project, step;
  beforeAll(async () => {
    const folder = folderWith();
    await writeDemo(folder, { zones: 117 });
    step = await demandCase(folder);
    [project, tuned] = [step.project, step.tuned(1)];
    plain = step.plain(tuned)();
  });

  test("gives each purpose's trips by mode", () => {
    for (const { name, tally } of tuned.purposes)
      expect([name, ...MODES.map((mode) => Math.log(1 + (tally.modes[mode] ?? 0)))]).toEqual([
        name,
        ...plain.byMode[name].map((trips) => expect.closeTo(Math.log(1 + trips), 4)),
      ]);
  });

  test("gives every cell of every period's cars and riders", () => {
    const [n, size] = [project.zones.list.length, project.places.length];
    const worst = (expected, found) =>
      expected.reduce(
        (most, trips, cell) => Math.max(most, Math.abs(found(cell) - trips) / (trips + 0.001)),
        0,
      );
    plain.vehicles.forEach((tables, period) => {
      // The third class also has the vanpools from lots, which the plain step leaves out.
      for (const c of [0, 1]) {
        const parts = [
          tuned.vehicles[period][c],
          ...(period === 3 ? [...tuned.peak.values()].map((own) => own.get(c)) : []),
        ];
        expect(
          worst(tables[c], (cell) =>
            sum(parts.map((part) => part[Math.floor(cell / n) * size + (cell % n)])),
          ),
        ).toBeLessThan(1e-4);
      }
      expect(
        worst(plain.riders[period], (cell) => tuned.transit[period].riders.walk[cell]),
      ).toBeLessThan(1e-4);
    });
    const day = sum(
      [
        ...tuned.vehicles.map((own) => own[2]),
        ...[...tuned.peak.values()].map((own) => own.get(2)),
      ].map(sum),
    );
    const fromLots = sum(Object.values(plain.byMode).map((modes) => modes[4])) / 5;
    expect(day / (sum(plain.vehicles.map((own) => sum(own[2]))) + fromLots)).toBeCloseTo(1, 5);
  });

  test('is the same to the last bit on two threads', () => {
    const again = step.tuned(2);
    const isSame = (a, b) => a.every((value, cell) => value === b[cell]);
    expect(again.vehicles.flat().every((table, t) => isSame(table, tuned.vehicles.flat()[t]))).toBe(
      true,
    );
    expect(again.purposes.map(({ tally }) => tally)).toEqual(
      tuned.purposes.map(({ tally }) => tally),
    );
  });
});
