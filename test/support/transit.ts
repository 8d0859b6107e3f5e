import { join } from 'node:path';
import { describeProblem } from '../../base/errors.js';
import { transit } from '../../src/index.js';
import { folderWith, rowsOf } from './files.js';

/** On the equator, 0.1° apart, which is too far to walk. */
export const PLACES = { A: 0, X: 0.1, Y: 0.2, B: 0.3, C: 0.4 };
export const clock = (minutes) =>
  [minutes / 60, minutes % 60, 0].map((part) => `${Math.floor(part)}`.padStart(2, '0')).join(':');

/**
 * A feed's files. Each line is [id, headway, 'A 7 X 6 Y', route_type], and runs on weekdays from 06:00 to 09:00.
 * A stop may end in + for no getting off, or - for no getting on.
 */
export function feedOf(lines, places = PLACES) {
  const rows = (header, make) => [header, ...lines.flatMap(make), ''].join('\n');
  return {
    'stops.txt': [
      'stop_id,stop_name,stop_lat,stop_lon',
      ...Object.entries(places).map(([id, x]) => `${id},Stop ${id},0.001,${x}`),
      '',
    ].join('\n'),
    'calendar.txt':
      'service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\nwk,1,1,1,1,1,0,0,20240101,20241231\n',
    'routes.txt': rows(
      'route_id,route_short_name,route_type',
      ([id, , , type = 3]) => `${id},${id},${type}`,
    ),
    'trips.txt': rows('route_id,service_id,trip_id', ([id]) => `${id},wk,t${id}`),
    'frequencies.txt': rows(
      'trip_id,start_time,end_time,headway_secs',
      ([id, headway]) => `t${id},06:00:00,09:00:00,${60 * headway}`,
    ),
    'stop_times.txt': rows(
      'trip_id,arrival_time,departure_time,stop_id,stop_sequence,pickup_type,drop_off_type',
      ([id, , course]) => {
        let time = 0;
        return course.split(' ').flatMap((word, i) => {
          if (i % 2) return ((time += Number(word)), []);
          return `t${id},${clock(time)},${clock(time)},${word.replace(/[+-]$/, '')},${i},${+word.endsWith('-')},${+word.endsWith('+')}`;
        });
      },
    ),
  };
}

export const CLASSIC = [
  [1, 12, 'A 25 B'],
  [2, 12, 'A 7 X 6 Y'],
  [3, 30, 'X 4 Y 4 B'],
  [4, 6, 'Y 10 B'],
];

export const inFolder = (name, files) =>
  Object.fromEntries(
    Object.entries(files).flatMap(([file, text]) =>
      text === null ? [] : [[`${name}/${file}`, text]],
    ),
  );
export const zonesAt = (places) =>
  ['zone,lon,lat', ...Object.entries(places).map(([id, x]) => `${id},${x},0.001`), ''].join('\n');

/** Runs the step on a feed, with a zone at each place. Options that name one of `files` get its path. */
export async function ride(feed, trips = 'A,B,120', options = {}, files = {}) {
  const folder = folderWith({
    ...inFolder('feed', feed),
    'zones.csv': zonesAt(PLACES),
    'trips.csv': `origin,destination,trips\n${trips}\n`,
    ...files,
  });
  const [warnings, given] = [
    [],
    {
      gtfs: 'feed',
      zones: 'zones.csv',
      demand: 'trips.csv',
      date: '2024-09-18',
      period: '06:00-09:00',
      ...options,
    },
  ];
  for (const key of ['gtfs', 'zones', 'demand', 'lines', 'lots'].filter((name) => given[name]))
    given[key] = Array.isArray(given[key])
      ? given[key].map((name) => join(folder, name))
      : join(folder, given[key]);
  const result = await transit({
    ...given,
    warn: (warning) => warnings.push(describeProblem(warning)),
  });
  const { zones, matrices } = result.skims;
  const [routes, segments, stops, access] = [
    result.routes,
    result.segments,
    result.stops,
    result.access,
  ].map(rowsOf);
  return {
    result,
    routes,
    segments,
    stops,
    access,
    summary: result.summary,
    warnings: warnings.join('\n'),
    boardings: Object.fromEntries(
      routes.map((route) => [route.route_id, +route.boardings.toFixed(9)]),
    ),
    skim: (from, to) =>
      Object.fromEntries(
        [...matrices].map(([name, cells]) => [
          name,
          +cells[zones.indexOf(from) * zones.length + zones.indexOf(to)].toFixed(9),
        ]),
      ),
  };
}
