/** The server's routes as OpenAPI 3.1. Bodies come from the schemas that check them, and a test holds the list to the router. */
import { z } from 'zod';
import { VERSION } from '../base/package.js';
import { sketchSchema } from '../src/project/tools/sketch.js';
import { BODIES } from './review/desk-routes.js';
import { staffLink } from './review/staff-routes.js';

/** The method and path, with any query after a `?`; what it gives or does; and its body. */
type Route = [request: string, summary: string, body?: z.ZodType];

const [RUN, OWN, ROUND] = [
  '/api/runs/{run}',
  '/api/review/jurisdictions/{id}',
  '/api/review/rounds/{round}',
];
const FEATURE = 'features/{id}';

const ROUTES: Record<string, Route[]> = {
  Results: [
    ['GET /api/openapi.json', 'This description'],
    [
      'GET /api/runs',
      'Each run: its name, kind, parent, layers, time of finishing, and what has changed since',
    ],
    [
      `GET ${RUN}`,
      "A run's summary and its layers' columns and bounds; for A..B, the comparison too. A request that sends its version as X-Run-Version gets 412 once it is made again",
    ],
    [`GET ${RUN}/report.html`, 'Its report'],
    [`GET ${RUN}/report.xlsx`, "The report's tables"],
    [`GET ${RUN}/all.gpkg?crs`, 'Every layer, with QGIS styles and a data dictionary'],
    [`GET ${RUN}/{matrices}.omx`, 'skims, trips, person_trips or transit_skims'],
    [
      `GET ${RUN}/layers/{layer}.{format}?crs&year&activity`,
      'A layer as gpkg, zip, geojson, fgb, csv or xlsx; the forecast also as tif',
    ],
    [`GET ${RUN}/layers/{layer}/columns/{column}`, "A column's values, by feature id"],
    [`GET ${RUN}/layers/{layer}/${FEATURE}`, 'One GeoJSON feature'],
    [`GET ${RUN}/layers/forecast/${FEATURE}/explanation`, "Why a zone's forecast is what it is"],
    [
      `GET ${RUN}/layers/travel/${FEATURE}/pairs`,
      "By zone: this one's trips with it, and the minutes to it",
    ],
  ],
  Tiles: [
    ['GET /tiles/{run}/{layer}.json', 'TileJSON for tiles of shapes and ids'],
    ['GET /tiles/{run}/{layer}/{z}/{x}/{y}.pbf', 'A vector tile, or 204 if it is empty'],
    ['GET /tiles/{run}/{layer}/values/{values}.json', 'TileJSON for tiles that carry values'],
    ['GET /tiles/{run}/{layer}/values/{values}/{z}/{x}/{y}.pbf', 'A vector tile with values'],
  ],
  Tools: [
    [
      `GET ${RUN}/path?from&to&period`,
      "The path between two places: its links' ids, minutes, free_minutes and distance",
    ],
    [`GET ${RUN}/layers/zones/${FEATURE}/isochrones?period`, 'By link: the minutes from the zone'],
    [
      `GET ${RUN}/layers/links/${FEATURE}/users?period`,
      "The link's traffic on every link, and its main origins and destinations. For staff, or on the server's own machine",
    ],
  ],
  Scenarios: [
    ['GET /api/scenarios', 'The scenarios, and the state of the last run that was started here'],
    ['POST /api/scenarios', 'Saves a sketch as a scenario file', sketchSchema],
    ['POST /api/scenarios/{scenario}/run', 'Starts a run, and answers 202'],
    ['DELETE /api/scenarios/{scenario}/run', 'Cancels it'],
  ],
  Review: [
    ['GET /api/review/me', "The link's role and jurisdiction"],
    [`GET ${OWN}`, 'The review and its items'],
    [`GET ${OWN}/facts`, 'Its zones, years and kinds of development'],
    [`GET ${OWN}/history`, 'Its history'],
    ...['history', 'items', 'zones'].map((name): Route => [
      `GET ${OWN}/${name}.{format}`,
      `Its ${name} as a file`,
    ]),
    [`GET ${OWN}/worksheet.xlsx`, 'Its worksheet'],
    [`GET ${OWN}/packet.html`, 'Its printable packet'],
    [`GET ${OWN}/tiles/{layer}.json`, 'TileJSON for its map'],
    [`GET ${OWN}/tiles/{layer}/{z}/{x}/{y}.pbf`, 'A tile of its map'],
    [`POST ${OWN}/preview`, 'The effect of a proposal', BODIES.preview],
    [`POST ${OWN}/items`, 'Adds a draft', BODIES.add],
    [`PUT ${OWN}/items/{item}`, 'Changes one', BODIES.edit],
    [`POST ${OWN}/items/{item}/withdraw`, 'Withdraws one', BODIES.withdraw],
    [`POST ${OWN}/submit`, 'Submits drafts', BODIES.submit],
    [`POST ${OWN}/sign-off`, 'Signs off', BODIES.signOff],
    [`POST ${OWN}/worksheet?name`, "Takes a filled worksheet's bytes as drafts"],
  ],
  'Review, for staff': [
    [`POST ${OWN}/items/{item}/decision`, 'Accepts, amends or rejects an item', BODIES.decide],
    [`POST ${OWN}/reopen`, 'Undoes a sign-off'],
    [`POST ${OWN}/link`, "Replaces the jurisdiction's link", BODIES.link],
    [`DELETE ${OWN}/link`, 'Stops it'],
    ['GET /api/review/rounds', 'The rounds'],
    ['POST /api/review/rounds', 'Opens one, with any of name, scenario, due and days'],
    [`GET ${ROUND}`, 'Its dashboard'],
    ...['items', 'history'].map((name): Route => [
      `GET ${ROUND}/${name}.{format}`,
      `Its ${name} as csv or xlsx`,
    ]),
    [`POST ${ROUND}/forecast`, 'Forecasts again'],
    [`POST ${ROUND}/close`, 'Closes it'],
    ['GET /api/review/access', 'Staff links and published runs'],
    ['POST /api/review/staff-links', 'Makes a staff link', staffLink],
    ['DELETE /api/review/staff-links/{link}', 'Stops one'],
    ['PUT /api/review/published/{run}', 'Lets anyone see a run'],
    ['DELETE /api/review/published/{run}', 'Withdraws it'],
  ],
};

