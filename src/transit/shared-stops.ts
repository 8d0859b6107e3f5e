/** Lines share riders only at a stop that they share, so stops that are given twice are made one. */
import type { Position } from 'geojson';
import { metresBetween, Nearby } from '../../geo/measure.js';
import type { Line, Stop, TransferRule } from './service.js';

/** About the width of a street. */
const SAME_STOP_METRES = 30;

export interface StopSource {
  lines: Line[];
  rules?: TransferRule[];
  /** Whether its stops are known only by where they lie, so that two of its own may be one. */
  unnamed?: boolean;
}

/** The way that a line leaves a call, or reaches its last. */
function headingAt({ calls }: Line, k: number, flatten: (point: Position) => number[]): number[] {
  const first = Math.min(k, calls.length - 2);
  const [from, to] = [first, first + 1].map((own) => flatten(calls[own].stop.point));
  return [to[0] - from[0], to[1] - from[1]];
}

/**
 * Moves each call to an earlier line's stop at the same place: across a street, to the side where lines head its
 * way. A stop that is in a station or a transfer rule stays, since those say more than its place does.
 */
export function shareStops(sources: StopSource[]): void {
  const all = [
    ...new Set(
      sources.flatMap(({ lines }) => lines.flatMap(({ calls }) => calls.map(({ stop }) => stop))),
    ),
  ];
  const nearby = Nearby.ofPoints(all.map(({ point }) => point));
  const served = new Map<Stop, { source: StopSource; headings: number[][] }>();
  for (const source of sources) {
    const ruled = new Set(source.rules?.flatMap(({ from, to }) => [from, to]));
    for (const line of source.lines) {
      const headings = line.calls.map((_, k) => headingAt(line, k, nearby.flatten));
      const hostOf = (stop: Stop, [x, y]: number[]): Stop => {
        if (stop.station || ruled.has(stop) || (source === sources[0] && !source.unnamed))
          return stop;
        const near = nearby
          .find(stop.point, { metres: 2 * SAME_STOP_METRES })
          .map((index) => all[index])
          .filter(
            (other) =>
              served.has(other) &&
              (served.get(other)!.source !== source || source.unnamed) &&
              metresBetween(stop.point, other.point) <= SAME_STOP_METRES,
          );
        return (
          near.find((other) =>
            served.get(other)!.headings.some(([dx, dy]) => dx * x + dy * y > 0),
          ) ??
          near[0] ??
          stop
        );
      };
      const hosts = line.calls.map(({ stop }, k) => hostOf(stop, headings[k]));
      if (line.circular) hosts[hosts.length - 1] = hosts[0];
      line.calls = line.calls.map((call, k) =>
        hosts[k] === call.stop ? call : { ...call, stop: hosts[k], listed: call.stop },
      );
      hosts.forEach(
        (stop, k) =>
          served.get(stop)?.headings.push(headings[k]) ??
          served.set(stop, { source, headings: [headings[k]] }),
      );
    }
  }
}
