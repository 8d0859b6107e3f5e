/** Inside the model, distance is in miles and time in minutes. */

export type DistanceUnit = 'miles' | 'km';

export const METRES_PER_MILE = 1609.344;

export const METRES_IN = { feet: 0.3048, metres: 1, kilometres: 1000, miles: METRES_PER_MILE };
export const ACRES_A_SQUARE_MILE = 640;

export const MILES_PER: Record<DistanceUnit, number> = { miles: 1, km: 1000 / METRES_PER_MILE };
