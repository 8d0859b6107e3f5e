/** Finds the road that a point counts, and the roads that a line crosses. */
import type { Position } from 'geojson';
import { nameKey } from '../../base/words.js';
import { footOn } from '../../geo/along.js';
import { Nearby } from '../../geo/measure.js';
import type { RoadLink } from './network.js';

export interface Snap {
  /** One direction, or both. */
  links: RoadLink[];
  doubt?: string;
}

interface Candidate {
  link: RoadLink;
  metres: number;
  /** A unit vector, east and north. */
  heading: number[];
}

/** The cosine of the widest angle at which two pieces of road run along each other. */
const ALONG = 0.8;
const NEAR_METRES = 25;
/** The furthest that a divided road's other carriageway is sought. */
const MEDIAN_METRES = 150;
const VAGUE_WORDS =
  /^([nsew]b?|north|south|east|west|st|street|rd|road|ave?|avenue|blvd|dr|drive|hwy|highway|ln|lane|the)$/;

const cosine = (a: number[], b: number[]): number => a[0] * b[0] + a[1] * b[1];
const wordsOf = (name: string): string[] =>
  nameKey(name)
    .split(/[^\p{L}\d]+/u)
    .filter((word) => word && !VAGUE_WORDS.test(word));
const isSameName = (a: string, b: string): boolean =>
  nameKey(a) === nameKey(b) || wordsOf(a).some((word) => wordsOf(b).includes(word));

export class RoadFinder {
  private readonly links: RoadLink[];
  private readonly nearby: Nearby;
  private readonly lines: number[][][];
  private readonly pairs: Set<string>;

  constructor(links: RoadLink[]) {
    this.links = links.filter(({ shape, facility }) => shape && facility !== 'connector');
    this.nearby = new Nearby(
      this.links.map(({ shape }) => ({ type: 'LineString', coordinates: shape! })),
    );
    this.lines = this.links.map(({ shape }) => shape!.map(this.nearby.flatten));
    this.pairs = new Set(links.map(({ from, to }) => `${from.index} ${to.index}`));
  }

  /** `heading` is that of the one direction that was counted. With no `heading` and not `bothWays`, the road must be one-way. */
  snap(
    point: Position,
    reach: number,
    { bothWays, heading, name }: { bothWays: boolean; heading?: number[]; name?: string | null },
  ): Snap | undefined {
    const all = this.candidates(point, reach + MEDIAN_METRES);
    const near = all.filter(
      (own) => own.metres <= reach && (!heading || cosine(own.heading, heading) > 0),
    );
    const named = near.filter(({ link }) => name && link.name && isSameName(name, link.name));
    const pool = named.length > 0 ? named : near;
    const best =
      pool.find(
        (own) =>
          !heading ||
          (own.metres < pool[0].metres + NEAR_METRES && cosine(own.heading, heading) > 0.5),
      ) ?? pool.at(0);
    if (!best) return undefined;
    const { link, metres } = best;
    const isTwoWay = (own: RoadLink): boolean =>
      this.pairs.has(`${own.to.index} ${own.from.index}`);
    const isOpposite = (own: Candidate): boolean =>
      isTwoWay(link)
        ? own.link.from === link.to && own.link.to === link.from
        : !isTwoWay(own.link) &&
          own.link.facility === link.facility &&
          link.facility !== 'ramp' &&
          cosine(own.heading, best.heading) < -ALONG &&
          (!link.name || !own.link.name || isSameName(link.name, own.link.name));
    const back = all.find(isOpposite);
    const rival = pool.find(
      (own) =>
        own.metres < 1.5 * metres + 5 &&
        (!heading || cosine(own.heading, heading) > 0.5) &&
        (Math.abs(cosine(own.heading, best.heading)) < ALONG ||
          own.link.facility !== link.facility),
    );
    const doubts = [
      metres > NEAR_METRES && `it is ${Math.round(metres)} m away`,
      rival && `link ${rival.link.id} is about as near`,
      name && link.name && named.length === 0 && `the road is named ${link.name}`,
      heading && cosine(best.heading, heading) <= 0.5 && 'the road runs another way',
      bothWays && !back && 'the road is one-way, and gets the whole count',
      !bothWays && !heading && back && 'the road is two-way, and the count has no direction',
    ].filter(Boolean);
    return {
      links: bothWays && back ? [link, back.link] : [link],
      doubt: doubts.length > 0 ? doubts.join('; ') : undefined,
    };
  }

  /** The links that end on the other side of these lines from where they start. */
  crossing(lines: Position[][]): RoadLink[] {
    const edges = lines.flatMap((line) =>
      line.slice(1).map((end, i) => [line[i], end].map(this.nearby.flatten)),
    );
    // A node exactly on the line counts as being on one side, so that one of its two links crosses.
    const isLeft = (a: number[], b: number[], c: number[]): boolean =>
      (b[0] - a[0]) * (c[1] - a[1]) > (b[1] - a[1]) * (c[0] - a[0]);
    const crosses = ([a, b]: number[][], c: number[], d: number[]): boolean =>
      isLeft(a, b, c) !== isLeft(a, b, d) && isLeft(c, d, a) !== isLeft(c, d, b);
    return this.links.filter(
      (_, l) =>
        this.lines[l]
          .slice(1)
          .reduce(
            (count, end, i) =>
              count + edges.filter((edge) => crosses(edge, this.lines[l][i], end)).length,
            0,
          ) %
          2 ===
        1,
    );
  }

  /** Nearest first. */
  private candidates(point: Position, metres: number): Candidate[] {
    const at = this.nearby.flatten(point);
    return this.nearby
      .find(point, { metres })
      .map((l): Candidate => {
        const line = this.lines[l];
        const [[off, a, b]] = line
          .slice(1)
          .map((end, i) => [footOn(line[i], end, at)[1], line[i], end] as const)
          .sort((x, y) => x[0] - y[0]);
        const length = Math.hypot(b[0] - a[0], b[1] - a[1]) || 1;
        return {
          link: this.links[l],
          metres: off,
          heading: [(b[0] - a[0]) / length, (b[1] - a[1]) / length],
        };
      })
      .filter((own) => own.metres <= metres)
      .sort((a, b) => a.metres - b.metres);
  }
}
