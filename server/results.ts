/** The results API: runs, their columns and features, and downloads. */
import { readFileSync } from 'node:fs';
import { type Request, type Response, Router } from 'express';
import { InputError } from '../base/errors.js';
import { cellAt } from '../base/table.js';
import { changesSince } from '../src/project/cache/staleness.js';
import { encodeForecast, explainRow, MATRIX_FILES } from '../src/project/export/export.js';
import { projectionOf } from '../src/project/export/hand-over.js';
import { Run } from '../src/project/run-folder.js';
import { opened, type ServerContext } from './context.js';
import { HttpError, packJson, rowIn, sendPacked, sendPage, textIn } from './http.js';
import type { OpenRun } from './open-run.js';

const DOWNLOADS = ['gpkg', 'zip', 'geojson', 'fgb', 'csv', 'xlsx'];

/** One damaged run must not hide the others. */
async function listed(project: string, folder: string, names: string[]): Promise<object[]> {
  const entries = [];
  for (const name of names)
    try {
      const run = new Run(folder, name);
      const { kind, finished, layers, model } = run.manifest;
      entries.push({
        name,
        kind,
        finished,
        layers,
        parent: name === 'base' ? null : (model.parent ?? 'base'),
        stale: await changesSince(project, run),
      });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  return entries;
}

/** GDAL would take any other text for a path or an address, and open it. */
function projectionIn({ query }: Request): string | undefined {
  const crs = textIn(query.crs);
  if (crs === undefined || /^(agency|EPSG:\d{4,6})$/i.test(crs)) return crs;
  throw new HttpError(400, 'The projection must be `agency`, or a code such as EPSG:2284.');
}

export function resultRoutes(context: ServerContext): Router {
  const { runs, gate, workers, basemap } = context;
  const { project } = context.store;
  const routes = Router();
  const sendKept = async (
    request: Request,
    response: Response,
    run: OpenRun,
    key: string,
    make: () => Promise<unknown>,
  ): Promise<void> =>
    sendPacked(
      request,
      response,
      (await runs.cached(run, key, async () => packJson(await make())))!,
    );

  routes.get('/', async (request, response) => {
    const names = (await gate.visibleRuns(request, response)).names();
    sendPacked(request, response, packJson(await listed(project, runs.folder, names)));
  });

  routes.get('/:run', async (request, response) => {
    const run = await opened(context, request, response);
    await sendKept(request, response, run, 'run', () => run.describe(basemap));
  });

  routes.get('/:run/report.html', async (request, response) => {
    const page = readFileSync((await opened(context, request, response)).file('report.html'));
    sendPage(response.set('Cache-Control', 'no-cache'), page);
  });

  routes.get('/:run/report.xlsx', async (request, response) => {
    const book = readFileSync((await opened(context, request, response)).file('report.xlsx'));
    response.attachment(`${request.params.run}-report.xlsx`).send(book);
  });

  routes.get('/:run/all.gpkg', async (request, response) => {
    const run = await opened(context, request, response);
    const bytes = await workers.run(
      response,
      'encodeRun',
      run.addressIn(project),
      projectionIn(request),
    );
    response.attachment(`${run.run.name}.gpkg`).send(Buffer.from(bytes));
  });

  routes.get('/:run/:matrices.omx', async (request, response) => {
    const [run, { matrices }] = [await opened(context, request, response), request.params];
    if (!MATRIX_FILES.includes(matrices)) throw new HttpError(404, 'The run has no such file.');
    const file = run.file(`${matrices}.omx`);
    response.attachment(`${run.run.name}-${matrices}.omx`).sendFile(`${matrices}.omx`, {
      root: file.slice(0, -`${matrices}.omx`.length),
      cacheControl: false,
    });
  });

  routes.get('/:run/layers/:layer/columns/:column', async (request, response) => {
    const { params } = request;
    const run = await opened(context, request, response);
    const layer = await run.layer(params.layer);
    const column = layer.columns.find(({ name }) => name === params.column);
    if (!column) throw new HttpError(404, 'The layer has no such column.');
    await sendKept(request, response, run, `column/${params.layer}/${column.name}`, () =>
      Promise.resolve(Array.from({ length: layer.rowCount }, (_, row) => cellAt(column, row))),
    );
  });

  routes.get('/:run/layers/:layer/features/:id', async (request, response) => {
    const [{ layer, id }, run] = [request.params, await opened(context, request, response)];
    sendPacked(
      request,
      response,
      packJson(await run.feature(layer, rowIn(await run.layer(layer), id))),
    );
  });

  routes.get('/:run/layers/forecast/features/:id/explanation', async (request, response) => {
    const open = await opened(context, request, response);
    const row = rowIn(await open.layer('forecast'), request.params.id);
    sendPacked(
      request,
      response,
      packJson(await explainRow(open.run, (name) => open.layer(name), row)),
    );
  });

  routes.get('/:run/layers/travel/features/:id/pairs', async (request, response) => {
    const run = await opened(context, request, response);
    const zone = rowIn(await run.layer('travel'), request.params.id);
    await sendKept(request, response, run, `pairs/${zone}`, () => run.pairs(zone));
  });

  routes.get('/:run/layers/:layer.:format', async (request, response) => {
    const { run, layer: name, format } = request.params;
    const open = await opened(context, request, response);
    const layer = await open.layer(name);
    const formats = name === 'forecast' ? [...DOWNLOADS, 'tif'] : DOWNLOADS;
    if (!formats.includes(format))
      throw new HttpError(404, `This layer comes as ${formats.join(', ')}.`);
    const [year, activity, crs] = [
      textIn(request.query.year),
      textIn(request.query.activity),
      projectionIn(request),
    ];
    const surface = {
      year: year === undefined ? undefined : Number(year),
      activity,
      crs: projectionOf(open.run.manifest, crs),
    };
    const bytes =
      (await encodeForecast(
        open.run,
        (other) => open.layer(other),
        name,
        `${name}.${format}`,
        surface,
      )) ??
      (await workers.run(
        response,
        'encodeLayer',
        open.addressIn(project),
        name,
        layer,
        format,
        crs,
      ));
    const stem = [run, name, ...(format === 'tif' ? [activity ?? [], year ?? []].flat() : [])].join(
      '-',
    );
    response.attachment(`${stem}.${format}`).send(Buffer.from(bytes));
  });
  return routes;
}
