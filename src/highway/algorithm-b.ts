/**
 * User equilibrium by Algorithm B (Dial, 2006), which keeps each origin's traffic on a bush and
 * converges as far as the arithmetic allows. Origins are taken in turn on one thread, each seeing the
 * others' latest flows: that is what makes it converge, and makes its result repeatable.
 */
import { addScaled, sum } from '../core/matrix.js';
import { type Bush, BushBuilder } from './bush.js';
import { selectFromBushes } from './bush-select.js';
import { FlowShifter } from './bush-shifts.js';
import {
  type Convergence,
  costsOf,
  type Equilibrium,
  flowsOf,
  groupsOf,
  relativeGap,
  totalCost,
  type Traffic,
} from './equilibrium.js';
import { loadAll } from './mixture.js';

/** Classes with the same costs share bushes, whose flows are their car equivalents together. */
interface Forest {
  members: number[];
  fixedCosts: Float64Array;
  pceFactors?: Float64Array;
  bushes: Bush[];
}

export interface BushResult extends Equilibrium {
  forests: Forest[];
}

/** Passes of shifting between one revision of the bushes and the next. */
const SHIFT_PASSES = 20;
/** A bush that last saved less than this share of the mean sits out, except on every fifth pass. */
const IDLE_SHARE = 0.3;
/** Two ways count as equal within this share of the mean trip's excess cost. */
const TOLERANCE_SHARE = 0.1;
/** With no new best gap for this long, rounding has had the last word. */
const STALLED_ITERATIONS = 60;
const BYTES_AN_ENTRY = 14;

const sharesBushes = (a: Traffic['classes'][number], b: typeof a): boolean =>
  a.fixedCosts === b.fixedCosts && a.pceFactors === b.pceFactors;

export function bushBytes({ graph, classes }: Traffic): number {
  return (
    groupsOf(classes, sharesBushes).length * graph.origins.length * graph.nodeCount * BYTES_AN_ENTRY
  );
}

class Solver {
  readonly forests: Forest[];
  private readonly builder: BushBuilder;
  private readonly shifter: FlowShifter;
  private readonly row: Float64Array;

  constructor(
    private readonly traffic: Traffic,
    start?: Equilibrium | BushResult,
  ) {
    const { graph, curves, classes } = traffic;
    const [builder, shifter] = [
      (this.builder = new BushBuilder(graph)),
      (this.shifter = new FlowShifter(graph, curves)),
    ];
    this.row = new Float64Array(graph.origins.length);
    shifter.setFlows(new Float64Array(graph.tails.length));
    this.forests = groupsOf(classes, sharesBushes).map((members, index) => {
      const { fixedCosts, pceFactors } = classes[members[0]];
      const forest: Forest = { members, fixedCosts, pceFactors, bushes: [] };
      const earlier = start && 'forests' in start ? start.forests[index] : undefined;
      const fits = earlier?.fixedCosts.every(
        (cost, arc) => cost < Infinity === fixedCosts[arc] < Infinity,
      );
      const known = new Map(fits ? earlier!.bushes.map((bush) => [bush.origin, bush]) : []);
      shifter.setClass(fixedCosts, pceFactors);
      // Without a start, each origin meets the traffic of those loaded before it.
      const costs = start ? costsOf(start.times, fixedCosts) : shifter.costs;
      for (let origin = 0; origin < graph.origins.length; origin++) {
        const trips = this.tripsOf(forest, origin);
        if (sum(trips) === trips[origin]) continue;
        const old = known.get(origin);
        const bush = old
          ? { ...old, arcs: old.arcs.slice(), flows: old.flows.slice() }
          : builder.plant(origin, costs);
        builder.spread(bush, trips, bush.flows, old && costs);
        shifter.add(bush);
        forest.bushes.push(bush);
      }
      return forest;
    });
  }

