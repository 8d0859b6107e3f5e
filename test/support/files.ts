import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { inject } from 'vitest';
import { InputError } from '../../base/errors.js';
import { cellAt } from '../../base/table.js';

export const DATA = resolve(process.env.DESIRELINE_DATA ?? '../shared/data');
process.env.DESIRELINE_DATA = DATA;

/** Tests that need these skip where they are absent, except in CI, where they run and fail. */
export const noData = !existsSync(DATA) && !process.env.CI;
export const noGdal = spawnSync('ogrinfo', ['--version']).status !== 0 && !process.env.CI;

const root = inject('scratch');

/** A new folder holding these files. Its path has a space and an accent, as users' paths do. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(root, 'case'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export const fileWith = (name, content) => join(folderWith({ [name]: content }), name);

export function rowsOf(table) {
  return Array.from({ length: table.rowCount }, (_, row) =>
    Object.fromEntries(table.columns.map((column) => [column.name, cellAt(column, row)])),
  );
}

export const typesOf = (table) =>
  Object.fromEntries(table.columns.map(({ name, type }) => [name, type]));

/** The message with which `action` refuses its input. Anything else fails the test. */
export async function refusal(action) {
  try {
    await action();
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
  throw new Error('The input was accepted.');
}

export function desireline(...args) {
  const { status, stdout, stderr } = spawnSync(process.execPath, ['dist/cli/main.js', ...args], {
    encoding: 'utf8',
    maxBuffer: 1e8,
  });
  return { status, stdout, stderr, json: args.includes('--json') ? JSON.parse(stdout) : undefined };
}

export const gdal = (tool, ...args) =>
  execFileSync(tool, args, { encoding: 'utf8', maxBuffer: 1e8, stdio: ['ignore', 'pipe', 'pipe'] });
