/**
 * Assignment as callers see it: picks the method, and repeats the equilibrium in rounds while what it
 * depends on (diversion shares, and truck equivalents) settles.
 */
import { InputError } from '../../base/errors.js';
import { memoryLimit } from '../../base/memory.js';
import { addScaled, type Matrix, sum } from '../core/matrix.js';
import { type Router, type RoutingGraph, tripsOf } from '../routing/graph.js';
import { algorithmB, bushBytes } from './algorithm-b.js';
import { type DelayCurves, integralTo, timesAt } from './delay.js';
import { type Diversion, DivertedTrips } from './diversion.js';
import {
  type Convergence,
  type Equilibrium,
  flowsOf,
  type Query,
  type Selection,
  totalCost,
  type Traffic,
  type TrafficClass,
} from './equilibrium.js';
import { frankWolfe, LOADINGS_REPEATED } from './frank-wolfe.js';
import { type Loadings, type Mixture, selectFrom, thinned } from './mixture.js';

export const METHODS = ['auto', 'frank-wolfe', 'bush'] as const;
export type Method = (typeof METHODS)[number];

export interface VehicleClass {
  trips: Matrix;
  /** Car equivalents a vehicle. */
  pce: number;
  /** By arc: minutes' worth of distance and tolls, infinite where the class may not go. */
  fixedCosts: Float64Array;
  diversion?: Diversion;
  /** For trucks: what to multiply `pce` by on an arc, given the trucks' share of its vehicles. */
  pceFactor?: (arc: number, truckShare: number) => number;
}

export interface Roads {
  graph: RoutingGraph;
  router: Router;
  curves: DelayCurves;
}

export interface AssignmentOptions extends Convergence {
  method?: Method;
  /** An earlier assignment on the same graph, to start from. */
  start?: Pick<Assignment, 'times' | 'volumes' | 'state'>;
}

export interface Assignment extends Omit<Equilibrium, 'select'> {
  method: Exclude<Method, 'auto'>;
  /** Beckmann's: the area under each delay curve, plus the fixed costs paid, in car equivalents. */
  objective: number;
  /** The share of traffic that one more round would move, and whether that is small enough. */
  drift: number;
  settled: boolean;
  /** All classes together. */
  select(query: Query): Selection;
  /** What a later assignment starts from. */
  state: { equilibrium: Equilibrium; classes: TrafficClass[] };
}

/** A start for other trips. It holds no trip table, so those may be written over. */
export function warmStart({
  times,
  volumes,
  state: { equilibrium },
}: Assignment): NonNullable<AssignmentOptions['start']> {
  const paths =
    'mixture' in equilibrium
      ? {
          mixture: { weights: thinned(equilibrium.mixture as Mixture, LOADINGS_REPEATED) },
          traffic: { classes: [] },
        }
      : {};
  return {
    times,
    volumes,
    state: { classes: [], equilibrium: { times, ...paths } as Equilibrium },
  };
}

/** The loadings that make up the volumes, if they alone give every path: not with bushes, nor with diverted trips. */
export function loadingsOf(
  { state: { equilibrium, classes } }: Assignment,
  given: VehicleClass[],
): Loadings | undefined {
  if (!('mixture' in equilibrium) || classes.length !== given.length) return undefined;
  const { weights, byBlock } = equilibrium.mixture as Mixture;
  return { weights, byBlock };
}

/** As an assignment's own `select`, from its loadings. Classes with the same costs are traced as one. */
export function selectOn(
  roads: Roads,
  given: VehicleClass[],
  { weights, byBlock }: Loadings,
  query: Query,
): Selection {
  const groups: { trips: Matrix; fixedCosts: Float64Array; first: number }[] = [];
  for (const [first, { trips, fixedCosts }] of given.entries()) {
    const group =
      groups.find((own) => equal(own.fixedCosts, fixedCosts, SAME_COSTS)) ??
      groups[groups.push({ first, fixedCosts, trips: new Float64Array(trips.length) }) - 1];
    addScaled(group.trips, trips, 1);
  }
  const classes = groups.map(({ trips, fixedCosts }) => ({
    trips: tripsOf(trips),
    fixedCosts,
    pce: 1,
  }));
  return joinSelections(classes.keys(), (c) =>
    selectFrom(
      { ...roads, classes },
      { weights, byBlock: byBlock && groups.map(({ first }) => byBlock[first]) },
      c,
      query,
    ),
  );
}

/** There must be a part. One is made at a time, since each has a matrix. */
export function joinSelections<Part>(
  parts: Iterable<Part>,
  select: (part: Part) => Selection,
): Selection {
  let all: Selection | undefined;
  for (const part of parts) {
    const own = select(part);
    if (all) for (const side of ['volumes', 'trips'] as const) addScaled(all[side], own[side], 1);
    all ??= own;
  }
  return all!;
}

const SAME_COSTS = 1e-13;
/** Frank-Wolfe is the quicker down to this gap, unless it has not arrived after this many iterations. */
const LOOSE_GAP = 1e-5;
const FRANK_WOLFE_PATIENCE = 500;
const MOST_ROUNDS = 40;
/** Rounds end when they move less than this many times the gap. */
const DRIFT_A_GAP = 10;

function equal(a: Float64Array, b: Float64Array, tolerance: number): boolean {
  return (
    a.length === b.length &&
    a.every(
      (value, i) => value === b[i] || Math.abs(value - b[i]) <= tolerance * Math.min(value, b[i]),
    )
  );
}

