/** Finds the table in a grid of cells from CSV or Excel: under any title, around any blank rows. */
import { InputError } from '../../base/errors.js';
import { parseNumber } from '../../base/numbers.js';
import { type Cell, distinctNames, type Table, textColumn } from '../../base/table.js';
import { counted, listed, nameKey, quoted } from '../../base/words.js';
import { typedColumns } from './column-types.js';
import type { ReadOptions } from './options.js';

export interface Grid {
  file: string;
  /** Empty cells are null. */
  rows: Cell[][];
  /** By row: its number in the file. */
  numbers: number[];
  /** The decimal mark to assume where the cells do not show one. */
  usualDecimal: '.' | 'unknown';
  /** Whether a cell's type is the file's word, as in Excel, rather than ours to infer. */
  typed: boolean;
  /** By column: whether it is known to be text. */
  isText?: boolean[];
  asText?: boolean;
}

const SAMPLE_ROWS = 200;

const span = (row: Cell[]): number => row.findLastIndex((cell) => cell !== null) + 1;
const variety = (row: Cell[]): number => new Set(row.filter((cell) => cell !== null)).size;
const isNumber = (cell: Cell): boolean =>
  cell !== null &&
  !Number.isNaN(parseNumber(`${cell}`, '.') || parseNumber(`${cell}`, ',') || +cell);

/** The commonest value; the largest of them in a tie. */
export function commonest(values: number[]): number {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort(([a, m], [b, n]) => n - m || b - a)[0]?.[0] ?? 0;
}

function findHeader({ file, rows, numbers }: Grid): number {
  const sample = rows.slice(0, SAMPLE_ROWS);
  const withNumbers = sample.filter((row) => row.some(isNumber));
  const width = commonest((withNumbers.length > 0 ? withNumbers : sample).map(span));
  const wide = [...sample.keys()].filter((row) => span(rows[row]) >= width);
  let header = wide[0];
  // Export details and group names can be as wide as the table; the names are the fuller row.
  for (const [before, next] of wide.slice(1).entries()) {
    if (rows[next].some(isNumber)) break;
    const gain = variety(rows[next]) - variety(rows[header]);
    const setApart = numbers[next] > numbers[wide[before]] + 1 && rows[next + 1]?.some(isNumber);
    if (gain > 0 || (gain === 0 && (setApart || rows[header].some(isNumber)))) header = next;
  }
  if (!isNumber(rows[header][0])) return header;
  if (header > 0 && span(rows[header - 1]) > 1) return header - 1;
  throw new InputError({
    file,
    at: `row ${numbers[header]}`,
    message: `The table starts with the number ${rows[header][0]} where a column name should be.`,
    remedy: 'Add a row of column names, or set `header_row` (--header-row) if these are the names.',
  });
}

function headerIndex(grid: Grid, { headerRow }: ReadOptions): number {
  const index = headerRow === undefined ? findHeader(grid) : grid.numbers.indexOf(headerRow);
  if (index >= 0) return index;
  const message = `Row ${headerRow} is empty, so it cannot hold the column names.`;
  throw new InputError({
    file: grid.file,
    message,
    remedy: 'Correct `header_row` (--header-row).',
  });
}

function checkWidths(grid: Grid, header: Cell[], options: ReadOptions): void {
  const { file, rows, numbers } = grid;
  const long = rows.findIndex((row) => row.length > header.length && span(row) > header.length);
  if (long >= 0) {
    throw new InputError({
      file,
      at: `row ${numbers[long]}`,
      message: `It has ${span(rows[long])} cells but the header has ${header.length}: ${quoted(rows[long].join(' | '))}.`,
      remedy: 'Put quotes around values that hold the separator, such as "1,250".',
    });
  }
  const width = span(header);
  const short = numbers.filter((_, row) => rows[row].length < width);
  if (short.length > 0) {
    const message = `${counted(short.length, 'row')} (${listed(short, 5)}) had fewer cells than the header; the last ones were taken as empty.`;
    options.warn?.({ file, message, remedy: 'Check that no value has slipped a column.' });
  }
}

export function tableFromGrid(whole: Grid, options: ReadOptions): Table {
  const { file } = whole;
  const filled = whole.rows.map((row) => row.some((cell) => cell !== null));
  const rows = whole.rows.filter((_, row) => filled[row]);
  const numbers = whole.numbers.filter((_, row) => filled[row]);
  if (rows.length === 0) {
    throw new InputError({ file, message: 'The file is empty.', remedy: 'Export it again.' });
  }
  const index = headerIndex({ ...whole, rows, numbers }, options);
  if (index > 0 && options.headerRow === undefined) {
    options.warn?.({
      file,
      message: `The column names were taken from row ${numbers[index]}, and the rows above it skipped.`,
      remedy: 'Set `header_row` (--header-row) to confirm or correct this.',
    });
  }
  const body = { ...whole, rows: rows.slice(index + 1), numbers: numbers.slice(index + 1) };
  let header = rows[index];
  // Cube's comment mark before the first name reads as an extra cell when `;` is the separator.
  const width = commonest(body.rows.slice(0, SAMPLE_ROWS).map((row) => row.length));
  if (header[0] === null && span(header) === width + 1) header = header.slice(1);
  checkWidths(body, header, options);

  const given = header.map((cell, c) => `${cell ?? ''}`.replace(c === 0 ? /^;\s*/ : /^/, ''));
  const used = [...given.keys()].filter(
    (c) => given[c] !== '' || body.rows.some((row) => (row[c] ?? null) !== null),
  );
  const names = used.map((c) => given[c].replace(/\s+/g, ' ').normalize() || `column_${c + 1}`);
  const repeats = names.filter(
    (name, c) => names.findIndex((n) => nameKey(n) === nameKey(name)) < c,
  );
  if (repeats.length > 0) {
    const message = `More than one column is named ${listed(repeats)}; the later ones were numbered.`;
    options.warn?.({ file, message, remedy: `The second is ${quoted(`${repeats[0]}_2`)}.` });
  }
  const textual = new Set(
    names.filter((_, c) => whole.isText?.length === header.length && whole.isText[used[c]]),
  );
  const cells = used.map((c) => body.rows.map((row) => row[c] ?? null));
  return {
    rowCount: body.rows.length,
    columns: whole.asText
      ? distinctNames(names).map((name, c) => textColumn(name, cells[c] as string[]))
      : typedColumns(distinctNames(names), cells, { ...whole, textual }, options),
    origin: { file, unit: 'row', numbers: Int32Array.from(body.numbers) },
  };
}
