/** The report's tables, each of which is both a part of the page and a sheet of the workbook. */
import { type Table, tableFromRows } from '../../base/table.js';
import { formatNumber } from '../../base/words.js';
import { type Content, htmlTable, markup } from './html.js';

type Value = string | number | null | undefined;
/** What a row shows, and the decimals of a number. With a sign, it is a difference. */
export type Field<Row> = [value: (row: Row) => Value, decimals?: number, signed?: boolean];

export const fixed = (value: number | null, decimals = 0): string =>
  typeof value === 'number' ? formatNumber(value, decimals, decimals) : '–';
export const title = (name: string): string =>
  name === 'cbd' ? 'CBD' : name.charAt(0).toUpperCase() + name.slice(1).replaceAll('_', ' ');
export const percent = (share: number | null | undefined): number | undefined =>
  typeof share === 'number' ? 100 * share : undefined;

export class Sheet {
  private readonly columns: {
    heading: string;
    cells: (string | number | null)[];
    decimals: number;
    signed: boolean;
  }[];

  /** A column with nothing in it is left out. */
  private constructor(
    readonly name: string,
    readonly rowCount: number,
    columns: Sheet['columns'],
  ) {
    this.columns = columns.filter(({ cells }) => cells.some((cell) => cell !== null));
  }

  static of<Row>(
    name: string,
    rows: Row[],
    fields: Record<string, Field<Row>> | [string, Field<Row>][],
  ): Sheet {
    const cellOf = (value: Value): string | number | null =>
      typeof value === 'number' && !Number.isFinite(value) ? null : (value ?? null);
    const all = Array.isArray(fields) ? fields : Object.entries(fields);
    return new Sheet(
      name,
      rows.length,
      all.map(([heading, [value, decimals = 0, signed = false]]) => ({
        heading,
        decimals,
        signed,
        cells: rows.map((row) => cellOf(value(row))),
      })),
    );
  }

  /** The workbook has every row, but the page only the first `most`. */
  html(most = 120): Content {
    const shown = ({ cells, decimals, signed }: Sheet['columns'][number], row: number): string => {
      const cell = cells[row];
      if (typeof cell === 'string') return cell;
      const text = fixed(cell && Math.abs(cell), decimals);
      return cell === null || !/[1-9]/.test(text)
        ? text
        : `${cell < 0 ? '−' : signed ? '+' : ''}${text}`;
    };
    const rows = [...Array(Math.min(this.rowCount, most)).keys()];
    const labels = this.columns.findIndex(({ cells }) =>
      cells.some((cell) => typeof cell === 'number'),
    );
    return [
      this.rowCount > 0
        ? htmlTable(
            rows,
            this.columns.map((column): [string, (row: number) => string] => [
              column.heading,
              (row: number) => shown(column, row),
            ]),
            `labels-${labels}${this.columns.length > 9 ? ' wide' : ''}`,
          )
        : '',
      this.rowCount > most ? markup`<p>The workbook has all ${fixed(this.rowCount)} rows.</p>` : '',
    ];
  }

  table(): Table {
    const rounded = (cell: string | number | null, decimals: number): string | number | null =>
      typeof cell === 'number' ? Number(cell.toFixed(decimals + 1)) : cell;
    return tableFromRows(
      this.columns.map(({ heading }) => heading),
      Array.from({ length: this.rowCount }, (_, row) =>
        this.columns.map(({ cells, decimals }) => rounded(cells[row], decimals)),
      ),
    );
  }
}

export interface Section {
  heading: string;
  parts: (Content | Sheet)[];
}
