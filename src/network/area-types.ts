import type { Position } from 'geojson';
import { Nearby } from '../../geo/measure.js';
import { METRES_PER_MILE } from '../core/units.js';

export interface ZoneActivity {
  centre: Position;
  activity: number;
  squareMiles: number;
}

/**
 * Activity a square mile in each zone and those whose centres lie within `miles` of its own, so
 * that a park or a single tower does not set a neighbourhood's type.
 */
export function floatingDensity(zones: ZoneActivity[], miles: number): number[] {
  const nearby = Nearby.ofPoints(zones.map(({ centre }) => centre));
  return zones.map(({ centre }) => {
    const around = nearby.find(centre, { metres: miles * METRES_PER_MILE }).map((z) => zones[z]);
    const area = around.reduce((total, zone) => total + zone.squareMiles, 0);
    return area > 0 ? around.reduce((total, zone) => total + zone.activity, 0) / area : 0;
  });
}

/** The type with the highest threshold that `density` reaches, or else the lowest. */
export function areaTypeFor(density: number, thresholds: [name: string, least: number][]): string {
  const descending = thresholds.toSorted((a, b) => b[1] - a[1]);
  return (descending.find(([, least]) => density >= least) ?? descending.at(-1)!)[0];
}
