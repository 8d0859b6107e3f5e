/**
 * The part of a contraction hierarchy that does not depend on costs: an order of the nodes, by
 * minimum degree, and every edge that contracting them in that order can need.
 */
import type { RoutingGraph } from './graph.js';

export interface Hierarchy {
  /** By node of the graph. */
  ranks: Int32Array;
  /** Nodes that lack a way in or a way out. They rank lowest, and make no shortcuts. */
  terminalCount: number;
  /** By rank, and one more. */
  firstEdge: Int32Array;
  firstTriangle: Int32Array;
  /** By edge: the higher rank that it leads to, ascending within a node. */
  edgeHead: Int32Array;
}

/**
 * Removes the nodes one by one, joining each one's neighbours, and returns their order. Each node's
 * list ends as the neighbours it had when it went. Gives up past `mostTriangles`.
 */
function eliminate(
  neighbours: number[][],
  nodes: number[],
  mostTriangles: number,
): number[] | undefined {
  const buckets: number[][] = [];
  const heads: number[] = [];
  let least = 0;
  const file = (node: number): void => {
    const degree = neighbours[node].length;
    (buckets[degree] ??= []).push(node);
    least = Math.min(least, degree);
  };
  nodes.forEach(file);
  const gone = new Uint8Array(neighbours.length);
  const seen = new Int32Array(neighbours.length).fill(-1);
  const order: number[] = [];
  for (let [triangles, stamp] = [0, 0]; order.length < nodes.length;) {
    while ((heads[least] ?? 0) >= (buckets[least]?.length ?? 0)) least++;
    // First in, first out spreads the work over the graph, which keeps the hierarchy shallow.
    const node = buckets[least][(heads[least] = (heads[least] ?? 0) + 1) - 1];
    const clique = neighbours[node];
    if (gone[node] || clique.length !== least) continue;
    gone[node] = 1;
    order.push(node);
    if ((triangles += (clique.length * (clique.length - 1)) / 2) > mostTriangles) return undefined;
    for (const other of clique) {
      const list = neighbours[other];
      list[list.indexOf(node)] = list[list.length - 1];
      list.pop();
      seen[other] = ++stamp;
      for (const known of list) seen[known] = stamp;
      for (const member of clique) if (seen[member] !== stamp) list.push(member);
      file(other);
    }
  }
  return order;
}

/** The same hierarchy with each branch of its tree kept together, so that sweeps stay in cache. */
function postorder(order: number[], neighbours: number[][]): number[] {
  const positions = new Int32Array(neighbours.length);
  order.forEach((node, position) => (positions[node] = position));
  const children = new Map<number, number[]>();
  for (const node of order) {
    const parent = neighbours[node].reduce(
      (best, other) => (best < 0 || positions[other] < positions[best] ? other : best),
      -1,
    );
    if (!children.get(parent)?.push(node)) children.set(parent, [node]);
  }
  const reversed: number[] = [];
  for (const stack = children.get(-1) ?? []; stack.length > 0;) {
    reversed.push(stack.pop()!);
    for (const child of children.get(reversed.at(-1)!) ?? []) stack.push(child);
  }
  return reversed.reverse();
}

/** Undefined if it would have more than `mostTriangles`, as a very large or dense graph's may. */
export function buildHierarchy(
  { nodeCount, tails, heads }: RoutingGraph,
  mostTriangles: number,
): Hierarchy | undefined {
  const ways = new Uint8Array(nodeCount);
  for (let arc = 0; arc < tails.length; arc++) {
    ways[tails[arc]] |= 1;
    ways[heads[arc]] |= 2;
  }
  const isTerminal = (node: number): boolean => ways[node] !== 3;
  const neighbours = Array.from({ length: nodeCount }, (): number[] => []);
  const link = (from: number, to: number): void => {
    const upward = isTerminal(to) ? isTerminal(from) && from < to : from !== to;
    if (upward && !neighbours[from].includes(to)) neighbours[from].push(to);
  };
  for (let arc = 0; arc < tails.length; arc++) {
    link(tails[arc], heads[arc]);
    link(heads[arc], tails[arc]);
  }
  const all = [...ways.keys()];
  const terminals = all.filter(isTerminal);
  const inner = eliminate(
    neighbours,
    all.filter((node) => !isTerminal(node)),
    mostTriangles,
  );
  if (!inner) return undefined;

  const order = [...terminals, ...postorder(inner, neighbours)];
  const ranks = new Int32Array(nodeCount);
  const [firstEdge, firstTriangle] = [new Int32Array(nodeCount + 1), new Int32Array(nodeCount + 1)];
  order.forEach((node, rank) => {
    const degree = neighbours[node].length;
    ranks[node] = rank;
    firstEdge[rank + 1] = firstEdge[rank] + degree;
    firstTriangle[rank + 1] =
      firstTriangle[rank] + (isTerminal(node) ? 0 : (degree * (degree - 1)) / 2);
  });
  const edgeHead = new Int32Array(firstEdge[nodeCount]);
  order.forEach((node, rank) => {
    neighbours[node].forEach((other, i) => (edgeHead[firstEdge[rank] + i] = ranks[other]));
    edgeHead.subarray(firstEdge[rank], firstEdge[rank + 1]).sort();
  });
  return { ranks, terminalCount: terminals.length, firstEdge, firstTriangle, edgeHead };
}

/** For each pair of a node's edges, the edge that joins their heads. */
export function listTriangles(
  { terminalCount, firstEdge, edgeHead }: Hierarchy,
  triangles: Int32Array,
): void {
  let count = 0;
  for (let node = terminalCount; node + 1 < firstEdge.length; node++) {
    const end = firstEdge[node + 1];
    for (let i = firstEdge[node]; i < end; i++) {
      for (let j = i + 1, top = firstEdge[edgeHead[i]]; j < end; j++) {
        while (edgeHead[top] !== edgeHead[j]) top++;
        triangles[count++] = top;
      }
    }
  }
}

/** By arc: twice its edge, plus one if it runs downwards; −1 for a loop. */
export function arcSlots(
  { ranks, firstEdge, edgeHead }: Hierarchy,
  { tails, heads }: RoutingGraph,
): Int32Array {
  return tails.map((tail, arc) => {
    const [from, to] = [ranks[tail], ranks[heads[arc]]];
    if (from === to) return -1;
    return (
      2 * edgeHead.indexOf(Math.max(from, to), firstEdge[Math.min(from, to)]) + (from > to ? 1 : 0)
    );
  });
}

/** By rank: its place in a walk through the elimination tree, in which neighbours on the ground come together. */
export function treeOrder({ firstEdge, edgeHead }: Hierarchy): Int32Array {
  const count = firstEdge.length - 1;
  const parentOf = (rank: number): number =>
    firstEdge[rank] < firstEdge[rank + 1] ? edgeHead[firstEdge[rank]] : count;
  const [sizes, places, free] = [0, 1, 2].map(() => new Int32Array(count + 1));
  for (let rank = 0; rank < count; rank++) sizes[parentOf(rank)] += ++sizes[rank];
  for (let rank = count - 1; rank >= 0; rank--) {
    places[rank] = free[parentOf(rank)];
    free[parentOf(rank)] += sizes[rank];
    free[rank] = places[rank] + 1;
  }
  return places;
}
