import type { Geometry, Position } from 'geojson';
import {
  type Column,
  isNumeric,
  realColumn,
  type Table,
  takeRows,
  textColumn,
} from '../../../base/table.js';
import { nearestName, quoted } from '../../../base/words.js';
import { innerPoint, isArea, squareMetres } from '../../../geo/measure.js';
import { compareIds } from '../../core/ids.js';
import { requireZoneCount } from '../../core/matrix.js';
import { METRES_PER_MILE, MILES_PER } from '../../core/units.js';
import type { LoadContext } from './context.js';
import { Formula } from './formula.js';
import { Mapping } from './mapping.js';
import { loadTable } from './tables.js';

export interface Zone {
  id: string;
  /** The id of its centroid node. */
  node: string;
  shape: Geometry | null;
  centre?: Position;
  /** NaN where it is not known. */
  squareMiles: number;
  areaType?: string;
  terminalTime: number;
}

export interface Zones {
  /** In id order. */
  list: Zone[];
  /** By zone: households, jobs and the other mapped columns, and the preset's defaults for them. */
  data: Table;
  /** Whether every column could be worked out, so that formulas over `data` are worth trying. */
  sound: boolean;
}

const AMOUNTS = [
  'households',
  'population',
  'jobs',
  'workers',
  'retail_jobs',
  'service_jobs',
  'industrial_jobs',
];
const DESCRIPTIVE = ['id', 'node', 'area', 'area_type', 'terminal_time'];

/** A column of the user's own, carried to the results and open to the preset's formulas. */
function extraColumn(
  { settings, problems }: LoadContext,
  mapping: Mapping,
  field: string,
): Column | undefined {
  const path = ['zones', 'columns', field];
  const near = nearestName(
    field,
    [...AMOUNTS, ...DESCRIPTIVE].filter((known) => !mapping.has(known)),
  );
  if (field === 'zone')
    problems.error(
      settings.problem(path, 'The results use `zone` for the id.', 'Choose another name.'),
    );
  else if (near && field.length > 4) {
    problems.warn(
      settings.problem(
        path,
        `${quoted(field)} is only carried along, since the model does not know it.`,
        `Did you mean ${quoted(near)}?`,
      ),
    );
  }
  const column = mapping.column(field);
  if (column) mapping.derive(column);
  return column;
}

function checkSectors(mapping: Mapping, columns: Column[], { problems }: LoadContext): void {
  const amount = (name: string, row: number): number =>
    Number(columns.find((c) => c.name === name)?.values[row] ?? 0);
  const sectors = (row: number): number =>
    ['retail_jobs', 'service_jobs', 'industrial_jobs'].reduce(
      (sum, name) => sum + amount(name, row),
      0,
    );
  if (!columns.some(({ name }) => name === 'jobs')) return;
  mapping.refuse(
    'jobs',
    mapping.rows.filter((row) => sectors(row) > amount('jobs', row) * 1.01 + 2),
    (row) =>
      `is ${amount('jobs', row)}, but its retail, service and industrial jobs come to ${sectors(row)}`,
    'Check that no sector is counted twice.',
    problems.warn,
  );
}

function addDefaults({ parameters, problems, lookups }: LoadContext, data: Table): boolean {
  for (const [name, { value }] of Object.entries(parameters.values.zone_defaults)) {
    if (data.columns.some((column) => column.name === name)) continue;
    const formula = new Formula(value, parameters.settings, ['zone_defaults', name, 'value']);
    try {
      data.columns.push(
        realColumn(name, formula.numbers({ tables: [{ name: 'zones', table: data }], lookups })),
      );
    } catch (error) {
      return problems.absorb(error) ?? false;
    }
  }
  return true;
}

export async function loadZones(context: LoadContext): Promise<Zones | undefined> {
  const { model, parameters, problems } = context;
  const { scope, geometries } = await loadTable(context, ['zones'], model.zones);
  const mapping = new Mapping(context, ['zones'], model.zones, scope);
  requireZoneCount(mapping.table.rowCount, mapping.table.origin?.file);
  const unique = mapping.uniqueIds();
  const faultsBefore = problems.errors.length;
  const fields = Object.keys(model.zones.columns).filter((field) => !DESCRIPTIVE.includes(field));
  const columns = fields.flatMap((field): Column[] => {
    if (field === 'name') return [textColumn(field, mapping.texts(field) ?? [])];
    const values = AMOUNTS.includes(field) ? mapping.numbers(field) : undefined;
    const column = AMOUNTS.includes(field)
      ? values && realColumn(field, values)
      : extraColumn(context, mapping, field);
    return column ? [column] : [];
  });
  checkSectors(mapping, columns.filter(isNumeric), context);
  const nodes = mapping.ids('node');
  const areas = mapping.numbers('area');
  const areaTypes = mapping.coded('area_type', Object.keys(parameters.values.area_types));
  const terminalTimes = mapping.numbers('terminal_time', { optional: true });
  if (!unique) return undefined;

  const order = [...unique.ids.keys()].sort((a, b) => compareIds(unique.ids[a], unique.ids[b]));
  const rows = order.map((position) => unique.rows[position]);
  const list = rows.map((row, zone): Zone => {
    const [id, shape] = [unique.ids[order[zone]], geometries?.[row] ?? null];
    const measured = isArea(shape) ? squareMetres(shape) / METRES_PER_MILE ** 2 : NaN;
    return {
      id,
      node: nodes?.[row] ?? id,
      shape,
      centre: shape ? innerPoint(shape) : undefined,
      squareMiles: areas ? areas[row] * MILES_PER[model.units] ** 2 : measured,
      areaType: areaTypes?.[row] ?? undefined,
      terminalTime: terminalTimes?.[row] ?? NaN,
    };
  });
  const data = takeRows({ ...mapping.table, columns }, rows);
  return {
    list,
    data,
    sound: problems.errors.length === faultsBefore && addDefaults(context, data),
  };
}
