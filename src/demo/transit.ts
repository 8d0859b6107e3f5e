/** The region's buses and its railway as a GTFS feed, with lots and a table of riders. */
import type { Table } from '../../base/table.js';
import { clockText } from '../core/clock.js';
import { sum } from '../core/matrix.js';
import { nodePathFinder } from '../routing/single-path.js';
import type { Demo } from './generate.js';
import { located, table } from './layers.js';
import { curveThrough, gap, nearest, type Point, resampled } from './plane.js';

/** A point, or the centre of the town with this number. */
type Waypoint = Point | number;
type Kind = 'local' | 'express' | 'rail';

// prettier-ignore
const ROUTES: [id: string, name: string, colour: string, Kind, peakHeadway: number, ...Waypoint[]][] = [
  ['1', 'Market Street', '0072B2', 'local', 10, [-7.5, 3], [0, 0], [7.5, 2.6]],
  ['2', 'Broadway', 'D55E00', 'local', 10, [0.6, 7], [0, 0], [1.1, -7]],
  ['3', 'Northgate', '009E73', 'local', 20, [-5.5, 5.8], [0, 4.6], [4.6, 5.3], [6.2, 1]],
  ['4', 'Westbank', 'CC79A7', 'local', 15, [-6.5, 5], [-5.2, 1.5], [-5.2, -3.2], [-1, -2], [0, 0]],
  ['5', 'Foundry', 'E69F00', 'local', 15, [0, 0], [3, -2], [6.8, -3.2], [5.2, -7]],
  ['6', 'Midtown', '56B4E9', 'local', 15, [-3.5, 3.5], [0, 2.2], [3.4, 3], [3.2, -0.8], [0, 0]],
  ['X7', 'Tamarack Express', '8C6D31', 'express', 20, 5, [0, 0]],
  ['X8', 'Kettle Falls Express', '6B6ECF', 'express', 20, 2, [0, 0]],
  ['X9', 'Oxbow Express', '637939', 'express', 30, 4, [0, 0]],
  ['R', 'Alder Valley Line', '6A1247', 'rail', 15, 1, [-8.6, 5], [-4.6, 2.2], [0, 0.15], [2.6, -1.8], [5.6, -5.4], 3],
];
const STATIONS = [
  'Ashby',
  'Mill Ford',
  'Westbank',
  'Marlow Central',
  'Canal Street',
  'Foundry',
  'Linden',
];

const KINDS: Record<Kind, { type: number; kmh: number; fare: string }> = {
  local: { type: 3, kmh: 21, fare: 'local' },
  express: { type: 3, kmh: 40, fare: 'express' },
  rail: { type: 2, kmh: 52, fare: 'express' },
};
/** Hours, each with the multiple of the peak's headway. */
const DAY = [
  [5, 6, 2],
  [6, 9, 1],
  [9, 15, 1.5],
  [15, 18, 1],
  [18, 23, 3],
];
const STOP_KM = 0.4;

interface Course {
  path: Point[];
  /** Places in the path. */
  stops: number[];
}

const kmAlong = (path: Point[]): number =>
  sum(path.slice(1).map((point, i) => gap(path[i], point)));

/** Lays buses on the main streets, with stops at junctions that all routes share. */
function busCourses(
  { roads }: Demo,
  names: Map<Point, string>,
): (waypoints: Point[], kind: Kind) => Course {
  const streets = roads.filter(({ kind }) =>
    ['major', 'minor', 'collector', 'local'].includes(kind),
  );
  const ways = streets.flatMap((road) => [road, { ...road, path: road.path.toReversed() }]);
  const junctions = [...new Set(ways.map(({ path }) => path[0]))];
  const numbers = new Map(junctions.map((point, number) => [point, number]));
  const find = nodePathFinder(
    Int32Array.from(ways, ({ path }) => numbers.get(path[0])!),
    Int32Array.from(ways, ({ path }) => numbers.get(path.at(-1)!)!),
    Float64Array.from(
      ways,
      ({ path, kind }) => kmAlong(path) * (kind === 'major' ? 1 : kind === 'local' ? 2 : 1.3),
    ),
  );
  const main = [
    ...new Set(
      ways.flatMap(({ kind, path }) => (kind === 'major' || kind === 'minor' ? [path[0]] : [])),
    ),
  ];
  return (waypoints, kind) => {
    const ends = waypoints.map((point) => numbers.get(main[nearest(main, point)])!);
    const links = ends.slice(1).flatMap((end, i) => find(ends[i], end)!.map((way) => ways[way]));
    // A waypoint just off the way would make a spur there and back.
    const taken = links.reduce<typeof links>(
      (all, link) => (all.at(-1)?.path[0] === link.path.at(-1) ? all.slice(0, -1) : [...all, link]),
      [],
    );
    const path = [taken[0].path[0], ...taken.flatMap((link) => link.path.slice(1))];
    const stops = [0];
    path.forEach((point, i) => {
      const isNearEnd = Math.min(gap(point, path[0]), gap(point, path.at(-1)!)) < 1.3;
      const isDue =
        kmAlong(path.slice(stops.at(-1), i + 1)) > STOP_KM * (names.has(point) ? 0.3 : 1) &&
        (kind === 'local' || isNearEnd);
      if (i === path.length - 1 || (numbers.has(point) && isDue)) stops.push(i);
    });
    for (const point of stops.map((i) => path[i])) {
      const crossing = new Set(
        ways.flatMap(({ path: [start], name }) => (start === point && name ? name : [])),
      );
      names.set(point, [...crossing].slice(0, 2).join(' & ') || 'Bus stop');
    }
    return { path, stops };
  };
}

