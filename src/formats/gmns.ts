/** The General Modeling Network Specification: a folder or zip of link.csv, node.csv and others. */
import type { Position } from 'geojson';
import { numbersOf, requireColumn, rowsWhere, textsOf } from '../../base/columns.js';
import { InputError, Problems, type Warn } from '../../base/errors.js';
import type { Source } from '../../base/source.js';
import {
  findColumn,
  placeOf,
  realColumn,
  type Table,
  takeRows,
  textColumn,
} from '../../base/table.js';
import { counted, listed, nameKey, quoted, were } from '../../base/words.js';
import { withTableGeometry } from '../../geo/formats/table-geometry.js';
import { crsNamed, singleLine, WGS84 } from '../../geo/layer.js';
import { lineMetres } from '../../geo/measure.js';
import { reproject, settleProjection } from '../../geo/projection.js';
import { idKey } from '../core/ids.js';
import { METRES_PER_MILE } from '../core/units.js';
import { unitSlip } from '../network/checks.js';
import { readCsv } from './csv.js';
import { networkFromTable, type NetworkFile } from './link-table.js';

const LENGTHS: [RegExp, number][] = [
  [/^(mi|miles?)$/, METRES_PER_MILE],
  [/^(km|kilomet(er|re)s?)$/, 1000],
  [/^(m|met(er|re)s?)$/, 1],
  [/^(ft|foot|feet)$/, 0.3048],
];
/** Metres an hour. */
const SPEEDS: [RegExp, number][] = [
  [/^(mph|mi\/h|miles? per hour)$/, METRES_PER_MILE],
  [/^(kph|kmh|kmph|km\/hr?)$/, 1000],
  [/^(m\/s|mps)$/, 3600],
];
const NOT_MOTORISED = /^((walk|bike|bicycle|ped|pedestrian|foot|[pb]{1,2})[,; ]*)+$/i;
const UNREAD = ['movement', 'link_tod', 'segment'];

interface Config {
  lengthUnit: string;
  lengthMetres: number;
  speedMetres: number;
  crs?: string;
}

const textsIn = (table: Table | undefined, name: string): (string | null)[] => {
  const column = table && findColumn(table, name);
  return column ? textsOf(column) : new Array<null>(table?.rowCount ?? 0).fill(null);
};

function readConfig(table: Table | undefined, folder: string, warn?: Warn): Config {
  const setting = (name: string): string | undefined => textsIn(table, name)[0] ?? undefined;
  const unit = (name: string, usual: string, known: [RegExp, number][]): number => {
    const metres = known.find(([pattern]) => pattern.test(nameKey(setting(name) ?? usual)))?.[1];
    if (!setting(name))
      warn?.({
        file: folder,
        message: `No config.csv gives \`${name}\`, so it was taken as ${usual}.`,
        remedy: 'Add it.',
      });
    if (metres) return metres;
    throw new InputError({
      ...placeOf(table!, 0),
      message: `${name} is ${quoted(setting(name)!)}, which is not a known unit.`,
      remedy: `Write one such as ${usual}.`,
    });
  };
  const crs = setting('crs');
  return {
    lengthUnit: setting('long_length') ?? 'mile',
    lengthMetres: unit('long_length', 'mile', LENGTHS),
    speedMetres: unit('speed', 'mph', SPEEDS),
    crs: crs && crsNamed(crs),
  };
}

function linesIn(table: Table | undefined): (Position[] | undefined)[] {
  if (!table || !textsIn(table, 'geometry').some(Boolean)) return [];
  return withTableGeometry(table, { wkt: 'geometry' }).geometries!.map((shape) =>
    shape ? singleLine(shape) : undefined,
  );
}

/** By row, from its from node to its to node: dir_flag −1 reverses the drawing and nothing else. */
function shapesOf(
  links: Table,
  geometry: Table | undefined,
  ends: (Position | undefined)[][],
): (Position[] | undefined)[] {
  const [own, listedLines] = [linesIn(links), linesIn(geometry)];
  const byId = new Map(
    textsIn(geometry, 'geometry_id').map((id, row) => [idKey(id ?? ''), listedLines[row]]),
  );
  const flags = textsIn(links, 'dir_flag');
  return textsIn(links, 'geometry_id').map((id, row) => {
    const line = own[row] ?? (id === null ? undefined : byId.get(idKey(id)));
    if (line) return flags[row] === '-1' ? line.toReversed() : line;
    return ends[0][row] && ends[1][row] && [ends[0][row], ends[1][row]];
  });
}

