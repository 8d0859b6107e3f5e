/** The results API: runs, their columns and features, and downloads. */
import { readFileSync } from 'node:fs';
import { Router } from 'express';
import { InputError } from '../base/errors.js';
import { cellAt, isNumeric } from '../base/table.js';
import { boundsOf } from '../geo/layer.js';
import { encodeLayer } from '../src/formats/write.js';
import { HttpError, pack, packJson, sendPacked } from './http.js';
import type { OpenRun, RunStore } from './run-store.js';

const DOWNLOADS = ['gpkg', 'zip', 'geojson', 'fgb', 'csv', 'xlsx'];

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
  return {
    name,
    finished: manifest.finished,
    units: manifest.model.units,
    drive_on: manifest.model.map.drive_on,
    basemap: basemap?.href ?? null,
    classes: Object.keys(manifest.parameters.classes),
    layers: Object.fromEntries(layers),
    summary: open.run.summary(),
  };
}

export function resultRoutes(store: RunStore, basemap?: URL): Router {
  const routes = Router();

  routes.get('/', (request, response) => {
    const runs = store.names().flatMap((name) => {
      try {
        const { finished, layers } = store.manifest(name);
        return [{ name, finished, layers }];
      } catch (error) {
        // One damaged run must not hide the others.
        if (error instanceof InputError) return [];
        throw error;
      }
    });
    sendPacked(request, response, packJson(runs));
  });

  routes.get('/:run', async (request, response) => {
    const run = store.open(request.params.run);
    sendPacked(
      request,
      response,
      (await store.cached(run, 'run', async () => packJson(await describe(run, basemap))))!,
    );
  });

  routes.get('/:run/report.html', (request, response) => {
    const page = readFileSync(store.open(request.params.run).file('report.html'));
    response.set(
      'Content-Security-Policy',
      "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'",
    );
    sendPacked(request, response, pack('text/html', page));
  });

  routes.get('/:run/layers/:layer/columns/:column', async (request, response) => {
    const { params } = request;
    const run = store.open(params.run);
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
    const layer = await store.open(params.run).layer(params.layer);
    const id = /^\d+$/.test(params.id) ? Number(params.id) : NaN;
    if (!(id < layer.rowCount)) throw new HttpError(404, 'The layer has no such feature.');
    const properties = Object.fromEntries(
      layer.columns.map((column) => [column.name, cellAt(column, id)]),
    );
    sendPacked(
      request,
      response,
      packJson({ type: 'Feature', id, properties, geometry: layer.geometries[id] }),
    );
  });

  routes.get('/:run/layers/:layer.:format', async (request, response) => {
    const { run, layer: name, format } = request.params;
    const layer = await store.open(run).layer(name);
    if (!DOWNLOADS.includes(format))
      throw new HttpError(404, `Layers come as ${DOWNLOADS.join(', ')}.`);
    const bytes = await encodeLayer(`${name}.${format}`, layer);
    response.attachment(`${run}-${name}.${format}`).send(bytes);
  });
  return routes;
}
