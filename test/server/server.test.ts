import { mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { VectorTile } from '@mapbox/vector-tile';
import { PbfReader } from 'pbf';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { serve } from '../../server/server.js';
import { readLayer, readTable, runProject } from '../../src/index.js';
import { fileWith, refusal } from '../support/files.js';
import { results, VILLAGE, village } from '../support/projects.js';

const folder = village(undefined, { 'scenarios/a "b".yaml': '{}', 'secret.txt': 'private' });
let server, links;
beforeAll(async () => {
  ({ links } = await results(folder));
  await runProject(folder, { scenario: 'a "b"' });
  mkdirSync(join(folder, 'runs/.partial-1'));
  server = await serve(folder, { port: 0 });
});
afterAll(() => server.close());

/** Unlike fetch, this sends the path and the Host header as given. */
const request = (path, headers = {}) =>
  new Promise((resolve, reject) => {
    get({ host: '127.0.0.1', port: new URL(server.url).port, path, headers }, async (response) => {
      const body = Buffer.concat(await response.toArray());
      resolve({
        status: response.statusCode,
        headers: response.headers,
        body,
        json: () => JSON.parse(body),
      });
    }).on('error', reject);
  });
const TILE = '/tiles/base/links/10/512/511.pbf';

test('it listens on loopback and lists the finished runs', async () => {
  expect(server.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
  expect((await request('/api/runs')).json().map(({ name }) => name)).toEqual(['base', 'a "b"']);
  expect(await refusal(() => serve(folder, { port: Number(new URL(server.url).port) }))).toMatch(
    /in use/,
  );
});

test('TileJSON leads to tiles whose ids index the columns', async () => {
  const tileJson = (await request('/tiles/base/links.json')).json();
  expect(tileJson).toMatchObject({
    tilejson: '3.0.0',
    tiles: [`${server.url}/tiles/base/links/{z}/{x}/{y}.pbf`],
    bounds: [0.005, 0, 0.025, 0.005],
  });
  const layer = new VectorTile(new PbfReader((await request(TILE)).body)).layers.links;
  const volumes = (await request('/api/runs/base/layers/links/columns/volume')).json();
  const features = Array.from({ length: layer.length }, (_, i) => layer.feature(i)).sort(
    (a, b) => a.id - b.id,
  );
  expect(features.map(({ id, properties }) => [properties.link_id, volumes[id]])).toEqual(
    links.map((link) => [link.link_id, link.volume]),
  );
  expect((await request('/api/runs/base/layers/links/features/6')).json().properties).toEqual(
    links[6],
  );
});

test('tiles are gzipped for those who accept it, and revalidated by ETag', async () => {
  const [plain, packed] = [await request(TILE), await request(TILE, { 'accept-encoding': 'gzip' })];
  expect([plain.headers['content-encoding'], packed.headers['content-encoding']]).toEqual([
    undefined,
    'gzip',
  ]);
  expect(gunzipSync(packed.body)).toEqual(plain.body);
  expect((await request(TILE, { 'if-none-match': plain.headers.etag })).status).toBe(304);
});

test.each([
  ['/tiles/base/links/10/1/1.pbf', 204],
  ['/tiles/base/links/2/9/0.pbf', 400],
  ['/tiles/base/links/x/0/0.pbf', 400],
  ['/tiles/base/nope.json', 404],
  ['/tiles/nope/links/0/0/0.pbf', 404],
  ['/api/runs/base/layers/links/columns/__proto__', 404],
  ['/api/runs/base/layers/links/features/10', 404],
  ['/api/runs/base/layers/links.exe', 404],
  ['/api/runs/%E0', 400],
  ['/api/runs/..%2F..%2Fsecret.txt', 404],
  ['/api/runs/../report.html', 404],
  ['/api/runs/base/layers/..%2F..%2Fzones.geojson', 404],
  ['/../../package.json', 404],
  ['/model.yaml', 404],
])('%s answers %i and names no path', async (path, status) => {
  const response = await request(path);
  expect([response.status, response.body.includes(folder)]).toEqual([status, false]);
});

test('a link out of the run folder is not followed', async () => {
  rmSync(join(folder, 'runs/a "b"/report.html'));
  symlinkSync(join(folder, 'secret.txt'), join(folder, 'runs/a "b"/report.html'));
  expect([
    (await request('/api/runs/a%20%22b%22/report.html')).status,
    (await request('/api/runs/base/report.html')).status,
  ]).toEqual([404, 200]);
});

test('other host names are refused, and pages carry a content security policy', async () => {
  const status = async (host) => (await request('/api/runs', { host })).status;
  expect([
    await status('localhost:1'),
    await status('other.example'),
    await status('127.0.0.1.other.example'),
  ]).toEqual([200, 403, 403]);
  expect((await request('/')).headers['content-security-policy']).toMatch(
    /^default-src 'self'; connect-src 'self';/,
  );
});

test.each(['gpkg', 'zip', 'geojson', 'fgb', 'csv', 'xlsx'])(
  'a layer downloads as .%s',
  async (format) => {
    const { body, headers } = await request(`/api/runs/a%20%22b%22/layers/zones.${format}`);
    expect(headers['content-disposition']).toBe(`attachment; filename="a \\"b\\"-zones.${format}"`);
    const table = await (format === 'xlsx' ? readTable : readLayer)(
      fileWith(`zones.${format}`, body),
    );
    expect([...table.columns[0].values]).toEqual([5, 42, 700]);
  },
);

test('a new run replaces the old without a restart', async () => {
  const path = '/api/runs/base/layers/zones/columns/households';
  const { etag } = (await request(path)).headers;
  writeFileSync(join(folder, 'data.csv'), VILLAGE['data.csv'].replace('1200.5', '7'));
  await runProject(folder);
  expect((await request(path, { 'if-none-match': etag })).json()).toEqual([300, 50, 7]);
});
