/** Transit in one period: its paths on foot and by way of lots, and its riders loaded. */
import type { Position } from 'geojson';
import type { Span } from '../core/clock.js';
import { addScaled, marginOf, type Matrix, sum } from '../core/matrix.js';
import { once } from '../core/once.js';
import {
  BRIEF_PARTS,
  COST,
  DRIVE,
  FARE,
  PARTS,
  type Running,
  transitGraph,
  WALK,
  type Weights,
} from './graph.js';
import { better, type Chain, chain, plainLeg } from './legs.js';
import {
  type Effort,
  LOADS,
  type Loads,
  noLoads,
  type Paths,
  type Skim,
  strategyPaths,
} from './paths.js';
import { rideMinutes, type Service } from './service.js';
import type { Walks } from './walks.js';

export interface Lot {
  id: string;
  name: string | null;
  point: Position;
  /** NaN if not known. */
  spaces: number;
  /** For a day's parking. */
  cost: number;
  zone: number;
}

export interface Supply {
  service: Service;
  /** By period. */
  spans: Span[];
  lots: Lot[];
  walks: Record<'zones' | 'lots' | 'transfers', Walks>;
  weights: Weights;
  mostDriveMinutes: number;
  /** A minute in a vehicle costs 1 + weight × (riders ÷ capacity)^power. */
  crowding: { weight: number; power: number; iterations: number; tolerance: number };
}

/** Minutes by car. */
export interface Driving {
  amongZones: Matrix;
  toLot(zone: number, lot: number): number;
  fromLot(lot: number, zone: number): number;
}

/** How a trip starts and ends: on foot at both ends, by car to a lot, or by car from one. */
export const ACCESSES = ['walk', 'drive', 'drive_home'] as const;
export type Access = (typeof ACCESSES)[number];

export interface Situation {
  period: number;
  /** By road arc: minutes beyond free flow. */
  delays?: Float64Array;
  /** By call: the riders whose crowding is felt. */
  riders?: Float64Array;
}

export class PeriodTransit {
  readonly running: Running[];
  private readonly parts: number;

  constructor(
    private readonly supply: Supply,
    { period, delays, riders }: Situation,
    private readonly effort: Effort,
  ) {
    const { service, spans, weights, crowding } = supply;
    this.parts = effort.detailed ? PARTS.length + Object.keys(weights.modes).length : BRIEF_PARTS;
    this.running = service.lines.flatMap((own, line) => {
      const run = own.runs[period];
      if (!run) return [];
      const places = run.vehicles * weights.modes[own.route.mode].capacity;
      const felt = (k: number): number =>
        1 + crowding.weight * (riders![service.firstCall[line] + k] / places) ** crowding.power;
      return {
        line,
        dwell: run.dwell,
        ride: rideMinutes(own, run, delays),
        frequency: run.vehicles / (spans[period][1] - spans[period][0]),
        crowding: riders && run.ride.map((_, k) => felt(k)),
      };
    });
  }

  /** On foot at both ends. */
  between(from: 'zones' | 'lots', to: 'zones' | 'lots'): Paths {
    const { walks } = this.supply;
    return this.paths(walks[from], walks[to], from === to);
  }

  /** The skims to zones from zones, and from lots. One search from each destination serves both. */
  toZones(): Record<'zones' | 'lots', Skim[]> {
    const { zones, lots } = this.supply.walks;
    const skims = this.paths([...zones, ...lots], zones, true).skims();
    return {
      zones: skims.map((skim) => skim.subarray(0, zones.length ** 2)),
      lots: skims.map((skim) => skim.subarray(zones.length ** 2)),
    };
  }

  private paths(origins: Walks, destinations: Walks, same: boolean): Paths {
    const [{ effort }, { weights }] = [this, this.supply];
    const { others, rail, platforms, around } = this.graphs();
    const direct = strategyPaths(others, origins, destinations, effort, same);
    if (!rail) return direct;
    // SCAG's station choice: the pair of stations for which the three legs together cost least.
    const onFoot = (place: Walks[number], station: number): Record<number, number> | undefined => {
      const own = place.filter(([stop]) =>
        platforms[station].some(([platform]) => platform === stop),
      );
      const minutes = Math.min(...own.map(([, walk]) => walk));
      return own.length > 0 ? { [COST]: weights.walk * minutes, [WALK]: minutes } : undefined;
    };
    const access = better(
      plainLeg([origins.length, platforms.length, this.parts], effort, (row, station) =>
        onFoot(origins[row], station),
      ),
      strategyPaths(others, origins, around, effort),
    );
    const egress = better(
      plainLeg([platforms.length, destinations.length, this.parts], effort, (station, column) =>
        onFoot(destinations[column], station),
      ),
      strategyPaths(others, around, destinations, effort),
    );
    const { transferPenalty } = weights;
    const toExit = chain(
      access,
      strategyPaths(rail, platforms, platforms, effort),
      { transferPenalty },
      effort,
    );
    return better(direct, chain(toExit, egress, { transferPenalty, same }, effort));
  }

