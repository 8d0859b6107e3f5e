/** What travel is like in one loop, by every mode. Each skim is made when it is first wanted. */
import type { PairValues } from '../../choice/row-program.js';
import { addTransposed, type Matrix } from '../../core/matrix.js';
import { collect } from '../../core/pool.js';
import { PARTS } from '../../transit/graph.js';
import type { Project } from '../load/project.js';
import { amongZones, type Highway, type Skims } from './highway.js';
import type { Traffic, TransitModel, TransitSkims } from './transit.js';

type RoadSkims = Record<'time' | 'distance', PairValues> & { toll?: PairValues };

/** By zone: its nearest lot by car, that lot's zone, the minutes and miles to it, and its fee for a day. */
export interface NearestLots {
  lots: Int32Array;
  zones: Int32Array;
  minutes: Float64Array;
  miles: Float64Array;
  fees: Float64Array;
}

/** The minutes to a lot from a zone that has none in reach. It is finite, since formulas take only such numbers. */
const OUT_OF_REACH = 9999;

const namesTransitModes = ({ parameters }: Project): boolean =>
  /\.in_vehicle_/i.test(JSON.stringify(parameters));

export class ServiceLevels implements Traffic {
  private readonly made = new Map<string, unknown>();
  private readonly periods: string[];
  private readonly skimPeriod: number;

  /** `times` is by period, then by arc; and `riders`, whose crowding is felt, by period, then by call. */
  constructor(
    private readonly project: Project,
    private readonly highway: Highway,
    private readonly transit?: TransitModel,
    readonly times?: Float64Array[],
    readonly riders?: Float64Array[],
    /** Whether transit's skims have each mode's minutes, and not only their sum. */
    private readonly byMode = namesTransitModes(project),
  ) {
    this.periods = Object.keys(project.parameters.periods);
    this.skimPeriod = this.periods.indexOf(project.parameters.assignment.skim_period);
  }

  /** By the first class, in the preset's `skim_period`. */
  doorToDoor(): Skims {
    return this.kept('door', () =>
      this.highway.skims(this.skimPeriod, this.times?.[this.skimPeriod]),
    );
  }

  /** Lets go of all but the skims that the results need. They are most of a run's memory, and are made again if asked for. */
  release(): void {
    for (const key of this.made.keys()) if (key !== 'door') this.made.delete(key);
    collect(this.project.places.length);
  }

  carTimes(period = this.skimPeriod): Matrix {
    return this.kept(`car ${period}`, () => {
      const { time } =
        period === this.skimPeriod
          ? this.doorToDoor()
          : this.highway.skims(period, this.times?.[period], true);
      return amongZones(this.project, time);
    });
  }

  /** The same roads, with transit as it is before any project or factor changes it. */
  existing(): ServiceLevels {
    const { project, highway, transit, times } = this;
    if (project.transit?.existing === undefined) return this;
    return this.kept(
      'existing',
      () => new ServiceLevels(project, highway, transit!.existing(), times),
    );
  }

  /** The period whose transit a set of skims has. */
  periodOf(set: string): number {
    return this.periods.indexOf(this.project.parameters.skims[set].outbound);
  }

  transitSkims(period: number, access: 'walk' | 'drive'): TransitSkims {
    return this.kept(`transit ${period}`, () => this.transit!.skims(period, this, this.byMode))[
      access
    ]();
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
        fees: Float64Array.from(nearest, (lot) => lots[lot]?.cost ?? 0),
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
      const parts = this.transit?.measures
        .get(measure)
        ?.filter((part) => this.byMode || part <= PARTS.length);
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
      const means: Partial<RoadSkims> = {};
      periods.forEach((period, way) => {
        const skims = this.highway.classSkims(period, twins[way], this.times?.[period]);
        for (const measure of ['time', 'distance', 'toll'] as const) {
          const own = skims[measure];
          if (!own) continue;
          const { cells } = (means[measure] ??= {
            cells: new Float32Array(new SharedArrayBuffer(4 * own.length)),
            width: this.project.places.length,
          });
          if (way > 0) addTransposed(cells, own, 0.5);
          else
            for (let cell = 0; cell < own.length; cell++) cells[cell] = own[cell] / periods.length;
        }
      });
      return means as RoadSkims;
    });
  }

  private kept<T>(key: string, make: () => T): T {
    if (!this.made.has(key)) this.made.set(key, make());
    return this.made.get(key) as T;
  }
}
