/**
 * Solves A x = b for a symmetric matrix that is positive definite or nearly so, of which only the lower
 * triangle is read. An unknown that the earlier ones already determine is set to zero.
 */
export class Cholesky {
  /** The unknowns that were set aside. */
  readonly dependent: number[] = [];

  /** Overwrites `lower`. A pivot under `tolerance` × its diagonal entry counts as zero. */
  constructor(
    private readonly lower: Float64Array,
    private readonly size: number,
    tolerance = 1e-13,
  ) {
    for (let i = 0; i < size; i++) {
      for (let j = 0; j <= i; j++) {
        let rest = lower[i * size + j];
        for (let k = 0; k < j; k++) rest -= lower[i * size + k] * lower[j * size + k];
        if (j < i) lower[i * size + j] = rest / lower[j * size + j];
        else if (rest > tolerance * lower[i * size + i]) lower[i * size + i] = Math.sqrt(rest);
        else {
          lower[i * size + i] = Infinity;
          this.dependent.push(i);
        }
      }
    }
  }

  solve(b: ArrayLike<number>): Float64Array {
    const { lower, size } = this;
    const x = Float64Array.from(b);
    for (let i = 0; i < size; i++) {
      for (let k = 0; k < i; k++) x[i] -= lower[i * size + k] * x[k];
      x[i] /= lower[i * size + i];
    }
    for (let i = size - 1; i >= 0; i--) {
      for (let k = i + 1; k < size; k++) x[i] -= lower[k * size + i] * x[k];
      x[i] /= lower[i * size + i];
    }
    return x;
  }
}
