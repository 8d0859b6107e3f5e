import { createRequire } from 'node:module';
import type * as Turf from '@turf/turf';

let loaded: typeof Turf | undefined;

/** Turf takes half a second to load, which most commands need not wait for. */
export const turf = (): typeof Turf =>
  (loaded ??= createRequire(import.meta.url)('@turf/turf') as typeof Turf);
