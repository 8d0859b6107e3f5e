import express, { type ErrorRequestHandler, type Express } from 'express';
import { messageOf, type Warn } from '../base/errors.js';
import { packagePath } from '../base/package.js';
import { checkHost, securityHeaders } from './guards.js';
import { HttpError } from './http.js';
import { limitRates } from './rate-limits.js';
import { resultRoutes } from './results.js';
import type { ReviewContext } from './review/context.js';
import { reviewRoutes } from './review/routes.js';
import { tileRoutes } from './tiles.js';

export interface AppSettings {
  host: string;
  allowedHosts: string[];
  publicUrl?: URL;
  warn?: Warn;
}

function answerErrors(warn?: Warn): ErrorRequestHandler {
  return (error, _request, response, next) => {
    if (response.headersSent) return next(error);
    const status = (error as { status?: number }).status ?? 500;
    if (status >= 500) warn?.({ message: messageOf(error) });
    // Other messages may name paths on this machine.
    const hidden =
      status >= 500
        ? "The request failed; the server's log says why."
        : `The request is ${status === 413 ? 'too large' : 'not valid'}.`;
    response.status(status).json({ error: error instanceof HttpError ? error.message : hidden });
  };
}

export function createApp(
  context: ReviewContext,
  { host, allowedHosts, publicUrl, warn }: AppSettings,
): Express {
  const { runs, gate, basemap } = context;
  const app = express().disable('x-powered-by');
  // One proxy stands before us, and only its word on a visitor's address is taken.
  if (publicUrl) app.set('trust proxy', 1).set('public url', publicUrl.href.replace(/\/$/, ''));
  return app
    .use(
      securityHeaders(basemap),
      checkHost(host, [...allowedHosts, ...(publicUrl ? [publicUrl.hostname] : [])]),
    )
    .use(gate.identify, limitRates(gate))
    .use(
      '/tiles/:run',
      tileRoutes(runs, async (request, response) =>
        (await gate.visibleRuns(request, response)).open(request.params.run as string),
      ),
    )
    .use('/api/runs', resultRoutes(runs, gate, basemap))
    .use('/api/review', reviewRoutes(context))
    .use(express.static(packagePath('dist', 'client')))
    .use((_request, _response, next) =>
      next(new HttpError(404, 'There is nothing at this address.')),
    )
    .use(answerErrors(warn));
}