const PARAMETERS: Partial<Record<string, string>> = {
  run: "A run's name, or A..B for the links and zones of a comparison",
  id: "A feature's row, from 0; or a jurisdiction's review",
  values: '`all`, or columns with commas between',
  crs: '`agency`, or a code such as EPSG:2284. The default is WGS 84',
  from: 'Longitude,latitude',
  to: 'Longitude,latitude',
  period: "The default is the day for a link's users, and else the period of the skims",
};

const MEDIA: Partial<Record<string, string>> = {
  html: 'text/html',
  pbf: 'application/vnd.mapbox-vector-tile',
  json: 'application/json',
  '': 'application/json',
};

export function openApi(server: string): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const [tag, routes] of Object.entries(ROUTES))
    for (const [request, summary, body] of routes) {
      const [method, path, ...query] = request.split(/[ ?&]/);
      const parameter = (name: string, place: string): object => ({
        name,
        in: place,
        required: place === 'path' || name === 'from' || name === 'to',
        description: PARAMETERS[name],
        schema: { type: 'string' },
      });
      const media = MEDIA[/\.([^./]*)$/.exec(path)?.[1] ?? ''] ?? 'application/octet-stream';
      (paths[path] ??= {})[method.toLowerCase()] = {
        tags: [tag],
        summary,
        parameters: [
          ...[...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => parameter(name, 'path')),
          ...query.map((name) => parameter(name, 'query')),
        ],
        requestBody: body && {
          content: {
            'application/json': {
              schema: z.toJSONSchema(body, { io: 'input', unrepresentable: 'any' }),
            },
          },
        },
        security: /^\/api\/(review|scenarios)/.test(path) ? [{ link: [] }] : [{}, { link: [] }],
        responses: {
          '2XX': { description: summary, content: { [media]: {} } },
          default: { $ref: '#/components/responses/Error' },
        },
      };
    }
  const error = { type: 'object', required: ['error'], properties: { error: { type: 'string' } } };
  return {
    openapi: '3.1.0',
    info: {
      title: 'Desireline',
      version: VERSION,
      description: 'From other machines, results need a staff link unless their run is published.',
    },
    servers: [{ url: server }],
    paths,
    components: {
      securitySchemes: {
        link: {
          type: 'http',
          scheme: 'bearer',
          description: 'The token of a staff or reviewer link',
        },
      },
      responses: {
        Error: {
          description:
            "401 for no valid link, 403 for another's, 409 for a conflict, 429 for too many requests",
          content: { 'application/json': { schema: error } },
        },
      },
    },
  };
}