function railCourse(stations: Point[], names: Map<Point, string>): Course {
  const path = resampled(curveThrough(stations), 0.15);
  const stops = stations.map((station) => nearest(path, station));
  stops.forEach((i, s) => names.set(path[i], `${STATIONS[s]} Station`));
  return { path, stops };
}

interface Place {
  centre: Point;
  population: number;
  jobs: number;
}

/** A few thousand trips between zones near stops, as an expanded on-board survey would give. */
function riders({ random }: Demo, places: Place[], stops: Point[]): Table {
  const isNear = places.map(({ centre }) => gap(centre, stops[nearest(stops, centre)]) < 0.6);
  const rows = places.flatMap((home, from) =>
    places.flatMap((work, to) => {
      const km = gap(home.centre, work.centre);
      const drives = !isNear[from];
      const suits =
        isNear[to] && km > 1.5 && (!drives || (km > 8 && gap(work.centre, [0, 0]) < 1.5));
      const expected = suits
        ? (home.population * work.jobs * Math.exp(-km / 12)) / (drives ? 2.5e6 : 3.5e6)
        : 0;
      const trips = 4 * Math.floor(expected / 4 + random());
      return trips > 0 ? { from: from + 1, to: to + 1, trips, drives } : [];
    }),
  );
  const pairs = new Map<string, Record<string, number>>();
  const add = (origin: number, destination: number, trips: Record<string, number>): void => {
    const row = pairs.get(`${origin} ${destination}`) ?? { origin, destination };
    for (const [name, count] of Object.entries(trips)) row[name] = (row[name] ?? 0) + count;
    pairs.set(`${origin} ${destination}`, row);
  };
  for (const { from, to, trips, drives } of rows) {
    add(from, to, drives ? { am_drive: trips } : { am_walk: trips, md_walk: trips / 2 });
    add(
      to,
      from,
      drives
        ? { pm_drive_home: trips }
        : { pm_walk: trips, md_walk: trips / 4, nt_walk: trips / 4 },
    );
  }
  const columns = [
    'origin',
    'destination',
    'am_walk',
    'am_drive',
    'md_walk',
    'pm_walk',
    'pm_drive_home',
    'nt_walk',
  ];
  const all = pairs.size > 0 ? [...pairs.values()] : [{ origin: 1, destination: 1 }];
  return table<Record<string, number>>(
    all,
    Object.fromEntries(columns.map((name) => [name, (row) => row[name] ?? 0])),
  );
}

