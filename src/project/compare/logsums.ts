/**
 * The logsums that user benefits come from. A destination's utility has terms that help to forecast but are nobody's
 * gain, such as its distance polynomial and its reach by transit. So both runs are replayed, and the second keeps
 * the first's values for them. What is left is the change in the modes' own times and costs.
 */
import { dirname, join } from 'node:path';
import { StepCache } from '../cache/step-cache.js';
import type { Held } from '../choices/model.js';
import type { Run } from '../run-folder.js';
import type { RunOptions } from '../run/job.js';
import type { Tally } from '../run/tally.js';

/** By purpose. */
export type Logsums = Map<string, Tally['logsums']>;

async function replayed(
  folder: string,
  run: Run,
  options: RunOptions,
  held?: Held,
): Promise<[Logsums, Held]> {
  const { loops, pass } = await (await import('../run/replay.js')).replay(folder, run, options);
  // The run's own trips, before anything is held.
  const own = new Map(pass.demand.purposes.map(({ name, tally }) => [name, tally.logsums]));
  loops.choices!.held = held;
  for (const { name, tally } of loops.demandAt(pass.levels, pass.households).purposes)
    for (const [segment, { values }] of Object.entries(tally.logsums))
      own.get(name)![segment].values = values;
  return [own, loops.choices!.toHold()];
}

export async function logsumsOf(
  folder: string,
  [a, b]: Run[],
  options: RunOptions,
): Promise<Logsums[]> {
  const cache = new StepCache(join(dirname(b.folder), '.cache'));
  const key =
    a.manifest.key &&
    b.manifest.key &&
    cache.keyOf(() => ['logsums', a.manifest.key, b.manifest.key]);
  let both = cache.read<Logsums[]>('Logsums', key);
  if (!both) {
    const [first, held] = await replayed(folder, a, options);
    cache.write(
      key,
      (both = [first, a.name === b.name ? first : (await replayed(folder, b, options, held))[0]]),
    );
  }
  return both;
}
