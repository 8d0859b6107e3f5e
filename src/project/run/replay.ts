/** Brings a finished run's last loop back into memory, from its inputs and the kept steps, to ask more of it. */
import { dirname } from 'node:path';
import { InputError } from '../../../base/errors.js';
import { runInputs } from '../cache/keys.js';
import type { Project } from '../load/project.js';
import type { Run } from '../run-folder.js';
import { Job, type RunOptions } from './job.js';
import { Loops, type Pass } from './loops.js';
import { inItsYear, prepareRun } from './run.js';

export interface Replay {
  project: Project;
  loops: Loops;
  pass: Pass;
}

class NotReplayable extends InputError {}

export async function replay(
  folder: string,
  run: Run,
  { threads, onProgress }: RunOptions,
  keepsPaths = false,
): Promise<Replay> {
  const job = new Job(
    { scenario: run.name, runs: dirname(run.folder), threads, onProgress },
    folder,
  );
  const prepared = await job.problems.attempt(() => prepareRun(folder, job));
  const key =
    prepared && job.cache.keyOf(() => runInputs(prepared, job.warnings(prepared.project)));
  if (!key || !run.manifest.key?.startsWith(key))
    throw new NotReplayable({
      message: `The inputs of ${run.name}, or Desireline itself, have changed since it was run.`,
      remedy: 'Run it again.',
    });
  const { project } = await inItsYear(prepared, job);
  const loops = await Loops.of(project, job);
  const pass = await loops.run(keepsPaths);
  job.cache.trim();
  return { project, loops, pass };
}
