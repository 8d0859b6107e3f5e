/**
 * Demand origin by origin: each segment's mode utilities, logsums, destinations and modes, summed into the
 * periods' tables. No purpose or segment ever has a whole matrix of its own.
 */
import { RowMachine } from '../../choice/row-machine.js';
import { sharedZeros } from '../../core/matrix.js';
import { runJob, type Task } from '../../core/pool.js';
import {
  type ChoicePlan,
  type Feed,
  LENGTH_BINS,
  type LotFeed,
  BINS_A_MINUTE,
  type PurposeTally,
} from './plan.js';

/** Origins that are written together, since one alone would touch a cache line for each inbound cell. */
const BATCH = 16;
/** Trips are rounded to this number's last bit, so that a cell's sum is exact in any order. */
const ROUNDER = 1.5 * 2 ** 20;
/** In pairs × segments. */
const WORTH_THREADS = 200_000;

export interface Sinks {
  feeds: Feed[];
  lots: LotFeed[];
  /** From production to attraction: the trips of all purposes are added to it. In shared memory. */
  pairs: Float32Array | Float64Array;
  binsAMile: number;
  /** If trips are to be summed by the district that they go to: each zone's, and how many there are. */
  districts?: { of: Int32Array; count: number };
}

interface Work extends Sinks {
  plan: ChoicePlan;
  tallies: PurposeTally[];
  /** By feed: its table's lock. The first lock is for all else. */
  lockOf: number[];
  locks: Int32Array;
}

function locked(locks: Int32Array, lock: number, action: () => void): void {
  while (Atomics.compareExchange(locks, lock, 0, 1) !== 0) Atomics.wait(locks, lock, 1);
  try {
    action();
  } finally {
    Atomics.store(locks, lock, 0);
    Atomics.notify(locks, lock, 1);
  }
}

class Origins {
  private readonly machine: RowMachine;
  private readonly zones: number;
  /** A purpose's trips from this origin: in all, and by mode. */
  private readonly trips: number;
  private readonly byMode: number[];
  /** By purpose: its attractions from this batch. By feed: the first of its rows, one for each origin. */
  private readonly attracted: number[];
  private readonly fed: number[];
  /** By purpose: what chooses for each segment, and where its modes' trips go. */
  private readonly choosers: ((origin: number) => void)[][];
  private readonly outlets: [feed: number, mode: number, factor: number][][];

  constructor(private readonly work: Work) {
    const { plan, feeds, tallies } = work;
    const { modeCount, nestCount, purposes } = plan;
    const machine = new RowMachine(
      plan.program,
      2 * modeCount + nestCount + 3 + purposes.length + BATCH * feeds.length,
    );
    const rows = (count: number): number[] => Array.from({ length: count }, () => machine.newRow());
    const [utilities, nests, [destinations]] = [rows(modeCount), rows(nestCount + 1), rows(1)];
    [this.machine, this.zones] = [machine, plan.program.zones];
    [this.trips, ...this.byMode] = rows(1 + modeCount);
    this.attracted = rows(purposes.length);
    this.fed = feeds.map(() => rows(BATCH)[0]);
    this.outlets = purposes.map((_, p) =>
      feeds.flatMap(({ terms }, feed) =>
        terms.flatMap(([purpose, mode, factor]): [number, number, number][] =>
          purpose === p ? [[feed, mode, factor]] : [],
        ),
      ),
    );
    this.choosers = purposes.map(({ segments }, p) =>
      segments.map(({ productions, modes, tree, destination, logsumWeight }, s) => {
        const logit = tree && machine.logit(tree, utilities, nests);
        const summers = [
          ...modes.flatMap((own, mode) =>
            own ? machine.summer(utilities[mode], own.sum, own.mask) : [],
          ),
          machine.summer(destinations, destination.sum, destination.mask),
        ];
        const [logsums, totals] = [tallies[p].logsums[s], tallies[p].modes[s]];
        return (origin) => {
          for (const summer of summers) summer(origin);
          logit?.choose();
          logsums[origin] = machine.share(
            destinations,
            productions[origin],
            logit?.logsums,
            logsumWeight,
          );
          machine.addScaled(this.trips, destinations, 1);
          logit?.divide(
            destinations,
            this.byMode,
            (mode, trips) => (totals[origin * modeCount + mode] = trips),
          );
        };
      }),
    );
  }

  run(batch: number): void {
    const { machine, zones, attracted, fed, work } = this;
    const [first, count] = [batch * BATCH, Math.min(BATCH, zones - batch * BATCH)];
    machine.clear(attracted[0], attracted.length + BATCH * fed.length);
    for (let origin = first; origin < first + count; origin++) {
      machine.visit(origin);
      this.choosers.forEach((segments, p) => {
        if (work.plan.purposes[p].segments.every(({ productions }) => productions[origin] === 0))
          return;
        machine.clear(this.trips, 1 + this.byMode.length);
        for (const choose of segments) choose(origin);
        machine.addScaled(attracted[p], this.trips, 1);
        for (const [feed, mode, factor] of this.outlets[p])
          machine.addScaled(fed[feed] + origin - first, this.byMode[mode], factor);
        this.measure(p, origin, batch);
        for (const lot of work.lots) if (lot.purpose === p) this.park(lot, origin);
      });
    }
    locked(work.locks, 0, () =>
      work.tallies.forEach((tally, p) =>
        machine
          .row(attracted[p])
          .forEach((trips, zone) => (tally.attracted[zone] += trips + ROUNDER - ROUNDER)),
      ),
    );
    // Threads start on different tables, so that they seldom wait.
    for (let i = 0; i < fed.length; i++) {
      const feed = (i + batch) % fed.length;
      locked(work.locks, work.lockOf[feed], () =>
        this.deposit(work.feeds[feed], machine.start(fed[feed]), first, count),
      );
    }
  }

