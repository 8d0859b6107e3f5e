/** Paths made of others: one leg after another by way of the best lot or station, or the better of two. */
import { sharedZeros } from '../core/matrix.js';
import { once } from '../core/once.js';
import { runJob, type Task } from '../core/pool.js';
import { BOARDINGS, COST, DRIVE, FIRST_WAIT, TRANSFER_WAIT } from './graph.js';
import { type Effort, emptySkims, type Paths, type Skim } from './paths.js';

/** A leg that rides nothing. `describe` gives a pair's parts, by their numbers, or nothing if it cannot be made. */
export function plainLeg(
  [rows, columns, parts]: number[],
  effort: Effort,
  describe: (row: number, column: number) => Record<number, number> | undefined,
): Paths {
  const skims = emptySkims(parts, rows * columns, effort);
  for (let cell = 0; cell < rows * columns; cell++)
    for (const [part, amount] of Object.entries(
      describe(Math.floor(cell / columns), cell % columns) ?? {},
    ))
      if (+part < parts) skims[+part][cell] = amount;
  const none = (trips: Float64Array): Float64Array => new Float64Array(trips.length);
  return { rows, columns, skims: () => skims, load: none, unserved: none };
}

export interface Joining {
  transferPenalty: number;
  /** Whether the rows and columns are the same places, which then have no path to themselves. */
  same?: boolean;
  /** By pair: the minutes of driving all the way. Nobody drives that long to take transit. */
  mostDrive?: Float64Array;
}

interface Work extends Joining {
  first: Skim[];
  second: Skim[];
  columns: number;
  middles: number;
  skims: Skim[];
  /** By pair: the place where its legs meet. */
  via: Int32Array;
}

export const joinRows: Task<Work> = ({
  first,
  second,
  columns,
  middles,
  skims,
  via,
  transferPenalty,
  same,
  mostDrive,
}) => {
  const least = new Float64Array(columns);
  const [onward, boardings, drives] = [second[COST], second[BOARDINGS], second[DRIVE]];
  const served = Int32Array.from(least.keys()).filter((column) => {
    for (let cell = column; cell < onward.length; cell += columns)
      if (onward[cell] < Infinity) return true;
    return false;
  });
  const [chosen, limits] = [new Int32Array(columns), new Float64Array(columns).fill(Infinity)];
  return (row) => {
    const start = row * columns;
    least.fill(Infinity);
    if (mostDrive) limits.set(mostDrive.subarray(start, start + columns));
    for (let middle = 0; middle < middles; middle++) {
      const own = row * middles + middle;
      const cost = first[COST][own];
      if (cost === Infinity) continue;
      const [penalty, drive] = [first[BOARDINGS][own] > 0 ? transferPenalty : 0, first[DRIVE][own]];
      for (let i = 0, offset = middle * columns; i < served.length; i++) {
        const column = served[i];
        const cell = offset + column;
        if (!(cost + onward[cell] < least[column])) continue;
        const total = cost + onward[cell] + (boardings[cell] > 0 ? penalty : 0);
        if (total >= least[column] || drive + drives[cell] >= limits[column]) continue;
        least[column] = total;
        chosen[column] = middle;
      }
    }
    if (same) least[row] = Infinity;
    const reached = served.filter((column) => least[column] < Infinity);
    for (const column of reached) {
      via[start + column] = chosen[column];
      skims[COST][start + column] = least[column];
    }
    // Zeros are left alone, so a mode that nobody rides takes no memory.
    for (let part = 1; part < skims.length; part++) {
      const [skim, before, after] = [skims[part], first[part], second[part]];
      const isWait = part === FIRST_WAIT || part === TRANSFER_WAIT;
      for (let i = 0; i < reached.length; i++) {
        const column = reached[i];
        const a = row * middles + chosen[column];
        const b = chosen[column] * columns + column;
        let amount = before[a] + after[b];
        // After a ride, the second leg's first wait is a transfer.
        if (isWait && first[BOARDINGS][a] !== 0)
          amount = part === FIRST_WAIT ? before[a] : amount + second[FIRST_WAIT][b];
        if (amount !== 0) skim[start + column] = amount;
      }
    }
  };
};

/** Trips as their two legs, and those that have no path. */
export interface Split {
  first: Float64Array;
  second: Float64Array;
  stranded: Float64Array;
}

export interface Chain extends Paths {
  /** By pair: the place where its legs meet. */
  via(): Int32Array;
  split(trips: Float64Array): Split;
}

/** In cells × middles. */
const WORTH_THREADS = 20_000_000;

export function chain(first: Paths, second: Paths, joining: Joining, effort: Effort): Chain {
  const [rows, middles, columns] = [first.rows, first.columns, second.columns];
  const joined = once(() => {
    const [a, b] = [first.skims(), second.skims()];
    const skims = emptySkims(a.length, rows * columns, effort);
    const via = new Int32Array(new SharedArrayBuffer(4 * rows * columns));
    const data: Work = { ...joining, first: a, second: b, columns, middles, skims, via };
    const threads = rows * middles * columns < WORTH_THREADS ? 1 : effort.threads;
    runJob({ module: 'src/transit/legs.js', task: joinRows, data, chunks: rows }, threads);
    return data;
  });
  const split = (trips: Float64Array): Split => {
    const { skims, via } = joined();
    const legs = {
      first: sharedZeros(rows * middles),
      second: sharedZeros(middles * columns),
      stranded: new Float64Array(trips.length),
    };
    for (let cell = 0; cell < trips.length; cell++) {
      if (trips[cell] === 0) continue;
      const row = Math.floor(cell / columns);
      if (skims[COST][cell] === Infinity) legs.stranded[cell] = trips[cell];
      else {
        legs.first[row * middles + via[cell]] += trips[cell];
        legs.second[via[cell] * columns + (cell % columns)] += trips[cell];
      }
    }
    return legs;
  };
  return {
    rows,
    columns,
    split,
    skims: () => joined().skims,
    via: () => joined().via,
    unserved: (trips) => split(trips).stranded,
    load(trips, loads) {
      const legs = split(trips);
      first.load(legs.first, loads);
      second.load(legs.second, loads);
      return legs.stranded;
    },
  };
}

/** For each pair, whichever costs less; in a tie, the first. The first's skims are overwritten. */
export function better(first: Paths, second: Paths): Paths {
  const chosen = once(() => {
    const [skims, other] = [first.skims(), second.skims()];
    const isSecond = Uint8Array.from(other[COST], (cost, cell) => +(cost < skims[COST][cell]));
    skims.forEach((skim, part) =>
      isSecond.forEach((is, cell) => is && (skim[cell] = other[part][cell])),
    );
    return { skims, isSecond };
  });
  return {
    ...first,
    skims: () => chosen().skims,
    unserved(trips) {
      const costs = chosen().skims[COST];
      return trips.map((count, cell) => (costs[cell] < Infinity ? 0 : count));
    },
    load(trips, loads) {
      const { isSecond } = chosen();
      second.load(
        trips.map((count, cell) => count * isSecond[cell]),
        loads,
      );
      return first.load(
        trips.map((count, cell) => count * (1 - isSecond[cell])),
        loads,
      );
    },
  };
}
