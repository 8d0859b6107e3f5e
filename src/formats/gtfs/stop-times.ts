/** Each trip's calls and times, checked, with the blanks between timepoints filled. */
import { counted, listed, quoted, were } from '../../../base/words.js';
import { grouped } from '../../core/ids.js';
import { metresBetween } from '../../../geo/measure.js';
import { clockText } from '../../core/clock.js';
import type { Call } from '../../transit/service.js';
import type { Trip } from '../../transit/timetable.js';
import { type FeedFiles, Sheet } from './sheet.js';
import type { FeedStops } from './stops.js';

export type Timed = Pick<Trip, 'calls' | 'arrivals' | 'departures'> & { start: number };

/** Fills each run of blank times in proportion to `reach`, which is by call. */
function interpolate(arrivals: number[], departures: number[], reach: number[]): void {
  for (let k = 1, known = 0; k < arrivals.length; k++) {
    if (Number.isNaN(arrivals[k])) continue;
    const length = reach[k] - reach[known];
    for (let i = known + 1; i < k; i++) {
      const share = length > 0 ? (reach[i] - reach[known]) / length : (i - known) / (k - known);
      arrivals[i] = departures[i] = departures[known] + share * (arrivals[k] - departures[known]);
    }
    known = k;
  }
}

/** By id, for the trips that are `wanted`. Faults in the others do not matter. */
export function readStopTimes(
  files: FeedFiles,
  stops: FeedStops,
  trips: Map<string, number>,
  wanted: Set<string>,
): Map<string, Timed> {
  const { problems } = files;
  const sheet = new Sheet(files, 'stop_times.txt', true);
  const ids = sheet.required('trip_id');
  const strays = [
    ...grouped(
      sheet.rows.filter((row) => ids[row] !== null && !trips.has(ids[row])),
      ids,
    ).values(),
  ];
  sheet.refuse(
    strays.map(([row]) => row),
    (row) => `trip_id ${quoted(ids[row])} is unknown: it is not in trips.txt.`,
    'Add it there, or remove its rows.',
  );
  const [areas, groups] = ['location_id', 'location_group_id'].map((name) => sheet.optional(name));
  const onDemand = new Set(ids.filter((id, row) => wanted.has(id) && (areas[row] ?? groups[row])));
  const rows = sheet.rows.filter((row) => wanted.has(ids[row]) && !onDemand.has(ids[row]));
  const at = sheet.resolved('stop_id', stops.byId, 'stops.txt', rows);
  const order = sheet.numbers('stop_sequence', [0, Infinity], rows, true);
  const [arrive, depart] = ['arrival_time', 'departure_time'].map((name) =>
    sheet.minutes(name, rows),
  );
  const [pickUp, dropOff] = ['pickup_type', 'drop_off_type'].map((name) =>
    sheet.numbers(name, [0, 3], rows),
  );
  const travelled = sheet.numbers('shape_dist_traveled', [-Infinity, Infinity], rows);
  problems.throwIfAny();
  stops.requirePlaces(new Set(rows.map((row) => at[row])));

  const [repeated, untimed, backwards] = [
    new Map<number, string>(),
    new Map<number, string>(),
    new Map<number, string>(),
  ];
  const timed = new Map<string, Timed>();
  for (const [id, all] of grouped(rows, ids)) {
    const own = all
      .sort((a, b) => order[a] - order[b])
      .filter((row, k) => {
        const before = all[k - 1];
        if (order[before] !== order[row]) return true;
        if (at[before] !== at[row] || !Object.is(depart[before], depart[row]))
          repeated.set(
            row,
            `Trip ${id} has stop_sequence ${order[row]} in ${sheet.place(before).at} too.`,
          );
        return false;
      });
    const either = (first: Float64Array, second: Float64Array): number[] =>
      own.map((row) => (first[row] >= 0 ? first[row] : second[row]));
    const [arrivals, departures] = [either(arrive, depart), either(depart, arrive)];
    for (const k of [0, own.length - 1].filter((end) => Number.isNaN(arrivals[end])))
      untimed.set(own[k], `Trip ${id} has no time at its ${k === 0 ? 'first' : 'last'} stop.`);
    let latest = -Infinity;
    own.some((row, k) =>
      [arrivals[k], departures[k]].some((time) => {
        if (time < latest)
          return backwards.set(
            row,
            `The times of trip ${id} run backwards, from ${clockText(latest)} to ${clockText(time)}.`,
          );
        latest = time >= 0 ? time : latest;
        return false;
      }),
    );
    if (own.length < 2) continue;
    if (arrivals.some(Number.isNaN)) {
      let metres = 0;
      const isMeasured = own.every(
        (row, k) => travelled[row] >= (k > 0 ? travelled[own[k - 1]] : 0),
      );
      const reach = own.map((row, k) =>
        isMeasured
          ? travelled[row]
          : (metres += metresBetween(at[own[k - 1] ?? row].point, at[row].point)),
      );
      interpolate(arrivals, departures, reach);
    }
    const [start] = departures;
    const calls = own.map((row, k): Call => ({
      stop: at[row],
      boards: pickUp[row] !== 1 && k < own.length - 1,
      alights: dropOff[row] !== 1 && k > 0,
    }));
    timed.set(id, {
      start,
      calls,
      arrivals: arrivals.map((time) => time - start),
      departures: departures.map((time) => time - start),
    });
  }
  for (const [faults, remedy] of [
    [repeated, 'Number its stops in order.'],
    [untimed, 'Only the stops between may be blank.'],
    [
      backwards,
      'Correct the time or the stop_sequence. After midnight, write 24:05:00 and not 00:05:00.',
    ],
  ] as const)
    sheet.refuse([...faults.keys()], (row) => faults.get(row)!, remedy);
  problems.throwIfAny();
  const missing = [...wanted].filter((id) => !timed.has(id));
  if (missing.length > 0)
    problems.warn({
      file: sheet.file,
      message: `${counted(missing.length, 'trip')} with fewer than two fixed stops ${were(missing.length)} left out: ${listed(missing, 5)}.`,
    });
  return timed;
}
