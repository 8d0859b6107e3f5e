/** Each direction's speed, capacity and the rest: from the user's columns, or else the preset. */
import type { Position } from 'geojson';
import { realColumn, textColumn } from '../../../base/table.js';
import { counted } from '../../../base/words.js';
import { lineMetres, midpoint } from '../../../geo/measure.js';
import { METRES_PER_MILE, MILES_PER } from '../../core/units.js';
import type { RoadLink, RoadNode } from '../../network/network.js';
import type { LoadContext } from './context.js';
import { Mapping, type Side } from './mapping.js';
import type { LoadedTable } from './tables.js';
import type { Road } from './topology.js';

export interface Surroundings {
  isCentroid(node: RoadNode): boolean;
  areaTypeAt(point?: Position): string;
}

/** The links that took the preset's value for a field that the user mapped but left empty. */
type Gaps = Map<string, number>;

function sideLinks(
  context: LoadContext,
  mapping: Mapping,
  side: Side,
  roads: Road[],
  around: Surroundings,
  gaps: Gaps,
): RoadLink[] {
  const { facilities, area_types, speeds, defaults } = context.parameters.values;
  const miles = MILES_PER[context.model.units];
  const byRow = new Map(roads.map((road) => [road.row, road]));
  const noteGap = (field: string, row: number): void => {
    if (mapping.has(field) && facility[row] !== 'connector')
      gaps.set(field, (gaps.get(field) ?? 0) + 1);
  };
  const words = (field: string, names: string[], otherwise: (road: Road) => string): string[] => {
    const values =
      mapping.coded(field, names) ?? new Array<string | null>(mapping.table.rowCount).fill(null);
    for (const road of roads) {
      if (values[road.row] !== null) continue;
      values[road.row] = otherwise(road);
      if (mapping.has(field) && values[road.row] !== 'connector')
        gaps.set(field, (gaps.get(field) ?? 0) + 1);
    }
    mapping.derive(textColumn(field, values));
    return values as string[];
  };
  /** Where an expression failed, the preset's values stand in so that the other checks can go on. */
  const numbers = (
    field: string,
    otherwise?: (row: number) => number,
    needed: (row: number) => boolean = () => true,
  ): Float64Array => {
    const given = mapping.numbers(field, { optional: true });
    const values = given?.slice() ?? new Float64Array(mapping.table.rowCount).fill(NaN);
    for (const row of otherwise ? mapping.rows.filter((r) => Number.isNaN(values[r])) : []) {
      values[row] = otherwise!(row);
      if (given && needed(row)) noteGap(field, row);
    }
    mapping.derive(realColumn(field, values));
    return values;
  };

  const facility = words('facility', Object.keys(facilities), ({ from, to }) =>
    around.isCentroid(from) || around.isCentroid(to) ? 'connector' : defaults.facility,
  );
  const areaType = words('area_type', Object.keys(area_types), ({ line }) =>
    around.areaTypeAt(line && midpoint(line)),
  );
  const usual = (row: number): Partial<(typeof speeds)[string][string]> =>
    speeds[facility[row]]?.[areaType[row]] ?? {};
  const drawn = (row: number): number => {
    const { line } = byRow.get(row)!;
    return line ? lineMetres(line) / METRES_PER_MILE / miles : NaN;
  };
  const length = numbers('length', drawn);
  const lanes = numbers('lanes', (row) => facilities[facility[row]].lanes);
  const givenTime = numbers('free_time');
  const untimed = (row: number): boolean => Number.isNaN(givenTime[row]);
  const speed = numbers('speed', (row) => (usual(row).speed_mph ?? NaN) / miles, untimed);
  const laneCapacity = numbers('lane_capacity', (row) => usual(row).lane_capacity ?? NaN);
  const capacity = numbers('capacity', (row) => lanes[row] * laneCapacity[row]);
  const alpha = numbers(
    'alpha',
    (row) => facilities[facility[row]].alpha,
    () => false,
  );
  const beta = numbers(
    'beta',
    (row) => facilities[facility[row]].beta,
    () => false,
  );
  const toll = numbers(
    'toll',
    () => 0,
    () => false,
  );
  const [count, twoWayCount] = [numbers('count'), numbers('two_way_count')];
  const names = mapping.texts('name');

  const where = (test: (row: number) => boolean): number[] => mapping.rows.filter(test);
  const lacking = (row: number): string =>
    `is not given, and \`speeds\` has none for ${facility[row]} in ${areaType[row]}`;
  const limited = (row: number): boolean => alpha[row] > 0 && facility[row] !== 'connector';
  mapping.refuse(
    'length',
    where((row) => Number.isNaN(length[row])),
    () => 'is not given, and the link has no geometry',
    'Map `length`, or give a node table.',
  );
  mapping.refuse(
    'speed',
    where((row) => untimed(row) && speed[row] === 0 && length[row] !== 0),
    () => 'is 0',
    'Give a speed above zero, or leave the link out with a `filter`.',
  );
  mapping.refuse(
    'speed',
    where((row) => untimed(row) && Number.isNaN(speed[row])),
    lacking,
    'Add one under `parameters`.',
  );
  mapping.refuse(
    'capacity',
    where((row) => limited(row) && Number.isNaN(capacity[row])),
    lacking,
    'Add one under `parameters`.',
  );
  const cause =
    ['capacity', 'lanes', 'lane_capacity'].find((field) => mapping.has(field)) ?? 'capacity';
  mapping.refuse(
    cause,
    where((row) => limited(row) && capacity[row] === 0),
    () => 'gives a capacity of 0',
    'Correct it, or close the link with `direction` or a `filter`.',
  );
  if (typeof context.model.network.links.columns.count === 'string') {
    const remedy =
      'Use `two_way_count` for a total, or `count: { ab: ..., ba: ... }` for each direction.';
    const unclear = where((row) => count[row] > 0 && byRow.get(row)!.sides.length === 2);
    mapping.refuse(
      'count',
      unclear.slice(0, 1),
      (row) => `is ${count[row]} on a two-way row, so it could be for one direction or both`,
      remedy,
    );
  }

  return roads.map(({ row, id, from, to, line, twoWay }) => ({
    id,
    from: side === 'ab' ? from : to,
    to: side === 'ab' ? to : from,
    shape: side === 'ab' ? line : line?.toReversed(),
    place: mapping.place(row),
    name: names?.[row] ?? null,
    facility: facility[row],
    areaType: areaType[row],
    length: length[row] * miles,
    lanes: lanes[row],
    freeTime: untimed(row) ? length[row] && (60 * length[row]) / speed[row] : givenTime[row],
    capacity: alpha[row] > 0 && capacity[row] > 0 ? capacity[row] : Infinity,
    alpha: alpha[row],
    beta: beta[row],
    toll: toll[row],
    count: count[row] || twoWayCount[row] / (twoWay ? 2 : 1) || NaN,
  }));
}

