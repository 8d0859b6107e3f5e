/**
 * The results of finished steps, each under a digest of what it was made from. All scenarios share it. It is only
 * ever a saving: an entry that is missing, damaged or cannot be written just means that its step runs again.
 */
import {
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { crc32 } from 'node:zlib';
import { LIMITS } from '../../../base/limits.js';
import { buildId } from '../../../base/package.js';
import { digest } from './digest.js';

function quietly<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

export class StepCache {
  /** The names of the steps that did not have to run. */
  readonly reused = new Set<string>();

  /** With no `folder` it keeps nothing. When `fresh`, it keeps but never gives. */
  constructor(
    private readonly folder?: string,
    private readonly fresh = false,
  ) {}

  /** `inputs` must be all that the step depends on. It is not called if nothing is kept. */
  keyOf(inputs: () => unknown): string | undefined {
    return this.folder && digest(buildId(), process.versions.v8, inputs());
  }

  read<T>(name: string, key?: string): T | undefined {
    if (!key || this.fresh) return undefined;
    return quietly(() => {
      const bytes = readFileSync(join(this.folder!, key));
      if (bytes.readUInt32LE(bytes.length - 4) !== crc32(bytes.subarray(0, -4))) return undefined;
      const value = deserialize(bytes) as T;
      quietly(() => utimesSync(join(this.folder!, key), new Date(), new Date()));
      this.reused.add(name);
      return value;
    });
  }

  /** Classes come back as plain objects, and shared memory as ordinary. */
  write(key: string | undefined, value: unknown): void {
    if (!key) return;
    const [file, bytes, check] = [join(this.folder!, key), serialize(value), Buffer.alloc(4)];
    check.writeUInt32LE(crc32(bytes));
    const staged = `${file}.${process.pid}`;
    quietly(() => {
      mkdirSync(this.folder!, { recursive: true });
      writeFileSync(staged, bytes);
      writeFileSync(staged, check, { flag: 'a' });
      renameSync(staged, file);
    });
    quietly(() => rmSync(staged, { force: true }));
  }

  keep<T>(name: string, inputs: () => unknown, make: () => T): T {
    const key = this.keyOf(() => [name, inputs()]);
    const known = this.read<T>(name, key);
    if (known) return known;
    const made = make();
    this.write(key, made);
    return made;
  }

  forget(key?: string): void {
    if (key) quietly(() => rmSync(join(this.folder!, key), { force: true }));
  }

  /** Removes the entries that were used longest ago, down to the limit. */
  trim(): void {
    quietly(() => {
      let room: number = LIMITS.cacheBytes;
      const entries = readdirSync(this.folder!).map((key) => ({
        key,
        ...statSync(join(this.folder!, key)),
      }));
      for (const { key, size } of entries.sort((a, b) => b.mtimeMs - a.mtimeMs))
        if ((room -= size) < 0) this.forget(key);
    });
  }
}

export const NO_CACHE = new StepCache();
