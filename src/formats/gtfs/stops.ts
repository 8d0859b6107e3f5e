/** A feed's stops, and its rules for changing between them. */
import type { Stop, TransferRule } from '../../transit/service.js';
import { type FeedFiles, Sheet } from './sheet.js';

export interface FeedStops {
  byId: Map<string, Stop>;
  /** Refuses those that trips call at but which have no place. */
  requirePlaces(used: Set<Stop>): void;
}

export function readStops(files: FeedFiles): FeedStops {
  const sheet = new Sheet(files, 'stops.txt', true);
  const rows = sheet.keyed('stop_id');
  const [names, parents, zones] = ['stop_name', 'parent_station', 'zone_id'].map((name) =>
    sheet.optional(name),
  );
  for (const name of ['stop_lon', 'stop_lat']) sheet.required(name, []);
  const [x, y] = [sheet.numbers('stop_lon', [-180, 180]), sheet.numbers('stop_lat', [-90, 90])];
  const stations = new Map(parents.map((id) => [id, { id: id! }]));
  const byId = new Map(
    [...rows].map(([id, row]): [string, Stop] => {
      const parent = rows.get(parents[row]!) ?? row;
      const placed = Number.isNaN(x[row] + y[row]) ? parent : row;
      return [
        id,
        {
          id,
          name: names[row] ?? names[parent],
          point: [x[placed], y[placed]],
          station: stations.get(parents[row] ?? id),
          fareZone: zones[row] ?? zones[parent] ?? undefined,
        },
      ];
    }),
  );
  return {
    byId,
    requirePlaces(used) {
      const lost = [...used].filter(
        ({ point: [east, north] }) => (!east && !north) || Number.isNaN(east + north),
      );
      sheet.refuse(
        lost.map(({ id }) => rows.get(id)!),
        () => 'Trips call at this stop, but it has no place.',
        'Give its stop_lat and stop_lon.',
      );
    },
  };
}

/** A rule for a station is one for each of its platforms, unless they have their own. */
export function readTransfers(files: FeedFiles, { byId }: FeedStops): TransferRule[] {
  const sheet = new Sheet(files, 'transfers.txt');
  const [types, seconds] = [
    sheet.numbers('transfer_type', [0, 5]),
    sheet.numbers('min_transfer_time', [0, Infinity]),
  ];
  const limits = ['from_route_id', 'to_route_id', 'from_trip_id', 'to_trip_id'].map((name) =>
    sheet.optional(name),
  );
  const rows = sheet.rows.filter(
    (row) => limits.every((ids) => ids[row] === null) && !(types[row] > 3),
  );
  if (rows.length < sheet.rows.length)
    files.problems.warn({
      file: sheet.file,
      message:
        'Its rules for particular routes or trips were left out; those between stops were used.',
    });
  if (rows.length === 0) return [];
  const [from, to] = ['from_stop_id', 'to_stop_id'].map((name) =>
    sheet.resolved(name, byId, 'stops.txt', rows),
  );
  files.problems.throwIfAny();
  const platforms = new Map<string | undefined, Stop[]>();
  for (const stop of byId.values())
    if (!platforms.get(stop.station?.id)?.push(stop)) platforms.set(stop.station?.id, [stop]);
  const breadth = (row: number): number =>
    +platforms.has(from[row].id) + +platforms.has(to[row].id);
  return rows
    .sort((a, b) => breadth(b) - breadth(a))
    .flatMap((row) => {
      const minutes = types[row] === 3 ? Infinity : types[row] === 2 ? seconds[row] / 60 : NaN;
      const [starts, ends] = [from[row], to[row]].map((stop) => platforms.get(stop.id) ?? [stop]);
      return starts.flatMap((start) => ends.map((end) => ({ from: start, to: end, minutes })));
    });
}