/** One link for each open direction of each row, in the table's order. */
export function directedLinks(
  context: LoadContext,
  table: LoadedTable,
  roads: Road[],
  around: Surroundings,
): RoadLink[] {
  const [path, spec] = [['network', 'links'], context.model.network.links];
  const gaps: Gaps = new Map();
  const links = (['ab', 'ba'] as const).flatMap((side) => {
    const open = roads.filter(({ sides }) => sides.includes(side));
    const mapping = new Mapping(context, path, spec, table.scope, {
      side,
      rows: open.map(({ row }) => row),
    });
    return sideLinks(context, mapping, side, open, around, gaps).map((link, i) => ({
      link,
      row: open[i].row,
    }));
  });
  const warn = (field: string, message: string, remedy: string): void =>
    context.problems.warn(context.settings.problem([...path, 'columns', field], message, remedy));
  for (const [field, count] of context.problems.errors.length > 0 ? [] : gaps) {
    warn(
      field,
      `\`${field}\` is empty on ${counted(count, 'link')}, which got the usual value instead.`,
      'Fill it in, or choose the value with coalesce().',
    );
  }
  if (!spec.columns.facility) {
    warn(
      'facility',
      `With no \`facility\`, every road is a ${context.parameters.values.defaults.facility}.`,
      'Map it, with `codes`, for the right speeds and delays.',
    );
  }
  return links.sort((a, b) => a.row - b.row).map(({ link }) => link);
}
