import { sum } from '../core/matrix.js';

/** By zone: trips a day. */
export interface TripEnds {
  productions: Float64Array;
  attractions: Float64Array;
}

/**
 * Scales attractions to the productions' total. Trips that do not start at home are counted from
 * households but start where they are attracted, which `startAtAttractions` asks for.
 */
export function balanceTripEnds(
  { productions, attractions }: TripEnds,
  startAtAttractions: boolean,
): TripEnds {
  const attracted = sum(attractions);
  if (attracted === 0) return { productions, attractions };
  const factor = sum(productions) / attracted;
  const scaled = attractions.map((trips) => trips * factor);
  return { productions: startAtAttractions ? scaled : productions, attractions: scaled };
}
