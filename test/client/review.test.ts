import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { serve } from '../../server/server.js';
import { forecastProject, readTable } from '../../src/index.js';
import { eventually, launchBrowser, SCREEN } from '../support/browser.js';
import { copyDemo } from '../support/demo.js';
import { desireline, folderWith, rowsOf } from '../support/files.js';
import { growingVillage } from '../support/land-use.js';
import { AWKWARD, homes, served, STAFF } from '../support/review.js';

const cleanups = [];
let browser, complaints;

beforeAll(async () => (browser = await launchBrowser()));
afterEach(async () => {
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
});
afterAll(() => browser?.close());

/** One person's browser. */
async function visitor() {
  const context = await browser.newContext(SCREEN);
  cleanups.push(() => context.close());
  complaints = [];
  context.on('weberror', (error) => complaints.push(error.error().message));
  return async (url) => {
    const page = await context.newPage();
    page.on('dialog', (dialog) => dialog.accept());
    await page.goto(url);
    return page;
  };
}
const press = (page, name) => page.getByRole('button', { name, exact: true }).click();
const shows = (page, text) => eventually(() => page.locator('main').innerText()).toContain(text);
const colours = (page) =>
  page.evaluate(() =>
    window.map?.getLayer('zones') && window.map.loaded()
      ? Object.fromEntries(
          window.map
            .queryRenderedFeatures({ layers: ['zones'] })
            .map(({ properties, state }) => [properties.zone, state.colour]),
        )
      : {},
  );
async function clickMap(page, place) {
  await eventually(async () => Object.values(await colours(page)).some(Boolean)).toBe(true);
  await page
    .locator('canvas')
    .click({ position: await page.evaluate((at) => window.map.project(at), place) });
}
const pageOf = ({ server }, town) => `${server.url}/review.html#token=${town.token}`;
async function startServer(options?) {
  const round = await served(options);
  cleanups.push(round.server.close);
  return round;
}

test('open a round, propose 400 dwellings, preview, submit, accept, forecast, export, sign off', async () => {
  // Lowby now grows by 1,000 people, and a home in zone 42 holds two.
  const folder = growingVillage(undefined, {
    'totals.csv':
      'town,year,people,retail,other\nUpton,2030,4000,20,190\nLowby,2030,1800,290,2610\n',
  });
  const server = await serve(folder, { port: 0 });
  cleanups.push(server.close);
  const staff = await (await visitor())(server.staffUrl);
  await staff.getByLabel("Round's name").fill('Spring');
  await press(staff, 'Open the round');
  const link = await staff.getByLabel('Link for Lowby').inputValue();

  const openTab = await visitor();
  let page = await openTab(link);
  const requests = [];
  page
    .context()
    .on('request', (request) => requests.push(`${request.url()} ${request.headers().referer}`));
  await shows(page, '800 people in 2020, 1,800 in 2030');
  expect(page.url()).toBe(`${server.url}/review.html`);
  await clickMap(page, [0.025, 0.007]);
  await shows(page, 'Lowby grows by 1,000 people.');
  await eventually(async () => Object.keys(await colours(page))).toEqual(['5', '42']);
  await press(page, 'Add a development');
  await page.getByLabel('Size').fill('400');
  await page.getByLabel('Name', { exact: true }).fill('Weir Wharf');
  await shows(page, 'For 400 homes, the forecast counts 800 people');
  await shows(page, 'people are taken from 1 other zone: zone 5');
  await eventually(() => colours(page)).toEqual({ 5: '#dd7a26', 42: '#3b86c4' });

  // What is half typed survives a closed tab, and so does a draft.
  await page.close();
  page = await openTab(`${server.url}/review.html`);
  expect(await page.getByLabel('Size').inputValue()).toBe('400');
  await press(page, 'Save as a draft');
  await shows(page, 'Changes (1)');
  await page.close();
  page = await (await visitor())(link);
  await page.getByLabel('Changes (1)').click();
  await page.getByLabel('Your name').fill('Ann');
  await press(page, 'Submit 1 change');
  await shows(page, 'The agency has 1 change to answer');

  await staff.reload();
  await eventually(() => staff.locator('.figures dd').allInnerTexts()).toEqual([
    '1 of 2',
    '1 of 2',
    '0 of 2',
  ]);
  await shows(staff, 'Weir Wharf: 400 homes in zone 42 in 2030');
  await staff.getByLabel('Reason').fill('It has its permit');
  await press(staff, 'Accept');
  await shows(staff, 'Nothing is waiting');
  await press(staff, 'Forecast again');
  await shows(staff, 'The last forecast has every accepted change');

  const exported = async (layer) => {
    const out = join(folder, `${layer}.gpkg`);
    expect(desireline('export', folder, '--layer', layer, '--out', out).stderr).toBe('');
    return rowsOf(await readTable(out));
  };
  expect(await exported('review')).toMatchObject([
    { zones: '42', dwellings: 400, population: 800, used: true },
  ]);
  // Its own 50 households, the 400, and a share of the other 200 people.
  const { households_2030 } = (await exported('forecast')).find(({ zone }) => zone === 42);
  expect([households_2030 > 450, households_2030 < 550]).toEqual([true, true]);

  await page.reload();
  await shows(page, 'It has its permit');
  await page.getByLabel('Name and title').fill('Ann, town planner');
  await page.locator('form').getByRole('button', { name: 'Sign off' }).click();
  await shows(page, 'Signed off by Ann, town planner');
  await staff.reload();
  await eventually(() => staff.locator('.figures dd').allInnerTexts()).toEqual([
    '1 of 2',
    '1 of 2',
    '1 of 2',
  ]);
  expect([
    requests.length > 10,
    requests.filter((line) => line.includes(link.split('=')[1])),
    complaints,
  ]).toEqual([true, [], []]);
});

