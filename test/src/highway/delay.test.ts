import { expect, test } from 'vitest';
import { curvesOf, integralTo, slopeAt, timeAt } from '../../../src/highway/delay.js';
import { compile } from '../../../src/network/compile.js';
import { networkOf } from '../../support/networks.js';

const HOURS = 2;
const conicalBeta = 7 / 6;

test.each([
  ['bpr', 0.15, 4, (x) => 3 * (1 + 0.15 * x ** 4)],
  ['bpr', 0.83, 2.8, (x) => 3 * (1 + 0.83 * x ** 2.8)],
  [
    'conical',
    4,
    0,
    (x) => 3 * (2 + Math.sqrt(16 * (1 - x) ** 2 + conicalBeta ** 2) - 4 * (1 - x) - conicalBeta),
  ],
  [
    'akcelik',
    0.8,
    0,
    (x) =>
      3 + 60 * 0.25 * HOURS * (x - 1 + Math.sqrt((x - 1) ** 2 + (8 * 0.8 * x) / (500 * HOURS))),
  ],
])(
  '%s with alpha %d has its textbook time, and the slope and area of that',
  (curve, alpha, beta, textbook) => {
    const curves = curvesOf(
      compile(networkOf([[1, 2, 3, { capacity: 500, curve, alpha, beta, preload: 100 }]], [1, 2])),
      (link) => link,
      HOURS,
    );
    const expected = (flow) => textbook((flow + 100) / 1000);
    for (const flow of [0, 350, 900, 1700]) {
      const time = timeAt(curves, 0, flow);
      expect(time).toBeCloseTo(expected(flow), 9);
      expect(slopeAt(curves, 0, flow, time)).toBeCloseTo(
        (expected(flow + 0.01) - expected(flow - 0.01)) / 0.02,
        7,
      );
      let area = 0;
      for (let step = 0.5; step < 20_000; step++)
        area += (expected((flow * step) / 20_000) * flow) / 20_000;
      expect(integralTo(curves, 0, flow)).toBeCloseTo(area, 3);
    }
  },
);
