/** Writes outputs beside their targets and swaps them in when whole. */
import { AsyncLocalStorage } from 'node:async_hooks';
import { createHash, randomBytes } from 'node:crypto';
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

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
let hearsSignals = false;

function discard(folder: string): void {
  // Asking first spares an error where the folder could not be made, such as under a file.
  if (existsSync(folder)) rmSync(folder, { recursive: true, force: true });
}

function stop(signal: NodeJS.Signals): void {
  unfinished.forEach(discard);
  for (const own of SIGNALS) process.off(own, stop);
  process.kill(process.pid, signal);
}

/** Lets a waiting signal be heard. It takes two turns, as the first may end before Node looks for signals. */
async function hearSignals(): Promise<void> {
  if (hearsSignals) for (let turn = 0; turn < 2; turn++) await new Promise(setImmediate);
}

/** Removes staging folders. A signal that came meanwhile would be lost with its listener, so it is heard first. */
async function release(folders: string[]): Promise<void> {
  folders.forEach(discard);
  await hearSignals();
  for (const folder of folders) unfinished.delete(folder);
  if (unfinished.size === 0) for (const signal of SIGNALS) process.off(signal, stop);
}

/** Has a program remove whatever is half written when it ends. Signals are heard only while it writes, since a computation would keep them waiting. */
export function discardOnStopping(): void {
  hearsSignals = true;
  process.on('exit', () => unfinished.forEach(discard));
}

const stagingPrefix = (target: string): string =>
  `.partial-${createHash('sha256')
    .update(basename(resolve(target)))
    .digest('hex')
    .slice(0, 8)}`;

/** Removes what killed writers of `target` left behind. No other may be at work on it. */
export function discardAbandoned(target: string): void {
  for (const name of readdirSync(dirname(target)).filter((own) =>
    own.startsWith(stagingPrefix(target)),
  ))
    discard(join(dirname(target), name));
}

/** Makes a hidden, empty folder beside `target`, and adds it to `folders`, which must be released. */
function stagingFolder(target: string, folders: string[]): string {
  const folder = join(
    dirname(resolve(target)),
    stagingPrefix(target) + randomBytes(6).toString('hex'),
  );
  // Listening comes first, or a signal could end the program between making the folder and noting it.
  if (hearsSignals && unfinished.size === 0) for (const signal of SIGNALS) process.on(signal, stop);
  unfinished.add(folder);
  folders.push(folder);
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    const message = `It cannot be written (${messageOf(error)}).`;
    throw new InputError({ file: target, message, remedy: 'Choose a folder you may write to.' });
  }
  return folder;
}

/** Has `fill` write in a staging folder, and then, unless a signal has come, has `place` move what it wrote. */
async function withStaging(
  target: string,
  fill: (folder: string) => Promise<void>,
  place: (folder: string) => void,
): Promise<void> {
  const folders: string[] = [];
  try {
    const folder = stagingFolder(target, folders);
    await fill(folder);
    await hearSignals();
    place(folder);
  } finally {
    await release(folders);
  }
}

/** Within `together`, the moves that wait for everything to be written. */
const waiting = new AsyncLocalStorage<{ moves: (() => void)[]; folders: string[] }>();

/** Runs `action`, and puts the files that it writes in place only if it writes them all. */
export async function together(action: () => Promise<void>): Promise<void> {
  if (waiting.getStore()) return action();
  const batch = { moves: [] as (() => void)[], folders: [] as string[] };
  try {
    await waiting.run(batch, action);
    await hearSignals();
    for (const move of batch.moves) move();
  } finally {
    await release(batch.folders);
  }
}

/** Has `write` make a file under another name, which then takes the place of `target`. */
export function replaceFile(
  target: string,
  write: (path: string) => void | Promise<void>,
): Promise<void> {
  return together(async () => {
    if (existsSync(target) && statSync(target).isDirectory()) {
      throw new InputError({ file: target, message: 'This is a folder.', remedy: 'Name a file.' });
    }
    const { moves, folders } = waiting.getStore()!;
    const staged = join(stagingFolder(target, folders), basename(target));
    await write(staged);
    moves.push(() => renameSync(staged, target));
  });
}

/** Writes the files, all or none. Null removes a companion left from earlier. */
export function writeFiles(files: Map<string, Uint8Array | string | null>): Promise<void> {
  return together(async () => {
    for (const [path, content] of files) {
      if (content === null) waiting.getStore()!.moves.push(() => rmSync(path, { force: true }));
      else await replaceFile(path, (staged) => writeFileSync(staged, content));
    }
  });
}

/** Two folders cannot trade places in one move. Between the two moves, the old one stands under this prefix. */
export const PREVIOUS = '.previous-';

const previousOf = (target: string): string => join(dirname(target), PREVIOUS + basename(target));

/** Where a folder that `replaceFolder` writes is to be read, even if that was killed half way. */
export function standingFolder(target: string): string {
  return !existsSync(target) && existsSync(previousOf(target)) ? previousOf(target) : target;
}

/** Has `fill` write a folder, which then takes the place of `target`. */
export async function replaceFolder(
  target: string,
  fill: (folder: string) => Promise<void>,
): Promise<void> {
  const old = previousOf(resolve(target));
  const write = (staging: string): Promise<void> => {
    mkdirSync(join(staging, 'new'));
    return fill(join(staging, 'new'));
  };
  await withStaging(target, write, (staging) => {
    if (existsSync(target)) {
      discard(old);
      renameSync(target, old);
    }
    try {
      renameSync(join(staging, 'new'), target);
    } catch (error) {
      if (existsSync(old)) renameSync(old, target);
      throw error;
    }
    if (existsSync(old)) renameSync(old, join(staging, 'old'));
  });
}

/** Has `fill` write files and folders, which are then moved into `target` beside what it holds. */
export async function fillFolder(
  target: string,
  fill: (folder: string) => Promise<void>,
): Promise<void> {
  await withStaging(join(target, 'content'), fill, (staging) => {
    for (const name of readdirSync(staging)) renameSync(join(staging, name), join(target, name));
  });
}
