/** The project's network and classes as the highway steps want them. */
import { type Grid, interpolator } from '../../core/interpolate.js';
import { compact, type Matrix, sharedZeros } from '../../core/matrix.js';
import { once } from '../../core/once.js';
import { refined } from '../../demand/tiers.js';
import type { Roads, VehicleClass } from '../../highway/assignment.js';
import { curvesOf, timesAt } from '../../highway/delay.js';
import type { Diversion } from '../../highway/diversion.js';
import { costsOf } from '../../highway/equilibrium.js';
import { addIntrazonals, withTerminalTimes } from '../../highway/skims.js';
import { byArc } from '../../network/compile.js';
import { footpaths } from '../../network/footpaths.js';
import type { Conditions, RoadLink } from '../../network/network.js';
import type { Router } from '../../routing/graph.js';
import { routerFor } from '../../routing/router.js';
import type { Project } from '../load/project.js';
import { scratchOf } from './scratch.js';

/** Among the zones and stations: minutes from door to door, and miles. */
export interface Skims {
  time: Matrix;
  distance: Matrix;
}

/** A skim without the stations. */
export function amongZones({ zones, places }: Project, skim: Matrix): Matrix {
  const [size, all] = [zones.list.length, places.length];
  const inner = sharedZeros(size * size);
  for (let zone = 0; zone < size; zone++)
    inner.set(skim.subarray(zone * all, zone * all + size), zone * size);
  return inner;
}

export class Highway {
  readonly router: Router;
  private readonly arcValues = new Map<string, Float64Array>();

  constructor(
    private readonly project: Project,
    private readonly threads?: number,
  ) {
    this.router = routerFor(project.compiled.graph, threads);
  }

  /** Miles among the zones and stations on foot or by bicycle, off freeways and ramps. */
  readonly footSkim = once(() => {
    const { network, compiled, parameters } = this.project;
    const isOpen = ({ facility }: RoadLink): boolean =>
      facility === 'connector' || parameters.facilities[facility].takes_connectors;
    const { graph, miles } = footpaths(network, compiled.links.filter(isOpen));
    return compact(this.finished(routerFor(graph, this.threads).skim(miles, [miles]))[0]);
  });

  /** Along the first class's cheapest paths. The default is the preset's `skim_period`, on empty roads. */
  skims(period?: number, times?: Float64Array, passing = false): Skims {
    const { zones, externals, parameters } = this.project;
    period ??= Object.keys(parameters.periods).indexOf(parameters.assignment.skim_period);
    const { time, distance } = this.classSkims(period, 0, times, passing);
    const terminal = [
      ...zones.list.map((zone) => zone.terminalTime),
      ...externals.list.map(() => 0),
    ];
    return { time: withTerminalTimes(time, terminal), distance };
  }

  /** Among the zones and stations, without terminal times. There is no `toll` where the class pays none. They last only until the next, unless they are not `passing`, and then have no tolls. */
  classSkims(
    period: number,
    c: number,
    times = this.emptyTimes(period),
    passing = true,
  ): Skims & { toll?: Matrix } {
    const { compiled } = this.project;
    const tolls = byArc(compiled, ({ conditions }) => conditions[period].tolls[c]);
    const attributes = [
      times,
      byArc(compiled, (link) => link.length),
      ...(passing && tolls.some(Boolean) ? [tolls] : []),
    ];
    const [time, distance, ...rest] = this.router.skim(
      costsOf(times, this.fixedCosts(period, c)),
      attributes,
      passing
        ? attributes.map((_, i) => scratchOf(this.project, 1 + i, this.project.tiers.centroidCount))
        : undefined,
    );
    const [minutes, miles, toll] = this.finished([time, distance], rest);
    return { time: minutes, distance: miles, toll };
  }

