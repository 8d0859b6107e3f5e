import { once } from 'node:events';
import { createServer } from 'node:http';
import { VectorTile } from '@mapbox/vector-tile';
import { PbfReader } from 'pbf';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { Gate } from '../../server/access.js';
import { createApp } from '../../server/app.js';
import { Workers } from '../../server/workers.js';
import { RunStore } from '../../server/run-store.js';
import { forecastProject, readTable, runProject } from '../../src/index.js';
import { issueLink, revokeLinks } from '../../src/project/review/links.js';
import { fileWith } from '../support/files.js';
import { caller, contentsOf, homes, reviewed, served, STAFF, total } from '../support/review.js';

const TILE = '10/512/511.pbf';

/** A request for every route that would succeed with the right token. Lowby is 1, and has items 1 to 3. */
const OWN = [
  ...[
    '',
    '/facts',
    '/history',
    '/history.csv',
    '/items.xlsx',
    '/zones.csv',
    '/worksheet.xlsx',
    '/packet.html',
    '/tiles/zones.json',
    `/tiles/zones/${TILE}`,
  ].map((path) => ['GET', path]),
  ['POST', '/preview', { zone: '42', item: 1 }],
  ['POST', '/items', { proposal: { kind: 'comment', note: 'New' } }],
  ['PUT', '/items/2', { version: 1, proposal: homes(21, { name: 'Two' }) }],
  ['POST', '/items/3/withdraw', { version: 1 }],
  ['POST', '/submit', { items: [] }],
  ['POST', '/worksheet?name=a.csv', Buffer.from('Zone,Comment\n5,Hello\n')],
  ['POST', '/sign-off', { signer: 'A', stamp: '' }],
].map(([method, path, body]) => [method, `/api/review/jurisdictions/1${path}`, body]);
const STAFF_ONLY = [
  ['POST', '/jurisdictions/1/items/1/decision', { version: 2, status: 'accepted' }],
  ['POST', '/jurisdictions/1/reopen', {}],
  ['POST', '/jurisdictions/1/link', {}],
  ['DELETE', '/jurisdictions/1/link'],
  ...['/rounds', '/rounds/1', '/rounds/1/items.csv', '/rounds/1/history.xlsx', '/access'].map(
    (path) => ['GET', path],
  ),
  ['POST', '/rounds/1/forecast', {}],
  ['POST', '/rounds/1/close', {}],
  ['POST', '/rounds', {}],
  ['POST', '/staff-links', { name: 'B' }],
  ['DELETE', '/staff-links/99'],
  ['PUT', '/published/base'],
  ['DELETE', '/published/base'],
].map(([method, path, body]) => [method, `/api/review${path}`, body]);
const RESULTS = [
  ...[
    '',
    '/base',
    '/base/report.html',
    '/base/report.xlsx',
    '/base/all.gpkg',
    '/base/skims.omx',
    '/base/path?from=0.005,0&to=0.025,0',
    '/base/layers/zones/features/0/isochrones',
    '/base/layers/links/features/6/users',
    '/base/layers/zones.csv',
    '/base/layers/zones/columns/jobs',
    '/base/layers/zones/features/0',
    '/base/layers/travel/features/0/pairs',
    '/forecast/layers/forecast/features/0/explanation',
  ].map((path) => `/api/runs${path}`),
  ...['/tiles/base/links.json', `/tiles/forecast/forecast/${TILE}`],
  ...['/tiles/base/links/values/all.json', `/tiles/base/links/values/all/${TILE}`],
].map((path) => ['GET', path]);
const SCENARIOS = [
  ['GET', ''],
  ['POST', '', { name: 'toll', parent: 'base', change_links: [{ link: '5', set: { toll: 3 } }] }],
  ['POST', '/toll/run'],
  ['DELETE', '/toll/run'],
].map(([method, path, body]) => [method, `/api/scenarios${path}`, body]);
const DESCRIPTION = ['GET', '/api/openapi.json'];
const ME = ['GET', '/api/review/me'];
const EVERY = [ME, DESCRIPTION, ...RESULTS, ...OWN, ...STAFF_ONLY, ...SCENARIOS];

const routesOf = (router) =>
  router.stack.flatMap(({ route, handle }) => route ?? (handle.stack ? routesOf(handle) : []));

