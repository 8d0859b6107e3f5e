/**
 * User equilibrium by bi-conjugate Frank-Wolfe (Mitradjieva and Lindberg, 2013): each step heads
 * for a blend of the newest all-or-nothing loading and the last two targets. It is the quickest
 * way to a gap of about 1e-5, and tails off after that.
 */
import { addScaled, sum } from '../core/matrix.js';
import { decomposition } from './decomposition.js';
import { type DelayCurves, slopeAt, timeAt, timesAt } from './delay.js';
import {
  type Convergence,
  costsOf,
  type Equilibrium,
  flowsOf,
  relativeGap,
  totalCost,
  type Traffic,
} from './equilibrium.js';
import {
  type FrankWolfeResult,
  blend,
  loadAll,
  type Mixture,
  selectFrom,
  thinned,
} from './mixture.js';

/** In origins × classes. With fewer, a loading costs less than the blocks' own sums. */
const WORTH_BLOCKS = 6000;

/** A warm start for other trips repeats this many of the earlier loadings. */
export const LOADINGS_REPEATED = 6;

function firstLoadings(
  { curves }: Traffic,
  start?: Equilibrium | FrankWolfeResult,
): Mixture['weights'] {
  if (start && 'mixture' in start) return thinned(start.mixture, LOADINGS_REPEATED);
  return new Map([[start?.times ?? timesAt(curves, new Float64Array(curves.freeTimes.length)), 1]]);
}

function startingPoint(traffic: Traffic, start?: Equilibrium | FrankWolfeResult): Mixture {
  if (start && 'mixture' in start) {
    const before = start.traffic.classes;
    const unchanged = traffic.classes.every(
      ({ trips, fixedCosts }, c) =>
        trips === before[c]?.trips && fixedCosts === before[c].fixedCosts,
    );
    if (unchanged && before.length === traffic.classes.length) return start.mixture;
  }
  const loadings = [...firstLoadings(traffic, start)];
  return blend(
    loadings.map(([times]) => loadAll(traffic, times)),
    loadings.map(([, weight]) => weight),
  );
}

export function frankWolfe(
  traffic: Traffic,
  convergence: Convergence,
  start?: Equilibrium | FrankWolfeResult,
): FrankWolfeResult {
  const [{ curves, classes, router }, { gap: wanted, maxIterations, onIteration }] = [
    traffic,
    convergence,
  ];
  if (
    router.blocks &&
    router.blocks.blockOf.length * classes.length >= WORTH_BLOCKS &&
    classes.every(({ pceFactors }) => !pceFactors)
  )
    return decomposition(traffic, convergence, firstLoadings(traffic, start));
  const weighted = classes.map((one) => ({ ...one, pceFactors: undefined }));
  let mixture = startingPoint(traffic, start);
  let [targets, lastStep]: [Mixture[], number] = [[], 1];
  for (let iterations = 1; ; iterations++) {
    const { volumes, stranded } = mixture;
    const flows = flowsOf(classes, volumes);
    const times = timesAt(curves, flows);
    const loading = loadAll(traffic, times);
    const costs = classes.map(({ fixedCosts }) => costsOf(times, fixedCosts));
    const costOf = (point: Mixture): number =>
      sum(costs.map((own, c) => totalCost(point.volumes[c], own)));
    const gap = relativeGap(costOf(mixture), costOf(loading));
    onIteration?.(iterations, gap);
    if (gap <= wanted || iterations >= maxIterations) {
      const select: Equilibrium['select'] = (index, query) =>
        selectFrom(traffic, mixture, index, query);
      return { volumes, flows, times, gap, iterations, stranded, select, traffic, mixture };
    }

    const stepTowards = (target: Mixture): number => {
      const change = flowsOf(weighted, target.volumes);
      addScaled(change, flowsOf(weighted, volumes), -1);
      const fixed = classes.map(
        ({ pce, fixedCosts }, c) =>
          pce * (totalCost(target.volumes[c], fixedCosts) - totalCost(volumes[c], fixedCosts)),
      );
      return lineSearch(curves, flows, flowsOf(classes, target.volumes), change, sum(fixed));
    };
    const parts = [loading, ...targets];
    const partFlows = parts.map((part) => flowsOf(classes, part.volumes));
    let target = blend(parts, conjugateWeights(curves, flows, times, partFlows, lastStep));
    lastStep = stepTowards(target);
    if (lastStep === 0) [target, targets, lastStep] = [loading, [], stepTowards(loading)];
    mixture = blend([mixture, target], [1 - lastStep, lastStep]);
    // A full step lands on the target, which leaves nothing to be conjugate to.
    targets = lastStep < 1 ? [target, ...targets.slice(0, 1)] : [];
  }
}

/** Weights on the new loading and the earlier targets that make the step conjugate to theirs. */
function conjugateWeights(
  curves: DelayCurves,
  flows: Float64Array,
  times: Float64Array,
  [loading, last, older]: Float64Array[],
  lastStep: number,
): number[] {
  if (!last) return [1];
  let [lastNew, lastLast, olderNew, olderSpan] = [0, 0, 0, 0];
  for (let a = 0; a < flows.length; a++) {
    const slope = slopeAt(curves, a, flows[a], times[a]);
    const toNew = loading[a] - flows[a];
    const toLast = last[a] - flows[a];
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

/**
 * The step from `flows` towards `target` at which going further would gain nothing: Newton's method,
 * kept in a bracket. `change` is the traffic moved, which differs from the change in flow only where
 * car equivalents vary by link.
 */
function lineSearch(
  curves: DelayCurves,
  flows: Float64Array,
  target: Float64Array,
  change: Float64Array,
  fixedSlope: number,
): number {
  let [low, high, step] = [0, Infinity, 0];
  for (let round = 0; round < 60; round++) {
    let slope = fixedSlope;
    let curvature = 0;
    for (let a = 0; a < flows.length; a++) {
      if (change[a] === 0) continue;
      const flow = flows[a] + step * (target[a] - flows[a]);
      const time = timeAt(curves, a, flow);
      slope += change[a] * time;
      curvature += change[a] * (target[a] - flows[a]) * slopeAt(curves, a, flow, time);
    }
    if (slope >= 0) high = step;
    else low = step;
    const newton = step - slope / curvature;
    if (low === 1 || high === 0 || Math.abs(newton - step) < 1e-8 * step) break;
    step = Math.min(newton > low && newton < high ? newton : (low + high) / 2, 1);
  }
  return step;
}