test('an outline is drawn, the table sorts, and staff amend on the map', async () => {
  const round = await startServer();
  const page = await (await visitor())(pageOf(round, round.lowby));
  await page.getByLabel('Zones', { exact: true }).click();
  const order = () => page.locator('.zone-table tbody th').allInnerTexts();
  await press(page, '2020');
  expect(await order()).toEqual(['5', '42']);
  await page.getByRole('button', { name: '2020' }).click();
  expect(await order()).toEqual(['42', '5']);
  await page.getByLabel('Overview').click();
  await press(page, 'Add a development');
  await page.getByLabel('Draw its outline').click();
  for (const corner of [
    [0.018, 0.004],
    [0.024, 0.004],
    [0.024, 0.007],
    [0.018, 0.007],
  ])
    await clickMap(page, corner);
  await page.getByLabel('Size').fill('1,2');
  await shows(page, 'Type the number in digits');
  await page.getByLabel('Size').fill('1,200');
  await shows(page, 'pushed to a later period');
  await press(page, 'Save as a draft');
  await page.getByLabel('Your name').fill('Ann');
  await press(page, 'Submit 1 change');
  await shows(page, '1,200 homes in zones 5, 42 in 2025');

  const staff = await (await visitor())(round.server.staffUrl);
  await staff.getByRole('link', { name: 'See on the map' }).click();
  await press(staff, 'Amend…');
  await staff.getByLabel('Size').fill('90');
  await staff.getByLabel('Reason').fill('First phase only');
  await press(staff, 'Accept with this change');
  await shows(staff, 'Accepted with a change');
  await page.reload();
  await shows(page, '90 homes in zones 5, 42 in 2025 (proposed)\n\nFirst phase only');
});

test("a conflict shows the other person's version before it can be replaced", async () => {
  const round = await startServer();
  const item = await round.lowby.submit(homes(10));
  const page = await (await visitor())(pageOf(round, round.lowby));
  await press(page, 'Edit');
  await page.getByLabel('Size').fill('30');
  await round.lowby.desk.edit({ role: 'reviewer', name: 'Bo' }, item, homes(20));
  await press(page, 'Save as a draft');
  await shows(page, 'Bo edited item 1 after you opened it');
  expect((await round.lowby.desk.case()).items[0].proposed.proposal.size).toBe(20);
  await press(page, 'Replace it with mine');
  await shows(page, '30 homes in zone 42');
});

