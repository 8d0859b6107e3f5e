/** The surface roads of the plan, as links between junctions, with each zone's connectors. */
import type { Block, Corner, Line } from './blocks.js';
import { bearing, gap, type Point } from './plane.js';
import type { DemoZone } from './zones.js';

export type Kind = Line['kind'] | 'ramp' | 'connector' | 'station';

/** A junction is one Point object, shared by the roads that meet there. */
export interface DemoRoad {
  kind: Kind;
  name: string;
  path: Point[];
  oneWay: boolean;
  bridge?: boolean;
}

const isStreet = ({ kind }: Line): boolean =>
  kind !== 'border' && kind !== 'river' && kind !== 'freeway';

export function touches(corner: Corner, kind: Line['kind']): boolean {
  return [...corner.edges.values()].some((line) => line.kind === kind);
}

/** Whether a corner survives when lines are thinned for output. Zones and roads must agree. */
export function isKept(corner: Corner): boolean {
  return (
    corner.edges.size > 2 || Math.floor(Math.abs(corner.point[0] + corner.point[1]) * 1e6) % 4 === 0
  );
}

export class Streets {
  /** By corner: its neighbours along surface roads. Only the connected whole is here. */
  readonly ways = new Map<Corner, Corner[]>();
  /** Corners that are nodes although no other street meets there. */
  readonly stops = new Set<Corner>();

  constructor(blocks: Block[]) {
    const corners = blocks.flatMap(({ ring }) => ring);
    const waiting = [
      corners.find((corner) => touches(corner, 'major') && Math.hypot(...corner.point) < 1)!,
    ];
    for (let corner = waiting.pop(); corner; corner = waiting.pop()) {
      if (this.ways.has(corner)) continue;
      this.ways.set(
        corner,
        [...corner.edges].filter(([, line]) => isStreet(line)).map(([other]) => other),
      );
      waiting.push(...this.ways.get(corner)!);
    }
  }

  /** Up to three mid-block points around the zone, on its lesser streets where it has them. */
  connect(zone: DemoZone): DemoRoad[] {
    const onStreet = (corner: Corner): boolean =>
      this.ways.has(corner) && !touches(corner, 'river') && !touches(corner, 'freeway');
    const own = zone.ring.filter(onStreet);
    const pool = own.length > 0 ? own : [...this.ways.keys()].filter(onStreet);
    const cost = (corner: Corner): number =>
      gap(corner.point, zone.centre) *
      (touches(corner, 'major') ? 1.25 : 1) *
      (this.stops.has(corner) || corner.edges.size > 2 ? 0.8 : 1);
    const chosen: Corner[] = [];
    for (const corner of pool.sort((a, b) => cost(a) - cost(b))) {
      const heading = bearing(zone.centre, corner.point);
      if (chosen.every((other) => Math.cos(bearing(zone.centre, other.point) - heading) < 0.2))
        chosen.push(corner);
      if (chosen.length === (own.length > 0 ? 3 : 1)) break;
    }
    chosen.forEach((corner) => this.stops.add(corner));
    return chosen.map(({ point }) => ({
      kind: 'connector',
      name: '',
      path: [zone.centre, point],
      oneWay: false,
    }));
  }

  /** The corner `steps` along the street that leaves `from` by `first`, or an earlier junction. */
  along(
    from: Corner,
    first: Corner,
    steps: number,
    stopAt: (corner: Corner) => boolean = () => false,
  ): Corner[] {
    const chain = [from, first];
    while (
      chain.length <= steps &&
      this.ways.get(chain.at(-1)!)!.length === 2 &&
      !stopAt(chain.at(-1)!)
    ) {
      chain.push(this.ways.get(chain.at(-1)!)!.find((corner) => corner !== chain.at(-2))!);
    }
    return chain;
  }

  /** The links, less the stubs that lead nowhere. */
  roads(): DemoRoad[] {
    const { ways, stops } = this;
    for (let corner of [...ways.keys()]) {
      while (ways.get(corner)?.length === 1 && !stops.has(corner)) {
        const [next] = ways.get(corner)!;
        ways.delete(corner);
        ways.set(
          next,
          ways.get(next)!.filter((other) => other !== corner),
        );
        corner = next;
      }
    }
    const isNode = (corner: Corner): boolean => {
      const lines = ways.get(corner)!.map((other) => corner.edges.get(other)!);
      return (
        lines.length !== 2 ||
        stops.has(corner) ||
        lines[0].name !== lines[1].name ||
        lines[0].kind !== lines[1].kind
      );
    };
    const roads: DemoRoad[] = [];
    const done = new Set<Corner>();
    for (const node of [...ways.keys()].filter(isNode)) {
      for (const first of ways.get(node)!) {
        const chain = this.along(node, first, Infinity, isNode);
        if (done.has(chain.at(-1)!) || chain.at(-1) === node) continue;
        const { kind, name } = node.edges.get(first)!;
        const path = chain
          .filter((corner, i) => i === 0 || i === chain.length - 1 || isKept(corner))
          .map(({ point }) => point);
        const bridge = chain.slice(1, -1).some((corner) => touches(corner, 'river'));
        roads.push({ kind, name, path, oneWay: false, bridge });
      }
      done.add(node);
    }
    return roads;
  }
}
