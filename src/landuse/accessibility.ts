import type { Matrix } from '../core/matrix.js';
import type { Gamma } from '../demand/gravity.js';
import { OTHER_JOBS, POPULATION, RETAIL_JOBS } from './activities.js';

/** Keeps a negative power of a zero time finite. */
const SHORTEST_MINUTES = 0.01;

/** t ^ b × exp(c × t), and 0 where the time is missing or infinite. */
export function frictionOf(times: Matrix, { b, c }: Gamma): Matrix {
  const friction = new Float64Array(times.length);
  for (let cell = 0; cell < times.length; cell++) {
    const time = times[cell];
    if (time < Infinity)
      friction[cell] = Math.exp(b * Math.log(Math.max(time, SHORTEST_MINUTES)) + c * time);
  }
  return friction;
}

/** Adds four homes' residents to `fromPeople`, and returns the jobs that each reaches. */
function sweep(
  [a, b, c, d]: Matrix[],
  residents: Float64Array,
  jobs: Float64Array,
  fromPeople: Float64Array,
): number[] {
  const inA = residents[0];
  const inB = residents[1];
  const inC = residents[2];
  const inD = residents[3];
  let fromA = 0;
  let fromB = 0;
  let fromC = 0;
  let fromD = 0;
  for (let work = 0; work < jobs.length; work++) {
    const there = jobs[work];
    const toA = a[work];
    const toB = b[work];
    const toC = c[work];
    const toD = d[work];
    fromA += toA * there;
    fromB += toB * there;
    fromC += toC * there;
    fromD += toD * there;
    fromPeople[work] = fromPeople[work] + inA * toA + inB * toB + inC * toC + inD * toD;
  }
  return [fromA, fromB, fromC, fromD];
}

/**
 * By activity, then by zone, from 0 to 1. People follow the jobs that they can reach, and jobs follow
 * the people who can reach them.
 */
export function accessibility(friction: Matrix, amounts: Float64Array[]): Float64Array[] {
  const people = amounts[POPULATION];
  const size = people.length;
  const jobs = amounts[RETAIL_JOBS].map((retail, zone) => retail + amounts[OTHER_JOBS][zone]);
  const [toJobs, fromPeople] = [new Float64Array(size), new Float64Array(size)];
  // Four homes at a time, so that no sum waits on the one before. Each is still added up in order.
  const rowOf = (home: number): Matrix =>
    home < size ? friction.subarray(home * size, (home + 1) * size) : new Float64Array(size);
  for (let home = 0; home < size; home += 4) {
    const rows = [0, 1, 2, 3].map((offset) => rowOf(home + offset));
    const reached = sweep(
      rows,
      Float64Array.from(rows, (_, offset) => people[home + offset] ?? 0),
      jobs,
      fromPeople,
    );
    toJobs.set(reached.slice(0, size - home), home);
  }
  const [forPeople, forJobs] = [toJobs, fromPeople].map((sums) => {
    const largest = sums.reduce((most, value) => Math.max(most, value), 0);
    return sums.map((value) => (largest > 0 ? value / largest : 0));
  });
  return [forPeople, forJobs, forJobs];
}
