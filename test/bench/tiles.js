// The Wasatch Front's tiles, from the server as its own process, beside bare Express with the same bytes.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, cpSync, mkdtempSync, rmSync } from 'node:fs';
import { Agent, get } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { MAX_TILE_ZOOM, tilesOver } from '../../dist/geo/tiles.js';
import { CACHE_BYTES } from '../../dist/server/run-store.js';
import { seededRandom } from '../../dist/src/core/random.js';
import { runProject } from '../../dist/src/index.js';
import { DATA, flags, row, threads } from './measure.js';

const [CLIENTS, REQUESTS, ROUNDS] = [50, 10_000, 9];
const SETS = ['links', 'zones', 'links/values/all', 'zones/values/all'];

process.env.DESIRELINE_DATA = DATA;
const folder = mkdtempSync(join(tmpdir(), 'desireline-bench-'));
const runs = flags.runs ?? join(folder, 'runs');
cpSync('data/examples/wasatch-landuse', folder, { recursive: true });
// Any volumes will do.
appendFileSync(join(folder, 'model.yaml'), 'parameters: { assignment: { gap: 0.05 } }\n');
if (!flags.runs) await runProject(folder, { threads });

const server = fork(join(import.meta.dirname, 'tile-server.js'), [folder, runs], {
  execArgv: ['--expose-gc'],
  serialization: 'advanced',
});
const [urls] = await once(server, 'message');
const memory = async (message = {}) => (server.send(message), (await once(server, 'message'))[0]);
const agent = new Agent({ keepAlive: true, maxSockets: CLIENTS });
let errors = 0;

/** The body as it was sent. */
const fetched = (address) =>
  new Promise((resolve) =>
    get(address, { agent, headers: { 'accept-encoding': 'gzip' } }, (response) => {
      const parts = [];
      errors += +(response.statusCode >= 300);
      response.on('data', (part) => parts.push(part)).on('end', () => resolve(parts));
    }).on('error', () => (errors++, resolve([]))),
  );

/** Requests a second. */
async function rate(url, paths) {
  const [queue, start] = [paths.values(), performance.now()];
  await Promise.all(
    Array.from({ length: CLIENTS }, async () => {
      for (const path of queue) await fetched(url + path);
    }),
  );
  return (1000 * paths.length) / (performance.now() - start);
}

try {
  const all = new Map();
  for (const set of SETS) {
    const { bounds } = await (await fetch(`${urls.ours}/tiles/base/${set}.json`)).json();
    const zooms = Array.from({ length: MAX_TILE_ZOOM + 1 }, (_, z) => [...tilesOver(bounds, z)]);
    all.set(
      set,
      zooms.flatMap((tiles, z) => tiles.map(([x, y]) => `/tiles/base/${set}/${z}/${x}/${y}.pbf`)),
    );
  }
  const [before, bodies] = [await memory(), new Map()];
  row('Tiles', 'With content', 'Largest, kB');
  row('---', '---', '---');
  for (const [set, paths] of all) {
    const sizes = [];
    for (const path of paths) {
      const body = Buffer.concat(await fetched(urls.ours + path));
      if (body.length > 0) sizes.push(body.length);
      if (body.length > 0 && !set.includes('/')) bodies.set(path, body);
    }
    row(set, sizes.length, (Math.max(...sizes) / 1000).toFixed(0));
  }
  const cut = await memory();
  await memory({ bodies });

  const [random, known] = [seededRandom(1), [...bodies.keys()]];
  const paths = Array.from({ length: REQUESTS }, () => known[Math.floor(random() * known.length)]);
  const [rates, start] = [{ ours: [], bare: [] }, await memory()];
  for (let round = 0; round < ROUNDS; round++)
    for (const name of ['ours', 'bare']) rates[name].push(await rate(urls[name], paths));
  const [ours, bare] = Object.values(rates).map((own) => own.sort((a, b) => a - b)[ROUNDS >> 1]);
  const megabytes = (bytes) => (bytes / 1e6).toFixed(1);
  console.log();
  row(`${REQUESTS} requests from ${CLIENTS} clients, ${errors} errors`, 'A second', '÷ bare');
  row('---', '---', '---');
  row('Bare Express', bare.toFixed(0), 1);
  row('Ours, cached', ours.toFixed(0), (ours / bare).toFixed(2));
  console.log(
    `\nMemory grew by ${megabytes(cut - before)} MB while every tile was cut, and by ${megabytes((await memory()) - start)} MB over ${ROUNDS * REQUESTS} more requests. The cache may hold ${megabytes(CACHE_BYTES)}.`,
  );
  if (errors > 0) process.exitCode = 1;
} finally {
  agent.destroy();
  server.disconnect();
  rmSync(folder, { recursive: true, force: true });
}
