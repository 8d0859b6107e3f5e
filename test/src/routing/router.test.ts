import fc from 'fast-check';
import createGraph from 'ngraph.graph';
import path from 'ngraph.path';
import { describe, expect, test } from 'vitest';
import { dot, sum } from '../../../src/core/matrix.js';
import { byArc, compile } from '../../../src/network/compile.js';
import { DijkstraRouter } from '../../../src/routing/dijkstra.js';
import { tripsOf } from '../../../src/routing/graph.js';
import { HierarchyRouter } from '../../../src/routing/hierarchy-router.js';
import { buildHierarchy } from '../../../src/routing/hierarchy.js';
import { pathFinder } from '../../../src/routing/single-path.js';
import { networkOf, randomNetwork, tripsAmong, withTurns } from '../../support/networks.js';

const timesOf = (compiled) =>
  byArc(
    compiled,
    (link) => link.freeTime,
    (turn) => turn.penalty,
  );

/**
 * The time between two zones by ngraph.path, on a graph whose nodes are the links. It shares no code
 * with our kernels, nor with our handling of zones and turns.
 */
function oracleTime(network, penalties, origin, destination) {
  if (origin === destination) return 0;
  const barred = new Set(network.centroids.filter((c) => !c.through).map(({ node }) => node));
  const graph = createGraph();
  ['start', 'end'].forEach((id) => graph.addNode(id));
  const links = network.links();
  for (const link of links) {
    if (link.from === origin.node) graph.addLink('start', link.id, link.freeTime);
    if (link.to === destination.node) graph.addLink(link.id, 'end', 0);
    for (const next of barred.has(link.to) ? [] : links.filter(({ from }) => from === link.to)) {
      const penalty = penalties.get([link.from.id, link.to.id, next.to.id].join()) ?? 0;
      if (penalty < Infinity) graph.addLink(link.id, next.id, penalty + next.freeTime);
    }
  }
  const nodes = path
    .aStar(graph, { oriented: true, distance: (_a, _b, { data }) => data })
    .find('start', 'end')
    .toReversed();
  return nodes.length === 0
    ? Infinity
    : sum(nodes.slice(1).map((node, i) => graph.getLink(nodes[i].id, node.id).data));
}

const hierarchy = (threads) => (graph) =>
  new HierarchyRouter(graph, buildHierarchy(graph, Infinity), threads);

test('a single path costs what the skim says, and is unbroken', () => {
  fc.assert(
    fc.property(randomNetwork, (sample) => {
      const compiled = compile(withTurns(sample).network);
      const { graph } = compiled;
      const times = timesOf(compiled);
      const arcs = pathFinder(graph, times)(0, 1);
      expect(arcs ? sum(arcs.map((arc) => times[arc])) : Infinity).toBeCloseTo(
        new DijkstraRouter(graph).skim(times, [times])[0][1],
        9,
      );
      if (arcs)
        expect([...arcs.map((arc) => graph.tails[arc]), graph.destinations[1]]).toEqual([
          graph.origins[0],
          ...arcs.map((arc) => graph.heads[arc]),
        ]);
    }),
  );
});

