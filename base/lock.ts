/**
 * One user of a file at a time, across processes, in a way that survives a killed one. Each leaves a
 * claim beside the file and goes ahead only if it sees no other. A claim's name is its owner's alone, so
 * clearing a dead one away cannot race with a live one, as taking over a shared lock file can.
 */
import { createHash, randomBytes } from 'node:crypto';
import { readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from './errors.js';

/** Work under `withLock` takes milliseconds. This covers owners on other machines, and reused process ids. */
const STALE_MS = 30_000;
const MACHINE = createHash('sha256').update(hostname()).digest('hex').slice(0, 8);

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** Both times are the file system's, whose clock may differ from ours. */
function isLive(claim: string, own: string, staleMs: number): boolean {
  const [machine, pid] = claim.split('-').slice(-3);
  const made = statSync(claim, { throwIfNoEntry: false })?.mtimeMs;
  if (made === undefined || Math.abs(statSync(own).mtimeMs - made) > staleMs) return false;
  return machine !== MACHINE || isRunning(Number(pid));
}

export interface Claim {
  /** Shows that its owner is still at work. */
  renew(): void;
  release(): void;
}

/** Undefined if another holds the file for all of `waitMs`. A claim that is not renewed for `staleMs` is dead. */
export async function claim(
  file: string,
  waitMs: number,
  staleMs: number,
): Promise<Claim | undefined> {
  const [folder, prefix] = [dirname(file), `.${basename(file)}-claim-`];
  for (const start = Date.now(); Date.now() - start < waitMs; await sleep(2 + 20 * Math.random())) {
    const own = join(
      folder,
      `${prefix}${MACHINE}-${process.pid}-${randomBytes(6).toString('hex')}`,
    );
    const release = (): void => rmSync(own, { force: true });
    writeFileSync(own, '');
    const others = readdirSync(folder)
      .filter((name) => name.startsWith(prefix) && name !== basename(own))
      .map((name) => join(folder, name));
    if (others.some((other) => isLive(other, own, staleMs))) release();
    else {
      for (const other of others) rmSync(other, { force: true });
      return { release, renew: () => writeFileSync(own, '.') };
    }
  }
  return undefined;
}

/** `action` must not be asynchronous. */
export async function withLock<T>(file: string, action: () => T): Promise<T> {
  const held = await claim(file, 2 * STALE_MS, STALE_MS);
  if (!held)
    throw new InputError({
      file,
      message: 'Another program is keeping it busy.',
      remedy: 'Try again.',
    });
  try {
    return action();
  } finally {
    held.release();
  }
}
