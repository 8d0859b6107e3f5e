// Times assignment on Chicago Regional beside plain Dijkstra, and beside tap-b if given its binary.
import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { readNetwork } from '../../dist/src/formats/read-network.js';
import { assign, readMatrices } from '../../dist/src/index.js';
import { byArc, compile } from '../../dist/src/network/compile.js';
import { setZones } from '../../dist/src/project/steps/inputs.js';
import { DijkstraRouter, ShortestPathTree } from '../../dist/src/routing/dijkstra.js';
import { tripsOf } from '../../dist/src/routing/graph.js';
import { routerFor } from '../../dist/src/routing/router.js';
import { DATA, flags, medianSeconds, row, scratch, threads, timed } from './measure.js';

const data = (name) => join(DATA, 'tntp', name);
const [NETWORK, DEMAND] = [
  data('ChicagoRegional_net.tntp'),
  data('ChicagoRegional_gravity_trips.tntp.gz'),
];
const [TOLL_FACTOR, DISTANCE_FACTOR] = [0.1, 0.25];

async function prepared(network, demand) {
  const [file, { zones, matrices }] = [
    await readNetwork(network, true, {}),
    await readMatrices(demand),
  ];
  setZones(file, zones, () => ({}));
  const compiled = compile(file.network);
  const costs = byArc(
    compiled,
    (link) => link.freeTime + TOLL_FACTOR * link.toll + DISTANCE_FACTOR * link.length,
  );
  // Each run gets its own costs, so that none can skip the customising.
  return {
    graph: compiled.graph,
    trips: tripsOf(matrices.get('trips')),
    costsFor: (run) => costs.map((cost) => cost * (1 + run / 1000)),
  };
}

const { graph, trips, costsFor } = await prepared(NETWORK, DEMAND);
const tree = new ShortestPathTree(graph);
tree.setCosts(costsFor(0));
const pass = medianSeconds(3, () => graph.origins.forEach((origin) => tree.grow(origin)));
const report = (name, { seconds, megabytes }, note = '') => {
  const passes =
    seconds < pass / 2 ? `1/${(pass / seconds).toFixed(0)}` : (seconds / pass).toFixed(1);
  row(name, seconds.toPrecision(3), passes, megabytes?.toFixed(0) ?? '', note);
};

row('Chicago Regional', 'Seconds', 'Passes', 'Peak MB', 'Result');
row('---', '---', '---', '---', '---');
report('One pass of plain Dijkstra, one thread', { seconds: pass });
const router = routerFor(graph, threads);
report('One all-or-nothing load, with customising', {
  seconds: medianSeconds(21, (run) => router.load(costsFor(run), [trips])),
});
report('One skim of two attributes', {
  seconds: medianSeconds(7, (run) => router.skim(costsFor(run + 50), [costsFor(0), costsFor(1)])),
});

for (const gap of flags.quick ? ['1e-4'] : ['1e-4', '1e-6']) {
  const options = {
    network: NETWORK,
    demand: DEMAND,
    out: 'volumes.csv',
    gap,
    threads,
    'toll-factor': TOLL_FACTOR,
    'distance-factor': DISTANCE_FACTOR,
  };
  const args = Object.entries(options).map(([name, value]) => `--${name}=${value}`);
  const run = await timed(process.execPath, [
    resolve('dist/cli/main.js'),
    'assign',
    '--json',
    ...args,
  ]);
  const { iterations, method, objective } = JSON.parse(run.output);
  report(
    `\`assign\` to gap ${gap}, whole process`,
    run,
    `${iterations} iterations of ${method}, objective ${objective.toFixed(0)}`,
  );
}

for (const gap of !flags['tap-b'] ? [] : flags.quick ? ['1e-4'] : ['1e-4', '1e-6']) {
  const factors = `<TOLL FACTOR> ${TOLL_FACTOR}\n<DISTANCE FACTOR> ${DISTANCE_FACTOR}\n`;
  writeFileSync(join(scratch, 'net.txt'), factors + readFileSync(NETWORK, 'utf8'));
  writeFileSync(join(scratch, 'trips.txt'), gunzipSync(readFileSync(DEMAND)));
  const settings = {
    'FILE PATH': './',
    'NETWORK FILE': 'net.txt',
    'TRIPS FILE': 'trips.txt',
    'CONVERGENCE GAP': gap,
    'NUMBER OF THREADS': threads,
  };
  writeFileSync(
    join(scratch, 'run.txt'),
    Object.entries(settings)
      .map(([tag, value]) => `<${tag}> ${value}\n`)
      .join(''),
  );
  const run = await timed(resolve(flags['tap-b']), ['run.txt']);
  const [, iterations, objective] =
    [...run.output.matchAll(/Iteration (\d+).*obj ([\d.]+)/g)].at(-1) ?? [];
  report(
    `tap-b to gap ${gap}, whole process`,
    run,
    `${iterations} iterations, objective ${Number(objective).toFixed(0)}`,
  );
}

console.log();
row('Setting up and 30 loads', 'Dijkstra, ms', 'Chosen router, ms');
row('---', '---', '---');
for (const name of ['SiouxFalls', 'Anaheim', 'ChicagoSketch']) {
  const small = await prepared(data(`${name}_net.tntp`), data(`${name}_trips.tntp`));
  const times = [() => new DijkstraRouter(small.graph), () => routerFor(small.graph, threads)].map(
    (make) =>
      medianSeconds(5, () => {
        const chosen = make();
        for (let run = 0; run < 30; run++) chosen.load(small.costsFor(run), [small.trips]);
      }),
  );
  row(name, ...times.map((seconds) => (1000 * seconds).toPrecision(3)));
}

console.log();
row(
  'Chicago Sketch with each cell changed by up to 5%',
  'Iterations from cold',
  'From a warm start',
);
row('---', '---', '---');
const sketch = {
  network: data('ChicagoSketch_net.tntp'),
  tollFactor: 0.02,
  distanceFactor: 0.04,
  threads,
};
const demand = await readMatrices(data('ChicagoSketch_trips.tntp'));
const changed = {
  ...demand,
  matrices: new Map([
    ['trips', demand.matrices.get('trips').map((cell, i) => cell * (1 + 0.05 * Math.sin(i)))],
  ]),
};
for (const gap of [1e-4, 1e-8]) {
  const start = await assign({ ...sketch, demand, gap });
  const runs = [
    await assign({ ...sketch, demand: changed, gap }),
    await assign({ ...sketch, demand: changed, gap, start }),
  ];
  row(`Gap ${gap.toExponential()}`, ...runs.map(({ summary }) => summary.iterations));
}