/** By row, in metres; NaN where the line or its projection is not known. */
async function drawnMetres(shapes: (Position[] | undefined)[], crs?: string): Promise<number[]> {
  const geometries = shapes.map((coordinates) =>
    coordinates ? { type: 'LineString' as const, coordinates } : null,
  );
  const layer = await new Problems().attempt(() =>
    reproject(settleProjection({ rowCount: shapes.length, columns: [], geometries, crs }), WGS84),
  );
  return shapes.map((_, row) =>
    layer?.geometries[row]?.type === 'LineString'
      ? lineMetres(layer.geometries[row].coordinates)
      : NaN,
  );
}

/** By row, in the stated unit. */
function lengthsOf(links: Table, drawn: number[], config: Config, warn?: Warn): Float64Array {
  const column = findColumn(links, 'length');
  const stated = column ? numbersOf(links, column) : new Float64Array(links.rowCount).fill(NaN);
  const ratios = drawn
    .map((metres, row) => (stated[row] * config.lengthMetres) / metres)
    .filter(Number.isFinite);
  const slip = unitSlip(ratios, config.lengthMetres);
  if (slip) {
    warn?.({
      file: links.origin?.file,
      message: `Its lengths disagree with its stated unit, ${config.lengthUnit}: the geometry shows them to be in ${slip.unit}, and they were read as ${slip.unit}.`,
      remedy: 'Correct `long_length` in config.csv.',
    });
  }
  return stated.map((length, row) =>
    Number.isNaN(length) ? drawn[row] / config.lengthMetres : length * (slip?.factor ?? 1),
  );
}

/** The rows that also run backwards. */
function twoWayRows(links: Table, [from, to]: string[][], warn?: Warn): Set<number> {
  const flags = textsIn(links, 'directed');
  const odd = flags.findIndex((flag) => flag !== null && !/^(0|1|true|false)$/i.test(flag));
  if (odd >= 0)
    throw new InputError({
      ...placeOf(links, odd),
      message: `directed is ${quoted(flags[odd]!)}.`,
      remedy: 'Write true or false.',
    });
  const undirected = rowsWhere(links.rowCount, (row) => /^(0|false)$/i.test(flags[row] ?? ''));
  const pairs = new Set(undirected.map((row) => `${from[row]}\n${to[row]}`));
  const mirrored = undirected.filter((row) => pairs.has(`${to[row]}\n${from[row]}`));
  const file = links.origin?.file;
  const blanks = flags.filter((flag) => flag === null).length;
  if (blanks > 0)
    warn?.({
      file,
      message: `\`directed\` is empty on ${counted(blanks, 'link')}, which were taken as one-way.`,
      remedy: 'Write false on any that are not.',
    });
  if (mirrored.length < Math.max(10, undirected.length / 2)) return new Set(undirected);
  warn?.({
    file,
    message:
      'Most links marked as undirected also appear reversed, so each row was taken as one direction.',
    remedy: 'Set `directed` to true.',
  });
  return new Set();
}

/** Nodes marked as centroids, or else, for each zone_id, the node of that number or its only node. */
function zonesOf(nodes: Table, ids: string[]): NetworkFile['zones'] {
  const [types, flags] = [textsIn(nodes, 'node_type'), textsIn(nodes, 'is_centroid')];
  const members = new Map<string, number[]>();
  textsIn(nodes, 'zone_id').forEach(
    (zone, row) => zone !== null && (members.get(zone)?.push(row) ?? members.set(zone, [row])),
  );
  const zones = [...members].flatMap(([zone, rows]) => {
    const marked = rows.find(
      (row) => /centroid/i.test(types[row] ?? '') || /^(1|true)$/i.test(flags[row] ?? ''),
    );
    const row =
      marked ??
      rows.find((other) => ids[other] === idKey(zone)) ??
      (rows.length === 1 ? rows[0] : undefined);
    return row === undefined
      ? []
      : [{ zone, node: ids[row], through: types[row] === 'through_centroid' }];
  });
  return zones.length > 0 ? zones : undefined;
}

