/** What a shortest-path kernel works on, and the one interface that kernels meet. */
import { type Matrix, shared, sum } from '../core/matrix.js';

/**
 * A directed graph on flat arrays. A zone that paths may not cross has one node to leave from and
 * another to arrive at, so kernels need no rule about zones.
 */
export interface RoutingGraph {
  nodeCount: number;
  /** By arc. */
  tails: Int32Array;
  heads: Int32Array;
  /** By zone: the node where its trips start, and the node where they end. */
  origins: Int32Array;
  destinations: Int32Array;
}

/** A trip table that is ready to load. Its cells must not change afterwards. */
export interface Trips {
  /** In shared memory. */
  cells: Matrix;
  total: number;
}

export function tripsOf(cells: Matrix): Trips {
  return { cells: shared(cells), total: sum(cells) };
}

export interface Loading {
  /** By arc. */
  volumes: Float64Array;
  /** By origin: trips that have no path. */
  stranded: Float64Array;
}

/** The origins in blocks of neighbours, which are the same on any number of threads. */
export interface Blocks {
  count: number;
  /** By origin. */
  blockOf: Int32Array;
  /** As `load`, with the volumes put `into` arrays in shared memory, by table, for the blocks that it has. Returns the stranded trips. */
  load(costs: Float64Array, demands: Trips[], into: Map<number, Float64Array[]>): Float64Array[];
}

/** Costs are by arc, never negative, and infinite on a closed arc. Trips within a zone stay off. */
export interface Router {
  /** Puts each trip table on the cheapest paths. */
  load(costs: Float64Array, demands: Trips[]): Loading[];
  /** Sums each attribute, given by arc, along the cheapest paths; infinite where there is none. `into` is in shared memory. */
  skim(costs: Float64Array, attributes: Float64Array[], into?: Matrix[]): Matrix[];
  /** Where the origins are many. */
  blocks?: Blocks;
}

/** The arcs at each node, in compressed rows. */
export interface Adjacency {
  /** By node, and one more: where its arcs start in `arcs`. */
  first: Int32Array;
  arcs: Int32Array;
}

/** Groups arcs by their entry in `ends`, keeping their order. */
export function adjacency(nodeCount: number, ends: Int32Array): Adjacency {
  const first = new Int32Array(nodeCount + 1);
  for (const node of ends) first[node + 1]++;
  for (let node = 0; node < nodeCount; node++) first[node + 1] += first[node];
  const next = first.slice();
  const arcs = new Int32Array(ends.length);
  ends.forEach((node, arc) => (arcs[next[node]++] = arc));
  return { first, arcs };
}
