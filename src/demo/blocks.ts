/**
 * Cuts the region into blocks, as a town grows: first along the river and main roads, then again
 * and again through whichever block is busiest. Each cut is a road, and the blocks become zones.
 */
import type { Random } from '../core/random.js';
import {
  bearing,
  between,
  boundsOf,
  encloses,
  gap,
  nearest,
  type Point,
  resampled,
  ringArea,
  shifted,
  towards,
} from './plane.js';
import { type Land, type LineKind, type Region, STEP } from './region.js';

export interface Line {
  kind: LineKind;
  name: string;
  traffic?: number;
}

/** A point of the plan. Blocks that touch share these objects. */
export interface Corner {
  point: Point;
  /** Its neighbours, and the line that leads to each. */
  edges: Map<Corner, Line>;
}

export interface Block {
  /** Anticlockwise. */
  ring: Corner[];
  area: number;
  /** People and jobs in all. */
  land: Land;
  /** The middle of its activity. */
  centre: Point;
  /** How much it calls for being split. */
  weight: number;
}

const pointsOf = (ring: Corner[]): Point[] => ring.map(({ point }) => point);
const STREET_WORDS =
  'Birch Cedar Chapel Mill Harvest Juniper Larch Maple Meadow Prairie Ridge School Spring Station Sumac Summit Tanner Union Walnut Willow Wren Heron Copper Clover Canal Depot Fern Garden Granite Hazel Hillcrest Lake Laurel Lantern Mulberry Park Pine Poplar Sawyer Thistle'.split(
    ' ',
  );
const ENDINGS = ['Street', 'Avenue', 'Road', 'Drive', 'Lane', 'Way', 'Trail', 'Parkway'];

function join(chain: Corner[], line: Line): void {
  chain.slice(1).forEach((corner, i) => {
    corner.edges.set(chain[i], line);
    chain[i].edges.set(corner, line);
  });
}

export class Plan {
  blocks: Block[];

  constructor(
    private readonly region: Region,
    private readonly random: Random,
  ) {
    const ring = region.border.map((point): Corner => ({ point, edges: new Map() }));
    join([...ring, ring[0]], { kind: 'border', name: '' });
    this.blocks = [this.block(ring)];
    for (const { path, ...line } of region.routes) {
      this.blocks = this.blocks.flatMap((block) => this.cutAlong(block, path, line));
    }
  }

  growTo(count: number): void {
    while (this.blocks.length < count) {
      const busiest = this.blocks.reduce((best, block) =>
        block.weight > best.weight ? block : best,
      );
      const halves = this.halve(busiest);
      if (halves) this.blocks.splice(this.blocks.indexOf(busiest), 1, ...halves);
      else busiest.weight *= 0.8;
    }
  }

  private block(ring: Corner[]): Block {
    const points = pointsOf(ring);
    const [west, south, east, north] = boundsOf(points);
    const [width, height] = [east - west, north - south];
    const grid = Array.from({ length: 64 }, (_, i): Point => [
      west + (width * ((i % 8) + 0.5)) / 8,
      south + (height * ((i >> 3) + 0.5)) / 8,
    ]);
    const inside = grid.filter((point) => encloses(points, point));
    const samples = inside.length > 0 ? inside : [points[0]];
    const area = ringArea(points);
    const land: Land = { people: 0, office: 0, retail: 0, industry: 0 };
    let [centre, pull] = [samples[0], 0];
    for (const point of samples) {
      const here = this.region.landAt(point);
      for (const use of Object.keys(land) as (keyof Land)[])
        land[use] += (here[use] * area) / samples.length;
      const strength = (here.people + here.office + here.retail + here.industry) ** 0.76;
      centre = between(centre, point, strength / (pull += strength));
    }
    if (!encloses(points, centre)) centre = samples[nearest(samples, centre)];
    return { ring, area, land, centre, weight: (pull * area) / samples.length };
  }

  private split({ ring }: Block, start: number, end: number, inner: Point[], line: Line): Block[] {
    const chain = inner.map((point): Corner => ({ point, edges: new Map() }));
    join([ring[start], ...chain, ring[end]], line);
    const arc = (from: number, to: number): Corner[] =>
      from < to ? ring.slice(from, to + 1) : [...ring.slice(from), ...ring.slice(0, to + 1)];
    return [
      this.block([...arc(start, end), ...chain.toReversed()]),
      this.block([...arc(end, start), ...chain]),
    ];
  }

