/** Reads each table out of its report's text, and compares it with the preset's, cell by cell. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { RateTable } from '../../../src/demand/trip-rates.js';
import { readTable } from '../../../src/index.js';
import { DATA, noData, rowsOf } from '../../support/files.js';
import { close } from '../../support/steps.js';

const preset = async (name) => rowsOf(await readTable(`data/presets/${name}.csv`));
const numbers = (line) =>
  (line.match(/-?\d[\d,]*\.?\d*/g) ?? []).map((text) => Number(text.replaceAll(',', '')));
const cells = (rows, ...names) => rows.map((row) => names.map((name) => row[name]));

/** The lines after the last one that has `from`, up to one that has `to`. */
function linesOf(report, from, to) {
  const lines = readFileSync(join(DATA, '../sources', `${report}.txt`), 'utf8').split('\n');
  const rest = lines.slice(lines.findLastIndex((line) => line.includes(from)) + 1);
  return rest
    .slice(
      0,
      rest.findIndex((line) => line.includes(to)),
    )
    .map((line) => line.trim());
}
const tabbed = (...range) => linesOf(...range).map((line) => line.split('\t'));

test('every row of every preset table names its source', async () => {
  for (const file of readdirSync('data/presets', { recursive: true }).filter((name) =>
    name.endsWith('.csv'),
  ))
    expect([file, (await preset(file.slice(0, -4))).filter(({ source }) => !source)]).toEqual([
      file,
      [],
    ]);
});

