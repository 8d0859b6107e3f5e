/** The project's network and classes as the highway steps want them. */
import type { Warn } from '../../../base/errors.js';
import { type Grid, interpolator } from '../../core/interpolate.js';
import { addScaled, type Matrix } from '../../core/matrix.js';
import type { OnProgress } from '../../core/progress.js';
import {
  type Assignment,
  assignTraffic,
  type Roads,
  type VehicleClass,
} from '../../highway/assignment.js';
import { curvesOf, timesAt } from '../../highway/delay.js';
import type { Diversion } from '../../highway/diversion.js';
import { costsOf, type Selection } from '../../highway/equilibrium.js';
import { assignmentWarnings, gapProgress } from '../../highway/reporting.js';
import { addIntrazonals, withTerminalTimes } from '../../highway/skims.js';
import { byArc } from '../../network/compile.js';
import type { Conditions, RoadLink } from '../../network/network.js';
import type { Router } from '../../routing/graph.js';
import { routerFor } from '../../routing/router.js';
import type { Project } from '../load/project.js';
import type { Skims } from './demand.js';

export type PeriodResult = Pick<
  Assignment,
  'volumes' | 'flows' | 'times' | 'gap' | 'iterations' | 'method' | 'stranded'
>;

/** A skim without the stations. */
export function amongZones({ zones, network }: Project, skim: Matrix): Matrix {
  const [size, all] = [zones.list.length, network.centroids.length];
  const inner = new Float64Array(size * size);
  for (let zone = 0; zone < size; zone++)
    inner.set(skim.subarray(zone * all, zone * all + size), zone * size);
  return inner;
}

export class Highway {
  /** By name, for the day so far. */
  readonly selections = new Map<string, Selection>();
  private readonly router: Router;

  constructor(
    private readonly project: Project,
    threads?: number,
  ) {
    this.router = routerFor(project.compiled.graph, threads);
  }

  /** On empty roads, along the first class's cheapest paths in the preset's `skim_period`. */
  skims(): Skims {
    const { zones, externals, parameters, compiled } = this.project;
    const period = Object.keys(parameters.periods).indexOf(parameters.assignment.skim_period);
    const times = timesAt(
      this.roads(period).curves,
      byArc(compiled, () => 0),
    );
    const [time, distance] = this.router.skim(costsOf(times, this.fixedCosts(period, 0)), [
      times,
      byArc(compiled, (link) => link.length),
    ]);
    addIntrazonals([time, distance], zones.list.length, parameters.intrazonal);
    const terminal = [
      ...zones.list.map((zone) => zone.terminalTime),
      ...externals.list.map(() => 0),
    ];
    return { time: withTerminalTimes(time, terminal), distance };
  }

  /** `trips` is by class. */
  assign(period: number, trips: Matrix[], warn: Warn, onProgress?: OnProgress): PeriodResult {
    const { parameters, network, selections } = this.project;
    const { gap, max_iterations: maxIterations, method } = parameters.assignment;
    const name = Object.keys(parameters.periods)[period];
    const roads = this.roads(period);
    const classes = Object.entries(parameters.classes).map(
      ([vehicle, { pce }], c): VehicleClass => ({
        pce,
        trips: trips[c],
        fixedCosts: this.fixedCosts(period, c),
        diversion: this.diversion(period, c),
        pceFactor: this.pceFactor(vehicle),
      }),
    );
    const onIteration = (iteration: number, reached: number): void =>
      onProgress?.(gapProgress(`Assigning ${name}`, gap, iteration, reached));
    const result = assignTraffic(roads, classes, { gap, maxIterations, method, onIteration });
    const zones = network.centroids.map(({ zone }) => zone);
    assignmentWarnings(`The ${name} assignment`, roads, classes, result, zones, gap).forEach(
      (warning) => warn(warning),
    );
    for (const [label, query] of selections) {
      onProgress?.({ step: `Assigning ${name}`, fraction: 1, detail: `selecting ${label}` });
      const [own, day] = [result.select(query), this.selections.get(label)];
      if (day) for (const part of ['volumes', 'trips'] as const) addScaled(own[part], day[part], 1);
      this.selections.set(label, own);
    }
    const { volumes, flows, times, iterations, stranded } = result;
    return { volumes, flows, times, iterations, stranded, gap: result.gap, method: result.method };
  }

  private roads(period: number): Roads {
    const { compiled, parameters } = this.project;
    const { capacity_hours } = Object.values(parameters.periods)[period];
    return {
      graph: compiled.graph,
      router: this.router,
      curves: curvesOf(compiled, (link) => link.conditions[period], capacity_hours),
    };
  }

  private fixedCosts(period: number, c: number): Float64Array {
    const { compiled, parameters, valuesOfTime } = this.project;
    const { cost_per_mile } = Object.values(parameters.classes)[c];
    return byArc(compiled, ({ length, conditions }) => {
      const { open, tolls } = conditions[period];
      return open[c]
        ? (60 * (cost_per_mile * length + tolls[c])) / valuesOfTime[c][period]
        : Infinity;
    });
  }

  private diversion(period: number, c: number): Diversion | undefined {
    const { compiled, parameters } = this.project;
    const rule = parameters.diversion[Object.keys(parameters.classes)[c]];
    if (!rule) return undefined;
    const isManaged = ({ open, tolls, hov }: Conditions): boolean =>
      open[c] && ((rule.links !== 'hov' && tolls[c] > 0) || (rule.links !== 'toll' && hov > 1));
    const managed = byArc(compiled, (link) => +isManaged(link.conditions[period]));
    return managed.includes(1)
      ? { managed, perMinute: rule.per_minute, constant: rule.constant }
      : undefined;
  }

  private pceFactor(vehicle: string): VehicleClass['pceFactor'] {
    const { compiled, parameters } = this.project;
    const table = parameters.truck_equivalents[vehicle];
    if (!table || !compiled.links.some(({ grade }) => grade > 0)) return undefined;
    const factors = (rows: object): Grid | number =>
      'factor' in rows
        ? Number(rows.factor)
        : Object.fromEntries(
            Object.entries(rows).map(([key, inner]) => [key, factors(inner as object)]),
          );
    const factorAt = interpolator(factors(table));
    return (arc, share) => {
      const link = compiled.links[arc] as RoadLink | undefined;
      return link && link.grade > 0 ? factorAt(link.grade, link.gradeMiles, share) : 1;
    };
  }
}
