/**
 * Spiess and Florian's optimal strategy towards one destination: at each stop, the set of lines of which a
 * rider boards the first to come. Nodes are settled in order of cost, as in Dijkstra's method, which is valid
 * since a stop always costs more than each of its attractive lines.
 */
import { Heap } from '../routing/heap.js';
import { COST, FIRST_WAIT, TRANSFER_WAIT, type TransitGraph, WALK } from './graph.js';
import type { Walks } from './walks.js';

/** Lines this close in cost are equally good. */
const TIE = 1e-9;

export class Strategy {
  /** By node: the expected cost to the destination. */
  readonly costs: Float64Array;
  /** By node: the arc that it takes; −1 at an exit. At a wait, it takes all that cost less than its limit. */
  private readonly choices: Int32Array;
  private readonly limits: Float64Array;
  private readonly settled: Uint8Array;
  /** The settled nodes, cheapest first. */
  private readonly order: Int32Array;
  private reached = 0;
  private readonly heap: Heap;
  /** By node, then by part; and by node, whether those are worked out. */
  private readonly sums: Float64Array;
  private readonly summed: Uint8Array;

  /** It sums the first `partCount` parts. */
  constructor(
    private readonly graph: TransitGraph,
    private readonly partCount: number,
  ) {
    const { nodeCount, tails, exits } = graph;
    this.costs = new Float64Array(nodeCount);
    this.limits = new Float64Array(nodeCount);
    this.choices = new Int32Array(nodeCount);
    this.order = new Int32Array(nodeCount);
    this.settled = new Uint8Array(nodeCount);
    this.summed = new Uint8Array(nodeCount);
    this.sums = new Float64Array(nodeCount * partCount);
    this.heap = new Heap(tails.length + exits.length);
  }

  /** `egress` is the walks from stops to the destination. Returns whether any is served. */
  search(egress: Walks[number]): boolean {
    const { costs, choices, settled, order, heap, graph } = this;
    const { firstIn, arcsIn, tails, frequencies, costs: arcCosts, exits, weights } = graph;
    const served = egress.filter(([stop]) => exits[stop] >= 0);
    if (served.length === 0) return false;
    costs.fill(Infinity);
    settled.fill(0);
    for (const [stop, minutes] of served) {
      choices[exits[stop]] = -1;
      heap.push(exits[stop], (costs[exits[stop]] = weights.walk * minutes));
    }
    let reached = 0;
    while (heap.size > 0) {
      const node = heap.pop();
      if (settled[node]) continue;
      settled[node] = 1;
      order[reached++] = node;
      for (let i = firstIn[node]; i < firstIn[node + 1]; i++) {
        const arc = arcsIn[i];
        const tail = tails[arc];
        const cost = costs[node] + arcCosts[arc];
        if (!(cost < costs[tail]) || settled[tail]) continue;
        if (frequencies[arc] > 0) this.chooseLines(tail);
        else {
          costs[tail] = cost;
          choices[tail] = arc;
        }
        heap.push(tail, costs[tail]);
      }
    }
    this.reached = reached;
    for (let node = graph.innerCount; node < graph.nodeCount; node++) this.chooseLines(node);
    this.summed.fill(0);
    return true;
  }

  /** Of an origin's walks, the one to take; or −1. */
  bestWalk(access: Walks[number]): number {
    const { entries, weights } = this.graph;
    let [least, best] = [Infinity, -1];
    for (let i = 0; i < access.length; i++) {
      const node = entries[access[i][0]];
      const cost = node < 0 ? Infinity : this.costs[node] + weights.walk * access[i][1];
      if (cost >= least) continue;
      least = cost;
      best = i;
    }
    return best;
  }

  /** Writes the parts of a trip that starts with this walk. */
  describe([stop, minutes]: Walks[number][number], into: Float64Array, at: number): void {
    const { graph, sums, partCount } = this;
    const node = graph.entries[stop];
    if (!this.summed[node]) this.sumFrom(node);
    for (let part = 1; part < partCount; part++) into[at + part] = sums[node * partCount + part];
    into[at + COST] = this.costs[node] + graph.weights.walk * minutes;
    if (partCount > WALK) into[at + WALK] += minutes;
  }