describe.each([
  ['Dijkstra', (graph) => new DijkstraRouter(graph)],
  ['the hierarchy', hierarchy(1)],
  ['the hierarchy on two threads', hierarchy(2)],
])('%s', (_, routerFor) => {
  const prepared = (network) => {
    const compiled = compile(network);
    return { router: routerFor(compiled.graph), links: compiled.links, times: timesOf(compiled) };
  };

  test('an attribute is summed along the very paths that are loaded, closed arcs and ties included', () => {
    fc.assert(
      fc.property(randomNetwork, (sample) => {
        const { router, times } = prepared(withTurns(sample).network);
        const costs = times.map((time, arc) => (arc % 7 === 3 ? Infinity : time));
        const attribute = times.map((_, arc) => Math.sqrt(arc + 1));
        // More tables than share one search.
        const tables = Array.from({ length: 9 }, (_, i) =>
          tripsOf(tripsAmong(sample.zones.length).map((trips) => trips * (i + 1))),
        );
        const { volumes } = router.load(costs, tables)[8];
        const [skim] = router.skim(costs, [attribute]);
        expect(dot(volumes, attribute)).toBeCloseTo(
          dot(
            tables[8].cells,
            skim.map((value) => (value < Infinity ? value : 0)),
          ),
          5,
        );
        expect(volumes.filter((_, arc) => arc % 7 === 3).some(Boolean)).toBe(false);
      }),
    );
  });

  test('a free loop takes no traffic', () => {
    const { router, times } = prepared(
      networkOf(
        [
          [1, 3, 0],
          [3, 4, 0],
          [4, 3, 0],
          [4, 5, 0],
          [5, 4, 0],
          [3, 2, 0],
        ],
        [1, 2],
      ),
    );
    expect([...router.load(times, [tripsOf(Float64Array.of(0, 5, 0, 0))])[0].volumes]).toEqual([
      5, 0, 0, 0, 0, 5,
    ]);
  });

  test('no path passes through a zone', () => {
    const { router, times } = prepared(
      networkOf(
        [
          [1, 4, 5],
          [4, 2, 5],
          [1, 3, 1],
          [3, 2, 1],
        ],
        [1, 2, 3],
      ),
    );
    expect([...router.skim(times, [times])[0]]).toEqual([
      0,
      10,
      1,
      Infinity,
      0,
      Infinity,
      Infinity,
      1,
      0,
    ]);
  });

  test('of 100 trips, the 20 to an island are reported and 80 loaded', () => {
    const { router, times } = prepared(networkOf([[1, 2, 3]], [1, 2, 3]));
    const [{ volumes, stranded }] = router.load(times, [
      tripsOf(Float64Array.of(0, 80, 20, 0, 0, 0, 0, 0, 0)),
    ]);
    expect([[...volumes], [...stranded]]).toEqual([[80], [20, 0, 0]]);
  });

  test('times equal those of ngraph.path', () => {
    fc.assert(
      fc.property(randomNetwork, (sample) => {
        const { network, penalties } = withTurns(sample);
        const { router, times } = prepared(network);
        const expected = network.centroids.flatMap((from) =>
          network.centroids.map((to) => oracleTime(network, penalties, from, to)),
        );
        router
          .skim(times, [times])[0]
          .forEach((time, cell) => expect(time).toBeCloseTo(expected[cell], 9));
      }),
    );
  });

  test('flow is conserved at every node, and costs what the skim says', () => {
    fc.assert(
      fc.property(randomNetwork, (sample) => {
        const [{ network }, { zones }] = [withTurns(sample), sample];
        const { router, links, times } = prepared(network);
        const trips = tripsAmong(zones.length);
        const [skim] = router.skim(times, [times]);
        const [{ volumes, stranded }] = router.load(times, [tripsOf(trips)]);
        const surplus = new Map(network.nodes().map((node) => [node, 0]));
        const move = (from, to, amount) =>
          surplus.set(from, surplus.get(from) - amount).set(to, surplus.get(to) + amount);
        links.forEach((link, arc) => move(link.from, link.to, volumes[arc]));
        const served = trips.map((count, cell) => (skim[cell] < Infinity ? count : 0));
        served.forEach((count, cell) =>
          move(
            network.centroids[cell % zones.length].node,
            network.centroids[Math.floor(cell / zones.length)].node,
            count,
          ),
        );
        expect(Math.max(...[...surplus.values()].map(Math.abs))).toBeLessThan(1e-9);
        expect(sum(stranded)).toBeCloseTo(sum(trips) - sum(served), 9);
        expect(dot(volumes, times)).toBeCloseTo(
          dot(
            served,
            skim.map((time) => (time < Infinity ? time : 0)),
          ),
          6,
        );
      }),
    );
  });
});
