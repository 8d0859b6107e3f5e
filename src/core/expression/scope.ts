import { cellAt, type Column, findColumn, type Table } from '../../../base/table.js';
import { listed, nameKey, quoted, suggestion } from '../../../base/words.js';
import type { KeyedTable } from './lookup.js';
import { ExpressionError } from './parse.js';

/** A table under the name that qualifies its columns, as in `se.HH`. */
export interface NamedTable {
  name: string;
  table: Table;
}

/** Everything that an expression may name. The tables all have the same rows. */
export interface Scope {
  tables: NamedTable[];
  /** Columns already worked out. A table's own column of the same name comes first. */
  derived?: Column[];
  lookups?: Map<string, KeyedTable>;
}

export interface Found {
  column: Column;
  table: Table;
}

function matchesIn(scope: Scope, name: string): (Found & { owner: string })[] {
  return scope.tables.flatMap(({ name: owner, table }) => {
    const qualified = nameKey(name).startsWith(`${nameKey(owner)}.`);
    const column = findColumn(table, name, ...(qualified ? [name.slice(owner.length + 1)] : []));
    return column ? [{ column, table, owner }] : [];
  });
}

export function hasName(scope: Scope, name: string): boolean {
  return matchesIn(scope, name).length > 0;
}

export function resolveName(scope: Scope, name: string): Found {
  const [{ table }] = scope.tables;
  const [first, ...others] = matchesIn(scope, name);
  const differs = ({ column }: Found): boolean =>
    column.values.some((_, row) => `${cellAt(column, row)}` !== `${cellAt(first.column, row)}`);
  if (others.some(differs)) {
    const choices = [first, ...others].map(({ owner, column }) => `${owner}.${column.name}`);
    const message = `${quoted(name)} is a column of more than one table, with different values.`;
    throw new ExpressionError(message, `Write one of: ${listed(choices)}.`);
  }
  if (first) return first;
  const derived = scope.derived ?? [];
  const column = findColumn({ ...table, columns: derived }, name);
  if (column) return { column, table };
  const known = [...scope.tables.flatMap((named) => named.table.columns), ...derived];
  const files = scope.tables.flatMap((named) => named.table.origin?.file ?? []);
  throw new ExpressionError(
    `There is no column ${quoted(name)}${files.length > 0 ? ` in ${files.join(' or ')}` : ''}.`,
    suggestion(name, [...new Set(known.map((candidate) => candidate.name))]),
  );
}
