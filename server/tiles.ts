import type { Request, Response, Router } from 'express';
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

/** Adds the routes under `base` to `routes`. `open` gives the run that a request is for, or refuses it. */
export function addTileRoutes(
  routes: Pick<Router, 'get'>,
  base: string,
  store: RunStore,
  open: (request: Request, response: Response) => Promise<OpenRun>,
  withValues = false,
): void {
  type Asking = Request<Record<'layer' | 'z' | 'x' | 'y', string> & { values?: string }>;

  const sendTile = async (request: Asking, response: Response): Promise<void> => {
    const place = request.params;
    const { layer, values } = place;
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
    const address = `${ownAddress(request)}${request.baseUrl}${request.path.replace(/\.json\/?$/i, '')}`;
    sendPacked(
      request,
      response,
      packJson({
        tilejson: '3.0.0',
        ...tileFacts(layer, tiles),
        tiles: [`${address}/{z}/{x}/{y}.pbf`],
      }),
    );
  };

  for (const set of ['/:layer', ...(withValues ? ['/:layer/values/:values'] : [])]) {
    routes.get(`${base}${set}/:z/:x/:y.pbf`, sendTile);
    routes.get(`${base}${set}.json`, sendFacts);
  }
}
