/** Anderson's acceleration of x ← x + step(x): the next point is the blend of the last few whose steps nearly cancel. */
import { Cholesky } from './cholesky.js';
import { addScaled, dot } from './matrix.js';

const MEMORY = 12;

export class Anderson {
  private history: { target: Float64Array; residual: Float64Array }[] = [];
  private least = Infinity;

  /** `weights` multiply the steps, for judging their size. */
  constructor(private readonly weights: Float64Array) {}

  next(point: Float64Array, step: Float64Array): Float64Array {
    const target = point.map((value, i) => value + step[i]);
    const residual = step.map((value, i) => value * this.weights[i]);
    const size = dot(residual, residual);
    // A blend that made things much worse was from too far off for its straight lines.
    if (!(size < 4 * this.least)) [this.history, this.least] = [[], size];
    this.least = Math.min(this.least, size);
    const earlier = this.history;
    this.history = [{ target, residual }, ...earlier.slice(0, MEMORY - 1)];
    const changes = earlier.map((own) => residual.map((value, i) => value - own.residual[i]));
    const products = Float64Array.from(changes.flatMap((a) => changes.map((b) => dot(a, b))));
    const shares = new Cholesky(products, changes.length, 1e-8).solve(
      changes.map((change) => dot(change, residual)),
    );
    const blend = target.slice();
    shares.forEach((share, i) => {
      addScaled(blend, earlier[i].target, share);
      addScaled(blend, target, -share);
    });
    return blend.every((value, i) => Math.abs(value - target[i]) < 2) ? blend : target;
  }
}
