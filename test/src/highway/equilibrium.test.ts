import { expect, test } from 'vitest';
import { frankWolfe } from '../../../src/highway/frank-wolfe.js';
import { addIntrazonals, withTerminalTimes } from '../../../src/highway/skims.js';
import { compile } from '../../../src/network/compile.js';
import { DijkstraRouter } from '../../../src/routing/dijkstra.js';
import { networkOf } from '../../support/networks.js';

/** Parallel routes from zone 1 to zone 2, each costing its minutes plus 0.01 a car. */
function solve(minutes, classes) {
  const { graph, links } = compile(
    networkOf(
      minutes.map((time) => [1, 2, time, { capacity: 100 * time, alpha: 1 }]),
      [1, 2],
    ),
  );
  const byArc = (name) => Float64Array.from(links, (link) => link[name]);
  const curves = {
    freeTimes: byArc('freeTime'),
    capacities: byArc('capacity'),
    alphas: byArc('alpha'),
    betas: byArc('beta'),
  };
  const traffic = classes.map(({ trips, pce = 1, tolls = [] }) => ({
    trips: Float64Array.of(0, trips, 0, 0),
    pce,
    fixedCosts: Float64Array.from(links, (_, arc) => tolls[arc] ?? 0),
  }));
  return frankWolfe(new DijkstraRouter(graph), curves, traffic, { gap: 1e-10, maxIterations: 500 });
}
const rounded = (values) => [...values].map((value) => +value.toFixed(2));

test('1,200 trips on routes of 10, 12 and 14 minutes split 600, 400, 200 at 16 minutes', () => {
  const { flows, times } = solve([10, 12, 14], [{ trips: 1200 }]);
  expect([rounded(flows), rounded(times)]).toEqual([
    [600, 400, 200],
    [16, 16, 16],
  ]);
});

test('100 cars and 40 motorcycles stay 100 and 40, and make 120 car equivalents', () => {
  const { volumes, flows } = solve([10], [{ trips: 100 }, { trips: 40, pce: 0.5 }]);
  expect([volumes[0][0], volumes[1][0], flows[0]]).toEqual([100, 40, 120]);
});

test('30 and 70 trips on a tolled network load as 100 do', () => {
  // 10 + 0.5 + 0.01 x = 11 + 0.01 (100 − x), so x = 75.
  const tolls = [0.5, 0];
  expect(
    rounded(
      solve(
        [10, 11],
        [
          { trips: 30, tolls },
          { trips: 70, tolls },
        ],
      ).flows,
    ),
  ).toEqual([75, 25]);
  expect(rounded(solve([10, 11], [{ trips: 100, tolls }]).flows)).toEqual([75, 25]);
});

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
  expect([times[0], times[6], times[12]]).toEqual([1.5, 1.5, 0]);
  expect([...withTerminalTimes(Float64Array.of(1, 5, 7, 2), [0.5, 3])]).toEqual([2, 8.5, 10.5, 8]);
});
