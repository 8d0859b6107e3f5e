/** What both equilibrium methods take and give. */
import type { Matrix } from '../core/matrix.js';
import type { Router, RoutingGraph, Trips } from '../routing/graph.js';
import type { DelayCurves } from './delay.js';

export interface TrafficClass {
  trips: Trips;
  /** Car equivalents a vehicle. */
  pce: number;
  /** By arc: what to multiply `pce` by there. */
  pceFactors?: Float64Array;
  /**
   * By arc: minutes' worth of distance and tolls, infinite where the class may not go. Classes that
   * share this array share their paths.
   */
  fixedCosts: Float64Array;
}

export interface Traffic {
  graph: RoutingGraph;
  router: Router;
  curves: DelayCurves;
  classes: TrafficClass[];
}

export interface Convergence {
  gap: number;
  maxIterations: number;
  onIteration?: (iteration: number, gap: number) => void;
}

/**
 * A test on trips. Each term is one bit: the low ones are set by the arcs that a path uses, the
 * others by its ends.
 */
export interface Query {
  linkTerms: number;
  /** By arc. */
  arcBits: Uint8Array;
  /** By zone. */
  originBits: Uint16Array;
  destinationBits: Uint16Array;
  /** By combination of bits: 1 if such a trip is selected. */
  truth: Uint8Array;
}

export interface Selection {
  /** By arc: vehicles. */
  volumes: Float64Array;
  trips: Matrix;
}

export interface Equilibrium {
  /** By class, then by arc: vehicles. */
  volumes: Float64Array[];
  /** By arc: car equivalents, without preloads, and minutes. */
  flows: Float64Array;
  times: Float64Array;
  /** (Total cost − shortest-path cost) ÷ total cost, at these volumes. */
  gap: number;
  iterations: number;
  /** By class, then by origin: trips with no path. */
  stranded: Float64Array[];
  /** The part of a class's traffic that meets the query, on the very paths that make `volumes`. */
  select(index: number, query: Query): Selection;
}

/** By arc: car equivalents. */
export function flowsOf(classes: TrafficClass[], volumes: Float64Array[]): Float64Array {
  const flows = new Float64Array(volumes[0].length);
  classes.forEach(({ pce, pceFactors }, c) => {
    const own = volumes[c];
    for (let arc = 0; arc < flows.length; arc++)
      flows[arc] += pce * own[arc] * (pceFactors ? pceFactors[arc] : 1);
  });
  return flows;
}

export function costsOf(times: Float64Array, fixedCosts: Float64Array): Float64Array {
  const costs = new Float64Array(times.length);
  for (let arc = 0; arc < costs.length; arc++) costs[arc] = times[arc] + fixedCosts[arc];
  return costs;
}

/** Σ amount × cost, where no amount on a closed arc or an unjoined pair costs nothing. */
export function totalCost(amounts: Float64Array, costs: Float64Array): number {
  let total = 0;
  for (let i = 0; i < amounts.length; i++) if (costs[i] < Infinity) total += amounts[i] * costs[i];
  return total;
}

export function relativeGap(total: number, shortest: number): number {
  return total > 0 ? Math.max(0, (total - shortest) / total) : 0;
}

/** The classes' indices, in groups that `same` holds within. */
export function groupsOf(
  classes: TrafficClass[],
  same: (a: TrafficClass, b: TrafficClass) => boolean,
): number[][] {
  const groups: number[][] = [];
  classes.forEach((one, index) => {
    if (!groups.find(([first]) => same(classes[first], one))?.push(index)) groups.push([index]);
  });
  return groups;
}
