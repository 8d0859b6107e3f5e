/** A project's transit beside its roads: lots before the highway assignment, and riders after it. */
import type { Warn } from '../../../base/errors.js';
import { tableOf } from '../../../base/table.js';
import type { Layer } from '../../../geo/layer.js';
import { addScaled, type Matrix, sum } from '../../core/matrix.js';
import { once } from '../../core/once.js';
import { threadCount } from '../../core/pool.js';
import { MILES_PER } from '../../core/units.js';
import type { NamedMatrices } from '../../formats/omx.js';
import type { TransitSummary } from '../../report/summary.js';
import { FIRST_WAIT, TRANSFER_WAIT, WALK } from '../../transit/graph.js';
import type { Skim } from '../../transit/paths.js';
import {
  assignTransit,
  type Driving,
  type Leg,
  PeriodTransit,
  type Riders,
  type Situation,
} from '../../transit/period.js';
import { type LoadedPeriod, TransitResults } from '../../transit/results.js';
import { measured, skimMeasures } from '../../transit/skims.js';
import { type Planned, planTrips, rehome } from '../../transit/trips.js';
import { zoneNumbers } from '../landuse/zone-columns.js';
import type { Project } from '../load/project.js';
import { accessColumns, summariseTransit, walkShares } from '../transit/summary.js';
import type { LoadedSupply } from '../transit/supply.js';

/** What the roads and vehicles are like. Without `times` the roads are clear. */
export interface Traffic {
  /** Among the zones, door to door. */
  carTimes(period: number): Matrix;
  /** By period, then by arc. */
  times?: Float64Array[];
  /** By period, then by call: the riders whose crowding is felt. */
  riders?: Float64Array[];
}

/** By part, with each pair's lot for access by car. */
export interface TransitSkims {
  skims: Skim[];
  via?: Int32Array;
}

/** The same, keeping the skims that are made. */
interface Skimmed extends Traffic {
  transitSkims(period: number, access: 'walk' | 'drive'): TransitSkims;
}

/** A period's riders from mode choice, and the people who drive to and from lots. */
export type ChosenTransit = Required<Pick<Planned, 'riders' | 'driveTo' | 'driveFrom'>>;

export interface TransitOutput {
  summary: TransitSummary;
  layers: [string, Layer][];
  skims: NamedMatrices;
}

const both = (a?: Float64Array, b?: Float64Array): Float64Array | undefined =>
  a && b ? a.map((count, cell) => count + b[cell]) : (a ?? b);

export class TransitModel {
  readonly measures: Map<string, number[]>;
  private readonly threads: number;
  private readonly periods: string[];
  private readonly skimPeriod: number;
  private readonly shares: Float64Array[] = [];
  private moved = 0;

  constructor(
    private readonly project: Project,
    threads?: number,
    readonly supply: LoadedSupply = project.transit!.supply,
  ) {
    this.measures = skimMeasures(Object.keys(this.supply.weights.modes));
    this.threads = threadCount(threads);
    this.periods = Object.keys(project.parameters.periods);
    this.skimPeriod = this.periods.indexOf(project.parameters.transit.skim_period);
  }

  /** For skims alone. Undefined where a project brings the first line. */
  existing(): TransitModel | undefined {
    const { existing = this.supply } = this.project.transit!;
    return existing ? new TransitModel(this.project, this.threads, existing) : undefined;
  }

  /** Those by car are made when they are first wanted. */
  skims(
    period: number,
    traffic: Traffic,
    byMode: boolean,
  ): Record<'walk' | 'drive', () => TransitSkims> {
    const transit = this.network(period, traffic, true, !byMode);
    const { zones, lots } = transit.toZones();
    return {
      walk: () => ({ skims: zones }),
      drive: once(() => {
        const paths = transit.byCar('drive', this.driving(period, traffic), lots);
        return { skims: paths.skims(), via: paths.via() };
      }),
    };
  }

  walkShares(period: number): Float64Array {
    return (this.shares[period] ??= walkShares(
      this.supply,
      period,
      this.project.parameters.transit,
    ));
  }

  /** Minutes with walks and waits counted twice, as SCAG's vehicle model has them. */
  weightedTimes(traffic: Skimmed): Matrix {
    const { skims } = traffic.transitSkims(this.skimPeriod, 'walk');
    return measured(
      skims,
      [...this.measures.get('time')!, WALK, FIRST_WAIT, TRANSFER_WAIT],
      new Float64Array(skims[0].length),
    );
  }