describe('a server that others can reach', () => {
  const [reached, workers] = [new Set(), new Workers()];
  let round, app, server, as, tokens;

  beforeAll(async () => {
    round = await reviewed();
    const { folder, store, lowby, upton } = round;
    await lowby.submit(homes(10, { name: 'Secret project' }));
    for (const name of ['Two', 'Three']) await lowby.desk.add(STAFF, homes(20, { name }));
    await Promise.all([runProject(folder), forecastProject(folder)]);
    const link = (holder, days?) => store.write((db) => issueLink(db, STAFF, holder, days).token);
    tokens = {
      revoked: lowby.token,
      expired: await link(lowby.desk.review, -1),
      other: upton.token,
    };
    Object.assign(tokens, {
      expiredStaff: await link('Old', -1),
      revokedStaff: await link('Gone'),
      staff: await link('A'),
    });
    await store.write((db) => revokeLinks(db, STAFF, 'Gone'));
    const runs = new RunStore(`${folder}/runs`);
    // It is told that it is shared, but listens on loopback all the same.
    app = createApp(
      { store, runs, workers, gate: new Gate(store, runs, true) },
      { host: '127.0.0.1', allowedHosts: [] },
    );
    server = createServer(app).on('request', (request, response) =>
      response.on('finish', () => reached.add(request.route)),
    );
    await once(server.listen(0, '127.0.0.1'), 'listening');
    as = (token) => caller(`http://127.0.0.1:${server.address().port}`, token);
  });
  afterAll(() => Promise.all([workers.close(), server.close().closeAllConnections()]));

  async function expectRefused(token, requests, status) {
    const before = await contentsOf(round.store);
    for (const [method, path, body] of requests) {
      const answer = await as(token)(method, path, body);
      expect([method, path, answer.status, Object.keys(answer.json)]).toEqual([
        method,
        path,
        status,
        ['error'],
      ]);
      expect(answer.json.error).not.toMatch(/Lowby|Secret/);
    }
    expect(await contentsOf(round.store)).toEqual(before);
  }

  test.each(['none', 'made up', 'expired', 'revoked', 'expiredStaff', 'revokedStaff'])(
    'a token that is %s reads and changes nothing',
    async (kind) => {
      const unknown = [
        ['GET', '/api/review/nothing'],
        ['GET', '/api/runs/nothing'],
        ['GET', '/API/Review/rounds/'],
      ];
      await expectRefused(
        kind === 'made up' ? 'x'.repeat(43) : tokens[kind],
        [ME, ...OWN, ...STAFF_ONLY, ...RESULTS, ...SCENARIOS, ...unknown],
        401,
      );
    },
  );

  test("another jurisdiction's token reads and changes nothing", async () => {
    const spelt = ['01', '1.0', '%31', '99'].map((id) => [
      'GET',
      `/api/review/jurisdictions/${id}`,
    ]);
    await expectRefused(
      tokens.other,
      [...OWN, ...STAFF_ONLY, ...RESULTS, ...SCENARIOS, ...spelt],
      403,
    );
  });

  test("nor does it through its own review's routes", async () => {
    const own = (requests) =>
      requests.map(([method, path, body]) => [
        method,
        path.replace('jurisdictions/1', 'jurisdictions/2'),
        body,
      ]);
    await expectRefused(tokens.other, own(STAFF_ONLY), 403);
    const byItem = [
      ['PUT', '/items/2', { version: 1, proposal: homes(1, { zone: '700' }) }],
      ['POST', '/items/2/withdraw', { version: 1 }],
      ['POST', '/submit', { items: [{ id: 2, version: 1 }] }],
      ['POST', '/preview', { item: 1 }],
      ...['forecast', 'jurisdictions', 'totals', 'review'].map((layer) => [
        'GET',
        `/tiles/${layer}/${TILE}`,
      ]),
    ];
    const byZone = [
      ['POST', '/preview', { zone: '42' }],
      ['POST', '/items', { proposal: homes(1) }],
    ];
    for (const [requests, status] of [
      [byItem, 404],
      [byZone, 400],
    ])
      await expectRefused(
        tokens.other,
        requests.map(([method, path, body]) => [method, round.upton.path + path, body]),
        status,
      );
  });

  test('what it may read has only its own zones and items, in tiles and downloads too', async () => {
    await round.lowby.submit(total(2000));
    const get = (path) => as(tokens.other)('GET', round.upton.path + path);
    for (const name of ['zones', 'developable']) {
      const layer = new VectorTile(new PbfReader((await get(`/tiles/${name}/${TILE}`)).bytes))
        .layers[name];
      expect(
        Array.from({ length: layer.length }, (_, i) => layer.feature(i).properties.zone),
      ).toEqual([700]);
    }
    for (const [file, sheet] of [['zones.csv'], ['zones.gpkg'], ['worksheet.xlsx', 'Zones']])
      expect([
        ...(await readTable(fileWith(file, (await get(`/${file}`)).bytes), { layer: sheet }))
          .columns[0].values,
      ]).toEqual([700]);
    for (const path of ['', '/facts', '/history', '/history.csv', '/items.csv', '/packet.html'])
      expect([path, /Lowby|Secret/.test((await get(path)).bytes)]).toEqual([path, false]);
    const { after } = (await as(tokens.other)('POST', `${round.upton.path}/preview`, {})).json;
    expect(after.zones.population).toEqual([[3000], [3500], [4000]]);
  });

  test('a published run is open to all until it is made again, and the others stay closed', async () => {
    const statuses = () =>
      Promise.all(
        ['/api/runs/forecast', `/tiles/forecast/zones/${TILE}`, '/api/runs/base'].map(
          async (path) => (await as()('GET', path)).status,
        ),
      );
    await as(tokens.staff)('PUT', '/api/review/published/forecast');
    expect(await statuses()).toEqual([200, 200, 401]);
    expect((await as()('GET', '/api/runs')).json.map(({ name }) => name)).toEqual(['forecast']);
    await forecastProject(round.folder);
    expect(await statuses()).toEqual([401, 401, 401]);
  });

  test('those requests work for staff, and reach every route that there is', async () => {
    reached.clear();
    for (const [method, path, body] of EVERY)
      expect([path, (await as(tokens.staff)(method, path, body)).status]).toEqual([
        path,
        path.endsWith('sign-off') ? 409 : method === 'POST' && path.endsWith('/run') ? 202 : 200,
      ]);
    const all = routesOf(app.router);
    expect(all.length).toBeGreaterThan(40);
    expect(all.filter((route) => !reached.has(route)).map(({ path }) => path)).toEqual([]);
  });

  test('the OpenAPI description has those requests, and no others', async () => {
    const described = Object.entries((await as()(...DESCRIPTION)).json.paths).flatMap(
      ([path, methods]) =>
        Object.keys(methods).map(
          (method) =>
            new RegExp(
              `^${method.toUpperCase()} ${path.replaceAll('.', '\\.').replace(/\{\w+\}/g, '[^/]+')}$`,
            ),
        ),
    );
    const made = EVERY.map(([method, path]) => `${method} ${path.split('?')[0]}`);
    expect([
      made.filter((request) => !described.some((route) => route.test(request))),
      described.filter((route) => !made.some((request) => route.test(request))),
    ]).toEqual([[], []]);
  });
});

