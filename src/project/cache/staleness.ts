/** Whether what a run was made from has changed since, judged by content. */
import { createHash } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { LRUCache } from 'lru-cache';
import { InputError, type Warn } from '../../../base/errors.js';
import { listed } from '../../../base/words.js';
import type { Manifest, Run } from '../run-folder.js';
import { modelSchema } from '../settings/model-schema.js';
import { readSettings } from '../settings/scenarios.js';
import type { Stamp } from '../load/input-files.js';

/** By path, size and time: so that a server does not read a touched file at every request. */
const hashes = new LRUCache<string, string>({ max: 2000 });

function hasChanged(file: string, { bytes, modified, sha256 }: Stamp, finished: string): boolean {
  const now = statSync(file, { throwIfNoEntry: false });
  if (!now?.isFile() || now.size !== bytes) return true;
  // A program can put a file's time back, but not the time of that change.
  if (now.mtimeMs === modified && now.ctimeMs < Date.parse(finished)) return false;
  const key = `${file} ${now.size} ${now.mtimeMs} ${now.ctimeMs}`;
  if (!hashes.has(key))
    hashes.set(key, createHash('sha256').update(readFileSync(file)).digest('hex'));
  return hashes.get(key) !== sha256;
}

/** The scenario's own settings files, if they still come to the same. */
function harmlessSettings(project: string, { scenario, model }: Manifest): string[] {
  try {
    const settings = readSettings(project, scenario);
    const isSame = JSON.stringify(settings.parse(modelSchema)) === JSON.stringify(model);
    return isSame ? settings.layers.map((layer) => resolve(layer.locate([]).file!)) : [];
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}

function changedFiles(project: string, manifest: Manifest): string[] {
  const { sources, inputs, finished } = manifest;
  // Older runs have only their own time to go by.
  if (!sources)
    return Object.keys(inputs).filter(
      (input) =>
        Math.floor(statSync(resolve(project, input), { throwIfNoEntry: false })?.mtimeMs ?? 0) >
        Date.parse(finished),
    );
  const changed = Object.keys(sources).filter((input) =>
    hasChanged(resolve(project, input), sources[input], finished),
  );
  const harmless = changed.some((input) => /\.ya?ml$/.test(input))
    ? harmlessSettings(project, manifest)
    : [];
  return changed.filter((input) => !harmless.includes(resolve(project, input)));
}

/** Empty if the run is up to date. */
export async function changesSince(project: string, run: Run): Promise<string[]> {
  return [
    ...changedFiles(project, run.manifest),
    ...((await run.missesDecisions(project)) ? ['the latest decisions in review'] : []),
  ];
}

/** Returns whether it is. */
export async function warnIfStale(project: string, run: Run, warn?: Warn): Promise<boolean> {
  const changed = await changesSince(project, run);
  if (changed.length > 0)
    warn?.({
      file: run.folder,
      message: `These results are older than ${listed(changed)}.`,
      remedy: 'Make them again to take in the changes.',
    });
  return changed.length > 0;
}
