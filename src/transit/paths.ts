/** The best paths from one set of places to another, which can be skimmed and loaded. */
import { addScaled, shared, sharedZeros } from '../core/matrix.js';
import { once } from '../core/once.js';
import { rangeOf, runJob, type Task } from '../core/pool.js';
import { BRIEF_PARTS, COST, type TransitGraph } from './graph.js';
import { unservedTrips } from './reach.js';
import { Strategy } from './strategy.js';
import type { Walks } from './walks.js';

export type Skim = Float32Array | Float64Array;

/** Arrays are by call. */
export interface Loads {
  /** On the segment that starts there. */
  riders: Float64Array;
  boardings: Float64Array;
  alightings: Float64Array;
}

export const LOADS = ['riders', 'boardings', 'alightings'] as const;

export function noLoads(calls: number): Loads {
  return Object.fromEntries(
    LOADS.map((name) => [name, new Float64Array(calls)]),
  ) as unknown as Loads;
}

export interface Paths {
  rows: number;
  columns: number;
  /** By part, then row by row. Where there is no path the cost is infinite and the rest are zero. */
  skims(): Skim[];
  /** Adds the trips to the loads, and returns those that have no path. */
  load(trips: Float64Array, loads: Loads): Float64Array;
  /** Those that have no path, without loading the rest. */
  unserved(trips: Float64Array): Float64Array;
}

export interface Effort {
  /** Whether skims have every part, or only those that choices need. */
  detailed: boolean;
  /** Whether every mode's minutes go into the first one's part, which leaves the others empty. */
  pooled?: boolean;
  /** Whether skims are of 64 bits. Those of 32 take half the memory. */
  precise: boolean;
  threads: number;
}

export function emptySkims(parts: number, cells: number, { precise }: Effort): Skim[] {
  const skims = Array.from({ length: parts }, () =>
    precise ? sharedZeros(cells) : new Float32Array(new SharedArrayBuffer(4 * cells)),
  );
  skims[COST].fill(Infinity);
  return skims;
}

interface Work {
  graph: TransitGraph;
  from: Walks;
  to: Walks;
  /** Whether the two are the same places, which then have no path to themselves. */
  same: boolean;
}

/** Destinations whose columns are written together, since one alone would touch a cache line for each cell. */
const BATCH = 16;
/** Loads are summed in this many fixed groups, so that the threads' order cannot change them. */
const GROUPS = 24;
/** In destinations × arcs: below this, a second thread costs more than it saves. */
const WORTH_THREADS = 2_000_000;

const servedRows = ({ from, graph }: Work): number[] =>
  [...from.keys()].filter((row) => from[row].some(([stop]) => graph.entries[stop] >= 0));

export const skimBatches: Task<Work & { skims: Skim[] }> = (work) => {
  const { graph, from, to, same, skims } = work;
  const [strategy, rows, parts] = [
    new Strategy(graph, skims.length),
    servedRows(work),
    skims.length,
  ];
  const found = new Float64Array(rows.length * BATCH * parts);
  return (batch) => {
    const [first, count] = [batch * BATCH, Math.min(BATCH, to.length - batch * BATCH)];
    const reached = to.slice(first, first + count).filter((egress, lane) => {
      const isServed = strategy.search(egress);
      for (let r = 0; r < rows.length; r++) {
        const at = (r * BATCH + lane) * parts;
        const walk =
          isServed && !(same && rows[r] === first + lane) ? strategy.bestWalk(from[rows[r]]) : -1;
        if (walk >= 0) strategy.describe(from[rows[r]][walk], found, at);
        else found[at + COST] = Infinity;
      }
      return isServed;
    });
    for (let r = 0; reached.length > 0 && r < rows.length; r++) {
      for (let lane = 0; lane < count; lane++) {
        const at = (r * BATCH + lane) * parts;
        const cell = rows[r] * to.length + first + lane;
        if (found[at + COST] < Infinity)
          // Zeros are left alone, so a mode that nobody rides takes no memory.
          for (let part = 0; part < parts; part++)
            if (part === COST || found[at + part] !== 0) skims[part][cell] = found[at + part];
      }
    }
  };
};

export const loadGroups: Task<
  Work & { trips: Float64Array; volumes: Float64Array[]; stranded: Float64Array }
> = ({ graph, from, to, same, trips, volumes, stranded }) => {
  const [strategy, riders] = [new Strategy(graph, 0), new Float64Array(graph.nodeCount)];
  return (group) => {
    const [first, end] = rangeOf(group, GROUPS, to.length);
    for (let column = first; column < end; column++) {
      let isServed: boolean | undefined;
      for (let row = 0; row < from.length; row++) {
        const count = trips[row * to.length + column];
        if (count === 0) continue;
        isServed ??= strategy.search(to[column]);
        const walk = isServed && !(same && row === column) ? strategy.bestWalk(from[row]) : -1;
        if (walk >= 0) riders[graph.entries[from[row][walk][0]]] += count;
        else stranded[row * to.length + column] = count;
      }
      if (isServed) strategy.load(riders, volumes[group]);
    }
  };
};

function total(parts: Float64Array[]): Float64Array {
  const sums = new Float64Array(parts[0].length);
  for (const part of parts) addScaled(sums, part, 1);
  return sums;
}

/** By optimal strategies. With `same`, the first rows are the columns' places, and none has a path to itself. */
export function strategyPaths(
  graph: TransitGraph,
  from: Walks,
  to: Walks,
  effort: Effort,
  same = from === to,
): Paths {
  const work: Work = { graph, from, to, same };
  const module = 'src/transit/paths.js';
  const threads = to.length * graph.tails.length < WORTH_THREADS ? 1 : effort.threads;
  return {
    rows: from.length,
    columns: to.length,
    skims: once(() => {
      const skims = emptySkims(
        effort.detailed ? graph.partCount : BRIEF_PARTS,
        from.length * to.length,
        effort,
      );
      runJob(
        {
          module,
          task: skimBatches,
          data: { ...work, skims },
          chunks: Math.ceil(to.length / BATCH),
        },
        threads,
      );
      return skims;
    }),
    unserved: (trips) => unservedTrips(work, trips),
    load(trips, loads) {
      const volumes = Array.from({ length: GROUPS }, () => sharedZeros(graph.tails.length));
      const stranded = sharedZeros(trips.length);
      const data = { ...work, trips: shared(trips), volumes, stranded };
      runJob({ module, task: loadGroups, data, chunks: GROUPS }, threads);
      total(volumes).forEach((riders, arc) => {
        const [call, boards] = [graph.rides[arc], graph.frequencies[arc] > 0];
        if (graph.alights[arc] >= 0) loads.alightings[graph.alights[arc]] += riders;
        if (call >= 0) loads.riders[call] += riders;
        if (boards) loads.boardings[call] += riders;
      });
      return stranded;
    },
  };
}
