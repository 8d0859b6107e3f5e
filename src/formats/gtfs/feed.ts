/** A GTFS feed's trips on one date. */
import type { Position } from 'geojson';
import { listed } from '../../../base/words.js';
import { grouped } from '../../core/ids.js';
import { clockText, MINUTES_A_DAY, type Span } from '../../core/clock.js';
import type { Fare, Route, TransferRule } from '../../transit/service.js';
import type { Trip } from '../../transit/timetable.js';
import { Calendar } from './calendar.js';
import { readFares } from './fares.js';
import { type FeedFiles, Sheet } from './sheet.js';
import { readStopTimes } from './stop-times.js';
import { readStops, readTransfers } from './stops.js';

export interface FeedOptions {
  /** Days from 1970. The default is a typical weekday. */
  day?: number;
  periods: Span[];
  modeOf(route: string, type: number): string | undefined;
  /** For a route to which the feed gives none. */
  usualFare(mode: string): Fare;
}

export interface Feed {
  day: number;
  routeIds: string[];
  trips: Trip[];
  rules: TransferRule[];
}

/** By trip: the times at which it sets out, where frequencies.txt repeats it. */
function readFrequencies(files: FeedFiles, trips: Map<string, number>): Map<string, number[]> {
  const sheet = new Sheet(files, 'frequencies.txt');
  sheet.resolved('trip_id', trips, 'trips.txt');
  const [starts, ends] = ['start_time', 'end_time'].map((name) =>
    sheet.minutes(name, sheet.rows, true).map((minutes) => Math.round(60 * minutes)),
  );
  const headways = sheet.numbers('headway_secs', [1, Infinity], sheet.rows, true);
  const byTrip = grouped(sheet.keyed('trip_id', 'start_time').values(), sheet.required('trip_id'));
  const text = (seconds: number): string => clockText(seconds / 60);
  sheet.refuse(
    sheet.rows.filter((row) => ends[row] < starts[row]),
    (row) => `Its times run backwards, from ${text(starts[row])} to ${text(ends[row])}.`,
    'After midnight, write 24:05:00 and not 00:05:00.',
  );
  sheet.refuse(
    sheet.rows.filter((row) => headways[row] <= 60),
    (row) => `It has a vehicle every ${headways[row]} seconds.`,
    'If those are minutes, multiply headway_secs by 60.',
    files.problems.warn,
  );
  const overlapping = [...byTrip.values()].flatMap((rows) =>
    rows.sort((a, b) => starts[a] - starts[b]).filter((row, i) => starts[row] < ends[rows[i - 1]]),
  );
  sheet.refuse(
    overlapping,
    (row) => `It starts at ${text(starts[row])}, before its trip's earlier row ends.`,
    'End one where the next starts.',
  );
  files.problems.throwIfAny();
  const departures = (row: number): number[] =>
    Array.from(
      { length: Math.ceil((ends[row] - starts[row]) / headways[row]) },
      (_, i) => (starts[row] + i * headways[row]) / 60,
    );
  return new Map([...byTrip].map(([id, rows]) => [id, rows.flatMap(departures)]));
}

function readShapes(files: FeedFiles, wanted: Set<string | null>): Map<string, Position[]> {
  const sheet = new Sheet(files, 'shapes.txt');
  const ids = sheet.required('shape_id');
  const rows = sheet.rows.filter((row) => wanted.has(ids[row]));
  const [x, y] = [
    sheet.numbers('shape_pt_lon', [-180, 180], rows, true),
    sheet.numbers('shape_pt_lat', [-90, 90], rows, true),
  ];
  const order = sheet.numbers('shape_pt_sequence', [0, Infinity], rows, true);
  return new Map(
    [...grouped(rows, ids)].map(([id, own]) => [
      id,
      own.sort((a, b) => order[a] - order[b]).map((row) => [x[row], y[row]]),
    ]),
  );
}

