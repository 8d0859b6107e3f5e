import { InputError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { requireMemory } from '../../base/memory.js';
import { formatNumber } from '../../base/words.js';

/** Square, row by row: the cell from zone i to zone j is at i × zones + j. */
export type Matrix = Float64Array;

/** Named matrices over one list of zones. NaN is a missing value. */
export interface MatrixSet {
  zones: readonly string[];
  matrices: Map<string, Matrix>;
}

/** `matrices` is how many the work holds at once. */
export function requireZoneCount(count: number, file?: string, matrices = 1): void {
  if (count <= LIMITS.zones)
    return requireMemory(
      8 * matrices * count ** 2,
      `Work on ${formatNumber(count)} zones`,
      'Merge zones, or use a larger machine.',
      file,
    );
  const message = `It has ${formatNumber(count)} zones; the limit is ${formatNumber(LIMITS.zones)}.`;
  throw new InputError({
    file,
    message,
    remedy: 'Merge zones, or check that this is the zone file.',
  });
}

/** Apart from `sum`, whose loop sees every kind of array and so is several times slower. */
function sumOfFloats(values: Float64Array): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

export function sum(values: ArrayLike<number>): number {
  if (values instanceof Float64Array) return sumOfFloats(values);
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

/** Adds `factor` × `values` to `target`. */
export function addScaled(target: Float64Array, values: ArrayLike<number>, factor: number): void {
  for (let i = 0; i < target.length; i++) target[i] += factor * values[i];
}

/** A tile's rows and its columns both stay in the cache. */
const TILE = 64;

/** Adds `factor` × the matrix's transpose to `target`. */
export function addTransposed(target: Matrix | Float32Array, matrix: Matrix, factor: number): void {
  const size = Math.round(Math.sqrt(matrix.length));
  for (let first = 0; first < size; first += TILE)
    for (let i = 0; i < size; i++)
      for (let j = first, end = Math.min(first + TILE, size); j < end; j++)
        target[i * size + j] += factor * matrix[j * size + i];
}

/** To each target, adds `forward` × the matrix and `backward` × its transpose. Bands of rows with no trips are passed by. */
export function addBothWays(
  matrix: Matrix,
  targets: [target: Matrix, forward: number, backward: number][],
): void {
  const size = Math.round(Math.sqrt(matrix.length));
  for (let first = 0; first < size; first += TILE) {
    const [start, end] = [first * size, Math.min(first + TILE, size) * size];
    if (sumOfFloats(matrix.subarray(start, end)) === 0) continue;
    for (const [target, forward, backward] of targets) {
      for (let cell = start; cell < end; cell++) target[cell] += forward * matrix[cell];
      for (let column = 0; column < size; column++)
        for (let from = start + column, to = column * size + first; from < end; from += size)
          target[to++] += backward * matrix[from];
    }
  }
}

/** Zeros in memory that worker threads can share. */
export function sharedZeros(length: number): Float64Array {
  return new Float64Array(new SharedArrayBuffer(8 * length));
}

/** The values themselves if they are in shared memory, or else a copy that is. */
export function shared(values: Float64Array): Float64Array {
  if (values.buffer instanceof SharedArrayBuffer) return values;
  const copy = sharedZeros(values.length);
  copy.set(values);
  return copy;
}

/** The sum of each of a table's rows, or of each of its columns. */
export function marginOf(
  cells: ArrayLike<number>,
  columns: number,
  side: 'rows' | 'columns' = 'rows',
): Float64Array {
  const sums = new Float64Array(side === 'rows' ? cells.length / columns : columns);
  for (let row = 0, cell = 0; cell < cells.length; row++)
    for (let column = 0; column < columns; column++)
      sums[side === 'rows' ? row : column] += cells[cell++];
  return sums;
}

/** A copy in 32 bits that worker threads can share. */
export function compact(values: ArrayLike<number>): Float32Array {
  const copy = new Float32Array(new SharedArrayBuffer(4 * values.length));
  copy.set(values);
  return copy;
}
