/** Parameters as the tables that people edit. */
import { InputError } from '../../../base/errors.js';
import { type Cell, columnOf, type Table, tableOf } from '../../../base/table.js';
import { quoted, suggestion } from '../../../base/words.js';
import { TABLE_KEYS } from './parameter-schema.js';
import { presetLayers, presetNames } from './parameters.js';
import { isTree, Settings, type Tree } from './settings.js';

type Row = Record<string, Cell>;

const KEYS: typeof TABLE_KEYS = { ...TABLE_KEYS, trip_rates: ['purpose'] };

function rowsOf(tree: unknown, [key, ...inner]: string[]): Row[] {
  if (key === undefined) return [tree].flat() as Row[];
  return Object.entries(isTree(tree) ? tree : {}).flatMap(([name, own]) =>
    rowsOf(own, inner).map((row) => ({ [key]: name, ...row })),
  );
}

/** Undefined if it has no rows. */
export function parameterTable(name: string, parameters: Tree): Table | undefined {
  const rows = rowsOf(parameters[name], KEYS[name]);
  const columns = [
    ...new Set([...rows.flatMap(Object.keys), ...(name === 'nests' ? ['within'] : [])]),
  ].sort((a, b) => +(a === 'source') - +(b === 'source'));
  return rows.length > 0
    ? tableOf(
        columns.map((column) =>
          columnOf(
            column,
            rows.map((row) => row[column] ?? null),
          ),
        ),
      )
    : undefined;
}

/** By name, with those of the presets that it builds on merged in. */
export async function presetTables(preset: string): Promise<Map<string, Table>> {
  if (!presetNames().includes(preset))
    throw new InputError({
      message: `There is no preset ${quoted(preset)}.`,
      remedy: suggestion(preset, presetNames()),
    });
  const { tree } = new Settings(await presetLayers(preset));
  return new Map(
    Object.keys(KEYS)
      .map((name) => [name, parameterTable(name, tree)] as const)
      .filter((entry): entry is [string, Table] => entry[1] !== undefined),
  );
}
