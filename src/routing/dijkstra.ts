/** Plain Dijkstra with a binary heap: simple enough to trust as the oracle and the baseline. */
import type { Matrix } from '../core/matrix.js';
import { adjacency, type Loading, type Router, type RoutingGraph, type Trips } from './graph.js';

export class ShortestPathTree {
  /** By node: the cost from the root, infinite if it is not reached. */
  readonly costs: Float64Array;
  /** By node: the arc that reaches it, or −1. */
  readonly arcsIn: Int32Array;
  /** The reached nodes, nearest first. */
  readonly order: Int32Array;
  reached = 0;

  private readonly first: Int32Array;
  /** By position in the forward star. */
  private readonly arcs: Int32Array;
  private readonly heads: Int32Array;
  private readonly weights: Float64Array;
  private readonly heap: Int32Array;
  private readonly keys: Float64Array;
  /** By node: its place in the heap. */
  private readonly places: Int32Array;

  constructor({ nodeCount, tails, heads }: Pick<RoutingGraph, 'nodeCount' | 'tails' | 'heads'>) {
    ({ first: this.first, arcs: this.arcs } = adjacency(nodeCount, tails));
    this.heads = this.arcs.map((arc) => heads[arc]);
    this.weights = new Float64Array(tails.length);
    this.costs = new Float64Array(nodeCount);
    this.keys = new Float64Array(nodeCount);
    this.arcsIn = new Int32Array(nodeCount);
    this.order = new Int32Array(nodeCount);
    this.heap = new Int32Array(nodeCount);
    this.places = new Int32Array(nodeCount);
  }

  setCosts(costs: Float64Array): void {
    for (let i = 0; i < this.arcs.length; i++) this.weights[i] = costs[this.arcs[i]];
  }

  grow(root: number): void {
    const { costs, arcsIn, order, first, arcs, heads, weights, heap, keys, places } = this;
    costs.fill(Infinity);
    arcsIn.fill(-1);
    costs[root] = keys[0] = 0;
    heap[0] = root;
    let [size, reached] = [1, 0];
    while (size > 0) {
      const node = (order[reached++] = heap[0]);
      size--;
      const last = heap[size];
      const lastKey = keys[size];
      let hole = 0;
      for (let child = 1; child < size; child = 2 * hole + 1) {
        if (child + 1 < size && keys[child + 1] < keys[child]) child++;
        if (keys[child] >= lastKey) break;
        keys[hole] = keys[child];
        places[(heap[hole] = heap[child])] = hole;
        hole = child;
      }
      keys[hole] = lastKey;
      places[(heap[hole] = last)] = hole;
      for (let i = first[node]; i < first[node + 1]; i++) {
        const head = heads[i];
        const cost = costs[node] + weights[i];
        if (!(cost < costs[head])) continue;
        hole = arcsIn[head] < 0 ? size++ : places[head];
        costs[head] = cost;
        arcsIn[head] = arcs[i];
        for (
          let parent = (hole - 1) >> 1;
          hole > 0 && keys[parent] > cost;
          parent = (hole - 1) >> 1
        ) {
          keys[hole] = keys[parent];
          places[(heap[hole] = heap[parent])] = hole;
          hole = parent;
        }
        keys[hole] = cost;
        places[(heap[hole] = head)] = hole;
      }
    }
    this.reached = reached;
  }
}

export class DijkstraRouter implements Router {
  private readonly tree: ShortestPathTree;

  constructor(private readonly graph: RoutingGraph) {
    this.tree = new ShortestPathTree(graph);
  }

  load(costs: Float64Array, demands: Trips[]): Loading[] {
    const { graph, tree } = this;
    const { tails, origins, destinations } = graph;
    const zones = origins.length;
    const volumes = demands.map(() => new Float64Array(tails.length));
    const stranded = demands.map(() => new Float64Array(zones));
    const passing = new Float64Array(graph.nodeCount);
    tree.setCosts(costs);
    for (let origin = 0; origin < zones; origin++) {
      tree.grow(origins[origin]);
      demands.forEach(({ cells }, table) => {
        passing.fill(0);
        for (let zone = 0; zone < zones; zone++) {
          const trips = zone === origin ? 0 : cells[origin * zones + zone];
          if (tree.costs[destinations[zone]] < Infinity) passing[destinations[zone]] += trips;
          else stranded[table][origin] += trips;
        }
        for (let i = tree.reached - 1; i > 0; i--) {
          const node = tree.order[i];
          if (passing[node] === 0) continue;
          volumes[table][tree.arcsIn[node]] += passing[node];
          passing[tails[tree.arcsIn[node]]] += passing[node];
        }
      });
    }
    return demands.map((_, table) => ({ volumes: volumes[table], stranded: stranded[table] }));
  }

  skim(costs: Float64Array, attributes: Float64Array[], into?: Matrix[]): Matrix[] {
    const { graph, tree } = this;
    const { tails, origins, destinations } = graph;
    const zones = origins.length;
    const skims = into ?? attributes.map(() => new Float64Array(zones * zones));
    const totals = new Float64Array(graph.nodeCount);
    tree.setCosts(costs);
    for (let origin = 0; origin < zones; origin++) {
      tree.grow(origins[origin]);
      attributes.forEach((attribute, index) => {
        totals.fill(Infinity)[origins[origin]] = 0;
        for (let i = 1; i < tree.reached; i++) {
          const arc = tree.arcsIn[tree.order[i]];
          totals[tree.order[i]] = totals[tails[arc]] + attribute[arc];
        }
        for (let zone = 0; zone < zones; zone++) {
          skims[index][origin * zones + zone] = zone === origin ? 0 : totals[destinations[zone]];
        }
      });
    }
    return skims;
  }
}
