/**
 * Districts for a region that names none. They come from where the zones lie and nothing else, so that every
 * scenario has the same ones. Zones are small where much goes on, so districts are too.
 */
import type { Position } from 'geojson';
import { localPlane } from '../../geo/measure.js';
import { grouped } from '../core/ids.js';
import { sum } from '../core/matrix.js';

const ROUNDS = 30;
const COMPASS = ['E', 'NE', 'N', 'NW', 'W', 'SW', 'S', 'SE'];

type Point = number[];

const gap = (a: Point, b: Point): number => Math.hypot(a[0] - b[0], a[1] - b[1]);
const meanOf = (points: Point[]): Point =>
  [0, 1].map((axis) => sum(points.map((point) => point[axis])) / points.length);
const nearest = (point: Point, others: Point[]): number =>
  others.reduce((best, other, i) => (gap(point, other) < gap(point, others[best]) ? i : best), 0);

/** Cuts the zones across their longer side, again and again, into groups of equal numbers. */
function halved(zones: number[], points: Point[], count: number): number[][] {
  if (count === 1) return [zones];
  const middle = meanOf(zones.map((zone) => points[zone]));
  const [wide, tall] = [0, 1].map((axis) =>
    sum(zones.map((zone) => (points[zone][axis] - middle[axis]) ** 2)),
  );
  const [axis, half] = [wide > tall ? 0 : 1, count >> 1];
  const sorted = zones.toSorted((a, b) => points[a][axis] - points[b][axis]);
  const cut = Math.round((zones.length * half) / count);
  return [
    ...halved(sorted.slice(0, cut), points, half),
    ...halved(sorted.slice(cut), points, count - half),
  ];
}

/** Each district's zones, by k-means, the largest first. There must be more zones than `count`. */
function clustered(points: Point[], count: number): number[][] {
  let groups = halved([...points.keys()], points, count);
  for (let round = 0; round < ROUNDS; round++) {
    const means = groups.map((zones) => meanOf(zones.map((zone) => points[zone])));
    const districts = points.map((point) => nearest(point, means));
    groups = [...grouped(points.keys(), districts).values()];
  }
  return groups.sort((a, b) => b.length - a.length);
}

/**
 * By district: its zones and its name, which is the commonest of theirs or else tells of its middle one.
 * Where two would share a name, the one with fewer zones of it adds its bearing from the other.
 */
export function automaticDistricts(
  zones: { id: string; centre: Position; name?: string | null }[],
  count: number,
): { zones: number[]; name: string }[] {
  const points = zones.map(({ centre }) => centre).map(localPlane(zones[0].centre[1]));
  const names = zones.map(({ name }) => name);
  const districts = clustered(points, count).map((members) => {
    const own = members.map((zone) => points[zone]);
    const middle = meanOf(own);
    const [name, bearers] = [
      ...grouped(
        members.filter((zone) => names[zone]),
        names,
      ),
    ]
      .sort(([, a], [, b]) => b.length - a.length)
      .at(0) ?? [`Near zone ${zones[members[nearest(middle, own)]].id}`, []];
    return { members, middle, name: name!, bearers: bearers.length };
  });
  const byClaim = districts.toSorted((a, b) => b.bearers - a.bearers);
  return districts.map((own) => {
    const chief = byClaim.find(({ name }) => name === own.name)!;
    const angle = Math.atan2(own.middle[1] - chief.middle[1], own.middle[0] - chief.middle[0]);
    const bearing = chief === own ? '' : ` ${COMPASS.at(Math.round((4 * angle) / Math.PI))}`;
    return { zones: own.members, name: own.name + bearing };
  });
}
