import { type Request, type Response, Router } from 'express';
import { isNumeric } from '../base/table.js';
import { boundsOf } from '../geo/layer.js';
import { MAX_TILE_ZOOM } from '../geo/tiles.js';
import { HttpError, ownAddress, pack, packJson, sendPacked } from './http.js';
import type { OpenRun, TileSet } from './open-run.js';
import type { RunStore } from './run-store.js';

const DEEPEST_ZOOM = 24;

/** A TileJSON document without its address. */
export function tileFacts(name: string, { layer, minZoom }: TileSet): object {
  const fields = Object.fromEntries(
    layer.columns.map((column) => [column.name, isNumeric(column) ? 'Number' : 'String']),
  );
  const zooms = { minzoom: minZoom, maxzoom: MAX_TILE_ZOOM };
  return {
    name,
    bounds: boundsOf(layer.geometries),
    ...zooms,
    vector_layers: [{ id: name, fields, ...zooms }],
  };
}

/** `open` gives the run that a request is for, or refuses it. */
export function tileRoutes(
  store: RunStore,
  open: (request: Request, response: Response) => Promise<OpenRun>,
  withValues = false,
): Router {
  type Asking = Request<Record<'layer' | 'z' | 'x' | 'y', string> & { values?: string }>;
  const routes = Router({ mergeParams: true });

  const sendTile = async (request: Asking, response: Response): Promise<void> => {
    const { layer, values, ...place } = request.params;
    const run = await open(request, response);
    const [z, x, y] = [place.z, place.x, place.y].map((text) =>
      /^\d{1,8}$/.test(text) ? Number(text) : NaN,
    );
    if (!(z <= DEEPEST_ZOOM && x < 2 ** z && y < 2 ** z))
      throw new HttpError(400, 'There is no such tile.');
    const body = await store.cached(run, `tile/${layer}/${values}/${z}/${x}/${y}`, async () => {
      const tile = (await run.tiles(layer, values)).cut(z, x, y);
      return tile && pack('application/vnd.mapbox-vector-tile', tile);
    });
    if (body) sendPacked(request, response, body);
    else response.status(204).end();
  };
  const sendFacts = async (request: Asking, response: Response): Promise<void> => {
    const { layer, values } = request.params;
    const tiles = await (await open(request, response)).tiles(layer, values);
    const base = `${ownAddress(request)}${request.baseUrl}${request.path.replace(/\.json\/?$/i, '')}`;
    sendPacked(
      request,
      response,
      packJson({
        tilejson: '3.0.0',
        ...tileFacts(layer, tiles),
        tiles: [`${base}/{z}/{x}/{y}.pbf`],
      }),
    );
  };

  routes.get('/:layer/:z/:x/:y.pbf', sendTile).get('/:layer.json', sendFacts);
  if (withValues)
    routes
      .get('/:layer/values/:values/:z/:x/:y.pbf', sendTile)
      .get('/:layer/values/:values.json', sendFacts);
  return routes;
}