  /** The first class whose paths and tolls in the period are the same as this one's. */
  twinOf(period: number, c: number): number {
    const [own, { links }] = [this.fixedCosts(period, c), this.project.compiled];
    const isSame = (other: number): boolean =>
      this.fixedCosts(period, other).every((cost, arc) => cost === own[arc]) &&
      links.every(
        ({ conditions }) => conditions[period].tolls[other] === conditions[period].tolls[c],
      );
    return [...Array(c + 1).keys()].find(isSame)!;
  }

  /** For when the parameters have been changed. */
  forget(): void {
    this.arcValues.clear();
  }

  /** By arc, with no traffic but the preloads. */
  emptyTimes(period: number): Float64Array {
    return timesAt(
      this.roads(period).curves,
      byArc(this.project.compiled, () => 0),
    );
  }

  /** For the whole period, or for one of its equal `slices`, which is `hours` long. */
  roads(period: number, part?: { slices: number; hours: number }): Roads {
    const { compiled, parameters } = this.project;
    const hours = part?.hours ?? Object.values(parameters.periods)[period].capacity_hours;
    const curves = curvesOf(compiled, (link) => link.conditions[period], hours);
    const preloads = curves.preloads.map((preload) => preload / (part?.slices ?? 1));
    const shares = this.practicalShares();
    const capacities = curves.capacities.map((capacity, arc) => capacity * (shares[arc] || 1));
    return {
      graph: compiled.graph,
      router: this.router,
      curves: { ...curves, preloads, capacities },
    };
  }

  /** By arc: the share of its capacity that its delay curve uses. V/C is of the whole. */
  practicalShares(): Float64Array {
    const { facilities } = this.project.parameters;
    return this.kept('practical', ({ facility }) => facilities[facility]?.practical_capacity ?? 1);
  }

  /** `trips` is by class. */
  classes(period: number, trips: Matrix[]): VehicleClass[] {
    return Object.entries(this.project.parameters.classes).map(([vehicle, { pce }], c) => ({
      pce,
      trips: trips[c],
      fixedCosts: this.fixedCosts(period, c),
      diversion: this.diversion(period, c),
      pceFactor: this.pceFactor(vehicle),
    }));
  }

  /** Skims among centroids, of which the last is of distance, with their intrazonals and then among the fine zones. */
  private finished(skims: Matrix[], others: Matrix[] = []): Matrix[] {
    const { zones, externals, tiers, parameters } = this.project;
    addIntrazonals(skims, tiers.centroidCount - externals.list.length, parameters.intrazonal);
    if (!tiers.points) return [...skims, ...others];
    const fine = refined(
      tiers,
      [...skims.toReversed(), ...others],
      skims.length,
      parameters.walking.circuity,
    );
    const stretched = fine.slice(0, skims.length).reverse();
    addIntrazonals(stretched, zones.list.length, parameters.intrazonal);
    return [...stretched, ...fine.slice(skims.length)];
  }

  private fixedCosts(period: number, c: number): Float64Array {
    const { parameters, valuesOfTime } = this.project;
    const [key, { cost_per_mile }] = [`${period} ${c}`, Object.values(parameters.classes)[c]];
    const cost = ({ length, conditions }: RoadLink): number => {
      const { open, tolls } = conditions[period];
      return open[c]
        ? (60 * (cost_per_mile * length + tolls[c])) / valuesOfTime[c][period]
        : Infinity;
    };
    return this.kept(key, cost);
  }

  /** By arc. */
  private kept(key: string, valueOf: (link: RoadLink) => number): Float64Array {
    if (!this.arcValues.has(key)) this.arcValues.set(key, byArc(this.project.compiled, valueOf));
    return this.arcValues.get(key)!;
  }

  private diversion(period: number, c: number): Diversion | undefined {
    const { parameters } = this.project;
    const rule = parameters.diversion[Object.keys(parameters.classes)[c]];
    if (!rule) return undefined;
    const isManaged = ({ open, tolls, hov }: Conditions): boolean =>
      open[c] && ((rule.links !== 'hov' && tolls[c] > 0) || (rule.links !== 'toll' && hov > 1));
    const managed = this.kept(
      `managed ${period} ${c}`,
      (link) => +isManaged(link.conditions[period]),
    );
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
