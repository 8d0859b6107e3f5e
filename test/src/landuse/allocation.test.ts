import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { allocateGrowth, readTable, writeMatrices } from '../../../src/index.js';
import { accessibility, frictionOf } from '../../../src/landuse/accessibility.js';
import { allocate } from '../../../src/landuse/allocation.js';
import { command } from '../../support/command.js';
import { DATA, folderWith, noData, refusal, rowsOf } from '../../support/files.js';

const total = (values) => [...values].reduce((sum, value) => sum + value, 0);
const arrays = (rows) => rows.map((row) => Float64Array.from(row));

test('people follow the jobs that they reach, and jobs the people who reach them', () => {
  // With b = −1 and c = 0, friction is 1 ÷ t. Nothing leads from the second zone to the first.
  const friction = frictionOf(Float64Array.of(1, 4, Infinity, 2), { b: -1, c: 0 });
  const [people, retail, other] = accessibility(
    friction,
    arrays([
      [100, 40],
      [10, 30],
      [0, 50],
    ]),
  );
  // To jobs: 10 + 80 ÷ 4 = 30 and 80 ÷ 2 = 40. From people: 100, and 100 ÷ 4 + 40 ÷ 2 = 45.
  expect([...people]).toEqual([expect.closeTo(0.75, 12), 1]);
  expect([...retail]).toEqual([1, expect.closeTo(0.45, 12)]);
  expect(other).toEqual(retail);
});

describe('any region', () => {
  const amount = fc.oneof(fc.constant(0), fc.integer({ min: 1, max: 900 }));
  const exactly = (item, length) => fc.array(item, { minLength: length, maxLength: length });
  const regions = fc
    .tuple(fc.integer({ min: 1, max: 7 }), fc.integer({ min: 1, max: 4 }))
    .chain(([size, periods]) =>
      fc.record({
        owners: exactly(fc.nat(2), size),
        base: exactly(exactly(amount, size), 3),
        capacity: exactly(exactly(amount, size), 3),
        controls: exactly(exactly(exactly(fc.nat(3000), 3), 3), periods),
        times: exactly(fc.oneof(fc.constant(Infinity), fc.nat(60), fc.nat(60)), size * size),
        local: fc.array(
          fc.record({
            zone: fc.nat(size - 1),
            year: fc.integer({ min: 2018, max: 2020 + 5 * periods }),
            amounts: exactly(fc.integer({ min: -400, max: 900 }), 3),
          }),
          { maxLength: 5 },
        ),
      }),
    );
  const holds = (check) =>
    fc.assert(
      fc.property(regions, ({ owners, base, capacity, controls, times, local }) => {
        const input = {
          years: [2020, ...controls.map((_, period) => 2025 + 5 * period)],
          members: [0, 1, 2].map((j) => [...owners.keys()].filter((zone) => owners[zone] === j)),
          base: arrays(base),
          capacity: arrays(capacity),
          controls: controls.map(arrays),
          friction: controls.map(() =>
            frictionOf(Float64Array.from(times), { b: -0.02, c: -0.123 }),
          ),
          local,
        };
        const ledgers = allocate(input);
        for (const a of [0, 1, 2])
          check(
            ledgers.map((period) => period[a]),
            input,
            a,
          );
      }),
      { seed: 4, numRuns: 400 },
    );

  test('each jurisdiction meets its control, or reports the rest once no reachable zone has room', () =>
    holds((periods, { members, controls }, a) =>
      periods.forEach(({ end, unplaced, remaining, accessibility: access }, p) =>
        members.forEach((zones, j) => {
          expect(total(zones.map((zone) => end[zone])) + unplaced[j]).toBeCloseTo(
            controls[p][a][j],
            5,
          );
          if (unplaced[j] > 0)
            expect(
              total(zones.map((zone) => (access[zone] > 0 ? remaining[zone] : 0))),
            ).toBeCloseTo(0, 6);
        }),
      ),
    ));

  test('nothing goes negative, and every entry adds up', () =>
    holds((periods) => {
      for (const {
        start,
        closed,
        local,
        allocated,
        end,
        carried,
        remaining,
        unplaced,
      } of periods) {
        expect(
          Math.min(...end, ...carried, ...remaining, ...unplaced, ...local, ...closed),
        ).toBeGreaterThanOrEqual(0);
        end.forEach((value, zone) =>
          expect(value).toBeCloseTo(start[zone] - closed[zone] + local[zone] + allocated[zone], 6),
        );
      }
    }));

  test('only local input exceeds capacity', () =>
    holds((periods, { capacity }, a) =>
      capacity[a].forEach((room, zone) => {
        let used = 0;
        for (const { local, allocated } of periods) {
          used += local[zone];
          expect(allocated[zone]).toBeLessThanOrEqual(Math.max(0, room - used) + 1e-6);
          used += Math.max(0, allocated[zone]);
        }
      }),
    ));

  test('all local input is placed or still carried', () =>
    holds((periods, { local, base }, a) =>
      base[a].forEach((_, zone) => {
        const given = total(
          local
            .filter((entry) => entry.zone === zone)
            .map(({ amounts }) => Math.max(0, amounts[a])),
        );
        expect(
          total(periods.map((period) => period.local[zone])) + periods.at(-1).carried[zone],
        ).toBeCloseTo(given, 6);
      }),
    ));

  test('sharing in one pass equals sharing the excess round after round', () =>
    holds((periods, { members }) => {
      for (const { accessibility: access, capacity, local, allocated, unplaced } of periods) {
        members.forEach((zones, j) => {
          let left = total(zones.map((zone) => allocated[zone])) + unplaced[j];
          if (left <= 0) return;
          const room = zones.map((zone) => Math.max(0, capacity[zone] - local[zone]));
          const got = zones.map(() => 0);
          for (let round = 0; round <= zones.length; round++) {
            const weights = zones.map((zone, i) => (got[i] < room[i] ? access[zone] * room[i] : 0));
            const pot = left;
            weights.forEach((weight, i) => {
              const next =
                weight > 0 ? Math.min(room[i], got[i] + (pot * weight) / total(weights)) : got[i];
              left -= next - got[i];
              got[i] = next;
            });
          }
          zones.forEach((zone, i) => expect(allocated[zone]).toBeCloseTo(got[i], 5));
        });
      }
    }));
});