/** `zones` is by the id of each route that runs: its stops' fare zones. */
function readRoutes(
  files: FeedFiles,
  sheet: Sheet,
  zones: Map<string, Set<string | undefined>>,
  options: FeedOptions,
): Map<string, Route> {
  const rows = [...sheet.keyed('route_id')].filter(([id]) => zones.has(id));
  const types = sheet.numbers(
    'route_type',
    [0, Infinity],
    rows.map(([, row]) => row),
    true,
  );
  const [short, long, colours, agencies] = [
    'route_short_name',
    'route_long_name',
    'route_color',
    'agency_id',
  ].map((name) => sheet.optional(name));
  const fareOf = readFares(files);
  files.problems.throwIfAny();
  sheet.refuse(
    rows.flatMap(([id, row]) => (options.modeOf(id, types[row]) ? [] : row)),
    (row) => `route_type ${types[row]} is that of no mode.`,
    'Correct it, or add it to the `gtfs_types` of one of `transit_modes`.',
  );
  files.problems.throwIfAny();
  const fares = rows.map(([id, row]) => fareOf(id, agencies[row], [...zones.get(id)!]));
  const unpriced = rows.filter((_, r) => !fares[r]).map(([id]) => id);
  if (unpriced.length > 0 && (unpriced.length < rows.length || files.open('fare_products.txt')))
    files.problems.warn({
      file: files.path,
      message: `fare_attributes.txt gives no fare for routes ${listed(unpriced)}, so they have their modes' fares.`,
    });
  return new Map(
    rows.map(([id, row], r) => {
      const mode = options.modeOf(id, types[row])!;
      const names = short[row]?.includes(long[row] ?? '')
        ? [short[row]]
        : long[row]?.startsWith(`${short[row]} `) ||
            (long[row]?.includes(short[row] ?? '') && !/^\d+$/.test(short[row] ?? ''))
          ? [long[row]]
          : [short[row], long[row]];
      // A spreadsheet drops the zeros before a colour that looks like a number.
      const colour = /^#?([\da-f]{6}|\d{1,5})$/i.exec(colours[row] ?? '')?.[1].padStart(6, '0');
      return [
        id,
        {
          id,
          mode,
          name: [...new Set(names)].filter(Boolean).join(' ') || null,
          place: sheet.place(row),
          colour: colour ? `#${colour.toLowerCase()}` : null,
          fare: fares[r] ?? options.usualFare(mode),
        },
      ];
    }),
  );
}

/** The periods are clock times on the date, so they take in the day before's late trips and the day after's early ones. */
export function readFeed(files: FeedFiles, options: FeedOptions): Feed {
  const [routeSheet, sheet] = ['routes.txt', 'trips.txt'].map(
    (name) => new Sheet(files, name, true),
  );
  const [routeRows, rows, services] = [
    routeSheet.keyed('route_id'),
    sheet.keyed('trip_id'),
    sheet.required('service_id'),
  ];
  sheet.resolved('route_id', routeRows, 'routes.txt');
  const [routeIds, shapeIds, directions] = [
    sheet.required('route_id'),
    sheet.optional('shape_id'),
    sheet.numbers('direction_id', [0, 1]),
  ];
  const byService = grouped(rows.values(), services);
  const calendar = new Calendar(
    files,
    new Map([...byService].map(([service, own]) => [service, own.length])),
  );
  sheet.refuse(
    [...byService].flatMap(([service, [row]]) => (calendar.services.has(service) ? [] : row)),
    (row) => `service_id ${services[row]} is in no calendar, so its trips never run.`,
    'Add it to calendar.txt if they should.',
    files.problems.warn,
  );
  const day = options.day ?? calendar.typicalDay();
  const shifts = [-2, -1, 0, 1].map((days) => ({
    minutes: days * MINUTES_A_DAY,
    running: calendar.runningOn(day + days),
  }));
  const wanted = [...rows].filter(([, row]) =>
    shifts.some(({ running }) => running.has(services[row])),
  );
  if (wanted.length === 0) throw calendar.noService(day);

  const stops = readStops(files);
  const timed = readStopTimes(files, stops, rows, new Set(wanted.map(([id]) => id)));
  const repeats = readFrequencies(files, rows);
  const running = wanted.flatMap(([id, row]) => {
    const own = timed.get(id);
    const starts = shifts
      .filter((shift) => own && shift.running.has(services[row]))
      .flatMap(({ minutes }) => (repeats.get(id) ?? [own!.start]).map((start) => start + minutes))
      .filter((start) => options.periods.some(([from, to]) => start >= from && start < to));
    return starts.length > 0 ? { ...own!, row, starts } : [];
  });
  const isOwnDay = ({ starts }: { starts: number[] }): boolean =>
    starts.some((start) => start < MINUTES_A_DAY);
  if (calendar.tripsOn(day) === 0 && !running.some(isOwnDay)) throw calendar.noService(day);
  const zones = new Map<string, Set<string | undefined>>();
  for (const { row, calls } of running) {
    const own = zones.get(routeIds[row]) ?? new Set();
    zones.set(
      routeIds[row],
      calls.reduce((all, { stop }) => all.add(stop.fareZone), own),
    );
  }
  const routes = readRoutes(files, routeSheet, zones, options);
  const shapes = readShapes(files, new Set(running.map(({ row }) => shapeIds[row])));
  const rules = readTransfers(files, stops);
  files.problems.throwIfAny();
  const trips = running.map(({ row, calls, arrivals, departures, starts }) => ({
    calls,
    arrivals,
    departures,
    starts,
    route: routes.get(routeIds[row])!,
    direction: directions[row] || 0,
    shape: shapes.get(shapeIds[row]!),
  }));
  return { day, routeIds: [...routeRows.keys()], trips, rules };
}
