/** Shares each jurisdiction's growth among its zones, period by period: the Tri-County method. */
import { type Matrix, sum } from '../core/matrix.js';
import { accessibility } from './accessibility.js';
import { ACTIVITIES } from './activities.js';

/** A known development or closure. */
export interface LocalInput {
  zone: number;
  year: number;
  /** By activity; negative for a closure. */
  amounts: number[];
  name?: string;
}

export interface AllocationInput {
  /** The base year, then each period's end. */
  years: number[];
  /** By jurisdiction: its zones. */
  members: number[][];
  /** By activity, then by zone: today's amount, and the growth that its land can take. */
  base: Float64Array[];
  capacity: Float64Array[];
  /** By period, then by activity, then by jurisdiction. */
  controls: Float64Array[][];
  local: LocalInput[];
  /** By period. */
  friction: Matrix[];
}

/** One activity in one period. All but `unplaced` are by zone: end = start − closed + local + allocated. */
export interface Ledger {
  start: Float64Array;
  accessibility: Float64Array;
  /** The room for growth at the period's start, and at its end. */
  capacity: Float64Array;
  remaining: Float64Array;
  closed: Float64Array;
  /** Local input placed, and that which is due but must wait. */
  local: Float64Array;
  carried: Float64Array;
  /** The zone's share of the rest of the growth, or of a loss. */
  allocated: Float64Array;
  end: Float64Array;
  /** By jurisdiction: growth that fits nowhere. */
  unplaced: Float64Array;
}

/** Shares `growth` by accessibility × room, passing what a full zone cannot take to the others. Returns the rest. */
function shareOut(ledger: Ledger, zones: number[], growth: number): number {
  const { accessibility: access, remaining, allocated } = ledger;
  // A zone's share ÷ its room is in proportion to its accessibility, so zones fill in that order.
  const open = zones
    .filter((zone) => access[zone] * remaining[zone] > 0)
    .sort((a, b) => access[b] - access[a]);
  const weightFrom = new Float64Array(open.length + 1);
  for (let i = open.length - 1; i >= 0; i--)
    weightFrom[i] = weightFrom[i + 1] + access[open[i]] * remaining[open[i]];
  let left = growth;
  open.forEach((zone, i) => {
    allocated[zone] = Math.min(
      remaining[zone],
      left * ((access[zone] * remaining[zone]) / weightFrom[i]),
    );
    left -= allocated[zone];
    remaining[zone] -= allocated[zone];
  });
  return left;
}

/** On entry, `carried` holds all the local input that is due. Returns the growth that fits nowhere. */
function allocateWithin(ledger: Ledger, zones: number[], control: number): number {
  const { start, closed, local, carried, allocated, remaining, end } = ledger;
  const total = sum(zones.map((zone) => start[zone] - closed[zone]));
  const growth = control - total;
  let unplaced = 0;
  if (growth <= 0) {
    for (const zone of zones)
      allocated[zone] = total > 0 ? ((start[zone] - closed[zone]) * growth) / total : 0;
  } else {
    const due = sum(zones.map((zone) => carried[zone]));
    for (const zone of zones) {
      local[zone] = carried[zone] * Math.min(1, growth / due);
      carried[zone] -= local[zone];
      remaining[zone] = Math.max(0, remaining[zone] - local[zone]);
    }
    if (growth > due) unplaced = shareOut(ledger, zones, growth - due);
  }
  for (const zone of zones)
    end[zone] = Math.max(0, start[zone] - closed[zone] + local[zone] + allocated[zone]);
  return unplaced > 1e-9 * control ? unplaced : 0;
}

/** The period in which input for this year is due, or −1 if that is after the last. */
export function periodDue(years: number[], year: number): number {
  return years.slice(1).findIndex((end) => end >= year);
}

/** By period, then by activity. */
export function allocate({
  years,
  members,
  base,
  capacity,
  controls,
  local,
  friction,
}: AllocationInput): Ledger[][] {
  const zeros = (): Float64Array => new Float64Array(base[0].length);
  let state = ACTIVITIES.map((_, a) => ({
    end: base[a],
    remaining: capacity[a],
    carried: zeros(),
  }));
  return controls.map((totals, period) => {
    const access = accessibility(
      friction[period],
      state.map(({ end }) => end),
    );
    const due = local.filter(({ year }) => periodDue(years, year) === period);
    const ledgers = state.map((before, a): Ledger => {
      const ledger = {
        start: before.end,
        accessibility: access[a],
        capacity: before.remaining,
        remaining: before.remaining.slice(),
        carried: before.carried.slice(),
        closed: zeros(),
        local: zeros(),
        allocated: zeros(),
        end: zeros(),
        unplaced: new Float64Array(members.length),
      };
      for (const { zone, amounts } of due) {
        if (amounts[a] > 0) ledger.carried[zone] += amounts[a];
        else ledger.closed[zone] = Math.min(ledger.start[zone], ledger.closed[zone] - amounts[a]);
      }
      members.forEach(
        (zones, j) => (ledger.unplaced[j] = allocateWithin(ledger, zones, totals[a][j])),
      );
      return ledger;
    });
    return (state = ledgers);
  });
}
