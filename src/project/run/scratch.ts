/** Matrices to work in. Fresh memory costs more to touch than most of what is done in it, and is slow to be given back. */
import { type Matrix, sharedZeros } from '../../core/matrix.js';
import type { Project } from '../load/project.js';

const kept = new WeakMap<object, Matrix[]>();

/** One of a few among `size` places, with whatever it last held. The first is for trips, and the others for skims. */
export function scratchOf({ places }: Project, index: number, size = places.length): Matrix {
  const own = kept.get(places) ?? kept.set(places, []).get(places)!;
  return (own[index] ??= sharedZeros(places.length ** 2)).subarray(0, size ** 2);
}
