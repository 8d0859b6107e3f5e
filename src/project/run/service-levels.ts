/** What travel is like in one loop, by every mode. Each skim is made when it is first wanted. */
import type { PairValues } from '../../choice/row-program.js';
import { addTransposed, compact, type Matrix } from '../../core/matrix.js';
import type { Skim } from '../../transit/paths.js';
import type { Project } from '../load/project.js';
import { amongZones, type Highway, type Skims } from './highway.js';
import type { Traffic, TransitModel } from './transit.js';

type RoadSkims = Record<'time' | 'distance', PairValues> & { toll?: PairValues };

/** By zone: its nearest lot by car, that lot's zone, and the minutes and miles to it. */
export interface NearestLots {
  lots: Int32Array;
  zones: Int32Array;
  minutes: Float64Array;
  miles: Float64Array;
}

/** The minutes to a lot from a zone that has none in reach. It is finite, since formulas take only such numbers. */
const OUT_OF_REACH = 9999;

export class ServiceLevels implements Traffic {
  private readonly made = new Map<string, unknown>();
  private readonly periods: string[];

  /** `times` is by period, then by arc; and `riders`, whose crowding is felt, by period, then by call. */
  constructor(
    private readonly project: Project,
    private readonly highway: Highway,
    private readonly transit?: TransitModel,
    readonly times?: Float64Array[],
    readonly riders?: Float64Array[],
  ) {
    this.periods = Object.keys(project.parameters.periods);
  }

  /** By the first class. The default is the preset's `skim_period`. */
  doorToDoor(period = this.periods.indexOf(this.project.parameters.assignment.skim_period)): Skims {
    return this.kept(`door ${period}`, () => this.highway.skims(period, this.times?.[period]));
  }

  carTimes(period?: number): Matrix {
    return this.kept(`car ${period}`, () => amongZones(this.project, this.doorToDoor(period).time));
  }

  /** The period whose transit a set of skims has. */
  periodOf(set: string): number {
    return this.periods.indexOf(this.project.parameters.skims[set].outbound);
  }

  /** By part, with each pair's lot for access by car. */
  transitSkims(period: number, access: 'walk' | 'drive'): { skims: Skim[]; via?: Int32Array } {
    return this.kept(`transit ${period} ${access}`, () =>
      this.transit!.skims(period, access, this),
    );
  }

  nearestLots(set: string): NearestLots {
    return this.kept(`lots ${set}`, () => {
      const { zones, parameters } = this.project;
      const [lots, { time, distance }] = [this.transit?.supply.lots ?? [], this.road(set, 0)];
      const to = ({ cells, width }: PairValues, zone: number, lot: number): number =>
        cells[zone * width + lots[lot].zone];
      const nearest = Int32Array.from(zones.list, (_, zone) =>
        lots.reduce(
          (best, _lot, lot) =>
            to(time, zone, lot) <
            (best < 0 ? parameters.transit.drive_minutes : to(time, zone, best))
              ? lot
              : best,
          -1,
        ),
      );
      const along = (skim: PairValues): Float64Array =>
        Float64Array.from(nearest, (lot, zone) => (lot < 0 ? OUT_OF_REACH : to(skim, zone, lot)));
      return {
        lots: nearest,
        zones: nearest.map((lot, zone) => (lot < 0 ? zone : lots[lot].zone)),
        minutes: along(time),
        miles: along(distance),
      };
    });
  }

  /** As a utility names it. With no transit or no lot, there is no path. */
  skim(set: string, way: string, measure: string): PairValues[] | number {
    const { places, zones, parameters } = this.project;
    if (way === 'walk')
      return [this.kept('walk', () => ({ cells: this.highway.footSkim(), width: places.length }))];
    const hasLots = Boolean(this.transit?.supply.lots.length);
    if (way === 'transit_walk' || way === 'transit_drive') {
      const [period, access] = [
        this.periodOf(set),
        way === 'transit_walk' ? ('walk' as const) : ('drive' as const),
      ];
      const parts = this.transit?.measures.get(measure);
      if (!this.transit || (access === 'drive' && !hasLots))
        return measure === 'cost' ? Infinity : 0;
      const { skims } = this.transitSkims(period, access);
      return (parts ?? []).map((part) =>
        this.kept(`part ${period} ${access} ${part}`, () => ({
          cells: skims[part] as Float32Array,
          width: zones.list.length,
        })),
      );
    }
    const isFromLot = way.startsWith('lot.');
    if (isFromLot && !hasLots) return Infinity;
    const skim = this.road(set, Object.keys(parameters.classes).indexOf(way.replace('lot.', '')))[
      measure as keyof RoadSkims
    ];
    if (!skim) return 0;
    return [
      isFromLot
        ? this.kept(`${set} ${way} ${measure}`, () => ({
            ...skim,
            rowOf: this.nearestLots(set).zones,
          }))
        : skim,
    ];
  }

  /** A set with an inbound period has the mean of the way there and the way back. */
  private road(set: string, c: number): RoadSkims {
    const { outbound, inbound } = this.project.parameters.skims[set];
    const periods = [outbound, inbound ?? []].flat().map((period) => this.periods.indexOf(period));
    const twins = periods.map((period) =>
      this.kept(`twin ${period} ${c}`, () => this.highway.twinOf(period, c)),
    );
    return this.kept(`road ${periods.join()} ${twins.join()}`, () => {
      const [there, back] = periods.map((period, i) =>
        this.highway.classSkims(period, twins[i], this.times?.[period]),
      );
      const mean = (measure: keyof RoadSkims): PairValues | undefined => {
        let cells = there[measure];
        if (back && (cells ?? back[measure])) {
          cells = (cells ?? new Float64Array(there.time.length)).map((value) => value / 2);
          if (back[measure]) addTransposed(cells, back[measure], 0.5);
        }
        return cells && { cells: compact(cells), width: this.project.places.length };
      };
      return { time: mean('time')!, distance: mean('distance')!, toll: mean('toll') };
    });
  }

  private kept<T>(key: string, make: () => T): T {
    if (!this.made.has(key)) this.made.set(key, make());
    return this.made.get(key) as T;
  }
}
