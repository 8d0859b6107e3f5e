/** Moves a bush's traffic from its dearest used paths to its cheapest, node by node. */
import type { RoutingGraph } from '../routing/graph.js';
import type { Bush } from './bush.js';
import { type DelayCurves, slopeAt, timeAt } from './delay.js';

/** Newton's step overshoots on a curve that starts flat or steep; this many corrections follow it. */
const CORRECTIONS = 8;

export class FlowShifter {
  /** By arc: car equivalents, minutes, and minutes for each further car. */
  readonly flows: Float64Array;
  readonly times: Float64Array;
  private readonly slopes: Float64Array;
  /** By arc, for the class in hand: its cost, the fixed part of that, and its car equivalents' factor. */
  readonly costs: Float64Array;
  private fixedCosts: Float64Array;
  private readonly factors: Float64Array;
  /** By node: the cheapest and the dearest used cost, and the entries that give them. */
  private readonly least: Float64Array;
  private readonly most: Float64Array;
  private readonly cheapest: Int32Array;
  private readonly dearest: Int32Array;
  private readonly choices: Int32Array;
  /** The entries of the two ways between a fork and a node. */
  private readonly short: Int32Array;
  private readonly long: Int32Array;

  constructor(
    private readonly graph: RoutingGraph,
    private readonly curves: DelayCurves,
  ) {
    const byArc = (): Float64Array => new Float64Array(graph.tails.length);
    [this.flows, this.times, this.slopes, this.costs, this.fixedCosts, this.factors] = Array.from(
      { length: 6 },
      byArc,
    );
    [this.least, this.most] = [0, 1].map(() => new Float64Array(graph.nodeCount));
    [this.cheapest, this.dearest, this.choices, this.short, this.long] = Array.from(
      { length: 5 },
      () => new Int32Array(graph.nodeCount),
    );
  }

  setFlows(flows: Float64Array): void {
    for (let arc = 0; arc < flows.length; arc++) this.setFlow(arc, flows[arc]);
  }

  setClass(fixedCosts: Float64Array, factors?: Float64Array): void {
    this.fixedCosts = fixedCosts;
    if (factors) this.factors.set(factors);
    else this.factors.fill(1);
    for (let arc = 0; arc < fixedCosts.length; arc++)
      this.costs[arc] = this.times[arc] + fixedCosts[arc];
  }

  /** Adds a newly loaded bush's traffic to the network. */
  add({ arcs, flows }: Bush): void {
    for (let entry = 0; entry < arcs.length; entry++) {
      const arc = arcs[entry];
      if (flows[entry] > 0) this.setFlow(arc, this.flows[arc] + flows[entry] * this.factors[arc]);
    }
  }

  /** Returns the minutes that the shifts stood to save. Differences under `tolerance` are left. */
  equalise(bush: Bush, tolerance: number): number {
    const { least, most, cheapest, dearest, choices, costs } = this;
    const { tails, heads, origins } = this.graph;
    const { arcs, flows, core } = bush;
    const root = origins[bush.origin];
    least[root] = most[root] = 0;
    cheapest[root] = -1;
    let count = 0;
    for (let entry = 0, node = -1; entry < core; entry++) {
      const arc = arcs[entry];
      const low = least[tails[arc]] + costs[arc];
      const high = flows[entry] > 0 ? most[tails[arc]] + costs[arc] : -Infinity;
      if (heads[arc] !== node) {
        node = heads[arc];
        least[node] = low;
        most[node] = high;
        cheapest[node] = dearest[node] = entry;
        continue;
      }
      if (count === 0 || choices[count - 1] !== node) choices[count++] = node;
      if (low < least[node]) {
        least[node] = low;
        cheapest[node] = entry;
      }
      if (high > most[node]) {
        most[node] = high;
        dearest[node] = entry;
      }
    }
    let saving = 0;
    while (count > 0) {
      const node = choices[--count];
      if (cheapest[node] !== dearest[node] && most[node] - least[node] > tolerance)
        saving += this.shiftAt(bush, node);
    }
    return saving;
  }

  private shiftAt(bush: Bush, node: number): number {
    const { cheapest, dearest, short, long, costs, slopes, factors } = this;
    const { tails } = this.graph;
    const { arcs, flows } = bush;
    let shortCount = 0;
    let longCount = 0;
    let excess = 0;
    let slope = 0;
    let room = Infinity;
    // Entries are in order, so the walk that is further from the origin steps back until they meet.
    for (let a = node, b = node; longCount === 0 || shortCount === 0 || a !== b;) {
      const onShort = shortCount === 0 || (longCount > 0 && cheapest[a] > cheapest[b]);
      const entry = onShort
        ? (short[shortCount++] = cheapest[a])
        : (long[longCount++] = dearest[b]);
      const arc = arcs[entry];
      slope += slopes[arc] * factors[arc];
      if (onShort) {
        excess -= costs[arc];
        a = tails[arc];
      } else {
        excess += costs[arc];
        b = tails[arc];
        if (flows[entry] < room) room = flows[entry];
      }
    }
    if (!(excess > 0 && room > 0)) return 0;
    let amount = Math.min(room, excess / slope);
    for (let moved = 0, tries = 0; ; tries++) {
      const left =
        this.move(bush, long, longCount, moved - amount) -
        this.move(bush, short, shortCount, amount - moved);
      if (left >= -excess / 2 || tries === CORRECTIONS) return amount * excess;
      moved = amount;
      amount *= excess / (excess - left);
    }
  }

  /** Adds `amount` along a way, and returns its new cost. */
  private move({ arcs, flows }: Bush, entries: Int32Array, count: number, amount: number): number {
    let cost = 0;
    for (let i = 0; i < count; i++) {
      const entry = entries[i];
      const arc = arcs[entry];
      flows[entry] = Math.max(0, flows[entry] + amount);
      this.setFlow(arc, this.flows[arc] + amount * this.factors[arc]);
      cost += this.costs[arc];
    }
    return cost;
  }

  private setFlow(arc: number, flow: number): void {
    const time = timeAt(this.curves, arc, flow);
    this.flows[arc] = flow;
    this.times[arc] = time;
    this.slopes[arc] = slopeAt(this.curves, arc, flow, time);
    this.costs[arc] = time + this.fixedCosts[arc];
  }
}