describe.skipIf(noData)('against the reports', () => {
  test("WFRC's life cycles and income seed", async () => {
    const rows = (from, to) =>
      tabbed('wfrc-v9-households', from, to).filter((row) => /^[\d.]+$/.test(row[1]));
    const [factors, sizes] = [
      rows('Table 2.1:', 'Only factors'),
      rows('Table 2.3:', 'The TAZ-level'),
    ];
    const counties = factors.map(([name, ...own], i) => [
      name.toLowerCase().replace(' ', '_'),
      ...[...own, ...sizes[i].slice(1)].map(Number),
    ]);
    expect(
      cells(
        await preset('households/life_cycles'),
        'county',
        'children_in_2',
        'adults_in_2',
        'size_1',
        'size_2',
        'size_3',
      ).slice(0, -1),
    ).toEqual(counties);
    expect(
      cells(await preset('households/life_cycle_limits'), 'life_cycle', 'least_size', 'most_size'),
    ).toEqual(rows('Table 2.4:', 'The shares').map((row) => row.map(Number)));
    expect(
      cells(
        await preset('households/income_seed'),
        'size',
        'income_1',
        'income_2',
        'income_3',
        'income_4',
      ),
    ).toEqual(rows('Table 3.1:', 'Final dis').map((row) => row.map(Number)));
  });

  test("WFRC's production rates and attraction equations", async () => {
    const rows = tabbed('wfrc-v3-trip-generation', 'Trips to SL CBD', 'Figure 1')
      .map((row) => row.slice(-5).map(Number))
      .filter((row) => row.length === 5 && row.every(Number.isFinite));
    const purposes = [
      'home_work',
      'home_personal_business',
      'home_shop',
      'home_school',
      'home_other',
    ];
    const printed = rows.flatMap(([size, ...rates], i) =>
      rates.map((rate, cars) => [purposes[Math.floor(i / 6)], size, cars, rate]),
    );
    expect([
      printed.length,
      cells(await preset('wfrc-generation/trip_rates'), 'purpose', 'size', 'vehicles', 'rate'),
    ]).toEqual([120, printed]);

    const ours = {
      TOTEMP: 'jobs',
      POP: 'population',
      RETEMP: 'retail_jobs',
      TOTDWL: 'dwellings',
      OTHEMP: 'non_goods_jobs',
    };
    const names = {
      HBW: 'home_work',
      HBO: 'home_other',
      HBSC: 'home_school',
      HBSH: 'home_shop',
      HBPB: 'home_personal_business',
      NHBW: 'non_home_work',
      NHBNW: 'non_home',
    };
    const equations = tabbed('wfrc-v3-trip-generation', 'Figure 1', 'Variable Names').filter(
      (row) => row[1] === '=',
    );
    const formulas = equations.map(([name, , ...terms]) => [
      names[name],
      terms.join(' ').replace(/ ([A-Z]+)/g, (_, variable) => ` * ${ours[variable]}`),
    ]);
    const inner = (await preset('wfrc-generation/purposes')).map(({ purpose, attractions }) => [
      purpose,
      attractions.replace(/^0\.5 \* \((.*?)\).*/, '$1'),
    ]);
    expect([formulas.length, inner]).toEqual([7, formulas]);
  });

  test("TRPC's rates, and its Table 5.4 gives the five production totals", async () => {
    const printed = linesOf('trpc-2015-model', 'Table 5.12 Rates', 'Table 5.18 Number')
      .filter((line) => /Person HH \d/.test(line))
      .flatMap(numbers);
    const rates = await preset('trpc-generation/trip_rates');
    // The scan sets Table 5.16's cells after Table 5.17's.
    const purposes = [
      'home_work',
      'home_shop',
      'home_university',
      'home_other',
      'home_school',
      'non_home',
    ];
    const of = (purpose) => rates.filter((row) => row.purpose === purpose);
    expect([printed.length, purposes.flatMap(of).map(({ rate }) => rate)]).toEqual([92, printed]);

    const counts = linesOf('trpc-2015-model', 'Table 5.4 County', 'Source: Base Year')
      .map(numbers)
      .filter((row) => row.length >= 6)
      .map((row) => row.slice(-6));
    // Each county is a zone. The table's last column differs from their sum by rounding.
    const households = {
      zoneCount: 5,
      dimensions: [{ name: 'size' }, { name: 'income' }],
      cells: counts.slice(0, 16).map((count, i) => ({
        categories: [1 + (i >> 2), [0, 35_000, 75_000, 100_000][i % 4]],
        households: Float64Array.from(count.slice(0, 5)),
      })),
    };
    const trips = (purpose) =>
      new RateTable(
        of(purpose).map(({ size, income, rate }) => ({ traits: { size, income }, rate })),
      )
        .trips(households)
        .trips.reduce((a, b) => a + b);
    expect(purposes.toSpliced(4, 1).map(trips)).toEqual(
      close([434_073.7, 275_707.6, 42_504.1, 906_853.4, 950_132.3], 1),
    );
    expect(
      cells(await preset('households/children_by_size'), 'children_0', 'children_1', 'children_2')
        .flat()
        .filter(Boolean),
    ).toEqual(counts.slice(16).map((row) => row[5]));
    expect(cells(of('home_school'), 'size', 'children')).toEqual(
      [1, 2, 3, 4].flatMap((size) => [0, 1, 2].map((children) => [size, children])),
    );
  });

  test("TRPC's order of modes", async () => {
    const words = {
      drive_alone: 'drive alone',
      shared_ride: 'drive with others',
      longer: 'the mode used for the longer leg',
    };
    const ours = cells(await preset('households/mode_hierarchy'), 'mode', 'with', 'gives')
      .map((row) => row.map((name) => words[name] ?? name))
      .map(([a, b, gives]) => `${a}, ${b} ${gives}`);
    expect(ours).toEqual(
      linesOf('trpc-2015-model', 'Mode Pairs Observed', 'Home-based Home Trips')
        .filter((line) => line.includes(','))
        .map((line) => line.toLowerCase()),
    );
  });

  test("SCAG's coefficients", async () => {
    const printed = linesOf(
      'scag-2012-model',
      'Auto Availability Estimation Results',
      'Trip Generation Model',
    )
      .map((line) =>
        line
          .split('|')
          .slice(1, 6)
          .map((cell) => cell.trim()),
      )
      .filter((row) => Number(row[1]));
    const terms = await preset('households/vehicle_terms');
    expect(cells(terms, 'vehicles_1', 'vehicles_2', 'vehicles_3', 'vehicles_4')).toEqual(
      printed.map((row) => row.slice(1).map(Number)),
    );
    // The slides' bands of walking and transit access are in their labels.
    expect(terms.slice(12).map(({ value }) => numbers(value))).toEqual(
      printed.slice(12).map(([label]) => numbers(label).map(Math.abs)),
    );
  });
});
