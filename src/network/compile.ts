import type { RoutingGraph } from '../routing/graph.js';
import type { Link, Network, RoadNode } from './network.js';

export interface Turn<L extends Link = Link> {
  from: L;
  to: L;
  /** Minutes. */
  penalty: number;
}

export interface CompiledNetwork<L extends Link = Link> {
  graph: RoutingGraph;
  /** The first arcs are the links, the next the turns, and any others join zones to their junctions. */
  links: L[];
  turns: Turn<L>[];
}

function byPlace(a: RoadNode, b: RoadNode): number {
  return a.point && b.point ? a.point[0] - b.point[0] || a.point[1] - b.point[1] : 0;
}

/**
 * The network as flat arrays. Only junctions with turn rules or turn counts are expanded into an arc
 * for each turn. Arcs are ordered by where they lie, so that ties between paths fall the same way
 * however the user's rows and ids are arranged.
 */
export function compile<L extends Link>(network: Network<L>): CompiledNetwork<L> {
  const links = network.links();
  if (links.every(({ from, to }) => from.point && to.point)) {
    links.sort(
      (a, b) =>
        byPlace(a.from, b.from) ||
        byPlace(a.to, b.to) ||
        a.freeTime - b.freeTime ||
        a.capacity - b.capacity ||
        0,
    );
  }
  const closed = network.closedNodes();
  const junctions = new Map<RoadNode, { entering: number[]; leaving: number[] }>();
  const vertices = new Map<number, number>();
  let nodeCount = 0;
  const vertex = (node: RoadNode, arriving: boolean, split = closed.has(node)): number => {
    const key = 2 * node.index + (arriving && split ? 1 : 0);
    if (!vertices.has(key)) vertices.set(key, nodeCount++);
    return vertices.get(key)!;
  };
  const end = (node: RoadNode, arc: number, side: 'entering' | 'leaving'): number => {
    if (closed.has(node) || !network.hasTurns(node)) return vertex(node, side === 'entering');
    if (!junctions.has(node)) junctions.set(node, { entering: [], leaving: [] });
    junctions.get(node)![side].push(arc);
    return nodeCount++;
  };
  const tails = links.map((link, arc) => end(link.from, arc, 'leaving'));
  const heads = links.map((link, arc) => end(link.to, arc, 'entering'));

  const turns: Turn<L>[] = [];
  const addArc = (tail: number, head: number): void => void (tails.push(tail), heads.push(head));
  for (const { entering, leaving } of junctions.values()) {
    for (const from of entering) {
      for (const to of leaving) {
        const penalty = network.turnPenalty(links[from], links[to]);
        if (penalty === Infinity) continue;
        turns.push({ from: links[from], to: links[to], penalty });
        addArc(heads[from], tails[to]);
      }
    }
  }
  const ends = network.centroids.map(({ node }) => {
    const junction = junctions.get(node);
    const [origin, destination] = [false, true].map((arriving) =>
      vertex(node, arriving, junction ? true : undefined),
    );
    junction?.leaving.forEach((arc) => addArc(origin, tails[arc]));
    junction?.entering.forEach((arc) => addArc(heads[arc], destination));
    return [origin, destination];
  });
  const [origins, destinations] = [0, 1].map((side) => Int32Array.from(ends, (pair) => pair[side]));
  return {
    graph: {
      nodeCount,
      tails: Int32Array.from(tails),
      heads: Int32Array.from(heads),
      origins,
      destinations,
    },
    links,
    turns,
  };
}

/** A value for every arc: zero where nothing says otherwise. */
export function byArc<L extends Link>(
  { graph, links, turns }: CompiledNetwork<L>,
  ofLink: (link: L) => number,
  ofTurn: (turn: Turn<L>) => number = () => 0,
): Float64Array {
  const values = new Float64Array(graph.tails.length);
  links.forEach((link, arc) => (values[arc] = ofLink(link)));
  turns.forEach((turn, index) => (values[links.length + index] = ofTurn(turn)));
  return values;
}