  /** By period: the given trips, each with its lot. Their cars, and those of the chosen trips, join the `vehicles`. */
  plan(
    traffic: Traffic,
    { vehicles, transit: chosen }: { vehicles: Matrix[][]; transit?: ChosenTransit[] },
  ): Planned[] {
    const { parameters, zones, tiers, transit } = this.project;
    const [{ lots }, count, { centroidOf, centroidCount }] = [
      this.supply,
      zones.list.length,
      tiers,
    ];
    return transit!.trips.map((trips, p) => {
      const plan = planTrips(trips, count, this.network(p, traffic, false), () =>
        this.driving(p, traffic),
      );
      for (const way of ['driveTo', 'driveFrom'] as const)
        plan[way] = both(plan[way], chosen?.[p][way]);
      const cars =
        vehicles[p][Object.keys(parameters.classes).indexOf(parameters.transit.car_class)];
      const add = (from: number, to: number, people: number): void =>
        void (cars[centroidOf[from] * centroidCount + centroidOf[to]] +=
          people / parameters.transit.people_a_car);
      plan.driveTo?.forEach((people, cell) =>
        add(Math.floor(cell / lots.length), lots[cell % lots.length].zone, people),
      );
      plan.driveFrom?.forEach((people, cell) =>
        add(lots[Math.floor(cell / count)].zone, cell % count, people),
      );
      return plan;
    });
  }

  load(plans: Planned[], chosen: ChosenTransit[] | undefined, traffic: Traffic): LoadedPeriod[] {
    const situations = plans.map((_, period) => this.situation(period, traffic));
    if (chosen)
      this.moved = rehome(
        this.supply,
        chosen.map(({ riders }) => riders),
        situations,
        this.threads,
      );
    return plans.map((given, p) => {
      const plan = { ...given, riders: { ...given.riders } as Riders };
      for (const [leg, trips] of Object.entries(chosen?.[p].riders ?? {}) as [
        Leg,
        Float64Array,
      ][]) {
        plan.total += sum(trips);
        if (plan.riders[leg]) addScaled(trips, plan.riders[leg], 1);
        plan.riders[leg] = trips;
      }
      return {
        name: this.periods[p],
        plan,
        ...assignTransit(this.supply, situations[p], plan.riders, this.threads),
      };
    });
  }

  output(periods: LoadedPeriod[], traffic: Skimmed, zones: Layer, warn: Warn): TransitOutput {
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
    const sums = (period: number, access: 'walk' | 'drive', parts: number[], into?: Skim): Skim => {
      const { skims } = traffic.transitSkims(period, access);
      return measured(skims, parts, into ?? new Float32Array(skims[0].length));
    };
    const times = new Map(
      accesses.map((access) => [access, sums(skimPeriod, access, measures.get('time')!)]),
    );
    const access = accessColumns(
      this.walkShares(skimPeriod),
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
      const into = new Float32Array(supply.zones.ids.length ** 2);
      for (const period of wanted)
        for (const own of accesses)
          for (const [name, parts] of measures)
            if (name !== 'drive' || own === 'drive')
              yield [`${period}_${own}_${name}`, sums(names.indexOf(period), own, parts, into)];
    }
    return {
      summary: { ...summariseTransit(loaded, results, warn), moved_trips: this.moved },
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

  private network(
    period: number,
    traffic: Traffic,
    detailed: boolean,
    pooled = false,
  ): PeriodTransit {
    const situation = { ...this.situation(period, traffic), riders: traffic.riders?.[period] };
    return new PeriodTransit(this.supply, situation, {
      detailed,
      pooled,
      precise: false,
      threads: this.threads,
    });
  }

  private situation(period: number, { times }: Traffic): Situation {
    const { links } = this.project.compiled;
    const delay = ({ conditions }: (typeof links)[number], arc: number): number =>
      times![period][arc] < Infinity
        ? Math.max(0, times![period][arc] - conditions[period].freeTime)
        : 0;
    return { period, delays: times && Float64Array.from(links, delay) };
  }

  private driving(period: number, traffic: Traffic): Driving {
    const [{ lots }, count, times] = [
      this.supply,
      this.project.zones.list.length,
      traffic.carTimes(period),
    ];
    return {
      amongZones: times,
      toLot: (zone, lot) => times[zone * count + lots[lot].zone],
      fromLot: (lot, zone) => times[lots[lot].zone * count + zone],
    };
  }
}
