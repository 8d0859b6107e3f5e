import { isIP } from 'node:net';
import { hostname } from 'node:os';
import type { RequestHandler } from 'express';
import { InputError } from '../base/errors.js';
import { quoted } from '../base/words.js';
import { HttpError } from './http.js';

export function isLoopback(host: string): boolean {
  return /^(localhost|::1|\[::1\]|127(\.\d+){3})$/i.test(host);
}

/**
 * Refuses requests made under any other name than ours. Otherwise a web page could point its own
 * name at this machine and read the results through the visitor's browser.
 */
export function checkHost(listening: string, allowed: string[]): RequestHandler {
  const shared = !isLoopback(listening);
  const names = new Set(
    [listening, ...allowed, ...(shared ? [hostname()] : [])].map((name) => name.toLowerCase()),
  );
  return (request, _, next) => {
    const name =
      /^(\[[\da-f:.]+\]|[\w.-]+)(:\d+)?$/i.exec(request.headers.host ?? '')?.[1].toLowerCase() ??
      '';
    if (isLoopback(name) || names.has(name) || (shared && isIP(name.replace(/[[\]]/g, ''))))
      return next();
    next(
      new HttpError(
        403,
        'This server does not answer to that host name. Start it with --allow-host to add one.',
      ),
    );
  };
}

/** A basemap's style may take its tiles and fonts from any secure host. */
export function securityHeaders(basemap?: URL): RequestHandler {
  const outside = basemap ? ` ${basemap.origin} https:` : '';
  const policy = [
    "default-src 'self'",
    `connect-src 'self'${outside}`,
    `img-src 'self' data: blob:${outside}`,
    // A report or packet that the client fetched with its link is shown under this policy too.
    "style-src 'self' 'unsafe-inline'",
    "object-src 'none'",
    "base-uri 'none'",
    "form-action 'self'",
    "frame-ancestors 'none'",
  ].join('; ');
  return (_, response, next) => {
    response
      .setHeader('Content-Security-Policy', policy)
      .setHeader('X-Content-Type-Options', 'nosniff')
      .setHeader('Referrer-Policy', 'no-referrer');
    next();
  };
}

export function webAddress(
  text: string | undefined,
  what: string,
  remedy: string,
): URL | undefined {
  if (text === undefined) return undefined;
  if (/^https?:\/\/[\w.:[\]-]+(\/|$)/i.test(text) && URL.canParse(text)) return new URL(text);
  throw new InputError({ message: `The ${what} ${quoted(text)} is not a web address.`, remedy });
}
