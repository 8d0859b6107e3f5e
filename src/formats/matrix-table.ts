/** Matrices as a table: `origin, destination`, then a column for each matrix. */
import { numbersOf, requireColumn, textsOf } from '../../base/columns.js';
import { InputError, Problems } from '../../base/errors.js';
import { findColumn, placeOf, type Table, takeCells } from '../../base/table.js';
import { compareIds, idColumn, IdIndex } from '../core/ids.js';
import { type MatrixSet, requireZoneCount } from '../core/matrix.js';

const ORIGIN = ['origin', 'orig_taz', 'o_zone_id', 'orig', 'from', 'o', 'i'];
const DESTINATION = ['destination', 'dest_taz', 'd_zone_id', 'dest', 'to', 'd', 'j'];

export interface TableMatrices extends MatrixSet {
  /** By cell: the table's row that gave it, or −1. */
  rows: Int32Array;
}

/** Pairs that are not listed are zero; cells left empty are NaN. `only` limits the columns read. */
export function matricesFromTable(table: Table, only?: string[]): TableMatrices {
  const ends = [requireColumn(table, ...ORIGIN), requireColumn(table, ...DESTINATION)];
  const [origins, destinations] = ends.map(textsOf);
  const blank = origins.findIndex((id, row) => id === null || destinations[row] === null);
  if (blank >= 0) {
    const message = 'The origin or destination is empty.';
    throw new InputError({
      ...placeOf(table, blank),
      message,
      remedy: 'Fill it in or remove the row.',
    });
  }
  const named = [...new Set(origins), ...new Set(destinations)] as string[];
  const index = IdIndex.ofDistinct(named.sort(compareIds));
  const size = index.ids.length;
  requireZoneCount(size, table.origin?.file);
  const rows = new Int32Array(size * size).fill(-1);
  const repeats: [number, number][] = [];
  origins.forEach((origin, row) => {
    const cell = index.indexOf(origin) * size + index.indexOf(destinations[row]);
    if (rows[cell] >= 0) repeats.push([row, rows[cell]]);
    rows[cell] = row;
  });
  const problems = new Problems();
  problems.each(repeats, ([row, first]) => ({
    ...placeOf(table, row),
    message: `The pair ${origins[row]} to ${destinations[row]} is also in ${placeOf(table, first).at}.`,
    remedy: 'Give each pair once.',
  }));
  problems.throwIfAny();
  const others = table.columns.filter((column) => !ends.includes(column));
  if (others.length === 0) requireColumn(table, 'trips');
  const wanted = only && findColumn(table, ...only);
  const matrices = (wanted ? [wanted] : others).map((column): [string, Float64Array] => {
    const values = numbersOf(table, column);
    return [column.name, Float64Array.from(rows, (row) => (row < 0 ? 0 : values[row]))];
  });
  return { zones: index.ids, matrices: new Map(matrices), rows };
}

export function tableFromMatrices({ zones, matrices }: MatrixSet): Table {
  const size = zones.length;
  const end = (name: string, zoneOf: (cell: number) => number): ReturnType<typeof takeCells> =>
    takeCells(
      idColumn(name, zones),
      Int32Array.from({ length: size * size }, (_, cell) => zoneOf(cell)),
    );
  return {
    rowCount: size * size,
    columns: [
      end('origin', (cell) => Math.floor(cell / size)),
      end('destination', (cell) => cell % size),
      ...[...matrices].map(([name, values]) => ({
        name,
        type: 'real' as const,
        values: values.map((value) => (Number.isFinite(value) ? value : NaN)),
      })),
    ],
  };
}
