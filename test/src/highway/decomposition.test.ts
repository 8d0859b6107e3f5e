import { expect, test } from 'vitest';
import { dot, sum } from '../../../src/core/matrix.js';
import { seededRandom } from '../../../src/core/random.js';
import { algorithmB } from '../../../src/highway/algorithm-b.js';
import { decomposition } from '../../../src/highway/decomposition.js';
import { curvesOf } from '../../../src/highway/delay.js';
import { compileQuery } from '../../../src/highway/query.js';
import { byArc, compile } from '../../../src/network/compile.js';
import { DijkstraRouter } from '../../../src/routing/dijkstra.js';
import { tripsOf } from '../../../src/routing/graph.js';
import { routerFor } from '../../../src/routing/router.js';
import { networkOf } from '../../support/networks.js';

// A congested grid of 24 by 24, with a zone at every fourth node, and one that no road leaves.
const [SIDE, random] = [24, seededRandom(7)];
const nodes = [...Array(SIDE ** 2).keys()];
const road = (from, to) => [
  from,
  to,
  1 + random(),
  { capacity: 600 + 600 * random(), alpha: 0.7, beta: from % 2 ? 8 : 4 },
];
const homes = nodes.filter((node) => node % 4 === 0);
const zones = [...homes.map((node) => `z${node}`), 'trap'];
const compiled = compile(
  networkOf(
    [
      ...nodes.flatMap((node) =>
        [node % SIDE < SIDE - 1 && node + 1, node + SIDE < SIDE ** 2 && node + SIDE]
          .filter(Boolean)
          .flatMap((next) => [road(node, next), road(next, node)]),
      ),
      ...homes.flatMap((node) => [
        [`z${node}`, node, 1],
        [node, `z${node}`, 1],
      ]),
      [5, 'trap', 1],
    ],
    zones,
  ),
);
const { graph } = compiled;
const curves = curvesOf(compiled, (link) => link);
const tableOf = (most) =>
  tripsOf(Float64Array.from({ length: zones.length ** 2 }, () => most * random()));
const [free, tolled] = [
  byArc(compiled, () => 0),
  // A closed connector would strand more trips than those of the trap.
  byArc(compiled, ({ id, alpha }) => (id % 50 === 0 && alpha === 0.7 ? Infinity : (id % 7) / 10)),
];
const classes = [
  { trips: tableOf(3), pce: 1, fixedCosts: free },
  { trips: tableOf(1), pce: 1.5, fixedCosts: free },
  { trips: tableOf(0.5), pce: 2, fixedCosts: tolled },
];
const solve = (threads, gap = 1e-4) =>
  decomposition(
    { graph, curves, classes, router: routerFor(graph, threads) },
    { gap, maxIterations: 500 },
    new Map([[curves.freeTimes, 1]]),
  );
const result = solve(2);

test("its gap is the one that Dijkstra's paths give", () => {
  const router = new DijkstraRouter(graph);
  const [paid, least] = [0, 1].map((isLeast) =>
    sum(
      classes.map(({ trips, fixedCosts }, c) => {
        const costs = result.times.map((time, arc) => time + fixedCosts[arc]);
        const volumes = isLeast ? router.load(costs, [trips])[0].volumes : result.volumes[c];
        return dot(
          volumes,
          costs.map((cost) => (cost < Infinity ? cost : 0)),
        );
      }),
    ),
  );
  expect([result.iterations > 5, result.gap < 1e-4, (paid - least) / paid]).toEqual([
    true,
    true,
    expect.closeTo(result.gap, 10),
  ]);
});

test("its flows are Algorithm B's", () => {
  const { flows } = algorithmB(
    { graph, curves, classes, router: routerFor(graph, 1) },
    { gap: 1e-6, maxIterations: 200 },
  );
  expect(
    sum(flows.map((flow, arc) => Math.abs(flow - result.flows[arc]))) / sum(flows),
  ).toBeLessThan(0.02);
});

test('every class is conserved at every node, keeps off its closed links, and counts its stranded trips', () => {
  const size = zones.length;
  classes.forEach(({ trips: { cells }, fixedCosts }, c) => {
    const net = new Float64Array(graph.nodeCount);
    result.volumes[c].forEach((volume, arc) => {
      net[graph.tails[arc]] += volume;
      net[graph.heads[arc]] -= volume;
    });
    cells.subarray(0, -size).forEach((trips, cell) => {
      if (cell % (size + 1) === 0) return;
      net[graph.origins[Math.floor(cell / size)]] -= trips;
      net[graph.destinations[cell % size]] += trips;
    });
    expect(Math.max(...net.map(Math.abs))).toBeLessThan(1e-6);
    expect(sum(result.volumes[c].filter((_, arc) => fixedCosts[arc] === Infinity))).toBe(0);
    expect(sum(result.stranded[c])).toBeCloseTo(sum(cells.subarray(-size, -1)), 9);
  });
});

test("a link's selected traffic is its volume", () => {
  const arc = result.flows.indexOf(Math.max(...result.flows));
  const query = compileQuery(`link(${compiled.links[arc].id})`, compiled, zones);
  for (const c of [1, 2]) {
    const { volumes, trips } = result.select(c, query);
    expect([volumes[arc], sum(trips)]).toEqual(
      Array(2).fill(expect.closeTo(result.volumes[c][arc], 6)),
    );
  }
});

test('one thread gives what two do', () => {
  expect(solve(1).volumes).toEqual(result.volumes);
});
