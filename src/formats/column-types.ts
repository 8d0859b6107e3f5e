/** Decides what each column of a CSV file or sheet holds, and which decimal mark it uses. */
import { type DecimalMark, meansEmpty, parseNumber } from '../../base/numbers.js';
import { type Cell, type Column, columnOf, textOrDates } from '../../base/table.js';
import { quoted } from '../../base/words.js';
import type { ReadOptions } from './options.js';

interface Context {
  file: string;
  usualDecimal: '.' | 'unknown';
  typed: boolean;
  /** The names of columns known to be text. */
  textual?: Set<string>;
}

/** Whether cells such as 12.5 or 12,5 show the mark, and the first one like 1,234 that cannot. */
interface Evidence {
  point: boolean;
  comma: boolean;
  ambiguous?: string;
  /** Whether any cell is a bare whole number. */
  whole?: boolean;
}

/** Codes such as 007 and ids too long for a number keep their exact digits. */
const CODE = /^[+-]?0\d|^\d{16,}$/;

function evidenceIn(cells: Cell[]): Evidence {
  const found: Evidence = { point: false, comma: false };
  for (const cell of cells) {
    found.whole ||= typeof cell === 'string' && /^\d+$/.test(cell);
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

/**
 * A column's own cells settle its mark. Another column's may be a list such as "11,15" or a code such
 * as "2.1", so their word is taken only with a warning, and not where it would set 1,250 beside 800
 * and call it the smaller.
 */
function markFor(
  name: string,
  own: Evidence,
  inFile: DecimalMark | undefined,
  { file, usualDecimal }: Context,
  { warn }: ReadOptions,
): DecimalMark | undefined {
  const remedy = 'Set `decimal` (--decimal) to confirm or correct this.';
  if (usualDecimal === '.') {
    if (!own.comma || inFile !== ',') return '.';
    warn?.({ file, message: `Commas in ${name} were taken as decimal marks.`, remedy });
    return ',';
  }
  if (own.point || own.comma || !own.ambiguous) return own.comma && !own.point ? ',' : '.';
  if (!inFile || (own.whole && own.ambiguous.includes(inFile))) return undefined;
  const message = `In ${name}, ${quoted(own.ambiguous)} was read as ${parseNumber(own.ambiguous, inFile)}, going by the other columns.`;
  warn?.({ file, message, remedy });
  return inFile;
}

export function typedColumns(
  names: string[],
  columns: Cell[][],
  context: Context,
  options: ReadOptions,
): Column[] {
  const { file, typed } = context;
  const evidence = columns.map(evidenceIn);
  const inFile = markShownBy(...evidence);
  return columns.map((cells, c): Column => {
    const [name, own] = [names[c], evidence[c]];
    if (typed && cells.every((cell) => typeof cell !== 'string')) return columnOf(name, cells);
    const mark = options.decimal ?? markFor(name, own, inFile, context, options);
    const inferred =
      typed || !mark || context.textual?.has(name)
        ? undefined
        : (asNumbers(name, cells, mark) ?? asBooleans(name, cells));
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
