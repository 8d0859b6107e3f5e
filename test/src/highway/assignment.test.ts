import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { dot, sum } from '../../../src/core/matrix.js';
import { assignTraffic } from '../../../src/highway/assignment.js';
import { curvesOf } from '../../../src/highway/delay.js';
import { compileQuery } from '../../../src/highway/query.js';
import { byArc, compile } from '../../../src/network/compile.js';
import { DijkstraRouter } from '../../../src/routing/dijkstra.js';
import { routerFor } from '../../../src/routing/router.js';
import { networkOf, randomNetwork, tripsAmong, withTurns } from '../../support/networks.js';

/** A link that costs its minutes plus 0.01 a car. */
const linear = (from, to, minutes, rest?) => [
  from,
  to,
  minutes,
  { capacity: 100 * minutes, alpha: 1, ...rest },
];
const routes = (...minutes) =>
  networkOf(
    minutes.map((time) => linear(1, 2, time)),
    [1, 2],
  );
const rounded = (values) => [...values].map((value) => +value.toFixed(2));

function setUp(network) {
  const compiled = compile(network);
  const roads = {
    graph: compiled.graph,
    router: routerFor(compiled.graph, 1),
    curves: curvesOf(compiled, (link) => link),
  };
  const query = (text) =>
    compileQuery(
      text,
      compiled,
      network.centroids.map(({ zone }) => zone),
    );
  return { compiled, roads, query };
}

