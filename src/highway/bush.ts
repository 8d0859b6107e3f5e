/** One origin's traffic on an acyclic part of the network, and how that part is kept up to date. */
import { ShortestPathTree } from '../routing/dijkstra.js';
import type { RoutingGraph } from '../routing/graph.js';

/**
 * Entries are arcs, grouped by their heads, with every node after all that lead to it. The first
 * `core` entries hold the nodes with a choice of ways in and all that leads to them; the rest is a
 * tree, which shifting flow never touches.
 */
export interface Bush {
  origin: number;
  arcs: Int32Array;
  flows: Float64Array;
  core: number;
}

/** A share of a node's traffic below this is rounding left over from earlier shifts. */
const LEAST_SHARE = 1e-13;

/** Builds and revises bushes, with working arrays that serve them all. */
export class BushBuilder {
  /** By node: the cheapest and dearest cost through the bush, and the entry that gives the cheapest. */
  private readonly least: Float64Array;
  private readonly most: Float64Array;
  private readonly cheapest: Int32Array;
  private readonly passing: Float64Array;
  /** The arcs of the bush being built, as a list for each head: by node the first, and by arc the next. */
  private readonly firstIn: Int32Array;
  private readonly nextIn: Int32Array;
  private readonly arcFlows: Float64Array;
  private readonly placed: Uint8Array;
  private readonly stack: Int32Array;
  private readonly sorted: Int32Array;
  private readonly tree: ShortestPathTree;

  constructor(private readonly graph: RoutingGraph) {
    const [nodes, arcs] = [graph.nodeCount, graph.tails.length];
    [this.least, this.most, this.passing] = [0, 1, 2].map(() => new Float64Array(nodes));
    [this.cheapest, this.firstIn, this.stack] = [0, 1, 2].map(() => new Int32Array(nodes));
    [this.nextIn, this.sorted] = [0, 1].map(() => new Int32Array(arcs));
    this.arcFlows = new Float64Array(arcs);
    this.placed = new Uint8Array(nodes);
    this.tree = new ShortestPathTree(graph);
  }

  /** The shortest-path tree, with no traffic yet. */
  plant(origin: number, costs: Float64Array): Bush {
    const { tree } = this;
    tree.setCosts(costs);
    tree.grow(this.graph.origins[origin]);
    const arcs = tree.order.slice(1, tree.reached);
    for (let entry = 0; entry < arcs.length; entry++) arcs[entry] = tree.arcsIn[arcs[entry]];
    return { origin, arcs, flows: new Float64Array(arcs.length), core: 0 };
  }

  /**
   * Carries `trips`, by zone, back to the origin, dividing them at each node as the bush's flows are
   * divided. Writes the result by entry into `out`, which may be the bush's own flows.
   */
  spread(
    { origin, arcs, flows }: Bush,
    trips: Float64Array,
    out: Float64Array,
    costs?: Float64Array,
  ): void {
    const { passing, cheapest } = this;
    const { tails, heads, destinations } = this.graph;
    if (costs) this.labelCheapest(origin, arcs, costs);
    passing.fill(0);
    for (let zone = 0; zone < trips.length; zone++)
      if (zone !== origin) passing[destinations[zone]] += trips[zone];
    for (let end = arcs.length; end > 0;) {
      const node = heads[arcs[end - 1]];
      let start = end - 1;
      let total = flows[start];
      while (start > 0 && heads[arcs[start - 1]] === node) total += flows[--start];
      if (start === end - 1) passing[tails[arcs[start]]] += out[start] = passing[node];
      else {
        const unused = costs ? cheapest[node] : start;
        for (let entry = start; entry < end; entry++) {
          const share = total > 0 ? flows[entry] / total : +(entry === unused);
          passing[tails[arcs[entry]]] += out[entry] =
            share < LEAST_SHARE ? 0 : share * passing[node];
        }
      }
      end = start;
    }
  }

