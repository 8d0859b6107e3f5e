/** What the review's routes share. */
import type { Response } from 'express';
import { describeProblem, InputError, type Problem } from '../../base/errors.js';
import type { Table } from '../../base/table.js';
import { safeFileName } from '../../base/words.js';
import type { ReviewStore } from '../../src/project/review/store.js';
import type { Gate } from '../access.js';
import { HttpError } from '../http.js';
import type { RunStore } from '../run-store.js';
import type { Workers } from './workers.js';

export interface ReviewContext {
  store: ReviewStore;
  runs: RunStore;
  gate: Gate;
  workers: Workers;
  basemap?: URL;
}

export function idIn(text: unknown): number {
  if (typeof text === 'string' && /^\d{1,12}$/.test(text)) return Number(text);
  throw new HttpError(404, 'There is nothing at this address.');
}

export function formatIn(format: string, formats: string[]): string {
  if (formats.includes(format)) return format;
  throw new HttpError(404, `This comes as ${formats.join(', ')}.`);
}

export function sendFile(response: Response, name: string, bytes: Uint8Array): void {
  response.attachment(safeFileName(name)).send(Buffer.from(bytes));
}

export async function sendTable(
  { workers }: ReviewContext,
  response: Response,
  stem: string,
  format: string,
  table: Table,
): Promise<void> {
  const bytes = await workers.run(
    response,
    'encodeTable',
    `table.${formatIn(format, ['csv', 'xlsx'])}`,
    table,
  );
  // Without the mark, Excel would garble accents in comments.
  sendFile(
    response,
    `${stem}.${format}`,
    format === 'csv' ? Buffer.concat([Buffer.from('\ufeff'), bytes]) : bytes,
  );
}

/** For problems whose files the caller may know of: an upload of theirs, or for staff, the project's. */
export async function withFilesNamed<T>(
  work: Promise<T>,
  name: (problem: Problem) => Problem = (problem) => problem,
): Promise<T> {
  try {
    return await work;
  } catch (error) {
    if (!(error instanceof InputError) || !error.problems.some(({ file }) => file)) throw error;
    throw new HttpError(400, error.problems.slice(0, 40).map(name).map(describeProblem).join('\n'));
  }
}
