/** Loaded transit by route, segment, stop and lot, as layers. */
import type { Geometry } from 'geojson';
import { type Column, integerColumn, realColumn, tableOf, textColumn } from '../../base/table.js';
import { type Layer, WGS84 } from '../../geo/layer.js';
import { compareIds, idColumn } from '../core/ids.js';
import { sum } from '../core/matrix.js';
import type { Loads } from './paths.js';
import type { Supply, TransitAssignment } from './period.js';
import type { Line, Route, Segment, Stop } from './service.js';
import type { Planned } from './trips.js';

export interface LoadedPeriod extends TransitAssignment {
  name: string;
  plan: Planned;
}

export interface Loaded {
  supply: Supply;
  periods: LoadedPeriod[];
  peopleACar: number;
  /** In a unit of the output's lengths. */
  miles: number;
}

/** A call, or the segment that starts there. */
interface At {
  line: number;
  k: number;
}

function layerOf<T>(
  items: T[],
  shape: (item: T) => Geometry,
  columns: ((items: T[]) => Column)[],
): Layer {
  return {
    ...tableOf(columns.map((make) => make(items))),
    geometries: items.map(shape),
    crs: WGS84,
  };
}

const ids =
  <T>(name: string, of: (item: T) => string) =>
  (items: T[]): Column =>
    idColumn(name, items.map(of));
const texts =
  <T>(name: string, of: (item: T) => string | null) =>
  (items: T[]): Column =>
    textColumn(name, items.map(of));
const wholes =
  <T>(name: string, of: (item: T) => number) =>
  (items: T[]): Column =>
    integerColumn(name, items.map(of));
const reals =
  <T>(name: string, of: (item: T) => number) =>
  (items: T[]): Column =>
    realColumn(
      name,
      items.map(of).map((value) => (Number.isFinite(value) ? value : NaN)),
    );

export class TransitResults {
  /** By route, in the order of their ids: its lines, the one with the most service first. */
  readonly routes: [Route, number[]][];
  private readonly lines: Line[];
  /** By period, then by line: its minutes by segment, with the stops'. */
  private readonly minutes: Map<number, number[]>[];

  constructor(private readonly loaded: Loaded) {
    const lines = (this.lines = loaded.supply.service.lines);
    const service = (line: number): number =>
      lines[line].calls.length * sum(lines[line].runs.map((run) => run?.vehicles ?? 0));
    const routes = new Map<Route, number[]>();
    for (const line of [...lines.keys()].sort(
      (a, b) => lines[a].direction - lines[b].direction || service(b) - service(a),
    ))
      routes.set(lines[line].route, [...(routes.get(lines[line].route) ?? []), line]);
    this.routes = [...routes].sort(([a], [b]) => compareIds(a.id, b.id));
    this.minutes = loaded.periods.map(
      ({ running }) =>
        new Map(
          running.map(({ line, ride, dwell }) => [line, ride.map((own, k) => own + dwell[k])]),
        ),
    );
  }

  segmentsOf(lines: number[]): At[] {
    return lines.flatMap((line) => this.lines[line].segments.map((_, k) => ({ line, k })));
  }

  /** In one period, or in all. */
  count(what: keyof Loads, places: At[], period?: number): number {
    const { periods, supply } = this.loaded;
    const some = period === undefined ? periods : [periods[period]];
    return sum(
      some.flatMap(({ loads }) =>
        places.map(({ line, k }) => loads[what][supply.service.firstCall[line] + k]),
      ),
    );
  }

  passengerMiles(segments: At[]): number {
    return sum(segments.map((at) => this.count('riders', [at]) * this.segment(at).miles));
  }

  /** By lot: the cars that arrive, or that leave. */
  cars(way: 'driveTo' | 'driveFrom', period?: number): Float64Array {
    const { periods, supply, peopleACar } = this.loaded;
    const [totals, zones] = [new Float64Array(supply.lots.length), supply.walks.zones.length];
    for (const { plan } of period === undefined ? periods : [periods[period]])
      plan[way]?.forEach(
        (people, cell) =>
          (totals[way === 'driveTo' ? cell % totals.length : Math.floor(cell / zones)] +=
            people / peopleACar),
      );
    return totals;
  }

