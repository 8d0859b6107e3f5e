import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { parse } from 'csv-parse/sync';
import { strFromU8, unzipSync } from 'fflate';
import readWorkbook from 'read-excel-file/node';
import { afterEach, beforeEach, describe, expect, test } from 'vitest';
import { readTable } from '../../src/index.js';
import { fileWith, rowsOf } from '../support/files.js';
import { AWKWARD, caller, contentsOf, homes, reviewed, served, total } from '../support/review.js';

describe('a review over HTTP', () => {
  let round, planner, staff;
  beforeEach(async () => {
    round = await served();
    const { as, lowby } = round;
    planner = (method, path, body?, name = 'Ann') =>
      as(lowby.token)(method, lowby.path + path, body, { 'x-name': encodeURIComponent(name) });
    staff = (method, path, body?) => round.staff(method, lowby.path + path, body);
  });
  afterEach(() => round.server.close());
  const items = async () => (await planner('GET', '')).json.items;
  const board = async () => (await round.staff('GET', '/api/review/rounds/1')).json.jurisdictions;
  const sign = async (stamp?) =>
    planner('POST', '/sign-off', {
      signer: 'Ann, planner',
      stamp: stamp ?? (await planner('POST', '/preview', {})).json.stamp,
    });

  test('two people editing one item get a conflict, whichever comes first', async () => {
    await planner('POST', '/items', { proposal: homes(10) });
    const edits = await Promise.all(
      [
        ['Zoë + Al', 20],
        ['Bo', 30],
      ].map(([name, size]) =>
        planner('PUT', '/items/1', { version: 1, proposal: homes(size) }, name),
      ),
    );
    const winner = edits.findIndex(({ status }) => status === 200);
    expect([edits[1 - winner].status, (await items())[0].proposal.size]).toEqual([
      409,
      [20, 30][winner],
    ]);
    expect(edits[1 - winner].json.error).toContain(
      `${['Zoë + Al', 'Bo'][winner]} edited item 1 after you opened it`,
    );
    expect((await planner('POST', '/items/1/withdraw', { version: 1 })).status).toBe(409);
    expect((await planner('POST', '/submit', { items: [{ id: 1, version: 1 }] })).status).toBe(409);
  });

  test('staff cannot decide on a version that they have not seen, nor on a draft', async () => {
    const item = await round.lowby.submit(homes(10));
    await planner('PUT', '/items/1', { version: item.version, proposal: homes(1000) });
    for (const version of [2, 3])
      expect(
        (await staff('POST', '/items/1/decision', { version, status: 'accepted' })).status,
      ).toBe(409);
    await planner('POST', '/submit', { items: [{ id: 1, version: 3 }] });
    expect(
      (await staff('POST', '/items/1/decision', { version: 4, status: 'rejected' })).json.error,
    ).toMatch(/needs a reason/);
    await staff('POST', '/items/1/decision', {
      version: 4,
      status: 'rejected',
      reason: 'Too many',
    });
    expect(
      (await staff('POST', '/items/1/decision', { version: 4, status: 'accepted' })).status,
    ).toBe(409);
    expect((await planner('PUT', '/items/1', { version: 5, proposal: homes(5) })).status).toBe(409);
    expect(await items()).toMatchObject([{ status: 'rejected', reason: 'Too many' }]);
  });

  test('every request can be repeated, at once or later, and nothing more happens', async () => {
    const add = () => planner('POST', '/items', { proposal: homes(10), key: 'k' });
    const steps = [
      add,
      () => planner('POST', '/items', { proposal: { kind: 'comment', note: 'No key' } }),
      () => planner('PUT', '/items/1', { version: 1, proposal: homes(12, { name: 'Edited' }) }),
      add,
      () => planner('POST', '/items/2/withdraw', { version: 1 }),
      () => planner('POST', '/submit', { items: [{ id: 1, version: 2 }] }),
      () => staff('POST', '/items/1/decision', { version: 3, status: 'accepted' }),
      sign,
      () => round.staff('POST', '/api/review/rounds/1/close', {}),
    ];
    for (const step of steps) {
      expect((await Promise.all([step(), step()])).map(({ status }) => status)).toEqual([200, 200]);
      const once = await contentsOf(round.store);
      expect([(await step()).status, await contentsOf(round.store)]).toEqual([200, once]);
    }
    const actions = (await planner('GET', '/history')).json.map(({ action }) => action);
    expect(actions).toEqual([
      'made a link',
      'added',
      'added',
      'edited',
      'withdrew',
      'submitted',
      'sent the review',
      'accepted',
      'signed off',
    ]);
    const opening = await Promise.all(
      [1, 2].map(() => round.staff('POST', '/api/review/rounds', {})),
    );
    expect(opening.map(({ status }) => status).sort()).toEqual([200, 409]);
  });

  test('signing needs every answer and the totals that were seen; the dashboard follows it all', async () => {
    await staff('GET', '');
    expect(await board()).toMatchObject([
      { looked: null, submitted: null, signed: null },
      { looked: null },
    ]);
    const { stamp } = (await planner('POST', '/preview', {})).json;
    await items();
    const item = await round.lowby.submit({ kind: 'comment', note: 'Why?' });
    expect((await sign()).json.error).toMatch(/yet to decide on 1 item/);
    expect(await board()).toMatchObject([
      { looked: expect.any(String), submitted_by: 'Planner', counts: { submitted: 1 } },
      { looked: null },
    ]);
    await staff('POST', '/items/1/decision', {
      version: item.version,
      status: 'accepted',
      reason: 'Because',
    });
    await round.upton.accept(total(3900));
    expect((await sign(stamp)).json.error).toMatch(/totals have changed/);
    await sign();
    expect((await board())[0]).toMatchObject({
      signed_by: 'Ann, planner',
      changed_since_signed: false,
    });
    expect((await planner('POST', '/items', { proposal: homes(1) })).json.error).toMatch(
      /has signed off/,
    );
    await round.upton.accept(total(3800));
    expect((await board())[0].changed_since_signed).toBe(true);
    await staff('POST', '/reopen', {});
    expect((await planner('POST', '/items', { proposal: homes(1) })).status).toBe(200);
    await round.staff('POST', '/api/review/rounds/1/close', {});
    expect(
      (await planner('POST', '/items', { proposal: homes(2, { name: 'Late' }) })).json.error,
    ).toMatch(/round is closed/);
  });

  test('typed text is kept as typed in CSV and Excel, and is never a formula', async () => {
    const item = await round.lowby.submit(homes(10, { name: '@SUM(1)', note: AWKWARD }));
    await staff('POST', '/items/1/decision', {
      version: item.version,
      status: 'rejected',
      reason: '-1+1\nSecond line',
    });
    const [csv, xlsx] = [
      (await planner('GET', '/items.csv')).bytes,
      (await planner('GET', '/items.xlsx')).bytes,
    ];
    const typed = { note: AWKWARD, reason: '-1+1\nSecond line' };
    // A spreadsheet takes a leading apostrophe to mean text.
    expect(parse(csv, { columns: true, bom: true })[0]).toMatchObject({
      note: `'${typed.note}`,
      reason: `'${typed.reason}`,
      proposal: expect.stringMatching(/^'@SUM/),
    });
    expect(rowsOf(await readTable(fileWith('items.csv', csv)))[0]).toMatchObject(typed);
    expect((await readWorkbook(xlsx))[0].data[1]).toEqual(
      expect.arrayContaining(Object.values(typed)),
    );
    for (const bytes of [xlsx, (await planner('GET', '/history.xlsx')).bytes])
      expect(strFromU8(unzipSync(bytes)['xl/worksheets/sheet1.xml'])).not.toMatch(/<f[ >]/);
  });
});

test(
  '50 kills during writes lose no acknowledged item, and the store always reopens',
  { timeout: 400_000 },
  async () => {
    const { folder, store, lowby } = await reviewed();
    const acknowledged = [];
    let [sent, midway] = [0, 0];
    for (let kill = 0; kill < 50; kill++) {
      const child = spawn(
        process.execPath,
        ['dist/cli/main.js', 'serve', folder, '--port', '0', '--no-staff-link'],
        { stdio: ['ignore', 'pipe', 'ignore'] },
      );
      const exited = once(child, 'exit');
      const call = caller(
        `${await Promise.race([once(child.stdout, 'data'), exited])}`.trim(),
        lowby.token,
      );
      const write = async () => {
        const note = `${sent++} `.repeat(300).trim();
        const { status } = await call('POST', `${lowby.path}/items`, {
          proposal: { kind: 'comment', note },
        });
        acknowledged.push([status, note]);
      };
      const writeUntilKilled = () => write().then(writeUntilKilled, () => undefined);
      try {
        await write();
        const writers = Promise.all([1, 2, 3].map(writeUntilKilled));
        await sleep(5 + ((kill * 37) % 90));
        child.kill('SIGKILL');
        await writers;
      } finally {
        child.kill('SIGKILL');
        await exited;
      }
      midway += existsSync(`${store.file}.lock`);
    }
    const { items, history } = await contentsOf(store);
    const notes = new Set(items.map(({ proposed }) => JSON.parse(proposed).proposal.note));
    expect(acknowledged.filter(([status, note]) => status !== 200 || !notes.has(note))).toEqual([]);
    expect([notes.size, history.filter(({ action }) => action === 'added').length]).toEqual([
      items.length,
      items.length,
    ]);
    expect(await store.read((db) => db.all('PRAGMA integrity_check'))).toEqual([
      { integrity_check: 'ok' },
    ]);
    // Otherwise the kills would have proved nothing.
    expect(midway).toBeGreaterThan(5);
  },
);
