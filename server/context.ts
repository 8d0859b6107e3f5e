/** What the server's routes share. */
import type { Request, Response } from 'express';
import type { ReviewStore } from '../src/project/review/store.js';
import type { Gate } from './access.js';
import { HttpError } from './http.js';
import type { OpenRun } from './open-run.js';
import type { RunStore } from './run-store.js';
import type { Workers } from './workers.js';

export interface ServerContext {
  store: ReviewStore;
  runs: RunStore;
  gate: Gate;
  workers: Workers;
  basemap?: URL;
}

/** The run that a request is for, or the comparison of two. It must be allowed to see each. */
export async function opened(
  { runs, gate, workers, store }: ServerContext,
  request: Request,
  response: Response,
): Promise<OpenRun> {
  const [visible, name] = [await gate.visibleRuns(request, response), request.params.run as string];
  const [a, b] = runs.pairIn(name)?.map((own) => visible.open(own)) ?? [];
  const run = b
    ? runs.compared(a, b, () =>
        workers.send('compare', a.addressIn(store.project), b.addressIn(store.project)),
      )
    : visible.open(name);
  const wanted = request.headers['x-run-version'];
  if (wanted !== undefined && wanted !== run.version)
    throw new HttpError(412, 'This run has just been made again.');
  return run;
}
