/** How a link's time grows with its flow. `docs/assignment.md` gives the formulas. */
import { byArc, type CompiledNetwork } from '../network/compile.js';
import { CURVES, type Link } from '../network/network.js';

const [BPR, CONICAL] = [CURVES.indexOf('bpr'), CURVES.indexOf('conical')];

/** By arc. Flows, preloads and capacities are car equivalents in the period. */
export interface DelayCurves {
  /** An index into CURVES. */
  kinds: Float64Array;
  freeTimes: Float64Array;
  capacities: Float64Array;
  preloads: Float64Array;
  alphas: Float64Array;
  betas: Float64Array;
  /** The hours of capacity in the period. */
  hours: number;
}

/** What may differ by period. Capacity is for an hour. */
export type Supply = Pick<Link, 'freeTime' | 'capacity'> & { preload: number };

/** A turn's penalty is a constant time. */
export function curvesOf<L extends Link>(
  compiled: CompiledNetwork<L>,
  supply: (link: L) => Supply,
  hours = 1,
): DelayCurves {
  const limited = (link: L): boolean => supply(link).capacity < Infinity;
  return {
    kinds: byArc(compiled, (link) => (limited(link) ? CURVES.indexOf(link.curve) : BPR)),
    freeTimes: byArc(
      compiled,
      (link) => supply(link).freeTime,
      (turn) => turn.penalty,
    ),
    capacities: byArc(
      compiled,
      (link) => supply(link).capacity * hours,
      () => Infinity,
    ),
    preloads: byArc(compiled, (link) => supply(link).preload),
    alphas: byArc(compiled, (link) => (limited(link) ? link.alpha : 0)),
    betas: byArc(compiled, (link) => link.beta),
    hours,
  };
}

function loadRatio(curves: DelayCurves, arc: number, flow: number): number {
  return ((flow > 0 ? flow : 0) + curves.preloads[arc]) / curves.capacities[arc];
}

/** Most networks use a small whole power, and multiplying is many times faster. */
function power(x: number, beta: number): number {
  if (beta === 4) return x * x * (x * x);
  if (beta !== (beta & 15)) return x ** beta;
  let result = 1;
  for (let bits = beta, square = x; bits > 0; bits >>= 1, square *= square)
    if (bits & 1) result *= square;
  return result;
}

/** The conical and Akçelik curves are both base + scale × (u + √(u² + k)), with u linear in the load. */
function hyperbola(
  curves: DelayCurves,
  arc: number,
): { base: number; scale: number; slope: number; offset: number; k: number } {
  const [freeTime, alpha] = [curves.freeTimes[arc], curves.alphas[arc]];
  if (curves.kinds[arc] === CONICAL) {
    const beta = (2 * alpha - 1) / (2 * alpha - 2);
    return {
      base: freeTime * (2 - beta),
      scale: freeTime,
      slope: alpha,
      offset: -alpha,
      k: beta * beta,
    };
  }
  const [scale, half] = [15 * curves.hours, (4 * alpha) / curves.capacities[arc]];
  return { base: freeTime - scale * half, scale, slope: 1, offset: half - 1, k: half * (2 - half) };
}

export function timeAt(curves: DelayCurves, arc: number, flow: number): number {
  const alpha = curves.alphas[arc];
  if (alpha === 0) return curves.freeTimes[arc];
  const x = loadRatio(curves, arc, flow);
  if (curves.kinds[arc] === BPR)
    return curves.freeTimes[arc] * (1 + alpha * power(x, curves.betas[arc]));
  const { base, scale, slope, offset, k } = hyperbola(curves, arc);
  const u = slope * x + offset;
  return Math.max(0, base + scale * (u + Math.sqrt(u * u + k)));
}

/** Minutes for each further car. `time` is the time at this flow. */
export function slopeAt(curves: DelayCurves, arc: number, flow: number, time: number): number {
  if (curves.alphas[arc] === 0) return 0;
  if (curves.kinds[arc] === BPR) {
    const load = flow + curves.preloads[arc];
    return load > 0 ? ((time - curves.freeTimes[arc]) * curves.betas[arc]) / load : 0;
  }
  const { scale, slope, offset, k } = hyperbola(curves, arc);
  const u = slope * loadRatio(curves, arc, flow) + offset;
  return (scale * slope * (1 + u / Math.sqrt(u * u + k))) / curves.capacities[arc];
}

/** The area under the curve from no flow to `flow`: the arc's part of the objective. */
export function integralTo(curves: DelayCurves, arc: number, flow: number): number {
  const [alpha, beta, freeTime] = [curves.alphas[arc], curves.betas[arc], curves.freeTimes[arc]];
  if (alpha === 0) return freeTime * flow;
  const primitive = (x: number): number => {
    if (curves.kinds[arc] === BPR)
      return freeTime * x * (1 + (alpha * power(x, beta)) / (beta + 1));
    const { base, scale, slope, offset, k } = hyperbola(curves, arc);
    const u = slope * x + offset;
    const root = Math.sqrt(u * u + k);
    return base * x + (scale * (u * u + u * root + k * Math.log(u + root))) / (2 * slope);
  };
  return (
    curves.capacities[arc] *
    (primitive(loadRatio(curves, arc, flow)) - primitive(loadRatio(curves, arc, 0)))
  );
}

export function timesAt(curves: DelayCurves, flows: Float64Array): Float64Array {
  const times = new Float64Array(flows.length);
  for (let arc = 0; arc < flows.length; arc++) times[arc] = timeAt(curves, arc, flows[arc]);
  return times;
}