test('typed text appears as typed on every page and in the packet, and runs nowhere', async () => {
  const round = await startServer();
  const name = '<img src=x onerror="window.ran=1">';
  const item = await round.lowby.submit(homes(10, { name, note: AWKWARD }));
  await round.lowby.desk.decide(STAFF, item, { status: 'accepted', reason: `${AWKWARD}!` });
  await round.lowby.submit({ kind: 'comment', note: AWKWARD });
  await forecastProject(round.folder);
  const open = await visitor();
  const [page, staff] = [await open(pageOf(round, round.lowby)), await open(round.server.staffUrl)];
  await shows(page, `${name}: 10 homes`);
  await shows(page, `${AWKWARD}!`);
  await shows(staff, AWKWARD);
  await page.getByLabel('Print and files').click();
  await page.getByText('History of this review').click();
  await shows(page, `Reason: ${AWKWARD}!`);
  const [packet] = await Promise.all([
    page.waitForEvent('popup'),
    page.getByText('Open the printable packet').click(),
  ]);
  await eventually(() => packet.locator('.typed').allInnerTexts()).toEqual([
    AWKWARD,
    `${AWKWARD}!`,
    AWKWARD,
  ]);
  expect(await packet.locator('svg text').allTextContents()).toEqual(
    expect.arrayContaining(['5', '42']),
  );
  expect(await packet.locator('.lines div').allInnerTexts()).toContain('Signature');
  expect(await packet.evaluate(() => getComputedStyle(document.body).maxWidth)).toBe('720px');
  const report = await open(`${round.server.url}/api/runs/forecast/report.html`);
  expect(await report.locator('body').innerText()).toContain(name);
  for (const own of [page, staff, packet, report])
    expect(
      await own.evaluate(() => [
        window.ran,
        document.querySelectorAll('img[src=x], script:not([src])').length,
      ]),
    ).toEqual([undefined, 0]);
});

test('the worksheet downloads and imports, and a revoked link says what to do', async () => {
  const round = await startServer();
  const page = await (await visitor())(pageOf(round, round.lowby));
  await page.getByLabel('Print and files').click();
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByText('Download the worksheet').click(),
  ]);
  expect(download.suggestedFilename()).toBe('Lowby worksheet.xlsx');
  const upload = (text) =>
    page
      .locator('[type=file]')
      .setInputFiles({ name: 'zones.csv', mimeType: 'text/csv', buffer: Buffer.from(text) });
  await upload('Zone,Corrected people\n5,710\n9,1\n');
  await shows(page, 'Nothing was imported.\nzones.csv, row 3: Lowby has no zone "9"');
  await upload('Zone,Corrected people\n5,710\n');
  await shows(page, 'Imported 1 new');
  await round.staff('DELETE', `${round.lowby.path}/link`);
  await page.reload();
  await shows(page, 'ask the agency for a new one');
});

test("behind a proxy, the map and its downloads work with staff's link and not without", async () => {
  const round = await startServer();
  await forecastProject(round.folder);
  const open = await visitor();
  const page = await open('about:blank');
  await page.context().setExtraHTTPHeaders({ 'x-forwarded-for': '192.0.2.1' });
  await page.goto(round.server.url);
  await shows(page, 'This needs a valid link');
  await page.goto(round.server.staffUrl);
  await page.getByRole('link', { name: 'The map', exact: true }).click();
  await eventually(async () => Object.keys(await colours(page))).toEqual(['5', '42', '700']);
  await page.getByRole('button', { name: 'Downloads' }).click();
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByLabel('Download forecast').click(),
  ]);
  expect(download.suggestedFilename()).toBe('forecast-forecast.gpkg');
});

test('the demo is served with a round ready to try', async () => {
  const folder = folderWith();
  await copyDemo(folder, 40);
  const child = spawn(
    process.execPath,
    ['dist/cli/main.js', 'serve', folder, '--port', '0', '--json'],
    { stdio: ['ignore', 'pipe', 'ignore'] },
  );
  cleanups.push(() => child.kill());
  const { trial_url, staff_url } = JSON.parse(await once(child.stdout, 'data'));
  const open = await visitor();
  await shows(await open(trial_url), 'Marlow: growth to 2050');
  await shows(await open(staff_url), 'Trial round');
});
