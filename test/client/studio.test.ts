import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { extname, join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { publish } from '../../server/publish.js';
import { serve } from '../../server/server.js';
import { readLayer } from '../../src/index.js';
import { drawn, eventually, launchBrowser, SCREEN } from '../support/browser.js';
import { copyDemo } from '../support/demo.js';
import { folderWith } from '../support/files.js';
import { results } from '../support/projects.js';
import { tokenIn } from '../support/review.js';

const [demo, complaints] = [folderWith(), []];
let browser, server, page, base;

beforeAll(async () => {
  await copyDemo(demo, 40);
  writeFileSync(join(demo, 'scenarios/base.yaml'), 'preset: basic\ntransit:\nhouseholds:\n');
  [base, server, browser] = [
    await results(demo),
    await serve(demo, { port: 0 }),
    await launchBrowser(),
  ];
  page = await browser.newPage(SCREEN);
  page.on('pageerror', (error) => complaints.push(error.message));
  page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
});
afterAll(() => Promise.all([browser?.close(), server?.close()]));

async function clickAt(place) {
  await page.evaluate((center) => window.map.jumpTo({ center, zoom: 14 }), place);
  await eventually(async () => (await drawn(page, 'bands')).length).toBeGreaterThan(0);
  await page.mouse.click(640, 400);
}
const stateOf = (id) =>
  page.evaluate(
    (row) => window.map.getFeatureState({ source: 'links', sourceLayer: 'links', id: row }),
    id,
  );
const nameOf = ({ link_id, from, to }) => `links/${link_id}/${from}/${to}`;
const oldBridges = () =>
  [...base.links.keys()].filter((row) =>
    /^(Market Street|Northgate Avenue) Bridge/.test(base.links[row].name),
  );

test('staff draw a bridge, run it, and see traffic leave the old bridges', async () => {
  const [{ coordinates: banks }] = (await readLayer(join(demo, 'inputs/mill_bridge.geojson')))
    .geometries;
  await page.goto(`${server.url}/#view=tools&tool=sketch&token=${tokenIn(server.staffUrl)}`);
  await page.getByRole('button', { name: 'Draw a road' }).click();
  await clickAt(banks[0]);
  await page.getByText('Click open ground').waitFor();
  await clickAt(banks[1]);
  await page.getByLabel('Name').fill('<b>Mill Bridge');
  await page.getByLabel('Save as').fill('My bridge');
  await page.getByRole('button', { name: 'Save and run' }).click();
  await page.getByLabel('Run in progress').waitFor();

  await page
    .getByLabel('Differences')
    .getByText('my-bridge against base')
    .waitFor({ timeout: 120_000 });
  await eventually(async () => (await stateOf(base.links.length)).colour).toBe('#7b2d8e');
  expect((await Promise.all(oldBridges().map(stateOf))).map(({ colour }) => colour)).toEqual(
    Array(4).fill('#2a7db3'),
  );
  expect(readFileSync(join(demo, 'scenarios/my-bridge.yaml'), 'utf8')).toContain(
    `[${banks[0].join(', ')}]`,
  );
  await page.getByRole('button', { name: '<b>Mill Bridge' }).click();
  await eventually(() => page.getByLabel('Inspector').innerText()).toContain('Only in my-bridge');
  expect(complaints).toEqual([]);
});

test('a road is found by its name and traced, and the map is saved as a picture', async () => {
  await page.goto(`${server.url}/#view=tools&run=base`);
  await page.getByRole('searchbox').fill('market street br');
  await page.getByRole('button', { name: 'Market Street Bridge' }).click();
  const busiest = Math.max(
    ...base.links.filter(({ name }) => name === 'Market Street Bridge').map(({ volume }) => volume),
  );
  await eventually(() => page.locator('.panel').innerText()).toContain(
    `Vehicles on it\n${Math.round(busiest).toLocaleString('en-US')}`,
  );
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('button', { name: 'Picture' }).click(),
  ]);
  const picture = readFileSync(await download.path());
  expect([download.suggestedFilename(), picture.readUInt32BE(16), picture.length > 30_000]).toEqual(
    ['base-tools.png', 640, true],
  );
});

test('a run whose inputs have changed is shown as stale', async () => {
  writeFileSync(join(demo, 'scenarios/my-bridge.yaml'), 'name: Changed\n', { flag: 'a' });
  await page.goto(`${server.url}/#run=my-bridge`);
  await page.reload();
  await eventually(() => page.locator('.caution').innerText()).toMatch(
    /Stale.*older than my-bridge.yaml.*Run it again/s,
  );
});

test('the published map works under a sub-path, on a file server that knows no ranges', async () => {
  const out = join(folderWith(), 'site');
  await publish(demo, { out });
  const types = {
    '.html': 'text/html',
    '.js': 'text/javascript',
    '.mjs': 'text/javascript',
    '.css': 'text/css',
    '.svg': 'image/svg+xml',
  };
  const files = createServer(({ url }, response) => {
    const file = join(
      out,
      decodeURIComponent(url).replace('/plans/2050/', '').replace(/^$/, 'index.html'),
    );
    if (url.startsWith('/plans/2050/') && existsSync(file))
      response
        .setHeader('Content-Type', types[extname(file)] ?? 'application/octet-stream')
        .end(readFileSync(file));
    else response.writeHead(404).end();
  });
  await once(files.listen(0, '127.0.0.1'), 'listening');
  try {
    await page.goto(
      `http://127.0.0.1:${files.address().port}/plans/2050/#selected=${nameOf(base.links[oldBridges()[0]])}`,
    );
    await eventually(
      async () => (await drawn(page, 'bands')).filter(({ width }) => width > 0).length,
    ).toBeGreaterThan(500);
    await eventually(() => page.getByLabel('Inspector').innerText()).toContain(
      base.links[oldBridges()[0]].name,
    );
    await page.getByRole('radio', { name: 'Travel' }).check();
    await eventually(async () => (await drawn(page, 'flows')).length).toBeGreaterThan(5);
    await page.getByRole('radio', { name: 'Compare' }).check();
    await eventually(async () =>
      (await drawn(page, 'bands')).some(({ colour }) => colour === '#7b2d8e'),
    ).toBe(true);
    expect(await page.locator('.caution').innerText()).toMatch(
      /my-bridge is older than its inputs/,
    );
    expect([await page.getByRole('radio', { name: 'Tools' }).count(), complaints]).toEqual([0, []]);
  } finally {
    files.close().closeAllConnections();
  }
});
