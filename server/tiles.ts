import { type Request, type Response, Router } from 'express';
import { isNumeric } from '../base/table.js';
import { boundsOf } from '../geo/layer.js';
import { MAX_TILE_ZOOM } from '../geo/tiles.js';
import { HttpError, ownAddress, pack, packJson, sendPacked } from './http.js';
import type { OpenRun, RunStore } from './run-store.js';

const DEEPEST_ZOOM = 24;

/** `open` gives the run that a request is for, or refuses it. */
export function tileRoutes(
  store: RunStore,
  open: (request: Request, response: Response) => Promise<OpenRun>,
): Router {
  const routes = Router({ mergeParams: true });

  routes.get('/:layer.json', async (request, response) => {
    const name = request.params.layer;
    const layer = await (await open(request, response)).tileLayer(name);
    const base = `${ownAddress(request)}${request.baseUrl}/${encodeURIComponent(name)}`;
    const fields = Object.fromEntries(
      layer.columns.map((column) => [column.name, isNumeric(column) ? 'Number' : 'String']),
    );
    const zooms = { minzoom: 0, maxzoom: MAX_TILE_ZOOM };
    const tileJson = {
      tilejson: '3.0.0',
      name,
      tiles: [`${base}/{z}/{x}/{y}.pbf`],
      bounds: boundsOf(layer.geometries),
      ...zooms,
      vector_layers: [{ id: name, fields, ...zooms }],
    };
    sendPacked(request, response, packJson(tileJson));
  });

  routes.get('/:layer/:z/:x/:y.pbf', async (request, response) => {
    const { params } = request;
    const run = await open(request, response);
    const [z, x, y] = [params.z, params.x, params.y].map((text) =>
      /^\d{1,8}$/.test(text) ? Number(text) : NaN,
    );
    if (!(z <= DEEPEST_ZOOM && x < 2 ** z && y < 2 ** z))
      throw new HttpError(400, 'There is no such tile.');
    const body = await store.cached(run, `tile/${params.layer}/${z}/${x}/${y}`, async () => {
      const tile = (await run.cutter(params.layer))(z, x, y);
      return tile && pack('application/vnd.mapbox-vector-tile', tile);
    });
    if (body) sendPacked(request, response, body);
    else response.status(204).end();
  });
  return routes;
}
