import createGraph from 'ngraph.graph';
import { aStar } from 'ngraph.path';
import type { RoutingGraph } from './graph.js';

/** The arcs of the cheapest path between two nodes, or undefined if there is none. */
export type NodePathFinder = (from: number, to: number) => number[] | undefined;

/** For a few paths, where building a hierarchy would not pay. Closed arcs are left out. */
export function nodePathFinder(
  tails: Int32Array,
  heads: Int32Array,
  costs: Float64Array,
): NodePathFinder {
  // ngraph.path returns nodes, so only the cheapest of parallel arcs is kept.
  const graph = createGraph<unknown, number>();
  costs.forEach((cost, arc) => {
    const rival = graph.getLink(tails[arc], heads[arc]);
    if (cost < (rival ? costs[rival.data] : Infinity)) graph.addLink(tails[arc], heads[arc], arc);
  });
  const finder = aStar(graph, { oriented: true, distance: (_from, _to, { data }) => costs[data] });
  return (from, to) => {
    if (from === to) return [];
    const nodes =
      graph.hasNode(from) && graph.hasNode(to) ? finder.find(from, to).toReversed() : [];
    return nodes.length > 0
      ? nodes.slice(1).map((node, i) => graph.getLink(nodes[i].id, node.id)!.data)
      : undefined;
  };
}

/** The same between two zones. */
export function pathFinder(
  { tails, heads, origins, destinations }: RoutingGraph,
  costs: Float64Array,
): (origin: number, destination: number) => number[] | undefined {
  const find = nodePathFinder(tails, heads, costs);
  return (origin, destination) =>
    origin === destination ? [] : find(origins[origin], destinations[destination]);
}
