/** Freeways as pairs of one-way carriageways, with diamond interchanges and ramps between them. */
import type { Corner } from './blocks.js';
import { between, bezier, encloses, gap, nearest, type Point, shifted } from './plane.js';
import { type Region, STEP } from './region.js';
import { type DemoRoad, type Streets, touches } from './streets.js';

export interface DemoStation {
  name: string;
  point: Point;
  traffic: number;
  isFreeway: boolean;
}

const MEDIAN_KM = 0.018;
const steps = (km: number): number => Math.round(km / STEP);

class Carriageway {
  private readonly nodes = new Set<number>();

  constructor(
    readonly name: string,
    readonly path: Point[],
  ) {}

  /** A node this far along from the nearest point to `place`, and a point some way towards it. */
  node(place: Point, km: number): { at: Point; lead: Point } {
    const base = nearest(this.path, place);
    const index = Math.min(Math.max(base + steps(km), 1), this.path.length - 2);
    this.nodes.add(index);
    return { at: this.path[index], lead: this.path[Math.round((base + index) / 2)] };
  }

  roads(): DemoRoad[] {
    const cuts = [0, ...[...this.nodes].sort((a, b) => a - b), this.path.length - 1];
    return cuts.slice(1).map((end, i) => {
      const path = this.path
        .slice(cuts[i], end + 1)
        .filter((_, k, all) => k % 4 === 0 || k === all.length - 1);
      return { kind: 'freeway', name: this.name, path, oneWay: true };
    });
  }
}

function ramp(name: string, ...controls: Point[]): DemoRoad {
  return {
    kind: 'ramp',
    name,
    path: [controls[0], ...bezier(controls, 8).slice(1, -1), controls.at(-1)!],
    oneWay: true,
  };
}

function diamond(streets: Streets, crossing: Corner, ways: Carriageway[]): DemoRoad[] {
  const terminals = streets.ways
    .get(crossing)!
    .map((first) => streets.along(crossing, first, steps(0.12)).at(-1)!);
  const street = crossing.edges.get(streets.ways.get(crossing)![0])!.name;
  terminals.forEach((corner) => streets.stops.add(corner));
  return ways.flatMap((way) => {
    const beside = way.path[nearest(way.path, crossing.point)];
    const [off, on] = [way.node(crossing.point, -0.42), way.node(crossing.point, 0.42)];
    const toRight = ({ point }: Corner): number =>
      (on.at[1] - off.at[1]) * (point[0] - beside[0]) -
      (on.at[0] - off.at[0]) * (point[1] - beside[1]);
    const { point } = terminals.toSorted((a, b) => toRight(b) - toRight(a))[0];
    const splay = (lead: Point): Point => [
      lead[0] + 0.3 * (point[0] - beside[0]),
      lead[1] + 0.3 * (point[1] - beside[1]),
    ];
    return [
      ramp(`${street} exit`, off.at, splay(off.lead), point),
      ramp(`${way.name} entry`, point, splay(on.lead), on.at),
    ];
  });
}

export function buildFreeways(
  region: Region,
  streets: Streets,
): { roads: DemoRoad[]; stations: DemoStation[] } {
  const freeways = region.routes
    .filter(({ kind }) => kind === 'freeway')
    .map(({ name, traffic = 0, path }) => {
      const centre = path.filter((point) => encloses(region.border, point));
      const ways = [centre, centre.toReversed()].map(
        (line) =>
          new Carriageway(
            name,
            shifted(line, () => MEDIAN_KM),
          ),
      );
      return { name, traffic, centre, ways };
    });
  const [first, second] = freeways;
  const apart = (point: Point): number => gap(point, second.centre[nearest(second.centre, point)]);
  const junction = first.centre
    .map((point) => ({ point, km: apart(point) }))
    .sort((a, b) => a.km - b.km)[0].point;
  const roads = [freeways, freeways.toReversed()].flatMap(([from, to]) =>
    from.ways.flatMap((leaving) =>
      to.ways.map((joining) => {
        const [off, on] = [leaving.node(junction, -0.6), joining.node(junction, 0.6)];
        return ramp(`${from.name} to ${to.name}`, off.at, off.lead, on.lead, on.at);
      }),
    ),
  );

  const taken = [junction];
  const crossings = [...streets.ways]
    .filter(([corner, next]) => touches(corner, 'freeway') && next.length === 2)
    .map(([corner]) => corner);
  for (const kind of ['major', 'minor', 'collector'] as const) {
    for (const crossing of crossings.filter((corner) => touches(corner, kind))) {
      const spacing = kind === 'major' ? 1.1 : 1.5 + Math.hypot(...crossing.point) / 9;
      if (taken.some((point) => gap(point, crossing.point) < spacing)) continue;
      const freeway = freeways.find(({ name }) =>
        [...crossing.edges.values()].some((line) => line.name === name),
      )!;
      if ([freeway.centre[0], freeway.centre.at(-1)!].some((end) => gap(end, crossing.point) < 0.8))
        continue;
      taken.push(crossing.point);
      roads.push(...diamond(streets, crossing, freeway.ways));
    }
  }

  const stations = freeways.flatMap(({ name, traffic, ways }) =>
    [ways, ways.toReversed()].map(([inward, outward]): DemoStation => {
      const point = between(inward.path[0], inward.path[8], -1);
      roads.push({ kind: 'station', name, path: [point, inward.path[0]], oneWay: true });
      roads.push({ kind: 'station', name, path: [outward.path.at(-1)!, point], oneWay: true });
      return { name, point, traffic, isFreeway: true };
    }),
  );
  return {
    roads: [...freeways.flatMap(({ ways }) => ways.flatMap((way) => way.roads())), ...roads],
    stations,
  };
}