/** `open` gives the dataset's table of a name, if it has one. */
export async function readGmns(
  folder: string,
  open: (name: string) => Source | undefined,
  congestible: boolean,
  warn?: Warn,
): Promise<NetworkFile> {
  const [all, nodes, geometry, settings] = ['link', 'node', 'geometry', 'config']
    .map(open)
    .map((source) => source && readCsv(source, { warn }));
  if (!all || !nodes)
    throw new InputError({
      file: folder,
      message: `It has no ${all ? 'node' : 'link'}.csv.`,
      remedy: 'A GMNS network needs link.csv and node.csv.',
    });
  const unread = UNREAD.filter(open).map((name) => `${name}.csv`);
  if (unread.length > 0)
    warn?.({
      file: folder,
      message: `${listed(unread)} had no effect.`,
      remedy: 'Give turn bans and penalties with --turns.',
    });
  const config = readConfig(settings, folder, warn);
  const uses = textsIn(all, 'allowed_uses');
  const links = takeRows(
    all,
    rowsWhere(all.rowCount, (row) => !NOT_MOTORISED.test(uses[row] ?? '')),
  );
  if (links.rowCount < all.rowCount)
    warn?.({
      file: all.origin?.file,
      message: `${counted(all.rowCount - links.rowCount, 'link')} for walking or cycling only ${were(all.rowCount - links.rowCount)} left out.`,
    });

  const keysOf = (table: Table, name: string): string[] =>
    textsOf(requireColumn(table, name)).map((id) => idKey(id ?? ''));
  const [ids, ends] = [
    keysOf(nodes, 'node_id'),
    ['from_node_id', 'to_node_id'].map((name) => keysOf(links, name)),
  ];
  const [xs, ys] = ['x_coord', 'y_coord'].map((name) =>
    numbersOf(nodes, requireColumn(nodes, name)),
  );
  const points = new Map(
    ids.map((id, row) => [id, Number.isNaN(xs[row] + ys[row]) ? undefined : [xs[row], ys[row]]]),
  );
  const problems = new Problems();
  for (const end of ends) {
    const unknown = rowsWhere(links.rowCount, (row) => !points.has(end[row]));
    problems.each(unknown, (row) => ({
      ...placeOf(links, row),
      message: `Node ${end[row] || '(empty)'} is not in node.csv.`,
      remedy: 'Add it, or correct the id.',
    }));
  }
  const drawn = shapesOf(
    links,
    geometry,
    ends.map((end) => end.map((id) => points.get(id))),
  );
  const lengths = lengthsOf(links, await drawnMetres(drawn, config.crs), config, warn);
  const [given, speeds, lanes, perLane] = ['free_time', 'free_speed', 'lanes', 'capacity'].map(
    (name) => {
      const column = findColumn(links, name);
      return column ? numbersOf(links, column) : new Float64Array(links.rowCount).fill(NaN);
    },
  );
  const times = lengths.map((length, row) =>
    given[row] >= 0
      ? given[row]
      : length && (60 * length * config.lengthMetres) / (speeds[row] * config.speedMetres),
  );
  problems.each(
    rowsWhere(
      links.rowCount,
      (row) => !(given[row] >= 0) && !(lengths[row] === 0 || (lengths[row] > 0 && speeds[row] > 0)),
    ),
    (row) => ({
      ...placeOf(links, row),
      message:
        `Its length of ${lengths[row]} and free_speed of ${speeds[row]} give no time.`.replaceAll(
          'NaN',
          'nothing',
        ),
      remedy: 'Give both, above 0.',
    }),
  );
  problems.throwIfAny();

  const twoWay = twoWayRows(links, ends, warn);
  const rows = [...times.keys()].flatMap((row) => (twoWay.has(row) ? [row, row] : [row]));
  const isBack = (i: number): boolean => rows[i] === rows[i - 1];
  const [from, to] = ['from_node_id', 'to_node_id'].map((name) => textsIn(links, name));
  const own = [
    textColumn(
      'from',
      rows.map((row, i) => (isBack(i) ? to : from)[row]),
    ),
    textColumn(
      'to',
      rows.map((row, i) => (isBack(i) ? from : to)[row]),
    ),
    realColumn(
      'length',
      rows.map((row) => lengths[row]),
    ),
    realColumn(
      'free_time',
      rows.map((row) => times[row]),
    ),
    realColumn(
      'capacity',
      rows.map((row) => perLane[row] * (Number.isNaN(lanes[row]) ? 1 : lanes[row])),
    ),
  ];
  const directed = takeRows(links, rows);
  const table = {
    ...directed,
    columns: [
      ...own,
      ...directed.columns.filter(
        ({ name }) => !own.some((column) => column.name === nameKey(name)),
      ),
    ],
  };
  const network = networkFromTable(table, congestible);
  for (const node of network.nodes()) node.point = points.get(idKey(node.id));
  const shapes = rows.map((row, i) => (isBack(i) ? drawn[row]?.toReversed() : drawn[row]));
  return {
    network,
    table,
    zones: zonesOf(nodes, ids),
    shapes,
    crs: config.crs,
    lengthUnit: config.lengthUnit,
  };
}
