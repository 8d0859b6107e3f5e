/** From trip ends to vehicle trips by period and class, accounting for every trip. */
import type { Warn } from '../../../base/errors.js';
import { findColumn } from '../../../base/table.js';
import { formatNumber, listed } from '../../../base/words.js';
import { addBothWays, addScaled, type Matrix, sharedZeros, sum } from '../../core/matrix.js';
import type { OnProgress } from '../../core/progress.js';
import { type Balanced, balanceTripEnds, type Generated } from '../../demand/generation.js';
import { type Distribution, gravity } from '../../demand/gravity.js';
import { dailyShares } from '../../demand/time-of-day.js';
import type { Project } from '../load/project.js';
import type { Purpose } from '../settings/parameter-schema.js';

export interface Skims {
  /** Minutes from door to door, and miles. */
  time: Matrix;
  distance: Matrix;
}

export interface PurposeResult extends Balanced {
  name: string;
  purpose: Purpose;
  /** By class: its share of the trips. */
  shares: number[];
  /** The part of its trips that is produced at stations, and so by no one in the region. */
  fromStations: number;
  produced: number;
  distributed: number;
  intrazonal: number;
  meanMinutes: number;
  meanMiles: number;
}

export interface Demand {
  purposes: PurposeResult[];
  /** By period, then by class: vehicle trips from origin to destination. */
  vehicles: Matrix[][];
}

/** A balancing miss smaller than this is not worth a warning. */
const NOTABLE_MISS = 0.001;

/** A purpose's part of the through trips: for each pair, the mean of its part at the two stations. */
function throughShare(all: Matrix, crossings: Float64Array, own: Float64Array): Matrix {
  const [size, stations] = [own.length, crossings.length];
  const first = size - stations;
  const share = crossings.map((total, station) => (total > 0 ? own[first + station] / total : 0));
  const trips = new Float64Array(size * size);
  all.forEach((count, cell) => {
    const [from, to] = [Math.floor(cell / stations), cell % stations];
    trips[(first + from) * size + first + to] = (count * (share[from] + share[to])) / 2;
  });
  return trips;
}

function reportFit(
  name: string,
  fit: Distribution,
  productions: Float64Array,
  ids: string[],
  warn: Warn,
): void {
  if (fit.emptyRows.length > 0) {
    const lost = sum(fit.emptyRows.map((zone) => productions[zone]));
    warn({
      message: `${formatNumber(lost, 1)} ${name} trips have no destination that they can reach, from zones ${listed(fit.emptyRows.map((zone) => ids[zone]))}.`,
      remedy: 'They are left out, and counted as undistributed.',
    });
  }
  if (fit.error <= NOTABLE_MISS) return;
  warn({
    message: `${name} trips could not be balanced: zone ${ids[fit.worstColumn]} misses its total by ${formatNumber(100 * fit.error, 1)}%.`,
    remedy: 'Look for islands, or raise `distribution.max_iterations`.',
  });
}

function reportBalance(
  name: string,
  { productions, given }: Generated,
  { barren }: Balanced,
  warn: Warn,
): void {
  if (barren.length > 0)
    warn({
      message: `${name} trips are balanced by area, but ${listed(barren)} attract none, so theirs go to the other areas.`,
      remedy: 'Check `balance_within`.',
    });
  const [produced, fixed] = [
    sum(productions) + sum(given?.productions ?? []),
    sum(given?.attractions ?? []),
  ];
  if (fixed > produced)
    warn({
      message: `Special generators and stations attract ${formatNumber(fixed)} ${name} trips, more than the ${formatNumber(produced)} that are produced. They were scaled down, and no other zone attracts any.`,
      remedy: 'Check their trip ends.',
    });
}

/** The times with no way from one station to another: that is a through trip. */
function apart(times: Matrix, size: number, zoneCount: number): Matrix {
  const barred = times.slice();
  for (let station = zoneCount; station < size; station++)
    barred.fill(Infinity, station * size + zoneCount, (station + 1) * size);
  return barred;
}

