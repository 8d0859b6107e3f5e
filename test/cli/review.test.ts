import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readTable } from '../../src/index.js';
import { linkFor } from '../../src/project/review/links.js';
import { ReviewStore } from '../../src/project/review/store.js';
import { command } from '../support/command.js';
import { rowsOf } from '../support/files.js';
import { growingVillage } from '../support/land-use.js';
import { tokenIn } from '../support/review.js';

test('a whole round runs from the command line', async () => {
  const folder = growingVillage(
    (model) => (model.zones.columns.jurisdiction = "if(TAZ == 700, '../Up/ton', 'Lowby')"),
  );
  const totals = join(folder, 'totals.csv');
  writeFileSync(totals, readFileSync(totals, 'utf8').replaceAll('Upton', '../Up/ton'));
  const review = (action, ...args) => command(['review', action, folder, ...args, '--json']);
  const error = async (...args) => (await review(...args)).json.errors[0].message;
  const holder = (link) => new ReviewStore(folder).read((db) => linkFor(db, tokenIn(link))?.name);

  expect([await error('status'), await error('open', '--due', '2999-02-30')]).toEqual([
    'There is no round yet.',
    expect.stringMatching(/due date must be a real one/),
  ]);
  const { links } = (await review('open', '--url', 'https://agency.example/f/')).json;
  expect(links[1]).toMatchObject({
    jurisdiction: 'Lowby',
    link: expect.stringMatching(/^https:\/\/agency\.example\/f\/review\.html#token=/),
  });
  const { link } = (await review('link', 'lowby')).json;
  expect([await holder(links[1].link), await holder(link)]).toEqual([undefined, 'Lowby']);
  expect([(await review('revoke', 'Lowby')).json.revoked, await holder(link)]).toEqual([
    1,
    undefined,
  ]);

  await review('packets', '--out', join(folder, 'out'));
  expect(readdirSync(join(folder, 'out')).sort()).toEqual([
    'Lowby round 1 packet.html',
    'Lowby round 1 worksheet.xlsx',
    '_Up_ton round 1 packet.html',
    '_Up_ton round 1 worksheet.xlsx',
  ]);
  writeFileSync(
    join(folder, 'back.csv'),
    'Name,Zone,Kind,Size,Year\nYard,42,residential,150,2030\n',
  );
  expect(
    (await review('import', 'Lowby', join(folder, 'back.csv'), '--by', 'Clerk')).json,
  ).toMatchObject({
    added: 1,
  });
  expect(await error('decide', '1', '--amend', '100')).toMatch(/needs a reason/);
  expect(
    (await review('decide', '1', '--amend', '100', '--reason', 'Permit')).json.item.amendment
      .description,
  ).toBe('Yard: 100 homes in zone 42 in 2030 (proposed)');
  expect(await error('decide', '1', '--reject', '--reason', 'No')).toMatch(/amended already/);
  expect((await review('status')).json.jurisdictions[1]).toMatchObject({
    link: { state: 'revoked' },
    submitted_by: 'Clerk',
    counts: { amended: 1 },
  });
  expect((await command(['forecast', folder, '--json'])).json.review).toMatchObject([
    { item: 1, used: true },
  ]);
  expect((await review('publish', 'forecast')).json.published).toBe(true);
  await review('close');
  await review('history', '--out', join(folder, 'history.xlsx'));
  expect(
    rowsOf(await readTable(join(folder, 'history.xlsx')))
      .map(({ action }) => action)
      .slice(-6),
  ).toEqual([
    'imported',
    'submitted',
    'sent the review',
    'amended',
    'published a run',
    'closed the round',
  ]);
});
