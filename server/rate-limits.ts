import type { Request, RequestHandler } from 'express';
import { ipKeyGenerator, rateLimit } from 'express-rate-limit';
import { type Gate, linkOf } from './access.js';
import { HttpError } from './http.js';

/** Requests a minute, for each link, or for each address that has none. */
export const RATES = { tiles: 6000, reads: 1200, writes: 300 };

function kindOf({ method, path }: Request): keyof typeof RATES {
  if (method !== 'GET' && method !== 'HEAD') return 'writes';
  return path.endsWith('.pbf') ? 'tiles' : 'reads';
}

/** The modeller's own map, on the modeller's own machine, is not limited. */
export function limitRates(gate: Gate): RequestHandler {
  const limit = rateLimit({
    windowMs: 60_000,
    // What has no link is refused before it is read, so it costs no more than a read.
    limit: (request, response) =>
      RATES[kindOf(request) === 'writes' && !linkOf(response) ? 'reads' : kindOf(request)],
    keyGenerator: (request, response) =>
      `${kindOf(request)} ${linkOf(response)?.id ?? ipKeyGenerator(request.ip ?? '')}`,

    handler: (_request, _response, next) =>
      next(new HttpError(429, 'That is too many requests. Wait a minute and try again.')),
    standardHeaders: true,
    legacyHeaders: false,
    validate: false,
  });
  return (request, response, next) =>
    gate.isLocal(request) && !/^\/api\/(review|scenarios)/i.test(request.path)
      ? next()
      : limit(request, response, next);
}
