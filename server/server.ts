import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import express, { type ErrorRequestHandler, type Express } from 'express';
import { InputError, messageOf, type Warn } from '../base/errors.js';
import { packagePath } from '../base/package.js';
import { quoted } from '../base/words.js';
import { runsFolder } from '../src/project/run-folder.js';
import { checkHost, isLoopback, securityHeaders } from './guards.js';
import { HttpError } from './http.js';
import { resultRoutes } from './results.js';
import { RunStore } from './run-store.js';
import { tileRoutes } from './tiles.js';

export interface ServeOptions {
  port?: number;
  host?: string;
  allowedHosts?: string[];
  basemap?: string;
  runs?: string;
  warn?: Warn;
}

const USUAL_PORT = 8080;
const PORTS_TO_TRY = 20;

function createApp(
  runs: string,
  host: string,
  { allowedHosts = [], basemap, warn }: ServeOptions,
): Express {
  if (
    basemap !== undefined &&
    !(/^https?:\/\/[\w.:[\]-]+(\/|$)/i.test(basemap) && URL.canParse(basemap))
  ) {
    throw new InputError({
      message: `The basemap ${quoted(basemap)} is not a web address.`,
      remedy: 'Give the address of a style.json.',
    });
  }
  const style = basemap === undefined ? undefined : new URL(basemap);
  const store = new RunStore(runs);
  const onError: ErrorRequestHandler = (error, _request, response, next) => {
    if (response.headersSent) return next(error);
    const status = (error as { status?: number }).status ?? 500;
    if (status >= 500) warn?.({ message: messageOf(error) });
    // Other messages may name paths on this machine.
    const hidden =
      status >= 500
        ? "The request failed; the server's log says why."
        : 'The request is not valid.';
    response.status(status).json({ error: error instanceof HttpError ? error.message : hidden });
  };
  return express()
    .disable('x-powered-by')
    .use(securityHeaders(style), checkHost(host, allowedHosts))
    .use('/tiles', tileRoutes(store))
    .use('/api/runs', resultRoutes(store, style))
    .use(express.static(packagePath('dist', 'client')))
    .use((_request, _response, next) =>
      next(new HttpError(404, 'There is nothing at this address.')),
    )
    .use(onError);
}

async function listen(server: Server, host: string, port: number, spare: number): Promise<void> {
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    const busy = (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
    if (busy && spare > 0) return listen(server, host, port + 1, spare - 1);
    const message = busy
      ? `Port ${port} is in use.`
      : `It is not possible to listen on ${host}:${port} (${messageOf(error)}).`;
    throw new InputError({ message, remedy: 'Choose another with --port or --host.' });
  }
}

/** Serves a project's runs and the map that shows them. */
export async function serve(
  project: string,
  options: ServeOptions = {},
): Promise<{ url: string; close(): Promise<void> }> {
  const { host = '127.0.0.1', port, warn } = options;
  const runs = runsFolder(project, options);
  if (!existsSync(runs) && !existsSync(join(project, 'model.yaml'))) {
    throw new InputError({
      file: project,
      message: 'There is no project here.',
      remedy: 'Name a folder that has a model.yaml.',
    });
  }
  const server = createServer(createApp(runs, host, options));
  await listen(server, host, port ?? USUAL_PORT, port === undefined ? PORTS_TO_TRY : 0);
  if (!isLoopback(host))
    warn?.({ message: `Anyone who can reach ${host} can read and download the results.` });
  return {
    url: `http://${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`,
    async close() {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}