  private measure(purpose: number, origin: number, batch: number): void {
    const { machine, zones, work } = this;
    const { pairs, binsAMile } = work;
    const [tally, plan, { cells }] = [work.tallies[purpose], work.plan.purposes[purpose], machine];
    const [trips, miles, minutes] = [
      machine.start(this.trips),
      machine.start(plan.miles),
      machine.start(plan.minutes),
    ];
    const lengths = tally.lengths.subarray(2 * LENGTH_BINS * batch, 2 * LENGTH_BINS * (batch + 1));
    let measured = 0;
    let allMiles = 0;
    let allMinutes = 0;
    for (let zone = 0; zone < zones; zone++) {
      const count = cells[trips + zone];
      pairs[origin * zones + zone] += count;
      const time = cells[minutes + zone];
      if (!(count > 0 && time < Infinity)) continue;
      measured += count;
      allMiles += count * cells[miles + zone];
      allMinutes += count * time;
      lengths[Math.min(cells[miles + zone] * binsAMile, LENGTH_BINS - 1) | 0] += count;
      lengths[LENGTH_BINS + (Math.min(time * BINS_A_MINUTE, LENGTH_BINS - 1) | 0)] += count;
    }
    work.districts?.of.forEach(
      (district, zone) =>
        (tally.toDistricts[origin * work.districts!.count + district] += cells[trips + zone]),
    );
    tally.intrazonal[origin] = cells[trips + origin];
    tally.measured[origin] = measured;
    tally.miles[origin] = allMiles;
    tally.minutes[origin] = allMinutes;
  }

  private park({ mode, via, toLot, fromLot }: LotFeed, origin: number): void {
    const { zones, machine } = this;
    const [trips, lots] = [machine.row(this.byMode[mode]), toLot.length / zones];
    locked(this.work.locks, 0, () => {
      for (let zone = 0; zone < zones; zone++) {
        if (!(trips[zone] > 0)) continue;
        const lot = via[via.length === zones ? origin : origin * zones + zone];
        const count = trips[zone] + ROUNDER - ROUNDER;
        toLot[origin * lots + lot] += count;
        fromLot[lot * zones + zone] += count;
      }
    });
  }

  private deposit(
    { table, places, inbound }: Feed,
    start: number,
    first: number,
    count: number,
  ): void {
    const { zones } = this;
    const { cells, width } = this.machine;
    const size = Math.round(Math.sqrt(table.length));
    // Zeros are passed by, so that the rows of zones with no transit take no memory.
    if (inbound) {
      for (let zone = 0; zone < zones; zone++)
        for (let lane = 0, row = places[zone] * size; lane < count; lane++) {
          const trips = cells[start + lane * width + zone] + ROUNDER - ROUNDER;
          if (trips !== 0) table[row + places[first + lane]] += trips;
        }
    } else {
      for (let lane = 0; lane < count; lane++) {
        const [row, at] = [places[first + lane] * size, start + lane * width];
        for (let zone = 0; zone < zones; zone++) {
          const trips = cells[at + zone] + ROUNDER - ROUNDER;
          if (trips !== 0) table[row + places[zone]] += trips;
        }
      }
    }
  }
}

export const chooseBatches: Task<Work> = (work) => {
  const origins = new Origins(work);
  return (batch) => origins.run(batch);
};

/** Adds the plan's trips to the sinks, and returns each purpose's totals. */
export function chooseTrips(plan: ChoicePlan, sinks: Sinks, threads: number): PurposeTally[] {
  const { zones } = plan.program;
  const chunks = Math.ceil(zones / BATCH);
  const byZone = (): Float64Array => sharedZeros(zones);
  const tallies = plan.purposes.map(({ segments }): PurposeTally => ({
    attracted: byZone(),
    intrazonal: byZone(),
    measured: byZone(),
    miles: byZone(),
    minutes: byZone(),
    logsums: segments.map(() => byZone().fill(-Infinity)),
    modes: segments.map(() => sharedZeros(zones * plan.modeCount)),
    toDistricts: sharedZeros(zones * (sinks.districts?.count ?? 0)),
    lengths: sharedZeros(2 * LENGTH_BINS * chunks),
  }));
  const tables = [...new Set(sinks.feeds.map(({ table }) => table))];
  const data: Work = {
    ...sinks,
    plan,
    tallies,
    lockOf: sinks.feeds.map(({ table }) => 1 + tables.indexOf(table)),
    locks: new Int32Array(new SharedArrayBuffer(4 * (1 + tables.length))),
  };
  const isSmall =
    zones ** 2 * plan.purposes.flatMap(({ segments }) => segments).length < WORTH_THREADS;
  runJob(
    { module: 'src/demand/choices/origins.js', task: chooseBatches, data, chunks },
    isSmall ? 1 : threads,
  );
  return tallies;
}
