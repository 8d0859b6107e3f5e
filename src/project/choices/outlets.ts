/** Where each mode's trips go: the periods' tables of vehicles and of riders, and the lots. */
import { addScaled, type Matrix, sharedZeros } from '../../core/matrix.js';
import type { Feed, LotFeed } from '../../demand/choices/plan.js';
import type { Project } from '../load/project.js';
import type { Demand, PurposeResult } from '../run/demand-results.js';
import { periodShares } from '../run/fixed-shares.js';
import type { ServiceLevels } from '../run/service-levels.js';
import type { ChosenTransit } from '../run/transit.js';

/** A table with its rows and columns exchanged. */
function transposed(cells: Float64Array, rows: number): Float64Array {
  const columns = cells.length / rows;
  return cells.map((_, cell) => cells[(cell % rows) * columns + Math.floor(cell / rows)]);
}

export class Outlets {
  readonly feeds: Feed[] = [];
  readonly lots: LotFeed[] = [];
  private readonly transit?: ChosenTransit[];
  private readonly zones: Int32Array;

  /** `offered` is by purpose: the modes that anyone can take, by their numbers. */
  constructor(
    private readonly project: Project,
    private readonly purposes: PurposeResult[],
    offered: number[][],
    levels: ServiceLevels,
    private readonly demand: Demand,
  ) {
    const { parameters, zones, tiers } = project;
    const [count, lots] = [zones.list.length, project.transit?.supply.lots.length ?? 0];
    this.zones = Int32Array.from(zones.list.keys());
    const legs = (): Float64Array => sharedZeros(count * lots);
    this.transit = demand.transit =
      project.transit &&
      Object.keys(parameters.periods).map(() => ({
        riders: {
          walk: sharedZeros(count ** 2),
          ...(lots > 0 && { fromLots: legs(), toLots: legs() }),
        },
        driveTo: legs(),
        driveFrom: legs(),
      }));
    const [modes, centroids] = [Object.values(parameters.modes), tiers.centroidOf.slice(0, count)];
    purposes.forEach(({ name, purpose }, p) => {
      const { skims, peak_market } = parameters.choices[name];
      for (const m of offered[p]) {
        const { travel } = modes[m];
        if (travel === 'lot' || travel === 'transit_drive') {
          const via =
            travel === 'lot'
              ? levels.nearestLots(skims).lots
              : levels.transitSkims(levels.periodOf(skims), 'drive').via!;
          this.lots.push({ purpose: p, mode: m, via, toLot: legs(), fromLot: legs() });
        }
        periodShares(parameters, purpose).forEach((shares, period) => {
          for (const [way, share] of Object.entries(shares) as [string, number][]) {
            if (share > 0 && travel === 'transit_walk')
              this.feed(this.transit![period].riders.walk!, this.zones, way, [p, m, share]);
            if (share > 0 && travel === 'road')
              this.feed(this.table(period, this.vehicle(m).c, peak_market), centroids, way, [
                p,
                m,
                share / this.vehicle(m).occupancy,
              ]);
          }
        });
      }
    });
  }

  /** Shares the day's trips by way of lots among the periods. They come home by the lot where they left the car. */
  closeLots(): void {
    const { parameters, tiers } = this.project;
    const [count, modes] = [this.zones.length, Object.values(parameters.modes)];
    for (const { purpose, mode, toLot, fromLot } of this.lots) {
      const { lots } = this.project.transit!.supply;
      const [backToLot, backHome] = [transposed(fromLot, lots.length), transposed(toLot, count)];
      periodShares(parameters, this.purposes[purpose].purpose).forEach(
        ({ outbound, inbound }, period) => {
          const { riders, driveTo, driveFrom } = this.transit![period];
          addScaled(driveTo, toLot, outbound);
          addScaled(driveFrom, backHome, inbound);
          if (modes[mode].travel === 'transit_drive') {
            addScaled(riders.fromLots!, fromLot, outbound);
            addScaled(riders.toLots!, backToLot, inbound);
            return;
          }
          const { c, occupancy } = this.vehicle(mode);
          const [table, { centroidOf, centroidCount }] = [this.demand.vehicles[period][c], tiers];
          fromLot.forEach((people, cell) => {
            const [lot, zone] = [
              centroidOf[lots[Math.floor(cell / count)].zone],
              centroidOf[cell % count],
            ];
            table[lot * centroidCount + zone] += (people * outbound) / occupancy;
            table[zone * centroidCount + lot] += (people * inbound) / occupancy;
          });
        },
      );
    }
  }

  private vehicle(mode: number): { c: number; occupancy: number } {
    const { modes, classes } = this.project.parameters;
    const own = Object.values(modes)[mode];
    return {
      c: Object.keys(classes).indexOf(own.class!),
      occupancy: own.occupancy ?? classes[own.class!].occupancy,
    };
  }

  private table(period: number, c: number, market?: string): Matrix {
    const [{ periods, peak_spreading }, { vehicles, peak }] = [
      this.project.parameters,
      this.demand,
    ];
    if (!market || Object.keys(periods)[period] !== peak_spreading?.period)
      return vehicles[period][c];
    const tables = peak.get(market) ?? new Map<number, Matrix>();
    peak.set(
      market,
      tables.has(c) ? tables : tables.set(c, sharedZeros(vehicles[period][c].length)),
    );
    return tables.get(c)!;
  }

  private feed(table: Matrix, places: Int32Array, way: string, term: Feed['terms'][number]): void {
    const inbound = way === 'inbound';
    if (
      !this.feeds.find((feed) => feed.table === table && feed.inbound === inbound)?.terms.push(term)
    )
      this.feeds.push({ table, places, inbound, terms: [term] });
  }
}
