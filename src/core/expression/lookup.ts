import { textsOf } from '../../../base/columns.js';
import { InputError } from '../../../base/errors.js';
import { type Column, placeOf, type Table } from '../../../base/table.js';
import { nameKey } from '../../../base/words.js';
import { idKey } from '../ids.js';

/** By row: one string for the values of several columns, or null if any is empty. */
export function compoundKeys(columns: Column[]): (string | null)[] {
  const texts = columns.map(textsOf);
  return texts[0].map((_, row) => {
    const parts = texts.map((column) => column[row]);
    return parts.includes(null) ? null : parts.map((part) => idKey(part!)).join(', ');
  });
}

/** A table whose rows are found by key, for `lookup()` and for joins. */
export class KeyedTable {
  private readonly rows = new Map<string, number>();

  /** `ignoreCase` suits words such as facility types, but not ids. */
  constructor(
    readonly table: Table,
    readonly keys: Column[],
    private readonly ignoreCase = false,
  ) {
    const repeats = compoundKeys(keys).flatMap((key, row) => {
      if (key === null) return [];
      const first = this.find(key);
      if (first < 0) this.rows.set(ignoreCase ? nameKey(key) : key, row);
      if (first < 0) return [];
      const message = `${keys.map(({ name }) => name).join(', ')} ${key} is also in ${placeOf(table, first).at}.`;
      return [
        { ...placeOf(table, row), message, remedy: 'Keep one row for each, or add a `filter`.' },
      ];
    });
    if (repeats.length > 0) throw new InputError(repeats.slice(0, 10));
  }

  /** The row with this compound key, or −1. */
  find(key: string | null): number {
    return key === null ? -1 : (this.rows.get(this.ignoreCase ? nameKey(key) : key) ?? -1);
  }
}
