/** Iterative proportional fitting (Furness): the one balancing routine. */
import { addScaled, dot } from './matrix.js';

export interface BalanceOptions {
  /** The largest acceptable relative error in a column's total. */
  tolerance: number;
  maxIterations: number;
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

/**
 * Scales the rows and columns of `cells`, in place, towards their targets. Rows come last, so they
 * are met exactly even where the columns cannot be. `columnFactors` is the first guess.
 */
export function balance(
  cells: Float64Array,
  rowTargets: ArrayLike<number>,
  columnTargets: ArrayLike<number>,
  { tolerance, maxIterations }: BalanceOptions,
  columnFactors: Float64Array = Float64Array.from(columnTargets),
): BalanceResult {
  const [height, width] = [rowTargets.length, columnTargets.length];
  const rowOf = (i: number): Float64Array => cells.subarray(i * width, (i + 1) * width);
  const rowFactors = new Float64Array(height);
  const reach = new Float64Array(width);
  let error: number;
  let worstColumn: number;
  for (let iteration = 1; ; iteration++) {
    reach.fill(0);
    for (let i = 0; i < height; i++) {
      const total = rowTargets[i] > 0 ? dot(rowOf(i), columnFactors) : 0;
      rowFactors[i] = total > 0 ? rowTargets[i] / total : 0;
      if (total > 0) addScaled(reach, rowOf(i), rowFactors[i]);
    }
    [error, worstColumn] = [0, -1];
    for (let j = 0; j < width; j++) {
      const miss =
        columnTargets[j] > 0 ? Math.abs((reach[j] * columnFactors[j]) / columnTargets[j] - 1) : 0;
      if (miss > error) [error, worstColumn] = [miss, j];
    }
    if (error <= tolerance || iteration >= maxIterations) break;
    for (let j = 0; j < width; j++) {
      if (reach[j] === 0 || columnTargets[j] === 0) continue;
      const factor = columnTargets[j] / reach[j];
      columnFactors[j] = Math.min(Math.max(factor, 1 / LARGEST_FACTOR), LARGEST_FACTOR);
    }
  }
  for (let i = 0; i < height; i++) {
    const row = rowOf(i);
    for (let j = 0; j < width; j++) row[j] = row[j] * columnFactors[j] * rowFactors[i];
  }
  const emptyRows = [...rowFactors.keys()].filter((i) => rowTargets[i] > 0 && rowFactors[i] === 0);
  return { converged: error <= tolerance, error, worstColumn, emptyRows, columnFactors };
}