function measured(
  trips: Matrix,
  { time, distance }: Skims,
  size: number,
): Pick<PurposeResult, 'distributed' | 'intrazonal' | 'meanMinutes' | 'meanMiles'> {
  let [distributed, reached, intrazonal, minutes, miles] = [0, 0, 0, 0, 0];
  for (let cell = 0; cell < trips.length; cell++) {
    distributed += trips[cell];
    if (trips[cell] === 0 || time[cell] === Infinity) continue;
    reached += trips[cell];
    minutes += trips[cell] * time[cell];
    miles += trips[cell] * distance[cell];
  }
  for (let zone = 0; zone < size; zone++) intrazonal += trips[zone * size + zone];
  return {
    distributed,
    intrazonal,
    meanMinutes: minutes / (reached || 1),
    meanMiles: miles / (reached || 1),
  };
}

export function countsPeople({ kind }: Purpose): boolean {
  return kind === 'home_based' || kind === 'non_home_based';
}

export function runDemand(
  project: Project,
  generated: Map<string, Generated>,
  skims: Skims,
  warn: Warn,
  onProgress?: OnProgress,
): Demand {
  const { purposes, periods, classes, class_shares, time_of_day, distribution } =
    project.parameters;
  const ids = project.network.centroids.map(({ zone }) => zone);
  const [periodNames, classNames] = [Object.keys(periods), Object.keys(classes)];
  const vehicles = periodNames.map(() => classNames.map(() => sharedZeros(ids.length ** 2)));
  const zoneCount = project.zones.list.length;
  const inPeriod = new Float64Array(ids.length ** 2);
  const crossings = findColumn(project.externals.data, 'through')!.values as Float64Array;

  const results = Object.entries(purposes).map(([name, purpose], index, all): PurposeResult => {
    onProgress?.({ step: 'Distributing trips', fraction: index / all.length, detail: name });
    const raw = generated.get(name)!;
    const startsAt =
      purpose.starts_at ?? (purpose.kind === 'non_home_based' ? 'attractions' : 'productions');
    const ends = balanceTripEnds(raw, startsAt === 'attractions');
    reportBalance(name, raw, ends, warn);
    const fromStations = raw.given?.productions.subarray(zoneCount) ?? [];
    let trips: Matrix;
    if (purpose.kind === 'through')
      trips = throughShare(project.externals.throughTrips, crossings, raw.productions);
    else {
      const options = {
        tolerance: distribution.tolerance,
        maxIterations: distribution.max_iterations,
      };
      const fit = gravity(
        ends,
        sum(fromStations) > 0 ? apart(skims.time, ids.length, zoneCount) : skims.time,
        { b: purpose.friction_b, c: purpose.friction_c },
        options,
      );
      reportFit(name, fit, ends.productions, ids, warn);
      trips = fit.trips;
    }
    const given = periodNames.map(
      (period) => time_of_day[purpose.timing][period] ?? { outbound: 0, inbound: 0 },
    );
    const split = class_shares[name];
    const shares = classNames.map(
      (vehicle) =>
        (split[vehicle]?.share ?? 0) / sum(Object.values(split).map(({ share }) => share)),
    );
    dailyShares(given, purpose.kind === 'external' || purpose.kind === 'through').forEach(
      ({ outbound, inbound }, period) => {
        addBothWays(inPeriod.fill(0), trips, outbound, inbound);
        shares.forEach((share, c) => {
          const perVehicle = countsPeople(purpose) ? classes[classNames[c]].occupancy : 1;
          if (share > 0) addScaled(vehicles[period][c], inPeriod, share / perVehicle);
        });
      },
    );
    // A through trip crosses two stations.
    const produced =
      (sum(raw.productions) + sum(raw.given?.productions ?? [])) /
      (purpose.kind === 'through' ? 2 : 1);
    return {
      name,
      purpose,
      ...ends,
      shares,
      fromStations: sum(fromStations),
      produced,
      ...measured(trips, skims, ids.length),
    };
  });
  return { purposes: results, vehicles };
}
