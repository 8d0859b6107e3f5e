import { unzipSync, zipSync } from 'fflate';
import readWorkbook from 'read-excel-file/node';
import writeWorkbook, { type SheetData } from 'write-excel-file/node';
import { InputError } from '../../base/errors.js';
import { requireUnzipsWithinLimit, type Source, stemOf } from '../../base/source.js';
import { type Cell, cellAt, type Column, distinctNames, type Table } from '../../base/table.js';
import { formatNumber, listed, nameKey, quoted, suggestion } from '../../base/words.js';
import { tableFromGrid } from './grid.js';
import type { ReadOptions } from './options.js';

const MOST_ROWS = 1_048_575;
const LONGEST_SHEET_NAME = 31;
/** Columns whose decimals matter to a reader. */
const RATIO = /size|_per_|share/;

function cellOf(value: unknown): Cell {
  if (value instanceof Date) {
    return Number.isNaN(+value) ? null : value.toISOString().replace(/(T00:00:00)?\.000Z$|Z$/, '');
  }
  return typeof value === 'string' ? value.trim() || null : ((value ?? null) as Cell);
}

/**
 * The workbook with its error cells, and formulas that have no saved result, turned into text. The
 * library reads them as empty, and empty may be taken to mean zero or "use the default".
 */
function withErrorsAsText(bytes: Buffer): Buffer {
  const parts = unzipSync(bytes);
  let changed = false;
  for (const name of Object.keys(parts).filter((part) => /worksheets\/[^/]+\.xml$/.test(part))) {
    const xml = Buffer.from(parts[name]).toString();
    const mended = xml
      .replace(/(<c [^>]*\bt=")e"/g, '$1str"')
      .replace(
        /<c (r="\w+")(?![^>]*t="str")[^>]*><f\b[^>]*(\/>|>[^<]*<\/f>)(<v ?\/>|<v><\/v>)?<\/c>/g,
        '<c $1 t="str"><v>#UNCALCULATED</v></c>',
      );
    changed ||= mended !== xml;
    parts[name] = Buffer.from(mended);
  }
  return changed ? Buffer.from(zipSync(parts, { level: 0 })) : bytes;
}

export async function readExcel(source: Source, options: ReadOptions): Promise<Table> {
  const { file } = source;
  const bytes = source.read();
  const unreadable = new InputError({
    file,
    message: 'This is not an .xlsx workbook, or it is damaged or has a password.',
    remedy: 'Open it in Excel and save it as an unprotected .xlsx or as CSV.',
  });
  if (bytes.toString('latin1', 0, 2) !== 'PK') throw unreadable;
  requireUnzipsWithinLimit(bytes, file);
  const all = await Promise.resolve(bytes)
    .then(withErrorsAsText)
    .then(readWorkbook)
    .catch(() => Promise.reject(unreadable));
  const filled = all.filter(({ data }) => data.length > 0);
  const names = filled.map(({ sheet }) => sheet);
  const { layer } = options;
  let chosen = filled.find(({ sheet }) => nameKey(sheet) === nameKey(layer ?? ''));
  if (!chosen && layer !== undefined && nameKey(layer) !== nameKey(stemOf(file))) {
    const message = `It has no sheet ${quoted(layer)}.`;
    throw new InputError({ file, message, remedy: suggestion(layer, names) });
  }
  // Sheets of notes have one column.
  const tables = filled.filter(({ data }) => data.length > 1 && data[0].length > 1);
  if (!chosen && filled.length > 1 && tables.length !== 1) {
    const message = `It has several sheets: ${listed(names, 40)}.`;
    throw new InputError({ file, message, remedy: 'Choose one with `layer` (--layer).' });
  }
  chosen ??= tables[0] ?? filled[0];
  const rows = (chosen?.data ?? []).map((row) => row.map(cellOf));
  const numbers = rows.map((_, row) => row + 1);
  return tableFromGrid({ file, rows, numbers, usualDecimal: 'unknown', typed: true }, options);
}

function sheetData({ columns, rowCount }: Table, file: string, forReading: boolean): SheetData {
  if (rowCount > MOST_ROWS) {
    const message = `Excel holds at most ${formatNumber(MOST_ROWS)} rows, not ${formatNumber(rowCount)}.`;
    throw new InputError({ file, message, remedy: 'Write a CSV file instead.' });
  }
  const rows: SheetData = [columns.map(({ name }) => ({ value: name, fontWeight: 'bold' }))];
  for (let row = 0; row < rowCount; row++) {
    rows.push(
      columns.map((column) => {
        const cell = cellAt(column, row);
        if (forReading && column.type === 'real' && cell !== null)
          return { value: cell, format: RATIO.test(column.name) ? '0.00' : '#,##0' };
        if (column.type !== 'date' || cell === null) return cell;
        return { value: new Date(`${cell}T00:00:00Z`), format: 'yyyy-mm-dd' };
      }),
    );
  }
  return rows;
}

/** `forReading` shows numbers rounded; the cells keep every digit. */
export function encodeWorkbook(
  sheets: [name: string, Table][],
  file: string,
  forReading = false,
): Promise<Buffer> {
  const allowed = sheets.map(([name]) =>
    name.replace(/[\\/?*[\]:\p{Cc}]/gu, ' ').replace(/^history$/i, '$&_'),
  );
  const names = distinctNames(
    allowed,
    (stem, suffix) =>
      (stem
        .slice(0, LONGEST_SHEET_NAME - suffix.length)
        .replace(/^'+|'+$/g, '')
        .trim() || 'Sheet') + suffix,
  );
  const widthOf = (column: Column): number =>
    column.type === 'text' && forReading
      ? column.values.reduce((most, text) => Math.min(40, Math.max(most, text?.length ?? 0)), 0)
      : 0;
  return writeWorkbook(
    sheets.map(([, table], i) => ({
      sheet: names[i],
      data: sheetData(table, file, forReading),
      columns: table.columns.map((column) => ({
        width: Math.max(11, column.name.length + 3, widthOf(column) + 2),
      })),
      stickyRowsCount: 1,
      stickyColumnsCount: forReading ? 1 : undefined,
    })),
  ).toBuffer();
}
