import { join } from 'node:path';
import { expect } from 'vitest';
import { stringify } from 'yaml';
import { describeProblem } from '../../base/errors.js';
import { folderWith, rowsOf } from './files.js';

export const close = (values, digits = 6) =>
  [...values].map((value) => expect.closeTo(value, digits));
export const total = (rows, of) =>
  rows.reduce((sum, row) => sum + (typeof of === 'string' ? row[of] : of(row)), 0);

export const specWith = (spec, files) =>
  join(folderWith({ ...files, 'spec.yaml': stringify({ format: 1, ...spec }) }), 'spec.yaml');

/** A step's tables as rows, beside its summary and its warnings as one text. */
export async function stepResult(step, file, options = {}) {
  const { tables, summary, warnings } = await step(file, options);
  const rows = Object.fromEntries(
    Object.entries(tables).map(([name, table]) => [name, rowsOf(table)]),
  );
  return { ...rows, summary, warnings: warnings.map(describeProblem).join('\n') };
}
