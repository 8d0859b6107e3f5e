/** Geometry on the demo's flat plane, in kilometres from downtown. */
import type { Random } from '../core/random.js';

export type Point = [x: number, y: number];

export const gap = (a: Point, b: Point): number =>
  Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2);
export const between = (a: Point, b: Point, t: number): Point => [
  a[0] + t * (b[0] - a[0]),
  a[1] + t * (b[1] - a[1]),
];
export const bearing = (from: Point, to: Point): number =>
  Math.atan2(to[1] - from[1], to[0] - from[0]);
export const towards = ([x, y]: Point, angle: number, km: number): Point => [
  x + km * Math.cos(angle),
  y + km * Math.sin(angle),
];

export function ringArea(ring: Point[]): number {
  return (
    ring.reduce((sum, [x, y], i) => sum + (ring.at(i - 1)![0] - x) * (ring.at(i - 1)![1] + y), 0) /
    2
  );
}

export function boundsOf(
  points: Point[],
): [west: number, south: number, east: number, north: number] {
  const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]));
  return [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
}

export function encloses(ring: Point[], [x, y]: Point): boolean {
  let inside = false;
  for (let i = 0, j = ring.length - 1; i < ring.length; j = i++) {
    const a = ring[i];
    const b = ring[j];
    if (a[1] > y !== b[1] > y && x < a[0] + ((y - a[1]) * (b[0] - a[0])) / (b[1] - a[1]))
      inside = !inside;
  }
  return inside;
}

/** The index of the point nearest to `target`. */
export function nearest(points: Point[], target: Point): number {
  let best = 0;
  for (let i = 1; i < points.length; i++)
    if (gap(points[i], target) < gap(points[best], target)) best = i;
  return best;
}

/** Points about `step` apart along a line, from its first point to its last. */
export function resampled(line: Point[], step: number): Point[] {
  const reach = [0];
  for (let i = 1; i < line.length; i++) reach.push(reach[i - 1] + gap(line[i - 1], line[i]));
  const count = Math.max(2, Math.round(reach.at(-1)! / step));
  let i = 1;
  return Array.from({ length: count + 1 }, (_, k) => {
    const at = (k * reach.at(-1)!) / count;
    while (i < line.length - 1 && reach[i] < at) i++;
    return between(line[i - 1], line[i], (at - reach[i - 1]) / (reach[i] - reach[i - 1] || 1));
  });
}

/** A smooth curve through the waypoints (Catmull-Rom, with tangents scaled to each span). */
export function curveThrough(waypoints: Point[]): Point[] {
  const heading = (i: number): number =>
    bearing(waypoints[Math.max(i - 1, 0)], waypoints[Math.min(i + 1, waypoints.length - 1)]);
  return waypoints.slice(1).flatMap((end, i) => {
    const pull = gap(waypoints[i], end) / 3;
    return bezier(
      [
        waypoints[i],
        towards(waypoints[i], heading(i), pull),
        towards(end, heading(i + 1), -pull),
        end,
      ],
      24,
    ).slice(i > 0 ? 1 : 0);
  });
}

export function bezier(controls: Point[], steps: number): Point[] {
  const at = (points: Point[], t: number): Point =>
    points.length === 1
      ? points[0]
      : at(
          points.slice(1).map((point, i) => between(points[i], point, t)),
          t,
        );
  return Array.from({ length: steps + 1 }, (_, step) => at(controls, step / steps));
}

/** The line moved sideways; a positive distance is to its right. */
export function shifted(line: Point[], km: (point: Point, index: number) => number): Point[] {
  return line.map((point, i) => {
    const heading = bearing(line[Math.max(i - 1, 0)], line[Math.min(i + 1, line.length - 1)]);
    return towards(point, heading - Math.PI / 2, km(point, i));
  });
}

/** A smooth random surface, mostly between −1 and 1, with features about `km` across. */
export function noise(random: Random, km: number): (point: Point) => number {
  const waves = Array.from({ length: 6 }, (_, i) => ({
    vector: towards([0, 0], i * 1.05 + random(), (Math.PI / km) * (0.6 + random())),
    phase: random() * 2 * Math.PI,
  }));
  return ([x, y]) =>
    waves.reduce(
      (sum, { vector, phase }) => sum + Math.sin(vector[0] * x + vector[1] * y + phase),
      0,
    ) / 3;
}