/** By file name. */
export function transitFiles(demo: Demo, places: Place[]): Map<string, Table> {
  const names = new Map<Point, string>();
  const byBus = busCourses(demo, names);
  const routes = ROUTES.map(([id, name, colour, kind, headway, ...waypoints]) => {
    const points = waypoints.map((point) =>
      typeof point === 'number' ? demo.region.towns[point].centre : point,
    );
    return {
      id,
      name,
      colour,
      kind,
      headway,
      ...(kind === 'rail' ? railCourse(points, names) : byBus(points, kind)),
    };
  });
  const stops = [...names.keys()];
  const trips = routes.flatMap((route) =>
    [0, 1].map((direction) => {
      const path = direction ? route.path.toReversed() : route.path;
      const calls = direction ? route.stops.map((i) => path.length - 1 - i).reverse() : route.stops;
      return { route, direction, path, calls, id: `${route.id}-${direction}` };
    }),
  );
  const times = trips.flatMap(({ id, route, path, calls }) =>
    calls.map((i, order) => ({
      id,
      order,
      stop: stops.indexOf(path[i]) + 1,
      time: clockText(
        300 + Math.round((3600 * kmAlong(path.slice(0, i + 1))) / KINDS[route.kind].kmh) / 60,
      ),
    })),
  );
  const lots = routes.flatMap(({ kind, path, stops: own }) =>
    (kind === 'local'
      ? []
      : kind === 'rail'
        ? [own[0], own[1], own.at(-2)!, own.at(-1)!]
        : [0]
    ).map((i) => path[i]),
  );
  const one = (cells: Record<string, string | number>): Table =>
    table([0], Object.fromEntries(Object.entries(cells).map(([name, cell]) => [name, () => cell])));
  const townOf = (point: Point): string =>
    demo.region.towns[
      nearest(
        demo.region.towns.map(({ centre }) => centre),
        point,
      )
    ].name;
  const files: Record<string, Table> = {
    'gtfs/agency.txt': one({
      agency_id: 'AVT',
      agency_name: 'Alder Valley Transit (generated)',
      agency_url: 'https://example.com',
      agency_timezone: 'America/Chicago',
    }),
    'gtfs/calendar.txt': one({
      service_id: 'weekday',
      monday: 1,
      tuesday: 1,
      wednesday: 1,
      thursday: 1,
      friday: 1,
      saturday: 0,
      sunday: 0,
      start_date: 20250101,
      end_date: 20551231,
    }),
    'gtfs/routes.txt': table(routes, {
      route_id: ({ id }) => id,
      agency_id: () => 'AVT',
      route_short_name: ({ id }) => id,
      route_long_name: ({ name }) => name,
      route_type: ({ kind }) => KINDS[kind].type,
      route_color: ({ colour }) => colour,
    }),
    'gtfs/stops.txt': table(stops, {
      stop_id: (_, i) => i + 1,
      stop_name: (point) => names.get(point)!,
      stop_lat: (point) => located(point)[1],
      stop_lon: (point) => located(point)[0],
    }),
    'gtfs/trips.txt': table(trips, {
      route_id: ({ route }) => route.id,
      service_id: () => 'weekday',
      trip_id: ({ id }) => id,
      direction_id: ({ direction }) => direction,
      shape_id: ({ id }) => id,
    }),
    'gtfs/stop_times.txt': table(times, {
      trip_id: ({ id }) => id,
      arrival_time: ({ time }) => time,
      departure_time: ({ time }) => time,
      stop_id: ({ stop }) => stop,
      stop_sequence: ({ order }) => order + 1,
    }),
    'gtfs/frequencies.txt': table(
      trips.flatMap(({ id, route }) =>
        DAY.map(([start, end, multiple]) => ({
          id,
          start,
          end,
          seconds: 60 * route.headway * multiple,
        })),
      ),
      {
        trip_id: ({ id }) => id,
        start_time: ({ start }) => clockText(60 * start),
        end_time: ({ end }) => clockText(60 * end),
        headway_secs: ({ seconds }) => seconds,
      },
    ),
    'gtfs/shapes.txt': table(
      trips.flatMap(({ id, path }) =>
        path.map((point, order) => ({ id, order, at: located(point) })),
      ),
      {
        shape_id: ({ id }) => id,
        shape_pt_lat: ({ at }) => at[1],
        shape_pt_lon: ({ at }) => at[0],
        shape_pt_sequence: ({ order }) => order + 1,
      },
    ),
    'gtfs/fare_attributes.txt': table(Object.entries({ local: 1.5, express: 2.5 }), {
      fare_id: ([id]) => id,
      price: ([, price]) => price,
      currency_type: () => 'USD',
      payment_method: () => 0,
      transfers: () => null,
    }),
    'gtfs/fare_rules.txt': table(routes, {
      fare_id: ({ kind }) => KINDS[kind].fare,
      route_id: ({ id }) => id,
    }),
    'lots.csv': table(lots, {
      id: (_, i) => i + 1,
      name: (point) =>
        `${names.get(point)!.endsWith('Station') ? names.get(point) : townOf(point)} lot`,
      spaces: () => 600,
      lon: (point) => located(point)[0],
      lat: (point) => located(point)[1],
    }),
    'transit_trips.csv': riders(demo, places, stops),
  };
  return new Map(Object.entries(files));
}