  /** Carries the riders at each node to the destination, adding them to `volumes`, which is by arc. */
  load(riders: Float64Array, volumes: Float64Array): void {
    const { graph, costs, limits, choices, order } = this;
    const { firstOut, heads, frequencies, costs: arcCosts, nodeCount, innerCount } = graph;
    const entries = nodeCount - innerCount;
    for (let i = this.reached + entries - 1; i >= 0; i--) {
      const node = i < this.reached ? order[i] : innerCount + i - this.reached;
      const count = riders[node];
      if (count === 0) continue;
      riders[node] = 0;
      if (firstOut[node] === firstOut[node + 1]) continue;
      if (frequencies[firstOut[node]] === 0) {
        volumes[choices[node]] += count;
        riders[heads[choices[node]]] += count;
        continue;
      }
      const each = count / this.frequencyAt(node);
      for (let arc = firstOut[node]; arc < firstOut[node + 1]; arc++) {
        if (!(costs[heads[arc]] + arcCosts[arc] < limits[node])) continue;
        volumes[arc] += each * frequencies[arc];
        riders[heads[arc]] += each * frequencies[arc];
      }
    }
  }

  /**
   * Drops the lines that cost more than waiting for the others, until none is left to drop. Where the wait
   * would pass its cap, riders come in time for the best line instead.
   */
  private chooseLines(node: number): void {
    const { costs, graph } = this;
    const { firstOut, heads, frequencies, costs: arcCosts, weights } = graph;
    let limit = Infinity;
    let best = Infinity;
    for (let before = -1; ;) {
      let total = weights.wait * weights.waitShare;
      let frequency = 0;
      let count = 0;
      for (let arc = firstOut[node]; arc < firstOut[node + 1]; arc++) {
        const cost = costs[heads[arc]] + arcCosts[arc];
        if (!(cost < limit)) continue;
        total += frequencies[arc] * cost;
        frequency += frequencies[arc];
        count++;
        if (cost < best) best = cost;
      }
      if (count === 0 || count === before) break;
      limit = Math.min(limit, total / frequency);
      if (count === 1) break;
      before = count;
    }
    const capped = best + weights.wait * weights.waitCap;
    costs[node] = Math.min(limit, capped);
    this.limits[node] = Math.max(capped < limit ? 0 : limit - TIE, best + TIE);
  }

  /** Of the lines that are taken at a wait. */
  private frequencyAt(node: number): number {
    const { firstOut, heads, frequencies, costs } = this.graph;
    let total = 0;
    for (let arc = firstOut[node]; arc < firstOut[node + 1]; arc++)
      if (this.costs[heads[arc]] + costs[arc] < this.limits[node]) total += frequencies[arc];
    return total;
  }

  /** Works out the parts at a node, and at those after it that lack them. Most nodes are on nobody's way. */
  private sumFrom(start: number): void {
    const { graph, costs, limits, choices, sums, summed, partCount } = this;
    const { firstOut, heads, frequencies, costs: arcCosts, weights } = graph;
    const waiting = [start];
    while (waiting.length > 0) {
      const node = waiting[waiting.length - 1];
      const [first, end, depth] = [firstOut[node], firstOut[node + 1], waiting.length];
      const isWait = first < end && frequencies[first] > 0;
      if (!summed[node] && isWait) {
        for (let arc = first; arc < end; arc++)
          if (!summed[heads[arc]] && costs[heads[arc]] + arcCosts[arc] < limits[node])
            waiting.push(heads[arc]);
      } else if (!summed[node] && first < end && !summed[heads[choices[node]]])
        waiting.push(heads[choices[node]]);
      if (waiting.length > depth) continue;
      waiting.pop();
      if (summed[node]) continue;
      summed[node] = 1;
      const at = node * partCount;
      for (let part = 1; part < partCount; part++) sums[at + part] = 0;
      if (first === end) {
        if (partCount > WALK) sums[at + WALK] = costs[node] / weights.walk;
      } else if (!isWait) this.addArc(at, choices[node], 1);
      else {
        const frequency = this.frequencyAt(node);
        for (let arc = first; arc < end; arc++)
          if (costs[heads[arc]] + arcCosts[arc] < limits[node])
            this.addArc(at, arc, frequencies[arc] / frequency);
        const part = node < graph.innerCount ? TRANSFER_WAIT : FIRST_WAIT;
        if (partCount > part)
          sums[at + part] += Math.min(weights.waitShare / frequency, weights.waitCap);
      }
    }
  }

  private addArc(at: number, arc: number, share: number): void {
    const { sums, partCount, graph } = this;
    const onward = graph.heads[arc] * partCount;
    const own = arc * graph.partCount;
    for (let part = 1; part < partCount; part++)
      sums[at + part] += share * (sums[onward + part] + graph.parts[own + part]);
  }
}
