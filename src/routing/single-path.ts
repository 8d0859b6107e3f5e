import createGraph from 'ngraph.graph';
import { aStar } from 'ngraph.path';
import type { RoutingGraph } from './graph.js';

/** The arcs of the cheapest path between two zones, or undefined if there is none. */
export type PathFinder = (origin: number, destination: number) => number[] | undefined;

/** For a few paths, where building a hierarchy would not pay. Closed arcs are left out. */
export function pathFinder(
  { nodeCount, tails, heads, origins, destinations }: RoutingGraph,
  costs: Float64Array,
): PathFinder {
  // ngraph.path returns nodes, so only the cheapest of parallel arcs is kept.
  const graph = createGraph<unknown, number>();
  for (let node = 0; node < nodeCount; node++) graph.addNode(node);
  costs.forEach((cost, arc) => {
    const rival = graph.getLink(tails[arc], heads[arc]);
    if (cost < (rival ? costs[rival.data] : Infinity)) graph.addLink(tails[arc], heads[arc], arc);
  });
  const finder = aStar(graph, { oriented: true, distance: (_from, _to, { data }) => costs[data] });
  return (origin, destination) => {
    if (origin === destination) return [];
    const nodes = finder.find(origins[origin], destinations[destination]).toReversed();
    return nodes.length > 0
      ? nodes.slice(1).map((node, i) => graph.getLink(nodes[i].id, node.id)!.data)
      : undefined;
  };
}