describe.each(['frank-wolfe', 'bush'])('%s', (method) => {
  /** A class's trips are a number, from the first zone to the second, or a whole table. */
  function solve(network, classes, options = {}) {
    const { compiled, roads, query } = setUp(network);
    const vehicles = classes.map(({ trips, costs = [], ...rest }) => ({
      pce: 1,
      trips: typeof trips === 'number' ? Float64Array.of(0, trips, 0, 0) : Float64Array.from(trips),
      fixedCosts: byArc(compiled, (link) => costs[link.id - 1] ?? 0),
      ...rest,
    }));
    const result = assignTraffic(roads, vehicles, {
      gap: 1e-10,
      maxIterations: 3000,
      method,
      ...options,
    });
    return { ...result, selected: (text) => result.select(query(text)) };
  }

  test('1,200 trips on routes of 10, 12 and 14 minutes split 600, 400, 200 at 16 minutes', () => {
    const { flows, times, objective } = solve(routes(10, 12, 14), [{ trips: 1200 }]);
    expect([rounded(flows), rounded(times)]).toEqual([
      [600, 400, 200],
      [16, 16, 16],
    ]);
    expect(objective).toBeCloseTo(600 * 13 + 400 * 14 + 200 * 15, 4);
  });

  test('100 cars and 40 motorcycles stay 100 and 40, and make 120 car equivalents', () => {
    const { volumes, flows } = solve(routes(10), [{ trips: 100 }, { trips: 40, pce: 0.5 }]);
    expect([volumes[0][0], volumes[1][0], flows[0]]).toEqual([100, 40, 120]);
  });

  test('30 and 70 trips on a tolled network load as 100 do', () => {
    // 10 + 0.5 + 0.01 x = 11 + 0.01 (100 − x), so x = 75.
    const costs = [0.5, 0];
    const split = solve(routes(10, 11), [
      { trips: 30, costs },
      { trips: 70, costs },
    ]);
    expect([rounded(split.flows), rounded(split.volumes[0])]).toEqual([
      [75, 25],
      [22.5, 7.5],
    ]);
    expect(rounded(solve(routes(10, 11), [{ trips: 100, costs }]).flows)).toEqual([75, 25]);
  });

  test('trucks of 2 car equivalents, banned from one route, push cars onto it', () => {
    // 10 + 0.01 x = 10 + 0.01 (500 − x + 200), so x = 350.
    const { volumes } = solve(routes(10, 10), [
      { trips: 500 },
      { trips: 100, pce: 2, costs: [Infinity, 0] },
    ]);
    expect(volumes.map(rounded)).toEqual([
      [350, 150],
      [0, 100],
    ]);
  });

  test('a toll sorts the classes by what it costs them', () => {
    const { volumes } = solve(routes(10, 14), [
      { trips: 200, costs: [1, 0] },
      { trips: 100, costs: [6, 0] },
    ]);
    expect(volumes.map(rounded)).toEqual([
      [200, 0],
      [0, 100],
    ]);
  });

  test('a preload takes room without being assigned', () => {
    const { flows, times } = solve(
      networkOf([linear(1, 2, 10, { preload: 300 }), linear(1, 2, 10)], [1, 2]),
      [{ trips: 500 }],
    );
    expect([rounded(flows), rounded(times)]).toEqual([
      [100, 400],
      [14, 14],
    ]);
  });

  test.each([
    // Beside a constant 15 minutes, each curve fills until it reaches 15.
    ['a square root', { capacity: 400, alpha: 1, beta: 0.5 }, 100],
    ['a power of 2.5', { capacity: 100, alpha: 1 / 64, beta: 2.5 }, 400],
    [
      'conical, at twice its free time',
      { freeTime: 7.5, capacity: 300, curve: 'conical', alpha: 4 },
      300,
    ],
    // 15 × (0 + √(8 × 12.5 ÷ 900)) is 5 minutes at capacity.
    ['Akçelik', { capacity: 900, curve: 'akcelik', alpha: 12.5 }, 900],
  ])('%s', (_, curve, expected) => {
    expect(
      rounded(
        solve(
          networkOf(
            [
              [1, 2, 10, curve],
              [1, 2, 15],
            ],
            [1, 2],
          ),
          [{ trips: 1000 }],
        ).flows,
      ),
    ).toEqual([expected, 1000 - expected]);
  });

  test('logit diversion meets its own equation', () => {
    const diversion = { managed: [1, 0], perMinute: 0.5, constant: -1 };
    const { flows, settled } = solve(routes(10, 14), [{ trips: 500, costs: [2, 0], diversion }], {
      gap: 1e-8,
    });
    // By bisection: x = 500 ÷ (1 + exp(1 − 0.5 × saving)), with saving = 2 + 0.01 (500 − 2 x).
    let [low, high] = [0, 500];
    while (high - low > 1e-9) {
      const x = (low + high) / 2;
      if (x > 500 / (1 + Math.exp(1 - 0.5 * (7 - 0.02 * x)))) high = x;
      else low = x;
    }
    expect([settled, flows[0] + flows[1]]).toEqual([true, expect.closeTo(500, 6)]);
    expect(flows[0]).toBeCloseTo(low, 3);
  });

  test('diversion strands nobody whose only way is the managed link', () => {
    const { flows, stranded } = solve(routes(10), [
      { trips: 80, diversion: { managed: [1], perMinute: 0.5, constant: -5 } },
    ]);
    expect([flows[0], sum(stranded[0])]).toEqual([80, 0]);
  });

  test('truck equivalents follow the share of trucks on the link', () => {
    // On the hill, 100 trucks among x cars each count 2 × (3 − 4 × share). With x = 300 that is 4,
    // and the hill's 10 + 0.01 × 700 equals the other route's 10 + 0.01 × 700.
    const truck = {
      trips: 100,
      pce: 2,
      costs: [0, Infinity],
      pceFactor: (_, share) => 3 - 4 * share,
    };
    const { volumes, flows, settled } = solve(routes(10, 10), [{ trips: 1000 }, truck], {
      gap: 1e-8,
    });
    expect([rounded(volumes[0]), rounded(flows), settled]).toEqual([[300, 700], [700, 700], true]);
  });

  test.each([1, 2, 3, 5, 100])(
    "after %i iterations, each route's selected trips equal its flow, and 'or' counts a trip once",
    (maxIterations) => {
      const network = networkOf(
        [linear(1, 2, 10), linear(1, 2, 12), linear(1, 3, 14), [3, 2, 0]],
        [1, 2],
      );
      const { flows, selected } = solve(network, [{ trips: 1200 }], { maxIterations });
      [1, 2, 3].forEach((id) =>
        expect(sum(selected(`link(${id})`).trips)).toBeCloseTo(flows[id - 1], 8),
      );
      expect(sum(selected('link(3) or link(4)').trips)).toBeCloseTo(flows[2], 8);
    },
  );

  test('and, or, not and zones pick out the right trips', () => {
    // 1 and 2 join at 4; half of all traffic takes each of links 3 and 4; then 5 leads to 3.
    const network = networkOf(
      [[1, 4, 1], [2, 4, 1], linear(4, 5, 10), linear(4, 5, 10), [5, 3, 1]],
      [1, 2, 3],
    );
    const { selected } = solve(network, [{ trips: [7, 9, 100, 0, 0, 300, 0, 0, 0] }]);
    const volumes = (text) => rounded(selected(text).volumes);
    expect([
      volumes('origin(1)')[4],
      volumes('zone(3) and not origin(1)')[4],
      sum(selected('zone(1)').trips),
    ]).toEqual([100, 300, expect.closeTo(100, 9)]);
    expect([volumes('link(3) and link(4)'), volumes('between(4, 5) and destination(3)')]).toEqual([
      [0, 0, 0, 0, 0],
      [100, 300, 200, 200, 400],
    ]);
    const [both, other] = [selected('link(1) and link(3)'), selected('link(2) and link(3)')];
    expect([both.volumes[2] + other.volumes[2], both.volumes[3], both.trips[5]]).toEqual([
      expect.closeTo(200, 2),
      0,
      0,
    ]);
  });

  test('a warm start reaches the same equilibrium, at once if nothing changed', () => {
    const first = solve(routes(10, 12, 14), [{ trips: 1200 }]);
    expect(solve(routes(10, 12, 14), [{ trips: 1200 }], { start: first }).iterations).toBe(1);
    expect(rounded(solve(routes(10, 12, 14), [{ trips: 900 }], { start: first }).flows)).toEqual([
      500, 300, 100,
    ]);
    expect(
      rounded(
        solve(routes(10, 12, 14), [{ trips: 1200, costs: [Infinity] }], { start: first }).flows,
      ),
    ).toEqual([0, 700, 500]);
    expect(rounded(first.selected('link(1)').volumes)).toEqual([600, 0, 0]);
  });

  test('on random networks the gap is true, flow is conserved, and a selection sums to its link', () => {
    const gap = method === 'bush' ? 1e-10 : 1e-3;
    fc.assert(
      fc.property(randomNetwork, (sample) => {
        const rows = sample.rows.map((row, i) => [
          ...row,
          i % 5 === 0
            ? {}
            : { capacity: 10 + 7 * (i % 6), alpha: 0.15, beta: [4, 1, 2.5, 0.7][i % 4] },
        ]);
        const { network } = withTurns({ ...sample, rows });
        const trips = tripsAmong(sample.zones.length);
        const result = solve(network, [{ trips }], { gap });
        const { graph } = compile(network);
        const [skim] = new DijkstraRouter(graph).skim(result.times, [result.times]);
        const served = trips.map((count, cell) =>
          skim[cell] < Infinity && cell % (sample.zones.length + 1) !== 0 ? count : 0,
        );
        const total = dot(result.flows, result.times);
        expect(
          total -
            dot(
              served,
              skim.map((time) => (time < Infinity ? time : 0)),
            ),
        ).toBeLessThanOrEqual(total * gap * 1.01 + 1e-8);
        const surplus = new Float64Array(graph.nodeCount);
        const move = (from, to, amount) =>
          ([surplus[from], surplus[to]] =
            from === to
              ? [surplus[from], surplus[to]]
              : [surplus[from] - amount, surplus[to] + amount]);
        result.flows.forEach((flow, arc) => move(graph.tails[arc], graph.heads[arc], flow));
        served.forEach((count, cell) =>
          move(
            graph.destinations[cell % sample.zones.length],
            graph.origins[Math.floor(cell / sample.zones.length)],
            count,
          ),
        );
        expect(Math.max(...surplus.map(Math.abs))).toBeLessThan(1e-7);
        const { trips: table, volumes } = result.selected('link(2)');
        expect([sum(table), volumes[1]]).toEqual([
          expect.closeTo(result.flows[1], 6),
          expect.closeTo(result.flows[1], 6),
        ]);
      }),
    );
  });
});

test('the gap picks the method', () => {
  const { roads } = setUp(routes(10, 12));
  const classes = [
    { trips: Float64Array.of(0, 900, 0, 0), pce: 1, fixedCosts: new Float64Array(2) },
  ];
  expect(
    [1e-5, 9e-6].map((gap) => assignTraffic(roads, classes, { gap, maxIterations: 99 }).method),
  ).toEqual(['frank-wolfe', 'bush']);
});
