/** How a link's time grows with its flow. */

/** By arc. Flows and capacities are car equivalents in the period. */
export interface DelayCurves {
  freeTimes: Float64Array;
  capacities: Float64Array;
  alphas: Float64Array;
  betas: Float64Array;
}

/** The Bureau of Public Roads curve: free time × (1 + alpha × (flow ÷ capacity) ^ beta). */
export function timeAt(
  { freeTimes, capacities, alphas, betas }: DelayCurves,
  arc: number,
  flow: number,
): number {
  if (alphas[arc] === 0) return freeTimes[arc];
  return freeTimes[arc] * (1 + alphas[arc] * (Math.max(flow, 0) / capacities[arc]) ** betas[arc]);
}

export function slopeAt(curves: DelayCurves, arc: number, flow: number): number {
  if (flow <= 0) return 0;
  return ((timeAt(curves, arc, flow) - curves.freeTimes[arc]) * curves.betas[arc]) / flow;
}
