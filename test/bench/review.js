// Fifty reviewers at once on the Wasatch Front's forecast, against the server as its own process.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { openRound } from '../../dist/src/project/review/open-round.js';
import { DATA, row } from './measure.js';

const [REVIEWERS, CHANGES_EACH] = [50, 3];

process.env.DESIRELINE_DATA = DATA;
const folder = mkdtempSync(join(tmpdir(), 'desireline-bench-'));
cpSync('data/examples/wasatch-landuse', folder, { recursive: true });
const { links } = await openRound(folder, { role: 'staff', name: '' }, {});
const server = spawn(
  process.execPath,
  ['dist/cli/main.js', 'serve', folder, '--port', '0', '--no-staff-link'],
  { stdio: ['ignore', 'pipe', 'ignore'] },
);
const url = `${await once(server.stdout, 'data')}`.trim();
let [requests, errors] = [0, 0];

/** Adds the request's milliseconds to `times`. */
async function call({ review, token }, times, path, body) {
  const start = performance.now();
  requests++;
  try {
    const response = await fetch(`${url}/api/review/jurisdictions/${review}${path}`, {
      method: body ? 'POST' : 'GET',
      headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
      body: JSON.stringify(body),
    });
    const text = await response.text();
    if (!response.ok) throw new Error(text);
    times.push(performance.now() - start);
    return path.endsWith('.pbf') ? undefined : JSON.parse(text);
  } catch (error) {
    errors++;
    console.error(path, error.message);
  }
}

/** A tile of one of its zones, at one of five zooms, so that many are cut for the first time. */
function tileOf({ facts }, turn) {
  const points = facts.map.zone_points;
  const [[lon, lat], z] = [points[(turn * 7) % points.length], 10 + (turn % 5)];
  const x = Math.floor(((lon + 180) / 360) * 2 ** z);
  const y = Math.floor(((1 - Math.asinh(Math.tan((lat * Math.PI) / 180)) / Math.PI) / 2) * 2 ** z);
  return `/tiles/${turn % 2 ? 'links' : 'zones'}/${z}/${x}/${y}.pbf`;
}

/** Every reviewer asks for about two tiles a second while `work` goes on. */
async function tilesDuring(reviewers, work) {
  const times = [];
  let busy = true;
  const panning = reviewers.map(async (reviewer, i) => {
    await sleep(10 * i);
    for (; busy; await sleep(500)) await call(reviewer, times, tileOf(reviewer, reviewer.turn++));
  });
  await work;
  busy = false;
  await Promise.all(panning);
  return times;
}

async function propose(reviewer, previews, saves, n) {
  const { zones, years } = reviewer.facts;
  const proposal = {
    kind: 'development',
    name: `Site ${n}`,
    zone: zones[n % zones.length],
    use: 'residential',
    unit: 'dwellings',
    size: 100 + n,
    year: years[2],
  };
  await call(reviewer, previews, '/preview', { proposal });
  return call(reviewer, saves, '/items', { proposal });
}

try {
  const reviewers = links.slice(0, REVIEWERS).map((link) => ({ ...link, turn: 2 }));
  await Promise.all(
    reviewers.map(async (reviewer) => {
      reviewer.facts = await call(reviewer, [], '/facts');
      await Promise.all([call(reviewer, [], ''), call(reviewer, [], '/preview', {})]);
      for (const turn of [0, 1]) await call(reviewer, [], tileOf(reviewer, turn));
    }),
  );
  const [alone, previews, saves] = [[], [], []];
  for (let n = 10; n < 19; n++) await propose(reviewers[0], alone, [], n);
  const quiet = await tilesDuring(reviewers, sleep(15_000));
  const work = reviewers.map(async (reviewer) => {
    const items = [];
    for (let n = 0; n < CHANGES_EACH; n++) items.push(await propose(reviewer, previews, saves, n));
    await call(reviewer, saves, '/submit', { items });
  });
  const loaded = await tilesDuring(reviewers, Promise.all(work));

  const at = (times, share) =>
    times.toSorted((a, b) => a - b)[Math.floor(share * (times.length - 1))];
  row(
    `${reviewers.length} reviewers, ${requests} requests, ${errors} errors`,
    'Median, ms',
    '95th percentile, ms',
    'Median ÷ unloaded',
  );
  row('---', '---', '---', '---');
  for (const [name, times, unloaded] of [
    ['A tile, with no previews', quiet],
    ['A tile, while all preview without a pause', loaded, quiet],
    ['A preview, alone', alone],
    ['A preview, while all do', previews, alone],
    ['Saving, while all preview', saves],
  ])
    row(
      name,
      at(times, 0.5).toFixed(1),
      at(times, 0.95).toFixed(1),
      unloaded ? (at(times, 0.5) / at(unloaded, 0.5)).toFixed(1) : '',
    );
  if (errors > 0) process.exitCode = 1;
} finally {
  server.kill();
  rmSync(folder, { recursive: true, force: true });
}
