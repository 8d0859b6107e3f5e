/** Matrices as a table: `origin, destination`, then a column for each matrix. */
import { numbersOf, requireColumn, rowsWhere, textsOf } from '../../base/columns.js';
import { InputError, Problems, type Warn } from '../../base/errors.js';
import { findColumn, placeOf, type Table, takeCells } from '../../base/table.js';
import { counted } from '../../base/words.js';
import { compareIds, idColumn, IdIndex } from '../core/ids.js';
import { type MatrixSet, requireZoneCount, sharedZeros } from '../core/matrix.js';

const ORIGIN = ['origin', 'orig_taz', 'o_zone_id', 'orig', 'from', 'o', 'i'];
const DESTINATION = ['destination', 'dest_taz', 'd_zone_id', 'dest', 'to', 'd', 'j'];

export interface ListingOptions {
  /** The columns to read, if the table has them all. The default is every other column. */
  only?: string[];
  /** Trips may not be empty or negative, and a pair's rows add up. */
  asTrips?: boolean;
  /** The value of pairs that are not listed. The default is zero. */
  unlisted?: number;
  warn?: Warn;
}

/** Cells left empty are NaN. */
export function matricesFromTable(
  table: Table,
  { only = [], asTrips, unlisted, warn }: ListingOptions = {},
): MatrixSet & { firstRows: Int32Array } {
  const ends = [requireColumn(table, ...ORIGIN), requireColumn(table, ...DESTINATION)];
  const [origins, destinations] = ends.map(textsOf);
  const problems = new Problems();
  const refuse = (rows: number[], message: (row: number) => string, remedy: string): void => {
    problems.each(rows, (row) => ({ ...placeOf(table, row), message: message(row), remedy }));
    problems.throwIfAny();
  };
  const blank = rowsWhere(
    table.rowCount,
    (row) => origins[row] === null || destinations[row] === null,
  );
  refuse(blank, () => 'The origin or destination is empty.', 'Fill it in or remove the row.');
  if (table.rowCount === 0)
    throw new InputError({
      file: table.origin?.file,
      message: 'It lists no pairs.',
      remedy: 'Export it again.',
    });
  const index = IdIndex.ofDistinct(
    ([...new Set(origins), ...new Set(destinations)] as string[]).sort(compareIds),
  );
  const size = index.ids.length;
  requireZoneCount(size, table.origin?.file);
  const firstRows = new Int32Array(size);
  const cells = new Int32Array(table.rowCount);
  for (let row = table.rowCount - 1; row >= 0; row--) {
    const [from, to] = [index.indexOf(origins[row]), index.indexOf(destinations[row])];
    firstRows[from] = firstRows[to] = row;
    cells[row] = from * size + to;
  }
  const listed = new Uint8ClampedArray(size * size);
  const repeats = rowsWhere(table.rowCount, (row) => listed[cells[row]]++ > 0);
  const repeated = (row: number): string =>
    `The pair ${origins[row]} to ${destinations[row]} is also in ${placeOf(table, cells.indexOf(cells[row])).at}.`;
  if (!asTrips) refuse(repeats, repeated, 'Give each pair once.');
  else if (repeats.length > 0) {
    warn?.({
      ...placeOf(table, repeats[0]),
      message: repeated(repeats[0]),
      remedy: `The trips of ${counted(repeats.length, 'such row')} were added.`,
    });
  }
  const others = table.columns.filter((column) => !ends.includes(column));
  if (others.length === 0) requireColumn(table, only[0] ?? 'trips');
  const asked = only.flatMap((name) => findColumn(table, name) ?? []);
  const matrices = (asked.length > 0 && asked.length === only.length ? asked : others).map(
    (column): [string, Float64Array] => {
      const values = numbersOf(table, column);
      const bad = asTrips ? rowsWhere(table.rowCount, (row) => !(values[row] >= 0)) : [];
      refuse(
        bad,
        (row) => `${column.name} is ${Number.isNaN(values[row]) ? 'empty' : values[row]}.`,
        'Trips must be 0 or more.',
      );
      const matrix = sharedZeros(size * size);
      if (unlisted !== undefined)
        listed.forEach((times, cell) => times === 0 && (matrix[cell] = unlisted));
      cells.forEach((cell, row) => (matrix[cell] += values[row]));
      return [column.name, matrix];
    },
  );
  return { zones: index.ids, matrices: new Map(matrices), firstRows };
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
