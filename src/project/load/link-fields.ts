import { realColumn, textColumn } from '../../../base/table.js';
import type { Mapping } from './mapping.js';

/** By field: the rows that took the usual value because the user's column was empty there. */
export type Gaps = Map<string, Set<number>>;

/**
 * The links' fields, with usual values where the user gives none. Those also stand in where an
 * expression has failed, so that the other checks can go on.
 */
export class LinkFields {
  constructor(
    readonly mapping: Mapping,
    private readonly gaps: Gaps,
  ) {}

  /** By row: one of `names`. */
  words(
    field: string,
    names: readonly string[],
    usual: (row: number) => string,
    notable = true,
  ): string[] {
    const { mapping } = this;
    const values =
      mapping.coded(field, names) ?? new Array<string | null>(mapping.table.rowCount).fill(null);
    for (const row of mapping.rows) {
      if (values[row] === null && (values[row] = usual(row)) !== 'connector' && notable)
        this.noteGap(field, row);
    }
    mapping.derive(textColumn(field, values));
    return values as string[];
  }

  /** By row. `notable` says where falling back on `usual` deserves a warning. */
  numbers(
    field: string,
    usual?: (row: number) => number,
    notable?: (row: number) => boolean,
    signed = false,
  ): Float64Array {
    const { mapping } = this;
    const values =
      mapping.numbers(field, { optional: true, signed })?.slice() ??
      new Float64Array(mapping.table.rowCount).fill(NaN);
    for (const row of usual ? mapping.rows : []) {
      if (!Number.isNaN(values[row])) continue;
      values[row] = usual!(row);
      if (notable?.(row)) this.noteGap(field, row);
    }
    mapping.derive(realColumn(field, values));
    return values;
  }

  /** Lets the expressions that follow name a setting that is the same for every link. */
  assume(name: string, value: string): void {
    this.mapping.derive(
      textColumn(name, new Array<string>(this.mapping.table.rowCount).fill(value)),
    );
  }

  refuse(
    field: string,
    test: (row: number) => boolean,
    fault: (row: number) => string,
    remedy: string,
  ): void {
    this.mapping.refuse(field, this.mapping.rows.filter(test), fault, remedy);
  }

  private noteGap(field: string, row: number): void {
    if (this.mapping.has(field))
      this.gaps.set(field, (this.gaps.get(field) ?? new Set<number>()).add(row));
  }
}
