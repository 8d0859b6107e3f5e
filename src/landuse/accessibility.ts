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

/**
 * By activity, then by zone, from 0 to 1. People follow the jobs that they can reach, and jobs follow
 * the people who can reach them.
 */
export function accessibility(friction: Matrix, amounts: Float64Array[]): Float64Array[] {
  const people = amounts[POPULATION];
  const size = people.length;
  const jobs = amounts[RETAIL_JOBS].map((retail, zone) => retail + amounts[OTHER_JOBS][zone]);
  const [toJobs, fromPeople] = [new Float64Array(size), new Float64Array(size)];
  for (let home = 0, cell = 0; home < size; home++) {
    const residents = people[home];
    let reached = 0;
    for (let work = 0; work < size; work++, cell++) {
      reached += friction[cell] * jobs[work];
      fromPeople[work] += residents * friction[cell];
    }
    toJobs[home] = reached;
  }
  const [forPeople, forJobs] = [toJobs, fromPeople].map((sums) => {
    const largest = sums.reduce((most, value) => Math.max(most, value), 0);
    return sums.map((value) => (largest > 0 ? value / largest : 0));
  });
  return [forPeople, forJobs, forJobs];
}
