import { expect, test } from 'vitest';
import { householdForecaster, meanHouseholdSize } from '../../../src/landuse/household-change.js';
import {
  expectedTotals,
  scaleToControl,
  trendRatios,
} from '../../../src/landuse/jurisdiction-totals.js';
import { fitSaturating } from '../../../src/landuse/saturating-curve.js';
import { controlFactors } from '../../../src/landuse/workplace-controls.js';

const near = (values) => values.map((value) => expect.closeTo(value, 5));
const years = (...values) => new Map(values.map((value, i) => [1990 + 10 * i, value]));

test('a trend that halves each decade goes on halving, up or down', () => {
  // Gains of 400, 200 and 100 are followed by 50 and 25.
  expect(trendRatios(years(1000, 1400, 1600, 1700), [2020, 2030, 2040])).toEqual(
    near([1750 / 1700, 1775 / 1700]),
  );
  expect(trendRatios(years(1700, 1300, 1100, 1000), [2020, 2030])).toEqual(near([0.95]));
});

test('a trend that speeds up is extended as a straight line, and none goes below zero', () => {
  // The least-squares line through 100, 200, 400 is 233⅓ + 150 a decade from the middle.
  expect(fitSaturating([0, 1, 2], [100, 200, 400])(3)).toBeCloseTo(533.3333, 3);
  expect(trendRatios(years(300, 100), [2000, 2010])).toEqual([0]);
});

test('a local figure replaces the trend, which carries on from it', () => {
  expect(expectedTotals(1000, [1.1, 1.2, 1.5], [NaN, 2400, NaN])).toEqual(near([1100, 2400, 3000]));
});

test('scaling to a county holds local figures while it can', () => {
  expect(scaleToControl([100, 300, 600], [false, false, true], 1400)).toEqual({
    totals: [200, 600, 600],
    keptLocal: true,
  });
  expect(scaleToControl([400, 600], [false, true], 500)).toEqual({
    totals: [200, 300],
    keptLocal: false,
  });
  expect(scaleToControl([0, 0], [false, false], 5)).toBeUndefined();
});

test('employers follow the smallest geography that has a control', () => {
  const jobs = Float64Array.of(10, 20, 30, 5);
  const county = { zones: [0, 1, 2], total: 130 };
  expect(controlFactors(jobs, [county, { zones: [0], total: 30 }])).toEqual({
    factors: Float64Array.of(3, 2, 2, 1),
    faults: [],
  });
  expect(controlFactors(jobs, [county, { zones: [0], total: 200 }]).faults).toEqual([
    { control: county, left: -70 },
  ]);
});

test('size, income and vehicles change by ratio', () => {
  // 400 people in fours and 600 in twos are 400 households.
  expect(meanHouseholdSize([400, 600], [4, 2])).toBe(2.5);
  const curve = (income) => 3 - 2 * 2 ** (-income / 20_000);
  const income = Float64Array.of(20_000, 40_000, 60_000, NaN);
  const forecast = householdForecaster({
    population: Float64Array.of(200, 300, 400, 0),
    households: Float64Array.of(100, 100, 100, 0),
    income,
    vehicles: income.map(curve),
    county: new Int32Array(4),
  });
  const later = forecast(Float64Array.of(320, 240, 0, 48), [{ size: 0.8, incomePerPerson: 2.5 }]);
  // The empty zone starts from the county's means: 3 people and 40,000.
  expect([...later.size]).toEqual(near([1.6, 2.4, 3.2, 2.4]));
  expect([...later.households]).toEqual(near([200, 100, 0, 20]));
  expect([...later.income]).toEqual(near([40_000, 80_000, 120_000, 80_000]));
  expect([...later.vehicles].slice(0, 3)).toEqual(near([2.5, 2.875, 2.96875]));
});
