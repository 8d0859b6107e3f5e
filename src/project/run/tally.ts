/** What a purpose's trips come to, whichever way they were found. */
import { addScaled, marginOf, type Matrix, sum } from '../../core/matrix.js';
import { MILES_PER } from '../../core/units.js';
import { BINS_A_MINUTE, BINS_A_UNIT, LENGTH_BINS } from '../../demand/choices/plan.js';
import type { Project } from '../load/project.js';
import { countsPeople } from '../settings/parameter-schema.js';
import { classShares } from './fixed-shares.js';
import type { Skims } from './highway.js';

export class Tally {
  distributed = 0;
  intrazonal = 0;
  /** The trips that a car could make, and their miles and minutes. */
  measured = 0;
  miles = 0;
  minutes = 0;
  /** By bin of distance, then by bin of time. */
  readonly lengths = new Float64Array(2 * LENGTH_BINS);
  /** People's trips from the zones: by mode, and by segment then mode. */
  readonly modes: Record<string, number> = {};
  readonly segments: Record<string, Record<string, number>> = {};
  /** By segment, where it chooses its destination: each zone's trips and logsum, and the logsum that a unit of money is worth. */
  readonly logsums: Record<
    string,
    { trips: Float64Array; values: Float64Array; perMoney: number }
  > = {};
  /** By zone or station. */
  readonly attracted: Float64Array;

  /** By pair of districts, where there are observed flows to compare them with. */
  readonly flows: Float64Array;

  constructor({ places, districts, observed }: Project) {
    this.attracted = new Float64Array(places.length);
    this.flows = new Float64Array(observed.flows.length > 0 ? districts!.index.ids.length ** 2 : 0);
  }
}

/** The day's travel by the region's people. Arrays are by the zone that produces it. */
export class Travel {
  /** To each attraction zone. */
  readonly pairs: Float32Array;
  readonly modes = new Map<string, Float64Array>();
  readonly measured: Float64Array;
  readonly miles: Float64Array;

  constructor(private readonly zones: number) {
    this.pairs = new Float32Array(new SharedArrayBuffer(4 * zones ** 2));
    [this.measured, this.miles] = [new Float64Array(zones), new Float64Array(zones)];
  }

  addMode(tally: Tally, mode: string, trips: Float64Array): void {
    if (!this.modes.has(mode)) this.modes.set(mode, new Float64Array(this.zones));
    addScaled(this.modes.get(mode)!, trips, 1);
    tally.modes[mode] = (tally.modes[mode] ?? 0) + sum(trips);
  }
}

/** Counts trips that go by fixed shares of the classes. */
export function countTrips(
  { parameters, places, zones, model, districts }: Project,
  name: string,
  trips: Matrix,
  { time, distance }: Skims,
  tally: Tally,
  travel: Travel,
): void {
  const [size, zoneCount, binsAMile] = [
    places.length,
    zones.list.length,
    BINS_A_UNIT / MILES_PER[model.units],
  ];
  const isPeople = countsPeople(parameters.purposes[name]);
  const byOrigin = marginOf(trips, size);
  addScaled(tally.attracted, marginOf(trips, size, 'columns'), 1);
  tally.distributed += sum(byOrigin);
  for (let from = 0; from < size; from++) {
    const isResident = isPeople && from < zoneCount;
    let [measured, miles, minutes] = [0, 0, 0];
    for (let to = 0, cell = from * size; to < size && byOrigin[from] > 0; to++, cell++) {
      const count = trips[cell];
      if (count === 0 || time[cell] === Infinity) continue;
      measured += count;
      miles += count * distance[cell];
      minutes += count * time[cell];
      tally.lengths[Math.min(distance[cell] * binsAMile, LENGTH_BINS - 1) | 0] += count;
      tally.lengths[LENGTH_BINS + (Math.min(time[cell] * BINS_A_MINUTE, LENGTH_BINS - 1) | 0)] +=
        count;
      if (isResident && to < zoneCount) travel.pairs[from * zoneCount + to] += count;
      if (tally.flows.length > 0 && from < zoneCount && to < zoneCount)
        tally.flows[districts!.of[from] * districts!.index.ids.length + districts!.of[to]] += count;
    }
    tally.intrazonal += trips[from * (size + 1)];
    tally.measured += measured;
    tally.miles += miles;
    tally.minutes += minutes;
    if (!isResident) continue;
    travel.measured[from] += measured;
    travel.miles[from] += miles;
  }
  const shares = isPeople ? classShares(parameters, name) : [];
  Object.keys(parameters.classes).forEach((vehicle, c) => {
    if (shares[c] > 0)
      travel.addMode(
        tally,
        vehicle,
        byOrigin.subarray(0, zoneCount).map((count) => count * shares[c]),
      );
  });
}
