/** A single step's YAML file, which names its tables as model.yaml does, and the step's results. */
import { dirname, join } from 'node:path';
import { z } from 'zod';
import { InputError, type Problem, Problems, type Warn } from '../../../base/errors.js';
import { together } from '../../../base/output.js';
import type { Table } from '../../../base/table.js';
import { requireApart, writeTable } from '../../formats/write.js';
import type { StepContext } from '../load/context.js';
import { InputFiles } from '../load/input-files.js';
import { loadLookups } from '../load/tables.js';
import { loadParameters } from '../settings/parameters.js';
import { group } from '../settings/schema-parts.js';
import { readYamlLayer, Settings } from '../settings/settings.js';
import { lookupsSchema } from '../settings/table-schema.js';

const COMMON = {
  format: z.literal(1),
  lookups: lookupsSchema,
  parameters: z.record(z.string(), z.unknown()).default({}),
};

export interface StepOptions {
  warn?: Warn;
}

export interface StepResult<Summary> {
  /** By file name, without its extension. */
  tables: Record<string, Table>;
  summary: Summary;
  /** The files that were read. */
  inputs: string[];
  warnings: Problem[];
}

/** Reads the spec and has `work` do the step. Every problem in the inputs is reported together. */
export async function runSpec<Shape extends z.ZodRawShape, Summary>(
  file: string,
  shape: Shape,
  { warn }: StepOptions,
  work: (
    context: StepContext,
    spec: z.output<z.ZodObject<Shape>>,
  ) => Promise<Pick<StepResult<Summary>, 'tables' | 'summary'>>,
  preset = 'basic',
): Promise<StepResult<Summary>> {
  const problems = new Problems();
  const files = new InputFiles(dirname(file), problems.warn);
  const settings = new Settings([readYamlLayer(file, files.bytes(file))]);
  const result = await problems.attempt(async () => {
    const spec = settings.parse(group({ ...COMMON, ...shape })) as z.output<
      z.ZodObject<Shape & typeof COMMON>
    >;
    const parameters = await loadParameters(preset, settings, (path, table) =>
      files.read(settings, path, { file: table }),
    );
    const context: StepContext = { settings, parameters, files, problems, lookups: new Map() };
    await loadLookups(context, (spec as z.output<z.ZodObject<typeof COMMON>>).lookups);
    return work(context, spec as z.output<z.ZodObject<Shape>>);
  });
  problems.warnings.forEach((warning) => warn?.(warning));
  if (!result || problems.errors.length > 0) throw new InputError(problems.errors);
  return {
    ...result,
    inputs: Object.keys(files.hashes).map((name) => join(files.folder, name)),
    warnings: problems.warnings,
  };
}

/** Writes each table as CSV, all or none. Returns their paths. */
export async function writeStep(
  folder: string,
  { tables, inputs }: StepResult<unknown>,
): Promise<string[]> {
  const paths = Object.keys(tables).map((name) => join(folder, `${name}.csv`));
  for (const path of paths) requireApart(path, inputs);
  await together(async () => {
    for (const [i, table] of Object.values(tables).entries()) await writeTable(paths[i], table);
  });
  return paths;
}
