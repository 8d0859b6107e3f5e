/** Writes outputs beside their targets and swaps them in when whole. */
import { randomBytes } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { InputError, messageOf } from './errors.js';

const unfinished = new Set<string>();

/** Removes whatever is half written. For a program's signal handlers. */
export function discardUnfinished(): void {
  for (const path of unfinished) rmSync(path, { recursive: true, force: true });
}

/** Gives `action` a hidden, empty folder beside `target`, and removes what is left in it. */
export async function withStaging<T>(
  target: string,
  action: (folder: string) => T | Promise<T>,
): Promise<T> {
  const folder = join(dirname(resolve(target)), `.partial-${randomBytes(6).toString('hex')}`);
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    const message = `It cannot be written (${messageOf(error)}).`;
    throw new InputError({ file: target, message, remedy: 'Choose a folder you may write to.' });
  }
  unfinished.add(folder);
  try {
    return await action(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
    unfinished.delete(folder);
  }
}

/** Moves a finished file into place. */
export function replaceFile(staged: string, target: string): void {
  if (statSync(target, { throwIfNoEntry: false })?.isDirectory()) {
    throw new InputError({ file: target, message: 'This is a folder.', remedy: 'Name a file.' });
  }
  renameSync(staged, target);
}

/** Writes files of one folder, all or none. Null removes a companion left from earlier. */
export async function writeFiles(files: Map<string, Uint8Array | string | null>): Promise<void> {
  const [first] = files.keys();
  await withStaging(first, (folder) => {
    for (const [path, content] of files) {
      if (content !== null) writeFileSync(join(folder, basename(path)), content);
    }
    for (const [path, content] of files) {
      if (content === null) rmSync(path, { force: true });
      else replaceFile(join(folder, basename(path)), path);
    }
  });
}

/** Has `fill` write a folder, which then takes the place of `target`. */
export async function replaceFolder(
  target: string,
  fill: (folder: string) => Promise<void>,
): Promise<void> {
  await withStaging(target, async (staging) => {
    const [fresh, old] = [join(staging, 'new'), join(staging, 'old')];
    mkdirSync(fresh);
    await fill(fresh);
    if (existsSync(target)) renameSync(target, old);
    try {
      renameSync(fresh, target);
    } catch (error) {
      if (existsSync(old)) renameSync(old, target);
      throw error;
    }
  });
}

/** Has `fill` write files and folders, which are then moved into `target` beside what it holds. */
export async function fillFolder(
  target: string,
  fill: (folder: string) => Promise<void>,
): Promise<void> {
  await withStaging(join(target, 'content'), async (staging) => {
    await fill(staging);
    for (const name of readdirSync(staging)) renameSync(join(staging, name), join(target, name));
  });
}
