/** A preset's tables, with those that it builds on merged in, as files to edit. */
import { InputError } from '../../../base/errors.js';
import { type Cell, columnOf, type Table, tableOf } from '../../../base/table.js';
import { quoted, suggestion } from '../../../base/words.js';
import { TABLE_KEYS } from '../settings/parameter-schema.js';
import { presetLayers, presetNames } from '../settings/parameters.js';
import { isTree, Settings } from '../settings/settings.js';

type Row = Record<string, Cell>;

function rowsOf(tree: unknown, [key, ...inner]: string[]): Row[] {
  if (key === undefined) return [tree].flat() as Row[];
  return Object.entries(isTree(tree) ? tree : {}).flatMap(([name, own]) =>
    rowsOf(own, inner).map((row) => ({ [key]: name, ...row })),
  );
}

/** By name. */
export async function presetTables(preset: string): Promise<Map<string, Table>> {
  if (!presetNames().includes(preset))
    throw new InputError({
      message: `There is no preset ${quoted(preset)}.`,
      remedy: suggestion(preset, presetNames()),
    });
  const { tree } = new Settings(await presetLayers(preset));
  return new Map(
    Object.entries({ ...TABLE_KEYS, trip_rates: ['purpose'] }).flatMap(
      ([name, keys]): [string, Table][] => {
        const rows = rowsOf(tree[name], keys);
        const columns = [...new Set(rows.flatMap(Object.keys))].sort(
          (a, b) => +(a === 'source') - +(b === 'source'),
        );
        const cells = (column: string): Cell[] => rows.map((row) => row[column] ?? null);
        return rows.length > 0
          ? [[name, tableOf(columns.map((column) => columnOf(column, cells(column))))]]
          : [];
      },
    ),
  );
}
