/** A project's transit beside its roads: lots before the highway assignment, and riders after it. */
import type { Warn } from '../../../base/errors.js';
import { tableOf } from '../../../base/table.js';
import type { Layer } from '../../../geo/layer.js';
import type { Matrix } from '../../core/matrix.js';
import { threadCount } from '../../core/pool.js';
import { MILES_PER } from '../../core/units.js';
import type { NamedMatrices } from '../../formats/omx.js';
import type { TransitSummary } from '../../report/summary.js';
import { FIRST_WAIT, TRANSFER_WAIT, WALK } from '../../transit/graph.js';
import type { Skim } from '../../transit/paths.js';
import {
  assignTransit,
  type Driving,
  PeriodTransit,
  type Situation,
} from '../../transit/period.js';
import { type LoadedPeriod, TransitResults } from '../../transit/results.js';
import { measured, skimMeasures } from '../../transit/skims.js';
import { type Planned, planTrips, type TransitTrips } from '../../transit/trips.js';
import { zoneNumbers } from '../landuse/zone-columns.js';
import type { Project } from '../load/project.js';
import type { LoadedSupply } from '../transit/supply.js';
import { accessColumns, summariseTransit, walkShares } from '../transit/summary.js';

/** What the roads are like. Without `times` they are clear. */
export interface Traffic {
  /** Among the zones, door to door. */
  carTimes: Matrix;
  /** By period, then by arc. */
  times?: Float64Array[];
}

export interface TransitOutput {
  summary: TransitSummary;
  layers: [string, Layer][];
  skims: NamedMatrices;
}

export class TransitModel {
  readonly supply: LoadedSupply;
  readonly measures: Map<string, number[]>;
  private readonly threads: number;
  private readonly periods: string[];
  private readonly skimPeriod: number;

  constructor(
    private readonly project: Project,
    threads?: number,
  ) {
    this.supply = project.transit!.supply;
    this.measures = skimMeasures(Object.keys(this.supply.weights.modes));
    this.threads = threadCount(threads);
    this.periods = Object.keys(project.parameters.periods);
    this.skimPeriod = this.periods.indexOf(project.parameters.transit.skim_period);
  }

  /** By part. */
  skims(period: number, access: 'walk' | 'drive', traffic: Traffic, riders?: Float64Array): Skim[] {
    const transit = new PeriodTransit(
      this.supply,
      { ...this.situation(period, traffic), riders },
      { detailed: true, precise: false, threads: this.threads },
    );
    return (
      access === 'walk'
        ? transit.between('zones', 'zones')
        : transit.byCar(access, this.driving(traffic))
    ).skims();
  }

  /** Minutes with walks and waits counted twice, as SCAG's vehicle model has them. */
  weightedTimes(traffic: Traffic): Matrix {
    const skims = this.skims(this.skimPeriod, 'walk', traffic);
    return measured(
      skims,
      [...this.measures.get('time')!, WALK, FIRST_WAIT, TRANSFER_WAIT],
      new Float64Array(skims[0].length),
    );
  }

  /** Gives each trip its lot, and adds its car to `vehicles`, which is by class. */
  plan(period: number, trips: TransitTrips, traffic: Traffic, vehicles: Matrix[]): Planned {
    const { parameters, zones, network } = this.project;
    const [{ lots }, count, size] = [this.supply, zones.list.length, network.centroids.length];
    const transit = new PeriodTransit(this.supply, this.situation(period, traffic), {
      detailed: false,
      precise: false,
      threads: this.threads,
    });
    const plan = planTrips(trips, count, transit, this.driving(traffic));
    const cars = vehicles[Object.keys(parameters.classes).indexOf(parameters.transit.car_class)];
    const add = (from: number, to: number, people: number): void =>
      void (cars[from * size + to] += people / parameters.transit.people_a_car);
    plan.driveTo?.forEach((people, cell) =>
      add(Math.floor(cell / lots.length), lots[cell % lots.length].zone, people),
    );
    plan.driveFrom?.forEach((people, cell) =>
      add(lots[Math.floor(cell / count)].zone, cell % count, people),
    );
    return plan;
  }

  load(period: number, plan: Planned, traffic: Traffic): LoadedPeriod {
    return {
      name: this.periods[period],
      plan,
      ...assignTransit(this.supply, this.situation(period, traffic), plan.riders, this.threads),
    };
  }

  output(periods: LoadedPeriod[], traffic: Traffic, zones: Layer, warn: Warn): TransitOutput {
    const { supply, measures, skimPeriod } = this;
    const { parameters, model } = this.project;
    const loaded = {
      supply,
      periods,
      peopleACar: parameters.transit.people_a_car,
      miles: MILES_PER[model.units],
    };
    const results = new TransitResults(loaded);
    const accesses = supply.lots.length > 0 ? (['walk', 'drive'] as const) : (['walk'] as const);
    const skimsOf = (period: number, access: 'walk' | 'drive'): Skim[] =>
      this.skims(
        period,
        access,
        traffic,
        supply.crowding.weight > 0 ? periods[period].loads.riders : undefined,
      );
    const kept = new Map(accesses.map((access) => [access, skimsOf(skimPeriod, access)]));
    const sums = (skims: Skim[], parts: number[]): Skim =>
      measured(skims, parts, new Float32Array(skims[0].length));
    const times = new Map(
      [...kept].map(([access, skims]) => [access, sums(skims, measures.get('time')!)]),
    );
    const access = accessColumns(
      walkShares(supply, skimPeriod, parameters.transit),
      times,
      zoneNumbers(this.project.zones.data, 'jobs'),
      parameters.transit.reach_minutes,
    );
    const [names, wanted] = [
      this.periods,
      model.outputs.transit_skims ?? [this.periods[skimPeriod]],
    ];
    // One at a time, since all together can be gigabytes.
    function* matrices(): Generator<[string, Skim]> {
      for (const period of wanted)
        for (const own of accesses) {
          const skims =
            period === names[skimPeriod] ? kept.get(own)! : skimsOf(names.indexOf(period), own);
          for (const [name, parts] of measures)
            if (name !== 'drive' || own === 'drive')
              yield [`${period}_${own}_${name}`, sums(skims, parts)];
        }
    }
    return {
      summary: summariseTransit(loaded, results, warn),
      layers: [
        ['transit_routes', results.routeLayer()],
        ['transit_segments', results.segmentLayer()],
        ['transit_stops', results.stopLayer()],
        ['transit_access', { ...zones, ...tableOf([zones.columns[0], ...access]) }],
        ...(supply.lots.length > 0
          ? [['transit_lots', results.lotLayer(supply.zones.ids)] as [string, Layer]]
          : []),
      ],
      skims: { zones: supply.zones.ids, matrices: matrices() },
    };
  }

  private situation(period: number, { times }: Traffic): Situation {
    const { links } = this.project.compiled;
    const delay = ({ conditions }: (typeof links)[number], arc: number): number =>
      times![period][arc] < Infinity
        ? Math.max(0, times![period][arc] - conditions[period].freeTime)
        : 0;
    return { period, delays: times && Float64Array.from(links, delay) };
  }

  private driving({ carTimes }: Traffic): Driving {
    const [{ lots }, count] = [this.supply, this.project.zones.list.length];
    return {
      amongZones: carTimes,
      toLot: (zone, lot) => carTimes[zone * count + lots[lot].zone],
      fromLot: (lot, zone) => carTimes[lots[lot].zone * count + zone],
    };
  }
}
