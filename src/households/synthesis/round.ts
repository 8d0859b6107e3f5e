/** From fractional households to whole ones: a systematic draw, then swaps that mend what it missed. */
import type { Random } from '../../core/random.js';
import type { Incidence } from '../../core/reweight.js';

/** Draws `count` times in proportion to the weights, at even steps, so each is within one of its due. */
export function drawSystematically(
  weights: ArrayLike<number>,
  count: number,
  random: Random,
): number[] {
  let [total, last] = [0, 0];
  for (let i = 0; i < weights.length; i++)
    if (weights[i] > 0) [total, last] = [total + weights[i], i];
  const [drawn, start] = [[] as number[], random()];
  for (let i = 0, reached = weights[0]; drawn.length < count;) {
    if (reached > ((start + drawn.length) * total) / count || i === last) drawn.push(i);
    else reached += weights[++i];
  }
  return drawn;
}

/** One zone's households, and how far they leave each control from where it should be. */
export interface Draw {
  /** By household: its type. */
  types: number[];
  incidence: Incidence;
  /** By type: its fractional households. */
  due: Float64Array;
  /** By control. A miss costs its square × its `cost`. */
  misses: Float64Array;
  costs: Float64Array;
}

/** A type that the fit all but ruled out can still be drawn, if nothing else will do. */
const LEAST_DUE = 1e-30;

function count(
  { incidence: { first, control, amount }, misses }: Draw,
  type: number,
  sign: number,
): void {
  for (let k = first[type]; k < first[type + 1]; k++) misses[control[k]] += sign * amount[k];
}

function costOfAdding(
  { incidence: { first, control, amount }, misses, costs }: Draw,
  type: number,
): number {
  let cost = 0;
  for (let k = first[type]; k < first[type + 1]; k++)
    cost += costs[control[k]] * amount[k] * (2 * misses[control[k]] + amount[k]);
  return cost;
}

/**
 * The type to put in place of one that has been taken out. Of those that do better, it is drawn by its
 * gain × its due, so that mending a total does not fill a zone with rare kinds of household.
 */
function replacement(draw: Draw, old: number, random: Random): number {
  const limit = costOfAdding(draw, old);
  const slack = 1e-9 * Math.abs(limit) + 1e-12;
  let chosen = old;
  let total = 0;
  for (let type = 0; type < draw.due.length; type++) {
    const gain = limit - costOfAdding(draw, type);
    if (gain <= slack) continue;
    const weight = gain * (draw.due[type] + LEAST_DUE);
    total += weight;
    if (random() * total <= weight) chosen = type;
  }
  return chosen;
}

/** Swaps households until no one swap helps. Returns whether it made any. */
export function mend(draw: Draw, random: Random): boolean {
  const { types, misses } = draw;
  const isMet = (): boolean => misses.every((miss) => Math.abs(miss) <= 0.5);
  const order = [...types.keys()];
  for (let i = order.length - 1; i > 0; i--) {
    const other = Math.floor(random() * (i + 1));
    [order[i], order[other]] = [order[other], order[i]];
  }
  // The types that have been tried, in vain, since the last swap.
  const tried = new Set<number>();
  let swapped = false;
  for (let turn = 0, idle = 0; idle < order.length && !isMet(); turn++, idle++) {
    const household = order[turn % order.length];
    const old = types[household];
    if (tried.has(old)) continue;
    count(draw, old, -1);
    types[household] = replacement(draw, old, random);
    count(draw, types[household], 1);
    tried.add(old);
    if (types[household] === old) continue;
    tried.clear();
    [swapped, idle] = [true, -1];
  }
  return swapped;
}
