import type { Matrix } from '../core/matrix.js';

export interface IntrazonalRule {
  neighbours: number;
  factor: number;
  /** A zone above this percentile of the last skim is scaled down to it, in all of them. */
  cap_percentile?: number;
}

/**
 * Fills each skim's diagonal with a share of its mean to the nearest zones, nearest by the first
 * skim. Only the first `internal` zones count: a station is nobody's neighbour.
 */
export function addIntrazonals(
  skims: Matrix[],
  internal: number,
  { neighbours, factor, cap_percentile }: IntrazonalRule,
): void {
  const size = Math.round(Math.sqrt(skims[0].length));
  const alone: number[] = [];
  for (let zone = 0; zone < internal; zone++) {
    const row = skims[0].subarray(zone * size, zone * size + internal);
    const nearest: number[] = [];
    for (let other = 0, limit = Infinity; other < internal; other++) {
      if (other === zone || !(row[other] < limit)) continue;
      nearest.splice(neighbours - 1, 1, other);
      nearest.sort((a, b) => row[a] - row[b]);
      if (nearest.length === neighbours) limit = row[nearest[neighbours - 1]];
    }
    if (nearest.length === 0) alone.push(zone);
    for (const skim of skims) {
      const total = nearest.reduce((sum, other) => sum + skim[zone * size + other], 0);
      skim[zone * size + zone] = (factor * total) / (nearest.length || 1);
    }
  }
  // A zone on an island has no neighbours to go by, so it is given the middling zone's.
  for (const skim of alone.length > 0 ? skims : []) {
    const others = [...Array(internal).keys()]
      .flatMap((zone) => (alone.includes(zone) ? [] : skim[zone * (size + 1)]))
      .sort((a, b) => a - b);
    for (const zone of alone) skim[zone * (size + 1)] = others[others.length >> 1] ?? 0;
  }
  if (cap_percentile === undefined) return;
  const own = Array.from({ length: internal }, (_, zone) => skims.at(-1)![zone * (size + 1)]);
  const cap = own.toSorted((a, b) => a - b)[Math.ceil((cap_percentile * internal) / 100) - 1];
  own.forEach(
    (value, zone) =>
      value > cap && skims.forEach((skim) => (skim[zone * (size + 1)] *= cap / value)),
  );
}

/** Makes times door to door, in place: the time to park and walk, given by zone, is added at both ends. */
export function withTerminalTimes(times: Matrix, terminal: ArrayLike<number>): Matrix {
  for (let from = 0, cell = 0; from < terminal.length; from++)
    for (let to = 0; to < terminal.length; to++, cell++)
      times[cell] = times[cell] + terminal[from] + terminal[to];
  return times;
}
