import fc from 'fast-check';
import path from 'ngraph.path';
import { describe, expect, test } from 'vitest';
import { dot, sum } from '../../../src/core/matrix.js';
import { compile } from '../../../src/network/compile.js';
import { DijkstraRouter } from '../../../src/routing/dijkstra.js';
import { networkOf, randomNetwork, tripsAmong } from '../../support/networks.js';

/** The time between two zones by ngraph.path, which shares no code with our kernels. */
function oracleTime(network, origin, destination) {
  const barred = new Set(
    network.centroids.filter((c) => !c.through && c !== origin).map(({ node }) => node),
  );
  const finder = path.aStar(network.graph, {
    oriented: true,
    distance: (_a, _b, link) => link.data.freeTime,
    blocked: (_a, _b, link) => barred.has(link.data.from),
  });
  const nodes = finder.find(origin.node.index, destination.node.index).reverse();
  const step = (from, to) =>
    Math.min(
      ...network
        .linksAt(from.data)
        .filter((l) => l.from === from.data && l.to === to.data)
        .map((l) => l.freeTime),
    );
  // A blocked destination comes back as a path of that node alone.
  return nodes[0]?.data !== origin.node
    ? Infinity
    : sum(nodes.slice(1).map((node, i) => step(nodes[i], node)));
}

describe.each([['Dijkstra', (graph) => new DijkstraRouter(graph)]])('%s', (_, routerFor) => {
  const prepared = (network) => {
    const { graph, links } = compile(network);
    return {
      router: routerFor(graph),
      links,
      times: Float64Array.from(links, (link) => link.freeTime),
    };
  };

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
    const { volumes, stranded } = router.load(times, [
      Float64Array.of(0, 80, 20, 0, 0, 0, 0, 0, 0),
    ]);
    expect([[...volumes[0]], [...stranded[0]]]).toEqual([[80], [20, 0, 0]]);
  });

  test('times equal those of ngraph.path', () => {
    fc.assert(
      fc.property(randomNetwork, ({ rows, zones, through }) => {
        const network = networkOf(rows, zones, through);
        const { router, times } = prepared(network);
        const expected = network.centroids.flatMap((from) =>
          network.centroids.map((to) => oracleTime(network, from, to)),
        );
        router
          .skim(times, [times])[0]
          .forEach((time, cell) => expect(time).toBeCloseTo(expected[cell], 4));
      }),
    );
  });

  test('flow is conserved at every node, and costs what the skim says', () => {
    fc.assert(
      fc.property(randomNetwork, ({ rows, zones, through }) => {
        const network = networkOf(rows, zones, through);
        const { router, links, times } = prepared(network);
        const trips = tripsAmong(zones.length);
        const [skim] = router.skim(times, [times]);
        const { volumes, stranded } = router.load(times, [trips]);
        const surplus = new Map(network.nodes().map((node) => [node, 0]));
        const move = (from, to, amount) =>
          surplus.set(from, surplus.get(from) - amount).set(to, surplus.get(to) + amount);
        links.forEach((link, arc) => move(link.from, link.to, volumes[0][arc]));
        const served = trips.map((count, cell) => (skim[cell] < Infinity ? count : 0));
        served.forEach((count, cell) =>
          move(
            network.centroids[cell % zones.length].node,
            network.centroids[Math.floor(cell / zones.length)].node,
            count,
          ),
        );
        expect(Math.max(...[...surplus.values()].map(Math.abs))).toBeLessThan(1e-9);
        expect(sum(stranded[0])).toBeCloseTo(sum(trips) - sum(served), 9);
        expect(dot(volumes[0], times)).toBeCloseTo(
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
