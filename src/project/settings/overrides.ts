/** A file of parameters that lies over those of model.yaml, as `calibrate` writes. */
import { createHash } from 'node:crypto';
import { z } from 'zod';
import { group, word } from './schema-parts.js';
import { isTree, type Tree, valueAt } from './settings.js';

export const overridesSchema = group({
  calibrated: group({
    preset: z.string(),
    started_from: word,
    fitted_stations: z.array(word).optional(),
  }).optional(),
  parameters: z.record(z.string(), z.unknown()).default({}),
});

/** A digest of the rows of `beneath` in which `changes` has values. */
export function startingDigest(changes: Tree, beneath: Tree): string {
  const rowsOf = (tree: Tree, path: string[]): unknown[] => {
    const inner = Object.entries(tree).filter((entry): entry is [string, Tree] => isTree(entry[1]));
    if (inner.length > 0) return inner.flatMap(([key, own]) => rowsOf(own, [...path, key]));
    const cells = Object.entries(valueAt(beneath, path) ?? {}).filter(([key]) => key !== 'source');
    return [JSON.stringify([path, cells.map(([key, value]) => `${key} ${String(value)}`).sort()])];
  };
  return `sha-${createHash('sha256').update(rowsOf(changes, []).sort().join()).digest('hex').slice(0, 16)}`;
}

/** A value that the overrides give, and the one beneath it, if that is not left to a default. */
export interface Override {
  parameter: string;
  value: unknown;
  beneath: unknown;
}

export function overridesIn(changes: Tree, beneath: Tree, path: string[] = []): Override[] {
  return Object.entries(changes).flatMap(([key, value]) =>
    isTree(value)
      ? overridesIn(value, beneath, [...path, key])
      : { parameter: [...path, key].join('.'), value, beneath: valueAt(beneath, [...path, key]) },
  );
}
