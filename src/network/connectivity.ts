import type { Centroid, Link, Network, RoadNode } from './network.js';

/** The nodes reached from `start`, in the order in which a depth-first search finishes them. */
function search<L extends Link>(
  network: Network<L>,
  start: RoadNode,
  forward: boolean,
  visited: Set<RoadNode>,
): RoadNode[] {
  if (visited.has(start)) return [];
  const next = (node: RoadNode): RoadNode[] =>
    network
      .linksAt(node)
      .flatMap(({ from, to }) => ((forward ? from : to) === node ? [forward ? to : from] : []));
  const finished: RoadNode[] = [];
  const stack = [{ node: start, waiting: next(start) }];
  visited.add(start);
  while (stack.length > 0) {
    const node = stack.at(-1)!.waiting.pop();
    if (!node) finished.push(stack.pop()!.node);
    else if (!visited.has(node)) {
      visited.add(node);
      stack.push({ node, waiting: next(node) });
    }
  }
  return finished;
}

/** The largest set of nodes that can all reach each other without crossing a zone (Kosaraju). */
export function mainComponent<L extends Link>(network: Network<L>): Set<RoadNode> {
  const [seen, assigned] = [network.closedNodes(), network.closedNodes()];
  const order = network.nodes().flatMap((node) => search(network, node, true, seen));
  let largest: RoadNode[] = [];
  for (const node of order.reverse()) {
    const component = search(network, node, false, assigned);
    if (component.length > largest.length) largest = component;
  }
  return new Set(largest);
}

export interface Connectivity {
  /** Zones that no trip can leave for the main network, and zones that none can reach from it. */
  cannotLeave: Centroid[];
  cannotReach: Centroid[];
  /** Road nodes that lack a way to or from the main network. */
  islands: RoadNode[];
}

export function connectivity<L extends Link>(network: Network<L>): Connectivity {
  const closed = network.closedNodes();
  const [hub] = mainComponent(network);
  const spread = (forward: boolean): Set<RoadNode> =>
    new Set(hub ? search(network, hub, forward, new Set(closed)) : []);
  const [downstream, upstream] = [spread(true), spread(false)];
  const joins = ({ node }: Centroid, leaving: boolean): boolean =>
    network.linksAt(node).some(({ from, to }) => {
      const [own, other] = leaving ? [from, to] : [to, from];
      return own === node && (leaving ? upstream : downstream).has(other);
    });
  const cannotLeave = network.centroids.filter((centroid) => !joins(centroid, true));
  const cannotReach = network.centroids.filter((centroid) => !joins(centroid, false));
  // A carriageway that only comes from a station, or only leads to one, is no island.
  const extend = (reached: Set<RoadNode>, forward: boolean, except: Centroid[]): Set<RoadNode> => {
    const visited = new Set([...reached, ...closed]);
    for (const { node } of network.centroids.filter((centroid) => !except.includes(centroid))) {
      visited.delete(node);
      search(network, node, forward, visited);
    }
    return visited;
  };
  const [entered, left] = [
    extend(downstream, true, cannotLeave),
    extend(upstream, false, cannotReach),
  ];
  const zoneNodes = new Set(network.centroids.map(({ node }) => node));
  return {
    cannotLeave,
    cannotReach,
    islands: network
      .nodes()
      .filter((node) => !zoneNodes.has(node) && network.linksAt(node).length > 0)
      .filter((node) => !entered.has(node) || !left.has(node)),
  };
}
