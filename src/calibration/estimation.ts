/** Maximum likelihood by Newton's method, with the estimates' covariance and what the data cannot tell. */
import { Cholesky } from '../core/cholesky.js';
import { addScaled, dot } from '../core/matrix.js';
import { type Likelihood, likelihood, type Observations } from './likelihood.js';

export interface Unknown {
  start: number;
  /** Only those that enter the utilities other than linearly have these. */
  bounds?: [least: number, most: number];
  /** If it is not estimated: a constant, plus multiples of others that are. */
  tie?: { constant: number; parts: [coefficient: number, factor: number][] };
}

export type Doubt = { kind: 'unidentified'; like: number[] } | { kind: 'unbounded' | 'at_bound' };

export interface Estimates {
  values: Float64Array;
  logLikelihood: number;
  converged: boolean;
  iterations: number;
  /** How many were estimated. */
  free: number;
  /** Of a sum of the coefficients times these factors: by the Hessian, and by the sandwich. */
  variance(factors: Float64Array): { plain: number; robust: number };
  doubts: Map<number, Doubt>;
}

const MOST_ITERATIONS = 100;
/** Twice what one more step would add to the log-likelihood. */
const SETTLED = 1e-9;
/** A coefficient with less than this share of its variation its own is a sum of others. */
const COLLINEAR = 1e-10;
/** A variance that has grown this many times since the start is that of a coefficient on its way to infinity. */
const RUNAWAY = 1e5;

/** Square, over the coefficients in hand. */
const squareOf = (size: number, cell: (a: number, b: number) => number): Float64Array =>
  Float64Array.from({ length: size ** 2 }, (_, at) => cell(Math.floor(at / size), at % size));
const unit = (size: number, at: number): Float64Array =>
  Float64Array.from({ length: size }, (_, i) => +(i === at));

class Search {
  values: Float64Array;
  at: Likelihood;
  /** By coefficient: how all move when it does. */
  readonly reach: Float64Array[];

  constructor(
    private readonly data: Observations,
    private readonly unknowns: Unknown[],
  ) {
    this.reach = unknowns.map((_, k) => unit(unknowns.length, k));
    unknowns.forEach(({ tie }, own) =>
      tie?.parts.forEach(([k, factor]) => (this.reach[k][own] += factor)),
    );
    this.values = Float64Array.from(
      unknowns,
      ({ start, tie }) =>
        tie?.parts.reduce((all, [k, factor]) => all + factor * unknowns[k].start, tie.constant) ??
        start,
    );
    this.at = likelihood(data, this.values);
  }

  slopes(some: number[], { gradient } = this.at): Float64Array {
    return Float64Array.from(some, (k) => dot(this.reach[k], gradient));
  }

  /** Of the cases' scores. Dividing by the weights once makes it an estimate of the information. */
  outerProduct(some: number[], isInformation = true): Float64Array {
    const { weights } = this.data;
    const scores = some.map((k) => {
      const own = new Float64Array(weights.length);
      this.reach[k].forEach(
        (factor, other) => factor && addScaled(own, this.at.scores[other], factor),
      );
      return isInformation ? own.map((score, i) => score / Math.sqrt(weights[i])) : own;
    });
    return squareOf(some.length, (a, b) => dot(scores[a], scores[b]));
  }

  /** Minus the Hessian, from differences of the gradient. */
  information(some: number[]): Float64Array {
    const [outer, here] = [this.outerProduct(some), this.slopes(some)];
    const rows = some.map((k, a) => {
      const step = Math.min(1e-5 / Math.sqrt(outer[a * (some.length + 1)]), 1e-4);
      const there = this.slopes(some, likelihood(this.data, this.moved([k], [step], false)));
      return here.map((slope, b) => (slope - there[b]) / step);
    });
    return squareOf(some.length, (a, b) => (rows[a][b] + rows[b][a]) / 2);
  }

  isHeld(k: number): boolean {
    const [[least, most] = [-Infinity, Infinity], [slope]] = [
      this.unknowns[k].bounds,
      this.slopes([k]),
    ];
    return (this.values[k] >= most && slope >= 0) || (this.values[k] <= least && slope <= 0);
  }