  /** From zone to zone, by way of the best lot. Its fee is paid on arriving. `fromLots` is their skims, if those are made already. */
  byCar(access: Exclude<Access, 'walk'>, driving: Driving, fromLots?: Skim[]): Chain {
    const {
      effort,
      parts,
      supply: { lots, walks, weights, mostDriveMinutes },
    } = this;
    const drive = (minutes: number, fee: number): Record<number, number> | undefined =>
      minutes <= mostDriveMinutes
        ? {
            [COST]: weights.drive * minutes + weights.fareMinutes * fee,
            [DRIVE]: minutes,
            [FARE]: fee,
          }
        : undefined;
    const zones = walks.zones.length;
    const [first, second] =
      access === 'drive'
        ? [
            plainLeg([zones, lots.length, parts], effort, (zone, lot) =>
              drive(driving.toLot(zone, lot), lots[lot].cost),
            ),
            { ...this.between('lots', 'zones'), ...(fromLots && { skims: () => fromLots }) },
          ]
        : [
            this.between('zones', 'lots'),
            plainLeg([lots.length, zones, parts], effort, (lot, zone) =>
              drive(driving.fromLot(lot, zone), 0),
            ),
          ];
    return chain(
      first,
      second,
      { transferPenalty: 0, same: true, mostDrive: driving.amongZones },
      effort,
    );
  }

  /** The lines with station choice have a graph of their own. */
  private readonly graphs = once(() => {
    const { service, weights, walks } = this.supply;
    const isRail = ({ line }: Running): boolean =>
      weights.modes[service.lines[line].route.mode].station_choice;
    const graphOf = (some: Running[]): ReturnType<typeof transitGraph> =>
      transitGraph(service, some, walks.transfers, weights, this.effort.pooled);
    const stations = new Map<object, Set<number>>();
    for (const { line } of this.running.filter(isRail))
      for (const { stop } of service.lines[line].calls)
        stations.set(
          stop.station ?? stop,
          (stations.get(stop.station ?? stop) ?? new Set()).add(service.indexOf.get(stop)!),
        );
    const stops = [...stations.values()].map((own) => [...own]);
    const nearest = (own: number[]): Walks[number] => [
      ...new Map(
        own.flatMap((stop) => walks.transfers[stop]).sort((a, b) => a[0] - b[0] || b[1] - a[1]),
      ),
    ];
    return {
      others: graphOf(this.running.filter((own) => !isRail(own))),
      rail: stations.size > 0 ? graphOf(this.running.filter(isRail)) : undefined,
      platforms: stops.map((own): Walks[number] => own.map((stop) => [stop, 0])),
      around: stops.map(nearest),
    };
  });
}

/** A period's trips, with those by way of a lot reduced to their part on transit. */
export type Riders = Partial<Record<Leg, Float64Array>>;
export const LEGS = {
  walk: ['zones', 'zones'],
  fromLots: ['lots', 'zones'],
  toLots: ['zones', 'lots'],
} as const;
export type Leg = keyof typeof LEGS;

export interface TransitAssignment {
  loads: Loads;
  /** By zone: its trips that have no path. */
  stranded: Float64Array;
  running: Running[];
  /** With crowding: the share by which the last iteration moved the loads. */
  change?: number;
}

/** With crowding, successive loadings are averaged until they settle. */
export function assignTransit(
  supply: Supply,
  situation: Situation,
  riders: Riders,
  threads: number,
): TransitAssignment {
  const { service, crowding, walks } = supply;
  const effort = { detailed: false, precise: true, threads };
  const loaded = (felt?: Float64Array): TransitAssignment => {
    const [transit, loads] = [
      new PeriodTransit(supply, { ...situation, riders: felt }, effort),
      noLoads(service.firstCall.at(-1)!),
    ];
    const [zones, stranded] = [walks.zones.length, new Float64Array(walks.zones.length)];
    for (const [leg, [from, to]] of Object.entries(LEGS)) {
      const left = riders[leg as Leg] && transit.between(from, to).load(riders[leg as Leg]!, loads);
      if (left)
        addScaled(
          stranded,
          from === 'lots' ? marginOf(left, zones, 'columns') : marginOf(left, walks[to].length),
          1,
        );
    }
    return { loads, stranded, running: transit.running };
  };
  const result = loaded();
  for (let count = 2; crowding.weight > 0 && count <= crowding.iterations; count++) {
    const [mean, { loads }] = [result.loads, loaded(result.loads.riders)];
    for (const name of LOADS) addScaled(loads[name], mean[name], -1);
    result.change = sum(loads.riders.map(Math.abs)) / count / (sum(mean.riders) || 1);
    for (const name of LOADS) addScaled(mean[name], loads[name], 1 / count);
    if (result.change <= crowding.tolerance) break;
  }
  return result;
}
