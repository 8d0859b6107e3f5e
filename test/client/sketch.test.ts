import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { serve } from '../../server/server.js';
import { eventually, launchBrowser, SCREEN } from '../support/browser.js';
import { results } from '../support/projects.js';
import { tokenIn } from '../support/review.js';
import { withScenarios } from '../support/scenarios.js';

const folder = withScenarios(
  { other: { name: 'Other' } },
  { edit: (model) => (model.network.links.columns.direction = 'if(ID == 7, 1, 0)') },
);
let browser, server, page;

beforeAll(async () => {
  await results(folder);
  [server, browser] = [await serve(folder, { port: 0 }), await launchBrowser()];
  page = await browser.newPage(SCREEN);
});
afterAll(() => Promise.all([browser?.close(), server?.close()]));

const show = (hash) => page.evaluate((own) => (location.hash = own), hash);
const press = (name) => page.getByRole('button', { name }).click();

describe('a sketch', () => {
  const pick = async (link, title) => {
    await show(`view=tools&tool=sketch&selected=links/${link}`);
    await page.getByRole('group', { name: title }).waitFor();
  };

  test('keeps both edits of a link, and offers no second direction where there is none', async () => {
    await page.goto(`${server.url}/#token=${tokenIn(server.staffUrl)}`);
    await pick('5/12/13', 'Link 5, eastbound');
    await page.getByLabel('Toll').fill('1.5');
    await page.getByLabel('Both directions').uncheck();
    await press('Change it');
    await pick('5/13/12', 'Link 5, westbound');
    await page.getByLabel('Lanes').fill('4');
    await press('Change it');
    await pick('7/15/13', 'Link 7');
    expect(await page.getByLabel('Both directions').count()).toBe(0);
    await press('Close it');
    await eventually(async () =>
      (await page.locator('.edit').allInnerTexts()).map((text) => text.replace(/\s*Remove/, '')),
    ).toEqual([
      'Link 5, westbound: 4 lanes',
      'Link 5, eastbound: 4 lanes, toll 1.5',
      expect.stringMatching(/^Link 7, \w+: closed$/),
    ]);
  });

  test('says what it would replace, and can be cancelled while it is checked', async () => {
    await page.getByLabel('Save as').fill('other');
    await page.getByRole('button', { name: 'Replace and run' }).waitFor();
    await page.getByLabel('Save as').fill('mine');
    let hold;
    const saving = new Promise((resolve) => (hold = resolve));
    await page.route('**/api/scenarios', (route) => hold(route), { times: 1 });
    await press('Save and run');
    await press('Cancel');
    await (await saving).continue();
    await page.getByText('The run of mine was cancelled').waitFor();
    const { projects } = parse(readFileSync(join(folder, 'scenarios/mine.yaml'), 'utf8'));
    expect([projects.sketch_mine, existsSync(join(folder, 'runs/mine'))]).toEqual([
      {
        change_links: [
          { link: '5', from: '13', to: '12', set: { lanes: 4 } },
          { link: '5', from: '12', to: '13', set: { lanes: 4, toll: 1.5 } },
        ],
        remove_links: [{ link: '7', from: '15', to: '13' }],
      },
      false,
    ]);
    await page.getByRole('button', { name: 'Save and run' }).waitFor();
  });
});

test("a run that is made again under an open map never gives one link another's numbers", async () => {
  const inspected = () => page.getByLabel('Inspector').innerText();
  await show('selected=links/9/13/14');
  await eventually(inspected).toContain('9 (13 → 14)');
  // Without link 6, every later row moves up.
  writeFileSync(
    join(folder, 'scenarios/base.yaml'),
    'projects: { a: { remove_links: { link: 6 } } }\nzones: { columns: { households: 2 * HH } }',
  );
  const { link, links } = await results(folder);
  await show('selected=links/8/11/12');
  const volume = Math.round(link(11, 12).volume).toLocaleString('en-US');
  await eventually(inspected).toMatch(new RegExp(`${volume}[^]*8 \\(11 → 12\\)`));
  const widthOf = (id) =>
    page.evaluate(
      (row) => window.map.getFeatureState({ source: 'links', sourceLayer: 'links', id: row }).width,
      links.indexOf(id),
    );
  await eventually(
    async () =>
      (await widthOf(link(11, 12)).catch(() => NaN)) /
      (await widthOf(link(13, 14)).catch(() => NaN)),
  ).toBeCloseTo(link(11, 12).volume / link(13, 14).volume, 6);
  await show('selected=links/6/12/15');
  await page.getByText('What was selected is not in base.').waitFor();
});