describe.skipIf(noData)('the worked case', () => {
  const path = (name) => join(DATA, '../cases/allocation', `${name}.csv`);
  const NAMES = ['zones', 'controls', 'times', 'local'];
  function files(edits = {}) {
    const folder = folderWith(
      Object.fromEntries(
        NAMES.map((name) => [
          `${name}.csv`,
          (edits[name] ?? String)(readFileSync(path(name), 'utf8')),
        ]),
      ),
    );
    return Object.fromEntries(NAMES.map((name) => [name, join(folder, `${name}.csv`)]));
  }
  async function expectPublished(table) {
    const expected = rowsOf(await readTable(path('expected')));
    expect(rowsOf(table)).toEqual(
      expected.map((row) =>
        Object.fromEntries(
          Object.entries(row).map(([name, value]) => [name, expect.closeTo(value, 3)]),
        ),
      ),
    );
  }

  test('gives its expected result, and reports what fits nowhere', async () => {
    const [out, ledger] = ['out.csv', 'ledger.csv'].map((name) => join(folderWith(), name));
    const { json, stderr } = await command([
      'allocate',
      ...NAMES.flatMap((name) => [`--${name}`, path(name)]),
      '--out',
      out,
      '--ledger',
      ledger,
      '--json',
    ]);
    await expectPublished(await readTable(out));
    expect(json.unplaced).toEqual([
      { jurisdiction: 'Birch', year: 2030, activity: 'retail_jobs', amount: expect.closeTo(80, 6) },
    ]);
    expect(stderr).toMatch(/unplaced: Birch \(80 in 2030\)/);
    const people = rowsOf(await readTable(ledger)).filter(
      (row) => row.activity === 'population' && row.jurisdiction === 'Alder',
    );
    expect(
      total(people.filter(({ year }) => year === 2025).map(({ carried }) => carried)),
    ).toBeCloseTo(300, 6);
    expect(people.filter(({ zone }) => zone === 700).map(({ filled }) => `${filled}`)).toEqual([
      'false',
      'true',
    ]);
  });

  test('gives the same from OMX with its zones in another order', async () => {
    const zones = ['230', '5', '700', '18', '42'];
    const time = new Float64Array(25).fill(NaN);
    for (const row of rowsOf(await readTable(path('times'))))
      time[5 * zones.indexOf(`${row.origin}`) + zones.indexOf(`${row.destination}`)] =
        row.time ?? NaN;
    const times = join(folderWith(), 'skims.omx');
    await writeMatrices(times, {
      zones,
      matrices: new Map([
        ['distance', time.map(() => 1)],
        ['time', time],
      ]),
    });
    await expectPublished((await allocateGrowth({ ...files(), times })).zones);
  });

  test.each([
    [
      'a missing control year',
      { controls: (text) => text.replace(/Birch,2025.*\n/, '') },
      /Birch has no controls for 2025/,
    ],
    [
      'an unknown jurisdiction',
      { controls: (text) => text.replace('Birch,2030', 'Brich,2030') },
      /row \d.*no jurisdiction "Brich".*Birch/,
    ],
    [
      'a repeated control',
      { controls: (text) => `${text}Birch,2030,1,1,1\n` },
      /Birch has 2030 twice/,
    ],
    [
      'times that are all empty',
      { times: (text) => text.replace(/,[\d.]+$/gm, ',') },
      /Every time .* is empty/,
    ],
    [
      'an unknown zone',
      { local: (text) => `${text}999,2024,1,0,0\n` },
      /local.csv, row \d: Zone 999 is unknown/,
    ],
    ['a misnamed activity', { local: (text) => text.replace('population', 'pop') }, /population/],
    [
      'a zone with no times',
      { zones: (text) => `${text}77,Birch,0,0,0,0,0,0\n` },
      /no times for zones 77/,
    ],
    ['negative acres', { zones: (text) => text.replace(/,\d+\n$/, ',-4\n') }, /other_acres is -4/],
  ])('refuses %s', async (_, edits, message) => {
    expect(await refusal(() => allocateGrowth(files(edits)))).toMatch(message);
  });
});
