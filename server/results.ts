/** The results API: runs, their columns and features, and downloads. */
import { readFileSync } from 'node:fs';
import { type Request, type Response, Router } from 'express';
import { InputError } from '../base/errors.js';
import { cellAt, isNumeric } from '../base/table.js';
import { boundsOf, type Layer } from '../geo/layer.js';
import { innerPoint } from '../geo/measure.js';
import { encodeLayer } from '../src/formats/write.js';
import { encodeForecast, explainRow } from '../src/project/export.js';
import type { Gate } from './access.js';
import { HttpError, packJson, sendPacked, sendPage } from './http.js';
import type { OpenRun, RunStore } from './run-store.js';

const DOWNLOADS = ['gpkg', 'zip', 'geojson', 'fgb', 'csv', 'xlsx'];

function rowOf(layer: Layer, id: string): number {
  if (/^\d+$/.test(id) && Number(id) < layer.rowCount) return Number(id);
  throw new HttpError(404, 'The layer has no such feature.');
}

async function describe(open: OpenRun, basemap?: URL): Promise<object> {
  const { manifest, name } = open.run;
  const layers = await Promise.all(
    manifest.layers.map(async (layer) => {
      const { columns, geometries, rowCount } = await open.layer(layer);
      const fields = columns.map((column) => ({ name: column.name, numeric: isNumeric(column) }));
      return [
        layer,
        { features: rowCount, bounds: boundsOf(geometries) ?? null, columns: fields },
      ] as const;
    }),
  );
  const outlines = manifest.layers.includes('jurisdictions')
    ? (await open.layer('jurisdictions')).geometries
    : [];
  return {
    name,
    kind: manifest.kind,
    finished: manifest.finished,
    units: manifest.model.units,
    drive_on: manifest.model.map.drive_on,
    basemap: basemap?.href ?? null,
    classes: Object.keys(manifest.parameters.classes),
    layers: Object.fromEntries(layers),
    jurisdiction_points: outlines.map((shape) => (shape && innerPoint(shape)) ?? null),
    summary: open.run.summary(),
  };
}

/** By zone: one zone's trips with it, and the minutes to it. */
async function pairsOf(open: OpenRun, zone: number, zones: number): Promise<object> {
  const { readOmxLine } = await import('../src/formats/omx.js');
  const { model, parameters, layers } = open.run.manifest;
  const line = async (
    file: string,
    matrix: string,
    side?: 'column',
  ): Promise<number[] | undefined> =>
    (await readOmxLine(open.file(`${file}.omx`), matrix, zone, side))
      ?.slice(0, zones)
      .map((value) => Number(value.toPrecision(5)));
  const [period] = layers.includes('transit_routes')
    ? (model.outputs.transit_skims ?? [parameters.transit.skim_period])
    : [];
  return {
    produced: await line('person_trips', 'trips'),
    attracted: await line('person_trips', 'trips', 'column'),
    car_minutes: await line('skims', 'time'),
    transit_minutes: period && (await line('transit_skims', `${period}_walk_time`)),
  };
}

export function resultRoutes(store: RunStore, gate: Gate, basemap?: URL): Router {
  const routes = Router();
  const opened = async (request: Request<{ run: string }>, response: Response): Promise<OpenRun> =>
    (await gate.visibleRuns(request, response)).open(request.params.run);

  routes.get('/', async (request, response) => {
    const runs = (await gate.visibleRuns(request, response)).names().flatMap((name) => {
      try {
        const { kind, finished, layers } = store.manifest(name);
        return [{ name, kind, finished, layers }];
      } catch (error) {
        // One damaged run must not hide the others.
        if (error instanceof InputError) return [];
        throw error;
      }
    });
    sendPacked(request, response, packJson(runs));
  });

  routes.get('/:run', async (request, response) => {
    const run = await opened(request, response);
    sendPacked(
      request,
      response,
      (await store.cached(run, 'run', async () => packJson(await describe(run, basemap))))!,
    );
  });

  routes.get('/:run/report.html', async (request, response) => {
    const page = readFileSync((await opened(request, response)).file('report.html'));
    sendPage(response.set('Cache-Control', 'no-cache'), page);
  });

  routes.get('/:run/report.xlsx', async (request, response) => {
    const book = readFileSync((await opened(request, response)).file('report.xlsx'));
    response.attachment(`${request.params.run}-report.xlsx`).send(book);
  });

  routes.get('/:run/layers/:layer/columns/:column', async (request, response) => {
    const { params } = request;
    const run = await opened(request, response);
    const layer = await run.layer(params.layer);
    const column = layer.columns.find(({ name }) => name === params.column);
    if (!column) throw new HttpError(404, 'The layer has no such column.');
    const body = await store.cached(run, `column/${params.layer}/${column.name}`, () =>
      Promise.resolve(
        packJson(Array.from({ length: layer.rowCount }, (_, row) => cellAt(column, row))),
      ),
    );
    sendPacked(request, response, body!);
  });

  routes.get('/:run/layers/:layer/features/:id', async (request, response) => {
    const { params } = request;
    const layer = await (await opened(request, response)).layer(params.layer);
    const id = rowOf(layer, params.id);
    const properties = Object.fromEntries(
      layer.columns.map((column) => [column.name, cellAt(column, id)]),
    );
    sendPacked(
      request,
      response,
      packJson({ type: 'Feature', id, properties, geometry: layer.geometries[id] }),
    );
  });

  routes.get('/:run/layers/forecast/features/:id/explanation', async (request, response) => {
    const open = await opened(request, response);
    const row = rowOf(await open.layer('forecast'), request.params.id);
    sendPacked(
      request,
      response,
      packJson(await explainRow(open.run, (name) => open.layer(name), row)),
    );
  });

  routes.get('/:run/layers/travel/features/:id/pairs', async (request, response) => {
    const open = await opened(request, response);
    const layer = await open.layer('travel');
    const zone = rowOf(layer, request.params.id);
    sendPacked(
      request,
      response,
      (await store.cached(open, `pairs/${zone}`, async () =>
        packJson(await pairsOf(open, zone, layer.rowCount)),
      ))!,
    );
  });

  routes.get('/:run/layers/:layer.:format', async (request, response) => {
    const { run, layer: name, format } = request.params;
    const open = await opened(request, response);
    const layer = await open.layer(name);
    const formats = name === 'forecast' ? [...DOWNLOADS, 'tif'] : DOWNLOADS;
    if (!formats.includes(format))
      throw new HttpError(404, `This layer comes as ${formats.join(', ')}.`);
    const [year, activity] = [request.query.year, request.query.activity].map((value) =>
      typeof value === 'string' ? value : undefined,
    );
    const surface = { year: year === undefined ? undefined : Number(year), activity };
    const special = await encodeForecast(
      open.run,
      (other) => open.layer(other),
      name,
      `${name}.${format}`,
      surface,
    ).catch((error: unknown) => {
      if (!(error instanceof InputError) || error.problems.some(({ file }) => file)) throw error;
      throw new HttpError(400, error.message);
    });
    const stem = [run, name, ...(format === 'tif' ? [activity ?? [], year ?? []].flat() : [])].join(
      '-',
    );
    response
      .attachment(`${stem}.${format}`)
      .send(Buffer.from(special ?? (await encodeLayer(`${name}.${format}`, layer))));
  });
  return routes;
}
