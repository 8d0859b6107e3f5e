/** Questions about a run's roads. Worker threads answer them. */
import { type Request, type Response, Router } from 'express';
import type { Position } from 'geojson';
import { isStaff, refusal } from './access.js';
import { opened, type ServerContext } from './context.js';
import { HttpError, packJson, rowIn, sendPacked, textIn } from './http.js';
import { ComparedRuns, type OpenRun } from './open-run.js';

function placeIn(given: unknown): Position {
  const [, lon, lat] = /^(-?[\d.]+),(-?[\d.]+)$/.exec(textIn(given) ?? '')?.map(Number) ?? [];
  if (Math.abs(lon) <= 180 && Math.abs(lat) <= 90) return [lon, lat];
  throw new HttpError(
    400,
    '`from` and `to` must each be a longitude and a latitude, as in -79.94,37.27.',
  );
}

export function toolRoutes(context: ServerContext): Router {
  const { runs, gate, workers } = context;
  const { project } = context.store;
  const withRoads = async (request: Request, response: Response): Promise<OpenRun> => {
    const run = await opened(context, request, response);
    if (run instanceof ComparedRuns || run.run.manifest.kind !== 'travel')
      throw new HttpError(400, 'This needs the run of one scenario.');
    return run;
  };
  const periodIn = ({ query }: Request, { run }: OpenRun): string =>
    textIn(query.period) ?? run.manifest.parameters.assignment.skim_period;

  return Router()
    .get('/:run/path', async (request, response) => {
      const run = await withRoads(request, response);
      const [from, to] = [request.query.from, request.query.to].map(placeIn);
      sendPacked(
        request,
        response,
        packJson(
          await workers.run(
            response,
            'findPath',
            run.addressIn(project),
            from,
            to,
            periodIn(request, run),
          ),
        ),
      );
    })
    .get('/:run/layers/zones/features/:id/isochrones', async (request, response) => {
      const run = await withRoads(request, response);
      const zone = rowIn(await run.layer('zones'), request.params.id);
      sendPacked(
        request,
        response,
        packJson({
          minutes: await workers.run(
            response,
            'minutesFrom',
            run.addressIn(project),
            zone,
            periodIn(request, run),
          ),
        }),
      );
    })
    .get('/:run/layers/links/features/:id/users', async (request, response) => {
      // It can take minutes and gigabytes, so a published run does not offer it.
      if (!gate.isLocal(request) && !isStaff(response)) throw refusal(response);
      const run = await withRoads(request, response);
      const [link, period] = [
        rowIn(await run.layer('links'), request.params.id),
        textIn(request.query.period),
      ];
      const body = await runs.cached(run, `users/${link}/${period}`, async () =>
        packJson(await workers.run(response, 'usersOf', run.addressIn(project), link, period)),
      );
      sendPacked(request, response, body!);
    });
}