test('on loopback the runs are open but the review is not, and a proxy closes the runs too', async () => {
  const { folder, server, as, lowby } = await served();
  await forecastProject(folder);
  const status = async (path, headers?) => (await as()('GET', path, undefined, headers)).status;
  expect([
    await status('/api/runs'),
    await status(lowby.path),
    await status(`${lowby.path}?token=${lowby.token}`),
    await status('/api/runs', { 'x-forwarded-for': '192.0.2.1' }),
  ]).toEqual([200, 401, 401, 401]);
  const { headers } = await as(lowby.token)('GET', lowby.path);
  expect([headers.get('referrer-policy'), headers.get('cache-control')]).toEqual([
    'no-referrer',
    'no-store',
  ]);
  await server.close();
});

test('behind a proxy, links and tiles have its address, and the printed staff link can be revoked', async () => {
  const { server, as, staff, lowby } = await served({
    publicUrl: 'https://agency.example/forecast/',
  });
  expect(server.staffUrl).toMatch(
    /^https:\/\/agency\.example\/forecast\/staff\.html#token=[\w-]{43}$/,
  );
  expect((await as()('GET', '/api/runs')).status).toBe(401);
  expect((await as(lowby.token)('GET', `${lowby.path}/tiles/zones.json`)).json.tiles).toEqual([
    `https://agency.example/forecast${lowby.path}/tiles/zones/{z}/{x}/{y}.pbf`,
  ]);
  await staff('DELETE', '/api/review/staff-links/0');
  expect((await staff('GET', '/api/review/me')).status).toBe(401);
  await server.close();
});

test("bodies and rates are limited, and one link's excess does not shut out another", async () => {
  const warnings = [];
  const { server, as, lowby, upton } = await served({ warn: (warning) => warnings.push(warning) });
  const post = (path, body, town = lowby) => as(town.token)('POST', town.path + path, body);
  expect(
    (await post('/items', { proposal: { kind: 'comment', note: 'x'.repeat(200_000) } })).status,
  ).toBe(413);
  expect((await post('/worksheet', Buffer.alloc(5_000_001))).status).toBe(413);
  const statuses = [];
  for (let i = 2; i < 302; i++) statuses.push((await post('/submit', {})).status);
  expect([statuses.lastIndexOf(400), statuses.indexOf(429)]).toEqual([297, 298]);
  expect([(await post('/preview', {}, upton)).status, warnings]).toEqual([200, []]);
  await server.close();
});
