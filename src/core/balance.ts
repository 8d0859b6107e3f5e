/** Iterative proportional fitting (Furness): the one balancing routine. */
import { Anderson } from './anderson.js';
import { addScaled, sharedZeros } from './matrix.js';
import { rangeOf, runJob, type Task } from './pool.js';

export interface BalanceOptions {
  /** The largest acceptable relative error in a column's total. */
  tolerance: number;
  maxIterations: number;
  /** They help only with a large table in shared memory. */
  threads?: number;
}

export interface BalanceResult {
  converged: boolean;
  /** The largest relative error in a column's total, and its column. */
  error: number;
  worstColumn: number;
  /** Rows that have a target but no cell to put it in. */
  emptyRows: number[];
  columnFactors: Float64Array;
}

/** Beyond this a factor is chasing a total that it cannot reach, and would overflow. */
const LARGEST_FACTOR = 1e100;

/** Most tables are balanced by then. A long region's take hundreds of plain iterations, so those are accelerated. */
const PLAIN_ITERATIONS = 6;
/** Beyond this a table is taken to have totals that cannot be met, which acceleration would only chase faster. */
const ACCELERATED_ITERATIONS = 300;

/** Scales a row, weighted by `factors`, to its target, and adds it to `reach` without them. Returns its scale. */
function spread(
  row: Float64Array,
  factors: Float64Array,
  target: number,
  reach: Float64Array,
): number {
  // Two sums, so that each addition need not wait for the last.
  let even = row.length % 2 ? row[row.length - 1] * factors[row.length - 1] : 0;
  let odd = 0;
  for (let j = 1; j < row.length; j += 2) {
    even += row[j - 1] * factors[j - 1];
    odd += row[j] * factors[j];
  }
  if (!(even + odd > 0)) return 0;
  const scale = target / (even + odd);
  for (let j = 0; j < row.length; j++) reach[j] += scale * row[j];
  return scale;
}

/** A large table's rows are summed in this many fixed groups, so that the threads' order cannot change them. */
const [GROUPS, LARGE_CELLS] = [8, 1e6];

interface Sweep {
  cells: Float64Array;
  rowTargets: Float64Array;
  columnFactors: Float64Array;
  rowFactors: Float64Array;
  /** By group, then by column. */
  reaches: Float64Array[];
}

export const spreadRows: Task<Sweep> =
  ({ cells, rowTargets, columnFactors, rowFactors, reaches }) =>
  (group) => {
    const [reach, width] = [reaches[group].fill(0), columnFactors.length];
    const [first, end] = rangeOf(group, reaches.length, rowTargets.length);
    for (let i = first; i < end; i++)
      rowFactors[i] =
        rowTargets[i] > 0
          ? spread(cells.subarray(i * width, (i + 1) * width), columnFactors, rowTargets[i], reach)
          : 0;
  };

/**
 * Scales the rows and columns of `cells`, in place, towards their targets. Rows come last, so they
 * are met exactly even where the columns cannot be. `columnFactors` is the first guess.
 */
export function balance(
  cells: Float64Array,
  rowTargets: ArrayLike<number>,
  columnTargets: ArrayLike<number>,
  { tolerance, maxIterations, threads = 1 }: BalanceOptions,
  columnFactors: Float64Array = Float64Array.from(columnTargets),
): BalanceResult {
  const [height, width] = [rowTargets.length, columnTargets.length];
  const chunks = cells.length < LARGE_CELLS ? 1 : GROUPS;
  const helping = chunks > 1 && cells.buffer instanceof SharedArrayBuffer ? threads : 1;
  const zeros = (length: number): Float64Array =>
    helping > 1 ? sharedZeros(length) : new Float64Array(length);
  const [rowFactors, reaches] = [zeros(height), Array.from({ length: chunks }, () => zeros(width))];
  const data = {
    cells,
    rowTargets: Float64Array.from(rowTargets),
    columnFactors,
    rowFactors,
    reaches,
  };
  const [reach, ...others] = reaches;
  let error: number;
  let worstColumn: number;
  let anderson: Anderson | undefined;
  for (let iteration = 1; ; iteration++) {
    runJob({ module: 'src/core/balance.js', task: spreadRows, data, chunks }, helping);
    for (const other of others) addScaled(reach, other, 1);
    [error, worstColumn] = [0, -1];
    for (let j = 0; j < width; j++) {
      const miss =
        columnTargets[j] > 0 ? Math.abs((reach[j] * columnFactors[j]) / columnTargets[j] - 1) : 0;
      if (miss > error) [error, worstColumn] = [miss, j];
    }
    if (error <= tolerance || iteration >= maxIterations) break;
    const isFree = (j: number): boolean => reach[j] !== 0 && columnTargets[j] !== 0;
    let next = columnFactors.map((factor, j) => (isFree(j) ? columnTargets[j] / reach[j] : factor));
    if (iteration > PLAIN_ITERATIONS && iteration <= ACCELERATED_ITERATIONS) {
      const logs = columnFactors.map((factor, j) => (isFree(j) ? Math.log(factor) : 0));
      const steps = next.map((factor, j) => (isFree(j) ? Math.log(factor) - logs[j] : 0));
      next = (anderson ??= new Anderson(Float64Array.from(columnTargets, Math.sqrt)))
        .next(logs, steps)
        .map(Math.exp);
    }
    for (let j = 0; j < width; j++)
      if (isFree(j))
        columnFactors[j] = Math.min(Math.max(next[j], 1 / LARGEST_FACTOR), LARGEST_FACTOR);
  }
  for (let i = 0; i < height; i++) {
    const row = cells.subarray(i * width, (i + 1) * width);
    for (let j = 0; j < width; j++) row[j] = row[j] * columnFactors[j] * rowFactors[i];
  }
  const emptyRows = [...rowFactors.keys()].filter((i) => rowTargets[i] > 0 && rowFactors[i] === 0);
  return { converged: error <= tolerance, error, worstColumn, emptyRows, columnFactors };
}
