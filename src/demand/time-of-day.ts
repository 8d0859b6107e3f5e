/** A period's share of a purpose's daily trips, leaving the production end and returning to it. */
export interface PeriodShare {
  outbound: number;
  inbound: number;
}

/**
 * Shares scaled to sum to exactly one. With `evenDirections` each direction sums to a half, since
 * what enters the region at a station in a day also leaves by it.
 */
export function dailyShares(shares: PeriodShare[], evenDirections: boolean): PeriodShare[] {
  const total = (side: keyof PeriodShare): number =>
    shares.reduce((sum, share) => sum + share[side], 0);
  const both = total('outbound') + total('inbound');
  const scaled = (share: PeriodShare, side: keyof PeriodShare): number => {
    if (!evenDirections) return share[side] / both;
    return total(side) > 0
      ? share[side] / total(side) / 2
      : (share.outbound + share.inbound) / both / 2;
  };
  return shares.map((share) => ({
    outbound: scaled(share, 'outbound'),
    inbound: scaled(share, 'inbound'),
  }));
}
