/** What each column of a run's layers means, from `data/dictionary.csv`. */
import { requireColumn, textsOf } from '../../../base/columns.js';
import { packagePath } from '../../../base/package.js';
import { readTable } from '../../formats/read.js';
import type { Manifest } from '../run-folder.js';

export type Dictionary = (layer: string, column: string) => string;

export async function dictionaryOf({ model, parameters }: Manifest): Promise<Dictionary> {
  const table = await readTable(packagePath('data', 'dictionary.csv'));
  const [layers, columns, meanings] = ['layers', 'column', 'meaning'].map((name) =>
    textsOf(requireColumn(table, name)),
  );
  const among = (names: object): string => Object.keys(names).join('|');
  const kinds: Partial<Record<string, string>> = {
    period: among(parameters.periods),
    class: among(parameters.classes),
    purpose: among(parameters.purposes),
    number: '\\d+',
  };
  const patterns = columns.map(
    (column) =>
      new RegExp(
        `^${column!.replace(/\{(\w+)\}/, (_, kind: string) => `(?<${kind}>${kinds[kind] ?? '.+'})`)}$`,
      ),
  );
  const meaningOf: Dictionary = (layer, column) => {
    const row = patterns.findIndex(
      (pattern, own) => (layers[own]?.split(' ').includes(layer) ?? true) && pattern.test(column),
    );
    if (row < 0)
      return layer === 'zones' && Object.hasOwn(model.zones.columns, column)
        ? `From the project's own data: ${model.zones.columns[column]}`
        : '';
    const parts: Record<string, string> = {
      units: model.units,
      ...patterns[row].exec(column)!.groups,
    };
    // A comparison's zones have the columns of several layers.
    if (parts.measure)
      parts.measure =
        [layer, 'travel', 'transit_access']
          .map((own) => meaningOf(own, parts.measure))
          .find(Boolean) ?? parts.measure;
    return meanings[row]!.replace(/\{(\w+)\}/g, (_, kind: string) => parts[kind]);
  };
  return meaningOf;
}