  /** One step. Returns what it promised, or undefined if no part of it was an improvement. */
  step(some: number[]): number | undefined {
    const slopes = this.slopes(some);
    const newton = new Cholesky(this.information(some), some.length, COLLINEAR);
    const fallback = (): Cholesky => new Cholesky(this.outerProduct(some), some.length, COLLINEAR);
    for (const solver of newton.dependent.length > 0
      ? [fallback, () => newton]
      : [() => newton, fallback]) {
      const direction = solver().solve(slopes);
      const promise = dot(direction, slopes);
      if (promise < SETTLED) return promise;
      for (let share = 1; share > 1e-9; share /= 2) {
        const values = this.moved(
          some,
          direction.map((change) => share * change),
        );
        const there = likelihood(this.data, values);
        if (!(there.value > this.at.value)) continue;
        [this.values, this.at] = [values, there];
        return promise;
      }
    }
    return undefined;
  }

  private moved(some: number[], changes: ArrayLike<number>, isBounded = true): Float64Array {
    const values = this.values.slice();
    some.forEach((k, i) => {
      const [least, most] = (isBounded && this.unknowns[k].bounds) || [-Infinity, Infinity];
      const value = Math.min(Math.max(values[k] + changes[i], least), most);
      addScaled(values, this.reach[k], value - values[k]);
      values[k] = value;
    });
    return values;
  }
}

/** Records those that are sums of earlier ones, and returns the others' variances. */
function identify(
  some: number[],
  information: Float64Array,
  doubts: Map<number, Doubt>,
): Map<number, number> {
  const size = some.length;
  const solver = new Cholesky(information.slice(), size, COLLINEAR);
  const spread = (a: number): number => Math.sqrt(information[a * (size + 1)]);
  for (const a of solver.dependent) {
    const parts = solver.solve(information.subarray(a * size, (a + 1) * size));
    doubts.set(some[a], {
      kind: 'unidentified',
      like: some.filter((_, b) => Math.abs(parts[b]) * spread(b) > 0.01 * spread(a)),
    });
  }
  return new Map(
    some.flatMap((k, a) =>
      solver.dependent.includes(a) ? [] : [[k, solver.solve(unit(size, a))[a]] as const],
    ),
  );
}

export function maximise(data: Observations, unknowns: Unknown[]): Estimates {
  const [search, doubts] = [new Search(data, unknowns), new Map<number, Doubt>()];
  const untied = [...unknowns.keys()].filter((k) => !unknowns[k].tie);
  const linear = untied.filter((k) => !unknowns[k].bounds);
  const atStart = identify(linear, search.outerProduct(linear), doubts);
  const moving = (): number[] => untied.filter((k) => !doubts.has(k) && !search.isHeld(k));
  let [iterations, promise]: [number, number | undefined] = [0, Infinity];
  // The linear ones go first, since until they have values the others have no slope to follow.
  for (; iterations < 2; iterations++) search.step([...atStart.keys()]);
  let last = Infinity;
  for (; promise !== undefined && promise >= SETTLED && iterations < MOST_ITERATIONS; iterations++)
    [last, promise] = [promise, search.step(moving())];

  for (const k of untied.filter((own) => !doubts.has(own) && search.isHeld(own)))
    doubts.set(
      k,
      search.at.scores[k].some(Boolean) ? { kind: 'at_bound' } : { kind: 'unidentified', like: [] },
    );
  const candidates = moving();
  const variances = identify(candidates, search.information(candidates), doubts);
  // One that could be told apart at the start has lost its information by running away.
  for (const k of candidates)
    if (
      atStart.has(k)
        ? !(variances.get(k)! < RUNAWAY * atStart.get(k)!)
        : variances.get(k)! > RUNAWAY
    )
      doubts.set(k, {
        kind: atStart.has(k) || variances.has(k) ? 'unbounded' : 'unidentified',
        like: [],
      });
  const sound = [...variances.keys()];
  const [solver, outer] = [
    new Cholesky(search.information(sound), sound.length, COLLINEAR),
    search.outerProduct(sound, data.areCounts === true),
  ];
  return {
    values: search.values,
    logLikelihood: search.at.value,
    iterations,
    doubts,
    free: sound.length,
    // Rounding can stop the search just short of the mark.
    converged: (promise ?? last) < 1e-3,
    variance(factors) {
      const own = Float64Array.from(sound, (k) => dot(search.reach[k], factors));
      const spread = solver.solve(own);
      return {
        plain: dot(own, spread),
        robust: dot(
          outer,
          squareOf(sound.length, (a, b) => spread[a] * spread[b]),
        ),
      };
    },
  };
}
