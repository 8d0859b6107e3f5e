import { lstatSync } from 'node:fs';
import { join } from 'node:path';
import { LRUCache } from 'lru-cache';
import { standingFolder } from '../base/output.js';
import type { Comparison } from '../src/project/compare/compare.js';
import { listRuns, Run } from '../src/project/run-folder.js';
import { HttpError, type Packed } from './http.js';
import { ComparedRuns, OpenRun } from './open-run.js';

const RUNS_IN_MEMORY = 8;
export const CACHE_BYTES = 128_000_000;

/** The runs in a folder. A run that is replaced while the server is up is read afresh. */
export class RunStore {
  private readonly runs = new LRUCache<string, OpenRun>({ max: RUNS_IN_MEMORY });
  private readonly bodies = new LRUCache<string, Packed>({
    maxSize: CACHE_BYTES,
    sizeCalculation: ({ gzipped }) => gzipped.length + 1000,
  });

  /** The runs that were found unchanged in this turn of the event loop. One look serves a burst of tiles. */
  private readonly checked = new Set<string>();

  constructor(readonly folder: string) {}

  names(): string[] {
    return listRuns(this.folder);
  }

  open(name: string): OpenRun {
    const known = this.runs.get(name);
    if (known && this.checked.has(name)) return known;
    const statsIn = (folder: string): ReturnType<typeof lstatSync> =>
      lstatSync(join(folder, 'manifest.json'), { throwIfNoEntry: false });
    const folder = join(this.folder, name);
    const stats =
      known || this.names().includes(name)
        ? (statsIn(folder) ?? statsIn(standingFolder(folder)))
        : undefined;
    if (!stats?.isFile()) throw new HttpError(404, 'There is no such run.');
    const stamp = `${name}/${stats.ino}/${stats.mtimeMs}`;
    if (known?.stamp !== stamp) this.runs.set(name, new OpenRun(new Run(this.folder, name), stamp));
    this.checked.add(name);
    setImmediate(() => this.checked.delete(name));
    return this.runs.get(name)!;
  }

  /** The two runs that a name such as `future..new-bridge` compares, unless a run has that very name. */
  pairIn(name: string): [string, string] | undefined {
    const parts = name.split('..');
    return parts.length === 2 && (this.runs.has(`/${name}`) || !this.names().includes(name))
      ? [parts[0], parts[1]]
      : undefined;
  }

  compared(a: OpenRun, b: OpenRun, compare: () => Promise<Comparison>): OpenRun {
    const fresh = new ComparedRuns(a, b, compare);
    const key = `/${fresh.name}`;
    if (this.runs.get(key)?.stamp !== fresh.stamp) this.runs.set(key, fresh);
    return this.runs.get(key)!;
  }

  /** The body for `key` within this version of the run, made once. */
  async cached(
    run: OpenRun,
    key: string,
    make: () => Promise<Packed | undefined>,
  ): Promise<Packed | undefined> {
    const full = `${run.stamp}/${key}`;
    const known = this.bodies.get(full);
    const body = known ?? (await make());
    if (body && !known) this.bodies.set(full, body);
    return body;
  }
}
