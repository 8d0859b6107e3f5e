/** People's travel by zone, and between districts as desire lines. */
import type { Position } from 'geojson';
import { textsOf } from '../../../base/columns.js';
import { distinctNames, findColumn, realColumn, tableOf, textColumn } from '../../../base/table.js';
import { type Layer, WGS84 } from '../../../geo/layer.js';
import { compareIds, IdIndex } from '../../core/ids.js';
import { addScaled, marginOf, type Matrix, sum } from '../../core/matrix.js';
import { MILES_PER } from '../../core/units.js';
import { automaticDistricts } from '../../demand/districts.js';
import { zoneNumbers } from '../landuse/zone-columns.js';
import type { Project } from '../load/project.js';
import type { Zone } from '../load/zones.js';
import type { Travel } from './tally.js';

/** Where the zones name none. */
const DISTRICTS = 14;

const REACH_MINUTES = [15, 30];

/** Weighted by their trip ends. */
function centreOf(list: Zone[], zones: number[], ends: number[]): Position | undefined {
  const members = zones.filter((zone) => list[zone].centre);
  const weights = members.map((zone) => ends[zone] + 1e-9);
  return members.length > 0
    ? [0, 1].map(
        (axis) =>
          sum(members.map((zone, i) => weights[i] * list[zone].centre![axis])) / sum(weights),
      )
    : undefined;
}

/** By zone: its own `district`, or else one of a few that are made for it. */
function districtsOf({ zones: { list, data } }: Project): string[] {
  const [own, names] = ['district', 'name'].map(
    (name) => findColumn(data, name) && textsOf(findColumn(data, name)!),
  );
  if (own) return own.map((name) => name ?? 'None');
  if (list.length <= DISTRICTS || !list.every(({ centre }) => centre))
    return list.map(({ id }) => (list.length <= DISTRICTS ? `Zone ${id}` : 'All'));
  const made = automaticDistricts(
    list.map(({ id, centre }, zone) => ({ id, centre: centre!, name: names?.[zone] })),
    DISTRICTS,
  );
  const labels = distinctNames(
    made.map(({ name }) => name),
    (stem, suffix) => stem + suffix.replace('_', ' '),
  );
  const districts = new Array<string>(list.length);
  made.forEach(({ zones }, district) =>
    zones.forEach((zone) => (districts[zone] = labels[district])),
  );
  return districts;
}

/** A line for each two districts, with the trips that each produces for the other; and a point for those within one. */
function desireLines(
  { zones: { list } }: Project,
  { pairs }: Travel,
  districts: string[],
  ends: number[],
): Layer {
  const index = IdIndex.ofDistinct(districts.toSorted(compareIds));
  const [count, of] = [index.ids.length, districts.map((name) => index.indexOf(name))];
  const flows = new Float64Array(count ** 2);
  for (let from = 0, cell = 0; from < list.length; from++)
    for (let to = 0; to < list.length; to++) flows[of[from] * count + of[to]] += pairs[cell++];
  const centres = index.ids.map((_, district) =>
    centreOf(
      list,
      [...list.keys()].filter((zone) => of[zone] === district),
      ends,
    ),
  );
  const rows = index.ids
    .flatMap((_, a) =>
      index.ids.slice(a).map((_other, i) => ({
        a,
        b: a + i,
        there: flows[a * count + a + i],
        back: i > 0 ? flows[(a + i) * count + a] : 0,
      })),
    )
    .filter(({ there, back }) => there + back > 0);
  return {
    ...tableOf([
      textColumn(
        'from',
        rows.map(({ a }) => index.ids[a]),
      ),
      textColumn(
        'to',
        rows.map(({ b }) => index.ids[b]),
      ),
      realColumn(
        'trips',
        rows.map(({ there, back }) => there + back),
      ),
      realColumn(
        'produced_at_from',
        rows.map(({ there }) => there),
      ),
      realColumn(
        'produced_at_to',
        rows.map(({ back }) => back),
      ),
    ]),
    geometries: rows.map(({ a, b }) =>
      centres[a] && centres[b]
        ? { type: 'LineString', coordinates: [centres[a], centres[b]] }
        : null,
    ),
    crs: WGS84,
  };
}

/** `times` is among the zones and stations. A zone fades out from a minute under the limit to a minute over, so that a second's change cannot take all its jobs in or out. */
function jobsWithin({ zones, places }: Project, times: Matrix, limit: number): Float64Array {
  const jobs = zoneNumbers(zones.data, 'jobs')!;
  return jobs.map((_, from) => {
    let reached = 0;
    for (let to = 0; to < jobs.length; to++)
      reached +=
        jobs[to] * Math.min(Math.max((limit + 1 - times[from * places.length + to]) / 2, 0), 1);
    return reached;
  });
}

export function travelLayers(
  project: Project,
  travel: Travel,
  zones: Layer,
  carTimes: Matrix,
): [string, Layer][] {
  const { list } = project.zones;
  const trips = new Float64Array(list.length);
  for (const own of travel.modes.values()) addScaled(trips, own, 1);
  const attracted = marginOf(travel.pairs, list.length, 'columns');
  const ends = [...trips].map((count, zone) => count + attracted[zone]);
  const districts = districtsOf(project);
  const columns = [
    zones.columns[0],
    textColumn('district', districts),
    realColumn('trips', trips),
    ...[...travel.modes].map(([mode, own]) => realColumn(`trips_${mode}`, own)),
    realColumn(
      'mean_distance',
      travel.miles.map(
        (miles, zone) => miles / travel.measured[zone] / MILES_PER[project.model.units],
      ),
    ),
    ...REACH_MINUTES.map((limit) =>
      realColumn(`car_jobs_${limit}`, jobsWithin(project, carTimes, limit)),
    ),
    ...['lon', 'lat'].map((name, axis) =>
      realColumn(
        `centre_${name}`,
        list.map(({ centre }) => centre?.[axis] ?? NaN),
      ),
    ),
  ];
  return [
    ['travel', { ...zones, ...tableOf(columns) }],
    ['desire_lines', desireLines(project, travel, districts, ends)],
  ];
}
