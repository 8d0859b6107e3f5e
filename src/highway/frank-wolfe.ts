/**
 * User equilibrium by bi-conjugate Frank-Wolfe (Mitradjieva and Lindberg, 2013): each step heads
 * for a blend of the newest all-or-nothing loading and the last two targets.
 */
import { addScaled, type Matrix } from '../core/matrix.js';
import type { Router } from '../routing/graph.js';
import { type DelayCurves, slopeAt, timeAt } from './delay.js';

export interface TrafficClass {
  trips: Matrix;
  /** Car equivalents a vehicle. */
  pce: number;
  /** By arc: minutes' worth of distance and tolls. Classes that share this array share their paths. */
  fixedCosts: Float64Array;
}

export interface Convergence {
  gap: number;
  maxIterations: number;
  onIteration?: (iteration: number, gap: number) => void;
}

export interface Equilibrium {
  /** By class, then by arc: vehicles. */
  volumes: Float64Array[];
  /** By arc: car equivalents, and minutes. */
  flows: Float64Array;
  times: Float64Array;
  /** (Total cost − shortest-path cost) ÷ total cost, at these volumes. */
  gap: number;
  iterations: number;
  /** By class, then by origin: trips with no path. */
  stranded: Float64Array[];
}

/** Vehicles by class, then by arc. */
type Volumes = Float64Array[];

export function frankWolfe(
  router: Router,
  curves: DelayCurves,
  classes: TrafficClass[],
  { gap: wanted, maxIterations, onIteration }: Convergence,
): Equilibrium {
  const arcs = curves.freeTimes.length;
  const stranded: Float64Array[] = [];
  const flowsOf = (volumes: Volumes): Float64Array => {
    const flows = new Float64Array(arcs);
    classes.forEach(({ pce }, c) => addScaled(flows, volumes[c], pce));
    return flows;
  };
  const costOf = (volumes: Volumes, times: Float64Array): number =>
    classes.reduce((total, { pce, fixedCosts }, c) => {
      let cost = 0;
      for (let a = 0; a < arcs; a++)
        if (volumes[c][a] > 0) cost += volumes[c][a] * (times[a] + fixedCosts[a]);
      return total + pce * cost;
    }, 0);
  const allOrNothing = (times: Float64Array): Volumes => {
    const volumes: Volumes = [];
    for (const fixed of new Set(classes.map(({ fixedCosts }) => fixedCosts))) {
      const members = [...classes.keys()].filter((c) => classes[c].fixedCosts === fixed);
      const costs = times.map((time, a) => time + fixed[a]);
      const loading = router.load(
        costs,
        members.map((c) => classes[c].trips),
      );
      members.forEach(
        (c, i) => ([volumes[c], stranded[c]] = [loading.volumes[i], loading.stranded[i]]),
      );
    }
    return volumes;
  };
  const blend = (parts: Volumes[], weights: number[]): Volumes =>
    classes.map((_, c) => {
      const mixed = new Float64Array(arcs);
      weights.forEach((weight, p) => addScaled(mixed, parts[p][c], weight));
      return mixed;
    });

  let volumes = allOrNothing(curves.freeTimes);
  let [targets, lastStep]: [Volumes[], number] = [[], 1];
  for (let iterations = 1; ; iterations++) {
    const flows = flowsOf(volumes);
    const times = flows.map((flow, a) => timeAt(curves, a, flow));
    const loading = allOrNothing(times);
    const total = costOf(volumes, times);
    const gap = total > 0 ? Math.max(0, 1 - costOf(loading, times) / total) : 0;
    onIteration?.(iterations, gap);
    if (gap <= wanted || iterations >= maxIterations) {
      return { volumes, flows, times, gap, iterations, stranded };
    }
    const parts = [loading, ...targets];
    let target = blend(parts, conjugateWeights(curves, flows, parts.map(flowsOf), lastStep));
    if (costOf(target, times) >= total) [target, targets] = [loading, []];
    const none = new Float64Array(arcs);
    const fixedSlope = costOf(target, none) - costOf(volumes, none);
    lastStep = lineSearch(curves, flows, flowsOf(target), fixedSlope);
    volumes = blend([volumes, target], [1 - lastStep, lastStep]);
    // A full step lands on the target, which leaves nothing to be conjugate to.
    targets = lastStep < 1 ? [target, ...targets.slice(0, 1)] : [];
  }
}

/** Weights on the new loading and the earlier targets that make the step conjugate to theirs. */
function conjugateWeights(
  curves: DelayCurves,
  flows: Float64Array,
  [loading, last, older]: Float64Array[],
  lastStep: number,
): number[] {
  if (!last) return [1];
  let [lastNew, lastLast, olderNew, olderSpan] = [0, 0, 0, 0];
  for (let a = 0; a < flows.length; a++) {
    const slope = slopeAt(curves, a, flows[a]);
    const [toNew, toLast] = [loading[a] - flows[a], last[a] - flows[a]];
    lastNew += slope * toLast * toNew;
    lastLast += slope * toLast * toLast;
    if (!older) continue;
    const toOlder = lastStep * last[a] + (1 - lastStep) * older[a] - flows[a];
    olderNew += slope * toOlder * toNew;
    olderSpan += slope * toOlder * (older[a] - last[a]);
  }
  const usable = (weight: number): number => (Number.isFinite(weight) && weight > 0 ? weight : 0);
  const mu = usable(-olderNew / olderSpan);
  const nu = usable(-lastNew / lastLast + (mu * lastStep) / (1 - lastStep));
  return (older ? [1, nu, mu] : [1, nu]).map((weight) => weight / (1 + nu + mu));
}

/** The step from `flows` towards `target` that minimises the objective: Newton, kept in a bracket. */
function lineSearch(
  curves: DelayCurves,
  flows: Float64Array,
  target: Float64Array,
  fixedSlope: number,
): number {
  let [low, high, step] = [0, 1, 1];
  for (let round = 0; round < 60; round++) {
    let [slope, curvature] = [fixedSlope, 0];
    for (let a = 0; a < flows.length; a++) {
      const change = target[a] - flows[a];
      if (change === 0) continue;
      slope += change * timeAt(curves, a, flows[a] + step * change);
      curvature += change * change * slopeAt(curves, a, flows[a] + step * change);
    }
    if (slope > 0) high = step;
    else low = step;
    const newton = step - slope / curvature;
    if (low === 1 || Math.abs(newton - step) < 1e-9 * step) break;
    step = newton > low && newton < high ? newton : (low + high) / 2;
  }
  return step;
}
