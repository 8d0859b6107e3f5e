/** The generated region's schools, colleges, parking fees and freight terminals. */
import { sum } from '../core/matrix.js';
import { gap, type Point } from './plane.js';

interface Place {
  centre: Point;
  population: number;
  industry: number;
}

const ZONES_A_SCHOOL = 3;
/** As shares of the region's people. */
const [PUPILS, STUDENTS, IN_HALLS] = [0.18, 0.04, 0.006];

/** By column, then by zone. */
export function destinationColumns(
  places: Place[],
): Record<string, (row: unknown, zone: number) => number> {
  const nearest = (at: Point, among = [...places.keys()]): number =>
    among.reduce((best, zone) =>
      gap(places[zone].centre, at) < gap(places[best].centre, at) ? zone : best,
    );
  const schools = [...places.keys()].filter((zone) => zone % ZONES_A_SCHOOL === 0);
  const pupils = places.map(() => 0);
  for (const { centre, population } of places)
    pupils[nearest(centre, schools)] += PUPILS * population;
  const people = sum(places.map(({ population }) => population));
  const [university, college] = [nearest([-1.5, 1.5]), nearest([6, -4])];
  const [port, railYard] = [...places.keys()].sort(
    (a, b) => places[b].industry - places[a].industry,
  );
  const fee = (zone: number): number =>
    Math.max(0, Math.round(5 - 4 * gap(places[zone].centre, [0, 0])));
  return {
    SCHOOL: (_, zone) => Math.round(pupils[zone]),
    COLLEGE: (_, zone) =>
      Math.round(STUDENTS * people * (0.75 * +(zone === university) + 0.25 * +(zone === college))),
    HALLS: (_, zone) => Math.round(IN_HALLS * people * +(zone === university)),
    PARKING: (_, zone) => fee(zone),
    PORT: (_, zone) => 900 * +(zone === port),
    RAILYARD: (_, zone) => 500 * +(zone === railYard),
  };
}
