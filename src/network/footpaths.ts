import type { RoutingGraph } from '../routing/graph.js';
import type { Network, RoadLink, RoadNode } from './network.js';

/** The roads that people may walk or cycle along, in both directions whatever the traffic's; and each arc's miles. */
export function footpaths(
  network: Network<RoadLink>,
  links: RoadLink[],
): { graph: RoutingGraph; miles: Float64Array } {
  const [closed, vertices] = [network.closedNodes(), new Map<number, number>()];
  const vertex = (node: RoadNode, arriving: boolean): number => {
    const key = 2 * node.index + +(arriving && closed.has(node));
    return vertices.get(key) ?? vertices.set(key, vertices.size).size - 1;
  };
  const ways = new Map<string, [number, number, number]>();
  for (const { from, to, length } of links) {
    for (const [tail, head] of [
      [vertex(from, false), vertex(to, true)],
      [vertex(to, false), vertex(from, true)],
    ])
      if (length < (ways.get(`${tail} ${head}`)?.[2] ?? Infinity))
        ways.set(`${tail} ${head}`, [tail, head, length]);
  }
  const [origins, destinations] = [false, true].map((arriving) =>
    Int32Array.from(network.centroids, ({ node }) => vertex(node, arriving)),
  );
  const arcs = [...ways.values()];
  return {
    graph: {
      nodeCount: vertices.size,
      origins,
      destinations,
      tails: Int32Array.from(arcs, ([tail]) => tail),
      heads: Int32Array.from(arcs, ([, head]) => head),
    },
    miles: Float64Array.from(arcs, ([, , length]) => length),
  };
}
