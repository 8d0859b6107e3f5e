/** What the review's routes share. */
import type { Response } from 'express';
import type { Table } from '../../base/table.js';
import { safeFileName } from '../../base/words.js';
import type { ServerContext } from '../context.js';
import { HttpError } from '../http.js';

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
  { workers }: ServerContext,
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
