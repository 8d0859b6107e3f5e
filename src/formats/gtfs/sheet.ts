/** One file of a GTFS feed. Every cell is text, since ids such as 007 and 7 differ there. */
import { requireColumn, textsOf } from '../../../base/columns.js';
import { InputError, type Place, type Problems, type Warn } from '../../../base/errors.js';
import { parseNumber } from '../../../base/numbers.js';
import type { Source } from '../../../base/source.js';
import { findColumn, placeOf, type Table, tableOf } from '../../../base/table.js';
import { quoted } from '../../../base/words.js';
import { clockMinutes } from '../../core/clock.js';
import { readCsv } from '../csv.js';

export interface FeedFiles {
  /** The folder or zip, as messages show it. */
  path: string;
  open(name: string): Source | undefined;
  problems: Problems;
}

const DAY = 86_400_000;

/** Days from 1970, or NaN. */
export function dayIn(text: string): number {
  const iso = text.replace(/^(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3');
  const time = /^\d{4}-\d\d-\d\d$/.test(iso) ? Date.parse(iso) : NaN;
  return Number.isNaN(time) || dateOf(time / DAY) !== iso ? NaN : time / DAY;
}

export const dateOf = (day: number): string => new Date(day * DAY).toISOString().slice(0, 10);

export class Sheet {
  readonly rows: number[];
  readonly file: string;
  private readonly table: Table;
  private readonly problems: Problems;

  constructor(files: FeedFiles, name: string, required = false) {
    const source = files.open(name);
    this.problems = files.problems;
    this.file = source?.file ?? files.path;
    const bytes = source?.read();
    const isBlank = !bytes || (bytes.length < 20 && !/\w/.test(bytes.toString('latin1')));
    this.table = isBlank
      ? tableOf([])
      : readCsv({ ...source!, read: () => bytes }, { warn: files.problems.warn }, true);
    this.rows = [...Array(this.table.rowCount).keys()];
    if (required && this.rows.length === 0)
      throw new InputError({
        file: this.file,
        message: source ? 'It has no rows.' : `The feed has no ${name}.`,
        remedy: 'Name the folder or zip of a whole GTFS feed.',
      });
  }

  place(row: number): Place {
    return placeOf(this.table, row);
  }

  refuse(rows: number[], message: (row: number) => string, remedy: string, report?: Warn): void {
    this.problems.each(
      rows,
      (row) => ({ ...this.place(row), message: message(row), remedy }),
      report,
    );
  }

  /** By row; all null if there is no such column. */
  optional(name: string): (string | null)[] {
    const column = findColumn(this.table, name);
    return column ? textsOf(column) : this.rows.map(() => null);
  }

  required(name: string, rows: number[] = this.rows): string[] {
    const texts = this.rows.length > 0 ? textsOf(requireColumn(this.table, name)) : [];
    this.refuse(
      rows.filter((row) => texts[row] === null),
      () => `${name} is empty.`,
      'Fill it in.',
    );
    return texts as string[];
  }

  /** By row; NaN where it is empty, or outside `rows`. */
  parsed(
    name: string,
    parse: (text: string) => number,
    remedy: string,
    rows: number[] = this.rows,
    required = false,
  ): Float64Array {
    const [texts, known] = [
      required ? this.required(name, rows) : this.optional(name),
      new Map<string, number>(),
    ];
    const values = new Float64Array(this.rows.length).fill(NaN);
    const bad = rows.filter((row) => {
      const text = texts[row];
      if (text === null) return false;
      if (!known.has(text)) known.set(text, parse(text));
      return Number.isNaN((values[row] = known.get(text)!));
    });
    this.refuse(bad, (row) => `${name} is ${quoted(texts[row]!)}.`, remedy);
    return values;
  }

  numbers(
    name: string,
    [least, most]: number[],
    rows?: number[],
    required?: boolean,
  ): Float64Array {
    const parse = (text: string): number => {
      // No figure in GTFS has a thousands separator, so a comma is a decimal mark.
      const value = parseNumber(text.replace(',', '.'), '.');
      return value >= least && value <= most ? value : NaN;
    };
    return this.parsed(
      name,
      parse,
      `It must be a number${most < Infinity ? ` from ${least} to ${most}` : `, ${least} or more`}.`,
      rows,
      required,
    );
  }

  minutes(name: string, rows?: number[], required?: boolean): Float64Array {
    return this.parsed(name, clockMinutes, 'Write it as in 07:30:00.', rows, required);
  }

  days(name: string): Float64Array {
    return this.parsed(name, dayIn, 'Write it as in 20240918.', this.rows, true);
  }

  /** By key: its row. A row that is there twice counts once, but two that differ are an error. */
  keyed(...names: string[]): Map<string, number> {
    const [columns, rows] = [names.map((name) => this.required(name)), new Map<string, number>()];
    const keyOf = (row: number): string => columns.map((texts) => texts[row]).join(' at ');
    const clashes = this.rows.filter((row) => {
      const earlier = rows.get(keyOf(row));
      if (earlier === undefined) rows.set(keyOf(row), row);
      return (
        earlier !== undefined &&
        this.table.columns.some(({ values }) => values[row] !== values[earlier])
      );
    });
    this.refuse(
      clashes,
      (row) =>
        `${names[0]} ${keyOf(row)} is also in ${this.place(rows.get(keyOf(row))!).at}, with other values.`,
      'Keep one.',
    );
    return rows;
  }

  /** By row: what its id in this column stands for. One that is unknown is an error. */
  resolved<T>(name: string, known: Map<string, T>, file: string, rows: number[] = this.rows): T[] {
    const ids = this.required(name, rows);
    const unknown = rows.filter((row) => ids[row] !== null && !known.has(ids[row]));
    this.refuse(
      unknown,
      (row) => `${name} ${quoted(ids[row])} is unknown: it is not in ${file}.`,
      'Add it there, or correct the id.',
    );
    return ids.map((id) => known.get(id)!);
  }
}