  /** `tolerance` is the difference in minutes between two ways that is not worth a shift. */
  iterate(tolerance: number): void {
    const { builder, shifter } = this;
    const savings = this.forests.map(({ bushes }) => new Float64Array(bushes.length));
    for (let pass = 0; pass <= SHIFT_PASSES; pass++) {
      this.forests.forEach((forest, f) => {
        shifter.setClass(forest.fixedCosts, forest.pceFactors);
        // Most of the gain is in a few bushes, but any may be upset by the others, so all get a turn.
        const worthwhile =
          pass % 5 === 0 ? 0 : (IDLE_SHARE * sum(savings[f])) / forest.bushes.length;
        forest.bushes.forEach((bush, b) => {
          if (pass === 0) builder.improve(bush, this.tripsOf(forest, bush.origin), shifter.costs);
          if (savings[f][b] >= worthwhile) savings[f][b] = shifter.equalise(bush, tolerance);
        });
      });
    }
  }

  /** By class, then by arc, straight from the trips, so that rounding in the shifts cannot build up. */
  volumes(): Float64Array[] {
    const { graph, classes } = this.traffic;
    const volumes = classes.map(() => new Float64Array(graph.tails.length));
    const byEntry = new Float64Array(graph.tails.length);
    for (const { members, bushes } of this.forests) {
      for (const bush of bushes) {
        for (const c of members) {
          this.builder.spread(bush, this.rowOf(c, bush.origin), byEntry);
          const [{ arcs }, own] = [bush, volumes[c]];
          for (let entry = 0; entry < arcs.length; entry++) own[arcs[entry]] += byEntry[entry];
        }
      }
    }
    this.shifter.setFlows(flowsOf(classes, volumes));
    return volumes;
  }

  get state(): Pick<Equilibrium, 'flows' | 'times'> {
    return { flows: this.shifter.flows, times: this.shifter.times };
  }

  private rowOf(c: number, origin: number): Float64Array {
    return this.traffic.classes[c].trips.cells.subarray(
      origin * this.row.length,
      (origin + 1) * this.row.length,
    );
  }

  private tripsOf({ members }: Forest, origin: number): Float64Array {
    this.row.fill(0);
    for (const c of members)
      addScaled(this.row, this.rowOf(c, origin), this.traffic.classes[c].pce);
    return this.row;
  }
}

export function algorithmB(
  traffic: Traffic,
  { gap: wanted, maxIterations, onIteration }: Convergence,
  start?: Equilibrium,
): BushResult {
  const { graph, router, classes } = traffic;
  const solver = new Solver(traffic, start);
  const { forests } = solver;
  const tripCount = sum(classes.map(({ trips }) => trips.total));
  let best = { gap: Infinity, iterations: 0 };
  for (let iterations = 1; ; iterations++) {
    const volumes = solver.volumes();
    const { flows, times } = solver.state;
    let [total, shortest] = [0, 0];
    for (const { members, fixedCosts } of forests) {
      const costs = costsOf(times, fixedCosts);
      const [skim] = router.skim(costs, [costs]);
      total += sum(members.map((c) => totalCost(volumes[c], costs)));
      shortest += sum(members.map((c) => totalCost(classes[c].trips.cells, skim)));
    }
    const gap = relativeGap(total, shortest);
    onIteration?.(iterations, gap);
    if (gap < best.gap) best = { gap, iterations };
    if (
      gap <= wanted ||
      iterations >= Math.min(maxIterations, best.iterations + STALLED_ITERATIONS)
    ) {
      const select: Equilibrium['select'] = (index, query) => {
        const { bushes } = forests.find(({ members }) => members.includes(index))!;
        return selectFromBushes(graph, bushes, classes[index].trips.cells, query);
      };
      return {
        volumes,
        flows,
        times,
        gap,
        iterations,
        stranded: loadAll(traffic, times).stranded,
        select,
        forests,
      };
    }
    solver.iterate((TOLERANCE_SHARE * gap * total) / tripCount);
  }
}
