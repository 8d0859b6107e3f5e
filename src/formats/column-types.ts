/** Decides what each column of a CSV file or sheet holds, and which decimal mark it uses. */
import { type DecimalMark, meansEmpty, parseNumber } from '../../base/numbers.js';
import { type Cell, type Column, columnOf, textOrDates } from '../../base/table.js';
import { quoted } from '../../base/words.js';
import type { ReadOptions } from './options.js';

interface Context {
  file: string;
  usualDecimal: '.' | 'unknown';
  typed: boolean;
}

/** Whether cells such as 12.5 or 12,5 show the mark, and the first one like 1,234 that cannot. */
interface Evidence {
  point: boolean;
  comma: boolean;
  ambiguous?: string;
}

/** Codes such as 007 and ids too long for a number keep their exact digits. */
const CODE = /^[+-]?0\d+$|^\d{16,}$/;

function evidenceIn(cells: Cell[]): Evidence {
  const found: Evidence = { point: false, comma: false };
  for (const cell of cells) {
    if (typeof cell !== 'string' || !(cell.includes(',') || (!found.point && cell.includes('.'))))
      continue;
    const [point, comma] = [parseNumber(cell, '.'), parseNumber(cell, ',')];
    if (!Number.isNaN(point + comma)) found.ambiguous ??= cell;
    else if (!Number.isNaN(point)) found.point = true;
    else if (!Number.isNaN(comma)) found.comma = true;
  }
  return found;
}

function markShownBy(...all: Evidence[]): DecimalMark | undefined {
  const [point, comma] = [all.some((e) => e.point), all.some((e) => e.comma)];
  return point === comma ? undefined : point ? '.' : ',';
}

function asNumbers(name: string, cells: Cell[], mark: DecimalMark): Column | undefined {
  const values = new Float64Array(cells.length).fill(NaN);
  let [any, whole] = [false, true];
  for (let row = 0; row < cells.length; row++) {
    const cell = cells[row] as string | null;
    if (cell === null) continue;
    values[row] = parseNumber(cell, mark);
    if (Number.isNaN(values[row])) {
      if (meansEmpty(cell)) continue;
      return undefined;
    }
    if (CODE.test(cell) && (/^[+-]?0/.test(cell) || !Number.isSafeInteger(values[row])))
      return undefined;
    any = true;
    whole &&= Number.isSafeInteger(values[row]) && !cell.includes(mark);
  }
  return any ? { name, type: whole ? 'integer' : 'real', values } : undefined;
}

function asBooleans(name: string, cells: Cell[]): Column | undefined {
  if (!cells.some(Boolean) || !cells.every((c) => c === null || /^(true|false)$/i.test(`${c}`))) {
    return undefined;
  }
  return columnOf(
    name,
    cells.map((cell) => cell && /true/i.test(`${cell}`)),
  );
}

export function typedColumns(
  names: string[],
  columns: Cell[][],
  { file, usualDecimal, typed }: Context,
  options: ReadOptions,
): Column[] {
  const evidence = columns.map(evidenceIn);
  const inFile = markShownBy(...evidence);
  return columns.map((cells, c): Column => {
    const [name, own] = [names[c], evidence[c]];
    if (typed && cells.every((cell) => typeof cell !== 'string')) return columnOf(name, cells);
    // Among commas as separators, "1,2" is likelier a list than a decimal, unless none has a point.
    const shown = usualDecimal === '.' ? (inFile ?? '.') : (markShownBy(own) ?? inFile);
    const mark = options.decimal ?? shown ?? (own.ambiguous && !own.point ? undefined : '.');
    if (!typed && mark === ',' && usualDecimal === '.' && own.comma && !options.decimal) {
      const message = `Commas in ${name} were taken as decimal marks.`;
      options.warn?.({
        file,
        message,
        remedy: 'Set `decimal` (--decimal) to confirm or correct this.',
      });
    }
    const inferred =
      typed || !mark ? undefined : (asNumbers(name, cells, mark) ?? asBooleans(name, cells));
    if (inferred) return inferred;
    if (!typed && !mark && asNumbers(name, cells, '.')) {
      options.warn?.({
        file,
        message: `${name} was left as text: ${quoted(own.ambiguous ?? '')} could have a decimal mark or a thousands separator.`,
        remedy: 'Set `decimal` (--decimal) to "." or ",".',
      });
    }
    // A sheet's true numbers must read back as themselves beside its text.
    const spell = (cell: Cell): string | null =>
      typeof cell === 'number' && mark !== '.' && !Number.isInteger(cell)
        ? `${cell}`.replace('.', ',').replace(/,\d{3}$/, '$&0')
        : cell === null
          ? null
          : `${cell}`;
    return { ...textOrDates(name, cells.map(spell)), decimal: mark ?? 'unknown' };
  });
}
