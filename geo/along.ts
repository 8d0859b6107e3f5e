/** Places along lines. */
import type { Position } from 'geojson';
import { localPlane } from './measure.js';

/** On a plane: how far along the edge from `a` to `b`, from 0 to 1, is nearest the point; and how far off that is. */
export function footOn(a: number[], b: number[], [x, y]: number[]): [share: number, off: number] {
  const [dx, dy] = [b[0] - a[0], b[1] - a[1]];
  const along = ((x - a[0]) * dx + (y - a[1]) * dy) / (dx * dx + dy * dy || 1);
  const share = Math.min(Math.max(along, 0), 1);
  return [share, Math.sqrt((a[0] + share * dx - x) ** 2 + (a[1] + share * dy - y) ** 2)];
}

/**
 * The line cut into the pieces between the points, which it must pass in their order; or undefined if any
 * is over `metres` from its place. The least total distance settles which pass of a loop is meant.
 */
export function cutAt(
  line: Position[],
  points: Position[],
  metres: number,
): Position[][] | undefined {
  if (line.length < 2) return undefined;
  const flatten = localPlane(points[0][1]);
  const [flat, edges] = [line.map(flatten), line.length - 1];
  const totals = new Float64Array(edges);
  // By point, then by its edge: the edge of the point before.
  const before = points.map((point) => {
    const [at, chosen] = [flatten(point), new Int32Array(edges)];
    for (let edge = 0, least = Infinity, best = 0; edge < edges; edge++) {
      if (totals[edge] < least) [least, best] = [totals[edge], edge];
      chosen[edge] = best;
      totals[edge] = least + footOn(flat[edge], flat[edge + 1], at)[1];
    }
    return chosen;
  });
  const onEdge = new Int32Array(points.length);
  let edge = totals.indexOf(totals.reduce((a, b) => Math.min(a, b)));
  for (let k = points.length - 1; k >= 0; edge = before[k--][edge]) onEdge[k] = edge;
  const feet = points.map((point, k) =>
    footOn(flat[onEdge[k]], flat[onEdge[k] + 1], flatten(point)),
  );
  const backwards = (k: number): boolean => {
    const [a, b] = [flat[onEdge[k]], flat[onEdge[k] + 1]];
    const lost = onEdge[k - 1] === onEdge[k] ? feet[k - 1][0] - feet[k][0] : 0;
    return lost * Math.hypot(b[0] - a[0], b[1] - a[1]) > metres;
  };
  if (feet.some(([, off], k) => off > metres || backwards(k))) return undefined;
  const cuts = feet.map(([share], k) =>
    [0, 1].map((axis) => (1 - share) * line[onEdge[k]][axis] + share * line[onEdge[k] + 1][axis]),
  );
  return cuts
    .slice(1)
    .map((end, k) => [cuts[k], ...line.slice(onEdge[k] + 1, onEdge[k + 1] + 1), end]);
}