  routeLayer(): Layer {
    const { miles, supply } = this.loaded;
    type Row = [Route, number[]];
    const vehicles = (segments: At[], amount: (at: At, period: number) => number): number =>
      sum(
        this.minutes.flatMap((_, p) =>
          segments.map((at) =>
            this.vehicles([at], p) ? this.vehicles([at], p) * amount(at, p) : 0,
          ),
        ),
      );
    const headway = ([, lines]: Row, p: number): number => {
      const ways = [0, 1].map((way) =>
        lines.filter((line) => this.lines[line].direction === way).map((line) => ({ line, k: 0 })),
      );
      return (
        (supply.spans[p][1] - supply.spans[p][0]) /
        Math.max(...ways.map((firsts) => this.vehicles(firsts, p)))
      );
    };
    return layerOf<Row>(
      this.routes,
      ([, lines]) => ({
        type: 'MultiLineString',
        coordinates: lines.map((line) => this.lines[line].segments.flatMap(({ shape }) => shape)),
      }),
      [
        ids('route_id', ([route]) => route.id),
        ...this.byPeriod<Row>('boardings', ([, lines], p) =>
          this.count('boardings', this.segmentsOf(lines), p),
        ),
        ...(['name', 'mode', 'colour'] as const).map((name) =>
          texts<Row>(name, ([route]) => route[name]),
        ),
        reals(
          'passenger_distance',
          ([, lines]) => this.passengerMiles(this.segmentsOf(lines)) / miles,
        ),
        reals('vehicle_trips', ([, lines]) =>
          vehicles(
            lines.map((line) => ({ line, k: 0 })),
            () => 1,
          ),
        ),
        reals(
          'vehicle_distance',
          ([, lines]) => vehicles(this.segmentsOf(lines), (at) => this.segment(at).miles) / miles,
        ),
        reals(
          'vehicle_hours',
          ([, lines]) =>
            vehicles(this.segmentsOf(lines), ({ line, k }, p) => this.minutes[p].get(line)![k]) /
            60,
        ),
        ...this.loaded.periods.map(({ name }, p, all) =>
          reals<Row>(all.length > 1 ? `headway_${name}` : 'headway', (row) => headway(row, p)),
        ),
        reals('fare', ([route]) => route.fare.price),
      ],
    );
  }

  /** A route's branches share a row where they go between the same two stops. */
  segmentLayer(): Layer {
    const rows = this.routes.flatMap(([route, lines]) => {
      const shared = new Map<string, At[]>();
      for (const line of lines) {
        const [{ calls, direction }, seen] = [this.lines[line], new Set<string>()];
        for (const at of this.segmentsOf([line])) {
          let key = JSON.stringify([direction, calls[at.k].stop.id, calls[at.k + 1].stop.id]);
          while (seen.has(key)) key += 'again';
          seen.add(key);
          shared.set(key, [...(shared.get(key) ?? []), at]);
        }
      }
      const orders = [0, 0];
      return [...shared.values()].map((all) => {
        const { calls, direction } = this.lines[all[0].line];
        return {
          route,
          all,
          direction,
          order: ++orders[direction],
          from: calls[all[0].k].stop,
          to: calls[all[0].k + 1].stop,
        };
      });
    });
    type Row = (typeof rows)[number];
    const periods = [...this.minutes.keys()];
    const meanMinutes = ({ all }: Row): number =>
      sum(
        periods.flatMap((p) =>
          all.map((at) => this.vehicles([at], p) * (this.minutes[p].get(at.line)?.[at.k] ?? 0)),
        ),
      ) / sum(periods.map((p) => this.vehicles(all, p)));
    const fullness = ({ all, route }: Row, p: number): number =>
      this.count('riders', all, p) /
        (this.vehicles(all, p) * this.loaded.supply.weights.modes[route.mode].capacity) || 0;
    return layerOf<Row>(
      rows,
      ({ all }) => ({ type: 'LineString', coordinates: this.segment(all[0]).shape }),
      [
        ids('route_id', ({ route }) => route.id),
        wholes('direction', ({ direction }) => direction),
        wholes('order', ({ order }) => order),
        ids('from_stop', ({ from }) => from.id),
        ids('to_stop', ({ to }) => to.id),
        ...this.byPeriod<Row>('riders', ({ all }, p) => this.count('riders', all, p)),
        reals('boardings', ({ all }) => this.count('boardings', all)),
        reals('alightings', ({ all }) =>
          this.count(
            'alightings',
            all.map(({ line, k }) => ({ line, k: k + 1 })),
          ),
        ),
        reals('load_factor', (row) => Math.max(...periods.map((p) => fullness(row, p)))),
        reals('minutes', meanMinutes),
        reals('length', ({ all }) => this.segment(all[0]).miles / this.loaded.miles),
        texts('from_name', ({ from }) => from.name),
        texts('to_name', ({ to }) => to.name),
        texts('mode', ({ route }) => route.mode),
        texts('colour', ({ route }) => route.colour),
      ],
    );
  }

