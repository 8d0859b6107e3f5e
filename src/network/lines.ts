/** From drawn lines to junctions. */
import type { Position } from 'geojson';
import { metresBetween, Nearby } from '../../geo/measure.js';

export interface Junctions {
  /** From west to east. */
  points: Position[];
  /** By line: its first and last junction. */
  ends: [number, number][];
}

/** Joins line ends that lie within `metres` of each other. The lines' order does not matter. */
export function findJunctions(lines: Position[][], metres: number): Junctions {
  const tips = lines.flatMap((line) => [line[0], line.at(-1)!]);
  const nearby = Nearby.ofPoints(tips);
  const junctionOf = new Int32Array(tips.length).fill(-1);
  const points: Position[] = [];
  const order = [...tips.keys()].sort((a, b) => tips[a][0] - tips[b][0] || tips[a][1] - tips[b][1]);
  for (const tip of order) {
    if (junctionOf[tip] >= 0) continue;
    for (const near of nearby.find(tips[tip], { metres })) {
      if (junctionOf[near] < 0) junctionOf[near] = points.length;
    }
    points.push(tips[tip]);
  }
  return { points, ends: lines.map((_, i) => [junctionOf[2 * i], junctionOf[2 * i + 1]]) };
}

/** The line running from `from` to `to`, whichever way it was drawn. */
export function oriented(line: Position[], from: Position, to: Position): Position[] {
  const [first, last] = [line[0], line.at(-1)!];
  const asDrawn = metresBetween(first, from) + metresBetween(last, to);
  const reversed = metresBetween(last, from) + metresBetween(first, to);
  return reversed < asDrawn ? line.toReversed() : line;
}

/**
 * Where each node lies, judged from the lines that name it. A line may be drawn backwards, so a
 * node goes where most of its lines meet.
 */
export function locateNodes<Id>(
  lines: { from: Id; to: Id; line: Position[] }[],
): Map<Id, Position> {
  const spot = (point: Position): string => point.map((value) => value.toFixed(6)).join();
  const votes = new Map<Id, Map<string, number>>();
  const tally = (node: Id, point: Position): number => votes.get(node)?.get(spot(point)) ?? 0;
  for (const { from, to, line } of lines) {
    for (const node of [from, to]) {
      if (!votes.has(node)) votes.set(node, new Map());
      for (const tip of [line[0], line.at(-1)!])
        votes.get(node)!.set(spot(tip), tally(node, tip) + 1);
    }
  }
  const points = new Map<Id, Position>();
  for (const { from, to, line } of lines) {
    const [first, last] = [line[0], line.at(-1)!];
    const backwards = tally(from, last) + tally(to, first) > tally(from, first) + tally(to, last);
    if (!points.has(from)) points.set(from, backwards ? last : first);
    if (!points.has(to)) points.set(to, backwards ? first : last);
  }
  return points;
}

/** Metres from a point to a line, on a flat plane. */
export function metresToLine([x, y]: number[], line: number[][]): number {
  return line.slice(1).reduce((least, [bx, by], i) => {
    const [ax, ay] = line[i];
    const [dx, dy] = [bx - ax, by - ay];
    const along = Math.min(
      Math.max(((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy || 1), 0),
      1,
    );
    return Math.min(least, Math.hypot(ax + along * dx - x, ay + along * dy - y));
  }, Infinity);
}
