import { createHash } from 'node:crypto';
import { gunzipSync, gzipSync } from 'node:zlib';
import type { Request, Response } from 'express';
import { describeProblem, InputError, type Problem } from '../base/errors.js';
import type { Table } from '../base/table.js';

/** A refusal whose message is safe to show. */
export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** A response body, compressed once and kept. */
export interface Packed {
  type: string;
  gzipped: Uint8Array;
  etag: string;
}

export function pack(type: string, body: Uint8Array | string): Packed {
  const etag = `W/"${createHash('sha1').update(body).digest('base64url')}"`;
  // zlib's own buffer is 16 kB however little it holds.
  return { type, gzipped: new Uint8Array(gzipSync(body)), etag };
}

export function packJson(value: unknown): Packed {
  return pack('application/json; charset=utf-8', JSON.stringify(value));
}

/** Browsers must ask again each time, since a run may be replaced; the ETag makes that cheap. */
export function sendPacked(
  request: Request,
  response: Response,
  { type, gzipped, etag }: Packed,
): void {
  // Node's own methods, since Express's take a sixth of a cached tile's time.
  const { 'if-none-match': known, 'accept-encoding': accepted } = request.headers;
  const headers = { ETag: etag, 'Cache-Control': 'no-cache', Vary: 'Accept-Encoding' };
  if (known?.includes(etag.slice(2))) return void response.writeHead(304, headers).end();
  const isPacked = /^gzip(,|$)/.test(accepted ?? '') || request.acceptsEncodings('gzip');
  const body = isPacked ? gzipped : gunzipSync(gzipped);
  response
    .writeHead(200, {
      ...headers,
      'Content-Type': type,
      'Content-Length': body.length,
      ...(isPacked && { 'Content-Encoding': 'gzip' }),
    })
    .end(body);
}

/** A page of ours that holds users' text. It may run nothing and fetch nothing. */
export function sendPage(response: Response, page: string | Buffer): void {
  response.set(
    'Content-Security-Policy',
    "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'",
  );
  response.type('html').send(page);
}

/** Where a visitor finds this server, with no slash at the end. */
export function ownAddress(request: Request): string {
  return (
    (request.app.get('public url') as string | undefined) ?? `${request.protocol}://${request.host}`
  );
}

export const textIn = (given: unknown): string | undefined =>
  typeof given === 'string' && given !== '' ? given : undefined;

export function rowIn({ rowCount }: Table, id: string): number {
  if (/^\d+$/.test(id) && Number(id) < rowCount) return Number(id);
  throw new HttpError(404, 'The layer has no such feature.');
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