  stopLayer(): Layer {
    const calls = new Map(this.loaded.supply.service.stops.map((stop): [Stop, At[]] => [stop, []]));
    this.lines.forEach((own, line) =>
      own.calls.forEach(({ stop }, k) => calls.get(stop)!.push({ line, k })),
    );
    type Row = [Stop, At[]];
    const routesAt = ([, all]: Row): string =>
      [...new Set(all.map(({ line }) => this.lines[line].route.id))].sort(compareIds).join(', ');
    return layerOf<Row>(
      [...calls].sort(([a], [b]) => compareIds(a.id, b.id)),
      ([{ point }]) => ({ type: 'Point', coordinates: point }),
      [
        ids('stop_id', ([stop]) => stop.id),
        ...this.byPeriod<Row>('boardings', ([, all], p) => this.count('boardings', all, p)),
        reals('alightings', ([, all]) => this.count('alightings', all)),
        texts('name', ([stop]) => stop.name),
        texts('station', ([stop]) => stop.station?.id ?? null),
        texts('routes', routesAt),
      ],
    );
  }

  lotLayer(zones: readonly string[]): Layer {
    const { lots } = this.loaded.supply;
    const [arriving, leaving, byPeriod] = [
      this.cars('driveTo'),
      this.cars('driveFrom'),
      this.minutes.map((_, p) => this.cars('driveTo', p)),
    ];
    return layerOf(
      [...lots.keys()].sort((a, b) => compareIds(lots[a].id, lots[b].id)),
      (lot) => ({ type: 'Point', coordinates: lots[lot].point }),
      [
        ids('lot_id', (lot) => lots[lot].id),
        ...this.byPeriod<number>(
          'cars',
          (lot, p) => (p === undefined ? arriving : byPeriod[p])[lot],
        ),
        reals('cars_leaving', (lot) => leaving[lot]),
        reals('spaces', (lot) => lots[lot].spaces),
        reals('cars_a_space', (lot) => arriving[lot] / lots[lot].spaces),
        texts('name', (lot) => lots[lot].name),
        ids('zone', (lot) => zones[lots[lot].zone]),
      ],
    );
  }

  private segment({ line, k }: At): Segment {
    return this.lines[line].segments[k];
  }

  private vehicles(places: At[], period: number): number {
    return sum(places.map(({ line }) => this.lines[line].runs[period]?.vehicles ?? 0));
  }

  /** A column for all periods together, and one for each if there are several. */
  private byPeriod<T>(
    name: string,
    of: (item: T, period?: number) => number,
  ): ((items: T[]) => Column)[] {
    const { periods } = this.loaded;
    const each = periods.map((period, p) =>
      reals<T>(`${name}_${period.name}`, (item) => of(item, p)),
    );
    return [reals<T>(name, (item) => of(item)), ...(periods.length > 1 ? each : [])];
  }
}
