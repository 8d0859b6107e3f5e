import { expect, test } from 'vitest';
import { countFit } from '../../../src/calibration/count-fit.js';

test('%RMSE, ratio and R² by hand', () => {
  // Errors 10, −20, 40: √(2100 ÷ 3) ÷ 200. Covariance 23000, variances 27800 and 20000.
  const fit = countFit([
    { volume: 110, count: 100 },
    { volume: 180, count: 200 },
    { volume: 340, count: 300 },
  ]);
  expect(fit.percent_rmse).toBeCloseTo(Math.sqrt(700) / 2, 10);
  expect(fit.ratio).toBeCloseTo(1.05, 10);
  expect(fit.r_squared).toBeCloseTo(23000 ** 2 / 27800 / 20000, 10);
  expect(countFit([])).toEqual({ links: 0, percent_rmse: null, ratio: null, r_squared: null });
});