  /** Splits a block wherever the path runs through it. */
  private cutAlong(block: Block, path: Point[], line: Line): Block[] {
    const points = pointsOf(block.ring);
    const [west, south, east, north] = boundsOf(points);
    const first = path.findIndex(
      (at) =>
        at[0] >= west && at[0] <= east && at[1] >= south && at[1] <= north && encloses(points, at),
    );
    if (first < 0) return [block];
    const after = path.findIndex((point, i) => i > first && !encloses(points, point));
    // Measured from the same spot on either side of a line, so that the two halves meet.
    const start = nearest(points, between(path[first - 1], path[first], 0.5));
    const end = nearest(points, between(path[after - 1], path[after], 0.5));
    const pieces =
      start === end
        ? [block]
        : this.split(block, start, end, path.slice(first + 1, after - 1), line);
    return pieces.flatMap((piece) => this.cutAlong(piece, path.slice(after), line));
  }

  /** Where a ray from `centre` meets the ring, moved to a nearby side road so as to continue it. */
  private landfall(ring: Corner[], centre: Point, angle: number, snap: number): number {
    const aim = towards([0, 0], angle, 1);
    const side = ({ point }: Corner): number =>
      (point[1] - centre[1]) * aim[0] - (point[0] - centre[0]) * aim[1];
    const ahead = ({ point }: Corner): number =>
      (point[0] - centre[0]) * aim[0] + (point[1] - centre[1]) * aim[1];
    const hits = [...ring.keys()].filter(
      (i) => ahead(ring[i]) > 0 && side(ring[i]) > 0 !== side(ring.at(i - 1)!) > 0,
    );
    const hit = hits.sort((a, b) => ahead(ring[a]) - ahead(ring[b]))[0] ?? 0;
    const offBy = (i: number): number => gap(ring[i].point, ring[hit].point);
    const continues = (i: number): boolean => {
      const [before, after] = [ring.at(i - 1)!, ring[(i + 1) % ring.length]].map((corner) =>
        ring[i].edges.get(corner)!,
      );
      return ring[i].edges.size === 3 && before === after && before.kind !== 'river';
    };
    const options = [...ring.keys()].filter(
      (i) => continues(i) && offBy(i) < snap * ahead(ring[hit]),
    );
    return options.sort((a, b) => offBy(a) - offBy(b))[0] ?? hit;
  }

  private halve(block: Block): Block[] | undefined {
    const { ring, area, land } = block;
    const { random } = this;
    const points = pointsOf(ring);
    const density = (land.people + land.office + land.retail) / area;
    const looseness = 1 / (1 + density / 1500);
    const centre = towards(block.centre, random() * 7, 0.12 * Math.sqrt(area) * random());
    const grid = this.region.gridAt(centre) + 0.45 * looseness * (random() - 0.5);
    const chords = [grid, grid + Math.PI / 2].map((angle) =>
      [angle, angle + Math.PI].map((ray) => this.landfall(ring, centre, ray, 0.5)),
    );
    const span = ([a, b]: number[]): number => gap(points[a], points[b]);
    const [start, end] = span(chords[0]) < span(chords[1]) ? chords[0] : chords[1];
    const length = span([start, end]);
    const [bow, twist] = [0.16, 0.07].map(
      (size) => size * looseness * Math.min(length, 4) * (random() - 0.5),
    );
    const straight = resampled([points[start], points[end]], STEP);
    const along = (i: number): number => (Math.PI * i) / (straight.length - 1);
    const inner = shifted(
      straight,
      (_, i) => bow * Math.sin(along(i)) + twist * Math.sin(2 * along(i)),
    ).slice(1, -1);
    if (start === end || !inner.every((point) => encloses(points, point))) return undefined;
    if (ring[start].edges.size > 3 || ring[end].edges.size > 3) return undefined;
    // Two roads that meet on the river would make a bridge.
    const bridges = (corner: Corner): boolean =>
      corner.edges.size > 2 && [...corner.edges.values()].some(({ kind }) => kind === 'river');
    if (bridges(ring[start]) || bridges(ring[end])) return undefined;
    return this.split(block, start, end, inner, this.lineFor(block, [ring[start], ring[end]]));
  }

  /** A cut that carries straight on from a side road takes its name. */
  private lineFor({ weight }: Block, ends: Corner[]): Line {
    const heading = bearing(ends[0].point, ends[1].point);
    const onward = ends.flatMap((corner) =>
      [...corner.edges].filter(
        ([other, line]) =>
          /minor|collector|local/.test(line.kind) &&
          Math.abs(Math.cos(bearing(corner.point, other.point) - heading)) > 0.85,
      ),
    )[0]?.[1];
    const kind = weight > 1150 ? 'minor' : weight > 330 ? 'collector' : 'local';
    const pick = (words: string[]): string => words[Math.floor(this.random() * words.length)];
    const ranks: LineKind[] = ['minor', 'collector', 'local'];
    const promoted =
      onward && ranks.indexOf(onward.kind) < ranks.indexOf(kind)
        ? ranks[ranks.indexOf(kind) - 1]
        : kind;
    return { kind: promoted, name: onward?.name ?? `${pick(STREET_WORDS)} ${pick(ENDINGS)}` };
  }
}
