import { execFile, spawnSync } from 'node:child_process';
import {
  existsSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import sqlite from 'node-sqlite3-wasm';
import { expect, test } from 'vitest';
import { Desk } from '../../../src/project/review/desk.js';
import { historyOf } from '../../../src/project/review/history.js';
import { linkFor } from '../../../src/project/review/links.js';
import { MIGRATIONS } from '../../../src/project/review/migrations.js';
import { previewOf } from '../../../src/project/review/preview.js';
import { allRounds } from '../../../src/project/review/records.js';
import { ReviewStore } from '../../../src/project/review/store.js';
import { folderWith, gdal, noGdal, refusal } from '../../support/files.js';
import { forecastOf } from '../../support/land-use.js';
import { contentsOf, homes, PLANNER, reviewed, STAFF } from '../../support/review.js';

/** Arguments for a process of its own that runs `code` with the project's `store`. */
const script = (folder, code) => [
  '--input-type=module',
  '-e',
  `import { ReviewStore } from './dist/src/project/review/store.js';
   const store = new ReviewStore(process.argv[1]); ${code}`,
  folder,
];

test('reading makes no store', async () => {
  const folder = folderWith();
  expect([await new ReviewStore(folder).read(allRounds), readdirSync(folder)]).toEqual([[], []]);
});

test('the history says who, when, and what before and after, and cannot be changed', async () => {
  const { store, lowby } = await reviewed();
  const start = new Date().toISOString();
  const item = await lowby.submit(homes(400));
  await lowby.desk.decide(
    STAFF,
    item,
    { status: 'amended', reason: 'Only 300 have a permit' },
    homes(300),
  );
  const entries = (await store.read((db) => historyOf(db, { review: lowby.id }))).filter(
    (entry) => entry.item,
  );
  expect(
    entries.map(({ name, action, before, after }) => [name, action, before?.status, after.status]),
  ).toEqual([
    [PLANNER.name, 'added', undefined, 'draft'],
    [PLANNER.name, 'submitted', 'draft', 'submitted'],
    [STAFF.name, 'amended', 'submitted', 'amended'],
  ]);
  expect([entries[2].was, entries[2].became, entries[0].at >= start]).toEqual([
    '[submitted] 400 homes in zone 42 in 2030 (proposed)',
    '[amended] 300 homes in zone 42 in 2030 (proposed)\nReason: Only 300 have a permit',
    true,
  ]);
  for (const sql of ['DELETE FROM history', "UPDATE history SET name = 'x'"])
    await expect(store.write((db) => db.run(sql))).rejects.toThrow('append-only');
});

test('tokens are 256 bits, and no file of the project holds one', async () => {
  const { folder, store, lowby, upton } = await reviewed();
  expect([Buffer.from(lowby.token, 'base64url').length, lowby.token === upton.token]).toEqual([
    32,
    false,
  ]);
  expect((await store.read((db) => linkFor(db, lowby.token))).review).toBe(lowby.id);
  const files = readdirSync(folder, { recursive: true })
    .map((name) => join(folder, name))
    .filter((path) => statSync(path).isFile());
  expect(files.filter((path) => readFileSync(path).includes(lowby.token))).toEqual([]);
});

test.skipIf(noGdal)("it is ordinary SQLite, which GDAL's own copy reads", async () => {
  const { store } = await reviewed();
  expect(
    gdal(
      'ogrinfo',
      '-ro',
      '-q',
      store.file,
      '-sql',
      'SELECT group_concat(jurisdiction) AS towns FROM reviews',
    ),
  ).toContain('= Lowby,Upton');
});

test('a migration keeps every row and leaves a copy; one that fails changes nothing', async () => {
  const { folder, store, lowby } = await reviewed();
  await lowby.accept(homes(40));
  const before = await contentsOf(store);
  const failing = new ReviewStore(folder, [...MIGRATIONS, 'DELETE FROM links; NOT SQL']);
  await expect(failing.read(allRounds)).rejects.toThrow('syntax error');
  expect(await contentsOf(store)).toEqual(before);
  const later = new ReviewStore(folder, [
    ...MIGRATIONS,
    'CREATE TABLE extra AS SELECT count(*) AS n FROM items',
  ]);
  expect(await contentsOf(later)).toEqual({ ...before, extra: [{ n: 1 }] });
  expect(await refusal(() => store.read(allRounds))).toMatch(/newer Desireline/);
  const restored = folderWith({
    'review.sqlite': readFileSync(`${store.file}.format-${MIGRATIONS.length}`),
  });
  expect(await contentsOf(new ReviewStore(restored))).toEqual(before);
});

test.each(['', 'not a database '.repeat(100)])(
  'a file that is not a store is refused and left alone (%#)',
  async (content) => {
    const store = new ReviewStore(folderWith({ 'review.sqlite': content }));
    expect(await refusal(() => store.write(allRounds))).toMatch(
      /not a review store, or it is damaged/,
    );
    expect(readFileSync(store.file, 'utf8')).toBe(content);
  },
);

test('a process killed with half a transaction on the disk leaves the store as it was', async () => {
  const { folder, store } = await reviewed();
  const before = await contentsOf(store);
  const { signal } = spawnSync(
    process.execPath,
    script(
      folder,
      `await store.write((db) => {
      db.exec("PRAGMA cache_size = 1; UPDATE reviews SET jurisdiction = 'lost'");
      for (let i = 0; i < 200; i++) db.run('INSERT INTO published VALUES (?, ?)', ['run ' + i, 'x'.repeat(5000)]);
      process.kill(process.pid, 'SIGKILL');
    });`,
    ),
  );
  expect([
    signal,
    statSync(`${store.file}-wal`).size > 500_000,
    existsSync(`${store.file}.lock`),
  ]).toEqual(['SIGKILL', true, true]);
  expect(await contentsOf(store)).toEqual(before);
  expect(readdirSync(folder).filter((name) => name.includes('review.sqlite'))).toEqual([
    'review.sqlite',
  ]);
});

test('three processes that read and then write lose no update', async () => {
  const folder = folderWith();
  const code = `for (let i = 0; i < 40; i++) await store.write((db) => {
    const { n } = db.get('SELECT count(*) AS n FROM published');
    db.run('INSERT OR REPLACE INTO published VALUES (?, ?)', ['run ' + n, '']);
  });`;
  await Promise.all(
    [1, 2, 3].map(() => promisify(execFile)(process.execPath, script(folder, code))),
  );
  expect((await contentsOf(new ReviewStore(folder))).published).toHaveLength(120);
});

test('what was stored in format 1 still opens, previews and counts', async () => {
  const fixture = (name) => readFileSync(join('test/fixtures/review-format-1', name), 'utf8');
  const { folder, store, round } = await reviewed();
  renameSync(join(folder, 'review-rounds', round.folder), join(folder, 'review-rounds/frozen'));
  writeFileSync(join(folder, 'review-rounds/frozen/basis.json'), fixture('basis.json'));
  rmSync(store.file);
  const db = new sqlite.Database(store.file);
  db.exec(fixture('store.sql'));
  db.close();
  // It holds a total of 1,300, a correction to 110 people in zone 42, and 40 homes amended to 30.
  const { after } = await previewOf(await (await Desk.open(store, 1)).case());
  expect(after.totals.population.map(Math.round)).toEqual([810, 850, 1300]);
  expect(
    (await (await forecastOf(folder)).rows('review')).map(({ used, dwellings }) => [
      used,
      dwellings,
    ]),
  ).toEqual([
    [true, null],
    [true, null],
    [true, 30],
  ]);
  expect((await store.read(historyOf)).at(-1).became).toBe(
    '[amended] 30 homes in zone 42 in 2030 (proposed)\nReason: Permit',
  );
});
