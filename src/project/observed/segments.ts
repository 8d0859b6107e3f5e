/** The links of a counted segment: which go each way, and how their volumes make up its own. */
import { footOn } from '../../../geo/along.js';
import { localPlane } from '../../../geo/measure.js';
import { sum } from '../../core/matrix.js';
import type { Link } from '../../network/network.js';

/** Links this near, and at less than this cosine's angle, are lanes or carriageways of one road. */
const [BESIDE_METRES, PARALLEL] = [200, 0.8];

/** The share of a link's length that has the other beside it. */
function shareBeside(link: Link, other: Link): number {
  if (link.from === other.from && link.to === other.to) return 1;
  const points = [link.from, link.to, other.from, other.to].map(({ point }) => point);
  if (link.to === other.from || link.from === other.to || !points.every(Boolean)) return 0;
  const [a, b, c, d] = points.map((point) => localPlane(points[0]![1])(point!));
  const heading = (from: number[], to: number[]): number =>
    Math.atan2(to[1] - from[1], to[0] - from[0]);
  if (Math.cos(heading(a, b) - heading(c, d)) < PARALLEL) return 0;
  const [start, end] = [c, d].map((point) => footOn(a, b, point)[0]);
  const middle = a.map((from, axis) => from + ((start + end) / 2) * (b[axis] - from));
  return footOn(c, d, middle)[1] <= BESIDE_METRES ? Math.max(0, end - start) : 0;
}

/**
 * For the links of one direction, among `all` of the segment's: weights that take the mean along it and the sum
 * across it, as where express lanes run beside a freeway. Two two-way links side by side are a hairpin bend.
 */
export function weightsAlong(links: Link[], all: Link[]): number[] {
  const isTwoWay = links.map((link) =>
    all.some(({ from, to }) => from === link.to && to === link.from),
  );
  const lengths = links.map(({ length }) => length || 1e-9);
  const abreast = links.map((link, l) =>
    sum(
      links.map((other, o) =>
        isTwoWay[l] && isTwoWay[o] && (link.from !== other.from || link.to !== other.to)
          ? 0
          : shareBeside(link, other),
      ),
    ),
  );
  const total = sum(lengths.map((length, l) => length / abreast[l]));
  return lengths.map((length) => length / total);
}

/** A segment's links in its one or two directions, or in the one that has a `heading`. */
export function directionsOf<L extends Link>(links: L[], heading?: number[]): L[][] {
  const steps = links.map(({ from, to }) =>
    from.point && to.point
      ? [0, 1].map((axis) => to.point![axis] - from.point![axis])
      : [to.index - from.index, 0],
  );
  const along = (step: number[], axis: number[]): number =>
    step[0] * axis[0] + step[1] * axis[1] || step[0] * axis[1] - step[1] * axis[0];
  const longest = steps.reduce((best, step) =>
    Math.hypot(...step) > Math.hypot(...best) ? step : best,
  );
  const sides = [true, false].map((side) =>
    [...links.keys()].filter((l) => along(steps[l], longest) > 0 === side),
  );
  // A road that bends, and has no link the other way, is still one direction.
  const isChain =
    links.every((link) => !links.some(({ from, to }) => from === link.to && to === link.from)) &&
    links.filter((link) => !links.some(({ to }) => to === link.from)).length === 1;
  const heads = (side: number[]): boolean =>
    !heading ||
    (Boolean(links[0].from.point) &&
      sum(side.map((l) => steps[l][0] * heading[0] + steps[l][1] * heading[1])) > 0);
  return (isChain ? [[...links.keys()]] : sides)
    .filter((side) => side.length > 0 && heads(side))
    .map((side) => side.map((l) => links[l]));
}

/** The links that a count can be shown on. Where some run side by side, it is of none of them alone. */
export function countedAlone<L>(parts: [link: L, weight: number][]): L[] {
  return sum(parts.map(([, weight]) => weight)) < 1.01 ? parts.map(([link]) => link) : [];
}
