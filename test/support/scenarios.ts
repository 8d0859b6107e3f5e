import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import h5wasm from 'h5wasm/node';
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

await h5wasm.ready;

/** HDF5 stamps each matrix with the time, so an OMX file counts as its names and cells. */
function contentOf(path) {
  if (!path.endsWith('.omx')) return readFileSync(path);
  const file = new h5wasm.File(path, 'r');
  const parts = file.paths().flatMap((name) => [name, file.get(name).value?.buffer ?? '']);
  file.close();
  return Buffer.concat(parts.map((part) => Buffer.from(part)));
}

/** By file: a digest. The manifest and the workbook carry the time, so they are left out. */
export const filesOf = (run) =>
  Object.fromEntries(
    readdirSync(run)
      .filter((name) => !/^(manifest\.json|report\.xlsx)$/.test(name))
      .map((name) => [
        name,
        createHash('sha1')
          .update(contentOf(join(run, name)))
          .digest('hex'),
      ]),
  );