  /** Drops unused arcs and adds those that shorten a path without making a cycle (Dial, 2006). */
  improve(bush: Bush, trips: Float64Array, costs: Float64Array): void {
    const { least, most, cheapest, firstIn, nextIn, arcFlows } = this;
    const { tails, heads, origins } = this.graph;
    const { arcs, flows } = bush;
    this.spread(bush, trips, flows, costs);
    firstIn.fill(-1);
    most.fill(-Infinity)[origins[bush.origin]] = 0;
    for (let entry = 0; entry < arcs.length; entry++) {
      const arc = arcs[entry];
      const head = heads[arc];
      if (flows[entry] === 0 && cheapest[head] !== entry) continue;
      const dearest = most[tails[arc]] + costs[arc];
      if (dearest > most[head]) most[head] = dearest;
      arcFlows[arc] = flows[entry];
      nextIn[arc] = firstIn[head];
      firstIn[head] = arc;
    }
    // The dearest cost never falls along a kept arc and rises along a new one, so no cycle can form.
    for (let arc = 0; arc < tails.length; arc++) {
      const head = heads[arc];
      if (!(least[tails[arc]] + costs[arc] < least[head] && most[tails[arc]] < most[head]))
        continue;
      arcFlows[arc] = 0;
      nextIn[arc] = firstIn[head];
      firstIn[head] = arc;
    }
    this.reorder(bush);
  }

  private labelCheapest(origin: number, arcs: Int32Array, costs: Float64Array): void {
    const { least, cheapest } = this;
    const { tails, heads, origins } = this.graph;
    least.fill(Infinity)[origins[origin]] = 0;
    for (let entry = 0; entry < arcs.length; entry++) {
      const arc = arcs[entry];
      const cost = least[tails[arc]] + costs[arc];
      if (cost < least[heads[arc]]) {
        least[heads[arc]] = cost;
        cheapest[heads[arc]] = entry;
      }
    }
  }

  private reorder(bush: Bush): void {
    const { firstIn, nextIn, placed, sorted, arcFlows } = this;
    const { heads, origins } = this.graph;
    const { arcs } = bush;
    placed.fill(0)[origins[bush.origin]] = 1;
    let count = 0;
    for (let entry = 0; entry < arcs.length; entry++) {
      const node = heads[arcs[entry]];
      if (!placed[node] && nextIn[firstIn[node]] >= 0) count = this.place(node, count);
    }
    bush.core = count;
    for (let entry = 0; entry < arcs.length; entry++) {
      if (!placed[heads[arcs[entry]]]) count = this.place(heads[arcs[entry]], count);
    }
    // Reusing the arrays spares the collector gigabytes an iteration.
    if (count > arcs.buffer.byteLength / 4) {
      const room = Math.ceil(count * 1.02);
      [bush.arcs, bush.flows] = [new Int32Array(room), new Float64Array(room)];
    }
    [bush.arcs, bush.flows] = [
      new Int32Array(bush.arcs.buffer, 0, count),
      new Float64Array(bush.flows.buffer, 0, count),
    ];
    const { flows } = bush;
    bush.arcs.set(sorted.subarray(0, count));
    for (let entry = 0; entry < count; entry++) flows[entry] = arcFlows[sorted[entry]];
  }

  /** Appends a node's arcs after those of everything that leads to it, and returns the new count. */
  private place(target: number, before: number): number {
    const { firstIn, nextIn, placed, sorted, stack } = this;
    const { tails } = this.graph;
    let count = before;
    stack[0] = target;
    for (let depth = 0; depth >= 0;) {
      const node = stack[depth];
      let arc = firstIn[node];
      while (arc >= 0 && placed[tails[arc]]) arc = nextIn[arc];
      if (arc >= 0) stack[++depth] = tails[arc];
      else {
        for (arc = firstIn[node]; arc >= 0; arc = nextIn[arc]) sorted[count++] = arc;
        placed[node] = 1;
        depth--;
      }
    }
    return count;
  }
}
