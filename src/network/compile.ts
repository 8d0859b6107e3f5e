import type { RoutingGraph } from '../routing/graph.js';
import type { Link, Network, RoadNode } from './network.js';

export interface CompiledNetwork<L extends Link = Link> {
  graph: RoutingGraph;
  /** By arc. */
  links: L[];
}

function byPlace(a: RoadNode, b: RoadNode): number {
  const [p, q] = [a.point ?? [0, 0], b.point ?? [0, 0]];
  return p[0] - q[0] || p[1] - q[1];
}

/**
 * The network as flat arrays. Arcs are ordered by where they lie, so that ties between paths fall
 * the same way however the user's rows and ids are arranged.
 */
export function compile<L extends Link>(network: Network<L>): CompiledNetwork<L> {
  const links = network
    .links()
    .sort(
      (a, b) =>
        byPlace(a.from, b.from) ||
        byPlace(a.to, b.to) ||
        a.freeTime - b.freeTime ||
        a.capacity - b.capacity ||
        0,
    );
  const closed = new Set(network.centroids.filter((c) => !c.through).map((c) => c.node));
  const vertices = new Map<number, number>();
  const vertex = (node: RoadNode, arriving: boolean): number => {
    const key = 2 * node.index + (arriving && closed.has(node) ? 1 : 0);
    if (!vertices.has(key)) vertices.set(key, vertices.size);
    return vertices.get(key)!;
  };
  const tails = Int32Array.from(links, (link) => vertex(link.from, false));
  const heads = Int32Array.from(links, (link) => vertex(link.to, true));
  const origins = Int32Array.from(network.centroids, ({ node }) => vertex(node, false));
  const destinations = Int32Array.from(network.centroids, ({ node }) => vertex(node, true));
  return { graph: { nodeCount: vertices.size, tails, heads, origins, destinations }, links };
}