function solve(
  traffic: Traffic,
  options: AssignmentOptions,
  start?: Equilibrium,
): Equilibrium & Pick<Assignment, 'method'> {
  const { method = 'auto', gap, maxIterations, onIteration } = options;
  const fits = bushBytes(traffic) < memoryLimit() / 2;
  if (method === 'bush' || (method === 'auto' && gap < LOOSE_GAP)) {
    if (fits) return { ...algorithmB(traffic, options, start), method: 'bush' };
    throw new InputError({
      message: `The bush method would need about ${(bushBytes(traffic) / 1e9).toFixed(0)} GB here, over half of this machine's memory.`,
      remedy: `Ask for a gap of ${LOOSE_GAP} or more, or for the method frank-wolfe.`,
    });
  }
  const patience =
    method === 'auto' && fits ? Math.min(maxIterations, FRANK_WOLFE_PATIENCE) : maxIterations;
  const first = frankWolfe(traffic, { ...options, maxIterations: patience }, start);
  if (first.gap <= gap || patience === maxIterations) return { ...first, method: 'frank-wolfe' };
  const rest = {
    gap,
    maxIterations: maxIterations - patience,
    onIteration: (i: number, reached: number) => onIteration?.(patience + i, reached),
  };
  const second = algorithmB(traffic, rest, first);
  return { ...second, iterations: patience + second.iterations, method: 'bush' };
}

/** By class: each arc's factor at these volumes, by class and arc. */
function pceFactorsAt(
  classes: VehicleClass[],
  volumes: (c: number, arc: number) => number,
): (Float64Array | undefined)[] {
  const shareOn = (arc: number): number => {
    const all = sum(classes.map((_, c) => volumes(c, arc)));
    return all > 0
      ? sum(classes.map(({ pceFactor }, c) => (pceFactor ? volumes(c, arc) : 0))) / all
      : 0;
  };
  const shares = classes.some(({ pceFactor }) => pceFactor)
    ? classes[0].fixedCosts.map((_, arc) => shareOn(arc))
    : undefined;
  return classes.map(
    ({ pceFactor }) => pceFactor && shares?.map((share, arc) => pceFactor(arc, share)),
  );
}

export function assignTraffic(
  roads: Roads,
  classes: VehicleClass[],
  options: AssignmentOptions,
): Assignment {
  const { router, curves } = roads;
  const arcs = curves.freeTimes.length;
  const earlier = options.start?.state;
  // Equal costs become one array, which is what lets classes share paths and a warm start skip its loading.
  const known = earlier?.classes.map(({ fixedCosts }) => fixedCosts) ?? [];
  const shared = (costs: Float64Array): Float64Array =>
    known.find((other) => equal(other, costs, SAME_COSTS)) ?? known[known.push(costs) - 1];
  const startTimes = options.start?.times ?? timesAt(curves, new Float64Array(arcs));
  const parts = classes.map(({ trips, fixedCosts, diversion }) => {
    if (diversion)
      return new DivertedTrips(router, trips, diversion, shared(fixedCosts), shared, startTimes);
    const before = earlier?.classes.find((one) => equal(one.trips.cells, trips, 0))?.trips;
    return { streams: [{ trips: before ?? tripsOf(trips), fixedCosts: shared(fixedCosts) }] };
  });
  const totals = parts.map(({ streams }) => sum(streams.map(({ trips }) => trips.total)));
  const owners = parts.flatMap(({ streams }, c) => streams.map(() => c));
  const byClass = (byStream: Float64Array[]): Float64Array[] => {
    const sums = classes.map(() => new Float64Array(byStream[0].length));
    byStream.forEach((values, stream) => addScaled(sums[owners[stream]], values, 1));
    return sums;
  };

  let factors = pceFactorsAt(classes, (c, arc) => options.start?.volumes[c]?.[arc] ?? totals[c]);
  let [start, iterations] = [earlier?.equilibrium, 0];
  for (let round = 1; ; round++) {
    const streams = parts.flatMap((part, c) =>
      part.streams.map((stream) => ({ ...stream, pce: classes[c].pce, pceFactors: factors[c] })),
    );
    const onIteration = (iteration: number, gap: number): void =>
      options.onIteration?.(iterations + iteration, gap);
    const result = solve({ ...roads, classes: streams }, { ...options, onIteration }, start);
    [start, iterations] = [result, iterations + result.iterations];
    const volumes = byClass(result.volumes);
    factors = pceFactorsAt(classes, (c, arc) => volumes[c][arc]);
    const revised = flowsOf(
      streams.map((stream, s) => ({ ...stream, pceFactors: factors[owners[s]] })),
      result.volumes,
    );
    const drift = Math.max(
      sum(revised.map((flow, arc) => Math.abs(flow - result.flows[arc]))) /
        (sum(result.flows) || 1),
      ...parts.map((part) => (part instanceof DivertedTrips ? part.revise(result.times) : 0)),
    );
    const settled = drift <= DRIFT_A_GAP * options.gap;
    if (!settled && round < MOST_ROUNDS && result.gap <= options.gap) continue;

    const areas = sum(result.flows.map((flow, arc) => integralTo(curves, arc, flow)));
    const paid = sum(
      streams.map(({ pce, fixedCosts }, s) => pce * totalCost(result.volumes[s], fixedCosts)),
    );
    return {
      method: result.method,
      flows: result.flows,
      times: result.times,
      gap: result.gap,
      volumes,
      iterations,
      drift,
      settled,
      objective: areas + paid,
      stranded: byClass(result.stranded),
      state: { equilibrium: result, classes: streams },
      select: (query) => joinSelections(streams.keys(), (s) => result.select(s, query)),
    };
  }
}
