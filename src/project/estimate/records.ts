/** What every kind of estimation data has: a weight, a segment, a chosen mode, and perhaps a biased sample. */
import { InputError } from '../../../base/errors.js';
import { listed, quoted, suggestion } from '../../../base/words.js';
import type { StepContext } from '../load/context.js';
import { Formula } from '../load/formula.js';
import type { Mapping } from '../load/mapping.js';
import { ALL } from '../settings/choice-parameters.js';
import type { Parameters } from '../settings/parameter-schema.js';
import { modesIn } from '../settings/choice-structure.js';
import type { Design } from './design.js';
import type { EstimationSpec } from './schema.js';

/** A design, and by case, its first row in the data. */
export interface Filled {
  design: Design;
  rows: number[];
}

/** By row. A model with coefficients for segments needs to be told each record's. */
export function segmentsOf(
  mapping: Mapping,
  { segments }: Parameters,
  tables: (Record<string, object> | undefined)[],
): string[] {
  const named = [
    ...new Set(tables.flatMap((rows) => Object.values(rows ?? {}).flatMap(Object.keys))),
  ].filter((name) => Object.hasOwn(segments, name));
  if (named.length > 0 && !mapping.has('segment'))
    throw new InputError({
      file: mapping.table.origin?.file,
      message: `The model has coefficients for ${listed(named)}, but the records have no segment.`,
      remedy: 'Map `segment` under `data.columns`.',
    });
  mapping.ids('segment');
  return (
    mapping.coded('segment', Object.keys(segments))?.map((name) => name ?? ALL) ??
    mapping.rows.map(() => ALL)
  );
}

/** `rows` is by case. A record may name a nest, if it does not say which of its modes. */
export function markChosenModes(mapping: Mapping, { design, rows }: Filled): void {
  const { modes, nests } = design.parameters;
  mapping.require('mode');
  mapping.ids('mode');
  const names = mapping.coded('mode', [...Object.keys(modes), ...Object.keys(nests)]) ?? [];
  rows.forEach((row, i) => {
    for (const mode of modesIn(design.parameters, names[row] ?? ''))
      design.chosen[Object.keys(modes).indexOf(mode)][i] = 1;
  });
}

export function addBiases(
  { settings }: StepContext,
  { modes: biased, when }: NonNullable<EstimationSpec['sampling_bias']>,
  mapping: Mapping,
  { design, rows }: Filled,
): void {
  const { modes, nests } = design.parameters;
  const applies = new Set(
    new Formula(when, settings, ['sampling_bias', 'when']).filter(mapping.scope),
  );
  for (const name of biased) {
    const own = modesIn(design.parameters, name);
    if (own.length === 0)
      throw new InputError(
        settings.problem(
          ['sampling_bias', 'modes'],
          `There is no mode or nest ${quoted(name)}.`,
          suggestion(name, Object.keys({ ...modes, ...nests })),
        ),
      );
    for (const mode of own)
      design
        .values(design.extra('bias', name), Object.keys(modes).indexOf(mode))
        .set(rows.map((row) => +applies.has(row)));
  }
}
