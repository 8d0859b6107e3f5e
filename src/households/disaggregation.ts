/** WFRC's household disaggregation: from life cycles to size, then income, then workers. */
import { balance, type BalanceOptions } from '../core/balance.js';
import { SIZES, WORKERS } from './curves.js';
import { LIFE_CYCLES, type LifeCycles } from './life-cycle.js';
import { divided, type HouseholdTable, summedTo, completed } from './table.js';

/** Each gives shares that sum to one. */
export interface Curves {
  /** By size, for a zone's life cycle at this average size. */
  size(zone: number, lifeCycle: number, average: number): ArrayLike<number>;
  /** By income band. */
  income(zone: number): ArrayLike<number>;
  /** By size, then by income band, then by workers. `bySize` is the zone's households. */
  workers(zone: number, bySize: number[]): number[][][];
}

export interface DisaggregationSettings extends BalanceOptions {
  /** Each band's least income. */
  incomeBands: number[];
  /** By size, then by income band. */
  seed: number[][];
}

export interface Disaggregated {
  /** By life cycle, size, income and workers. */
  table: HouseholdTable;
  /** The zones whose incomes were still short of their targets after the last round of balancing. */
  unbalanced: number[];
}

export function disaggregate(
  cycles: LifeCycles,
  curves: Curves,
  settings: DisaggregationSettings,
): Disaggregated {
  const { incomeBands, seed } = settings;
  const zones = [...cycles.households[0].keys()];
  const column = (value: (zone: number) => number): Float64Array => Float64Array.from(zones, value);
  const byCycle: HouseholdTable = {
    zoneCount: zones.length,
    dimensions: [{ name: 'life_cycle', categories: LIFE_CYCLES }],
    cells: LIFE_CYCLES.map((cycle, k) => ({
      categories: [cycle],
      households: cycles.households[k],
    })),
  };
  const sized = divided(byCycle, { name: 'size', categories: SIZES }, ({ life_cycle }) => {
    const [people, households] = [cycles.population, cycles.households].map(
      (all) => all[Number(life_cycle) - 1],
    );
    const shares = zones.map((zone) =>
      households[zone] > 0
        ? curves.size(zone, Number(life_cycle), people[zone] / households[zone])
        : [],
    );
    return SIZES.map((_, s) => column((zone) => shares[zone][s] ?? 0));
  });

  const sizeTotals = completed(summedTo(sized, ['size'])).cells;
  const unbalanced: number[] = [];
  const ofZones = zones.map((zone) => {
    const bySize = sizeTotals.map(({ households }) => households[zone]);
    const total = bySize.reduce((a, b) => a + b);
    if (total === 0) return undefined;
    const cells = Float64Array.from(seed.flat());
    const fit = balance(
      cells,
      bySize,
      Array.from(curves.income(zone), (share) => share * total),
      settings,
    );
    if (!fit.converged || fit.emptyRows.length > 0) unbalanced.push(zone);
    // A size that the seed allows none of the zone's incomes keeps its households, at the zone's shares.
    const income = (s: number, band: number): number =>
      fit.emptyRows.includes(s)
        ? curves.income(zone)[band]
        : cells[s * incomeBands.length + band] / (bySize[s] || 1);
    return { income, workers: curves.workers(zone, bySize) };
  });
  const withIncome = divided(sized, { name: 'income', categories: incomeBands }, ({ size }) =>
    incomeBands.map((_, band) =>
      column((zone) => ofZones[zone]?.income(Number(size) - 1, band) ?? 0),
    ),
  );
  const table = divided(
    withIncome,
    { name: 'workers', categories: WORKERS },
    ({ size, income }) => {
      const [s, band] = [Number(size) - 1, incomeBands.indexOf(Number(income))];
      return WORKERS.map((count) => column((zone) => ofZones[zone]?.workers[s][band][count] ?? 0));
    },
  );
  return { table, unbalanced };
}
