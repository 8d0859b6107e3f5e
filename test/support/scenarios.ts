import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { valley } from './valley.js';

/** The valley with these scenarios. Its preset is `basic` unless another is named. */
export const withScenarios = (scenarios, { edit, files, preset = 'basic' } = {}) =>
  valley(
    edit,
    {
      ...files,
      ...Object.fromEntries(
        Object.entries(scenarios).map(([name, own]) => [`scenarios/${name}.yaml`, stringify(own)]),
      ),
    },
    preset,
  );

export const project = (edits) => ({ projects: { plan: edits } });

export const manifestOf = (folder, run = 'base') =>
  JSON.parse(readFileSync(join(folder, 'runs', run, 'manifest.json'), 'utf8'));

/** By file: a digest. The manifest and the workbook carry the time, so they are left out. */
export const filesOf = (run) =>
  Object.fromEntries(
    readdirSync(run)
      .filter((name) => !/^(manifest\.json|report\.xlsx)$/.test(name))
      .map((name) => [
        name,
        createHash('sha1')
          .update(readFileSync(join(run, name)))
          .digest('hex'),
      ]),
  );
