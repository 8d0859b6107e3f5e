// Times the Wasatch Front's transit skims and loading beside plain Dijkstra on its roads.
import { Problems } from '../../dist/base/errors.js';
import { sharedZeros } from '../../dist/src/core/matrix.js';
import { byArc } from '../../dist/src/network/compile.js';
import { loadProject } from '../../dist/src/project/load/project.js';
import { amongZones, Highway } from '../../dist/src/project/run/highway.js';
import { TransitModel } from '../../dist/src/project/run/transit.js';
import { ShortestPathTree } from '../../dist/src/routing/dijkstra.js';
import { DATA, medianSeconds, row, threads } from './measure.js';

process.env.DESIRELINE_DATA = DATA;
const problems = new Problems();
const project = await loadProject('data/examples/wasatch-landuse', 'transit', problems);
problems.throwIfAny();
const { graph } = project.compiled;
const tree = new ShortestPathTree(graph);
tree.setCosts(byArc(project.compiled, (link) => link.freeTime));
const pass = medianSeconds(3, () => graph.origins.forEach((origin) => tree.grow(origin)));
const carTimes = amongZones(project, new Highway(project, threads).skims().time);
const traffic = { carTimes: () => carTimes };
const transit = new TransitModel(project, threads);
const everyPair = sharedZeros(carTimes.length).fill(0.01);

row('Wasatch Front, morning', 'Seconds', 'Passes');
row('---', '---', '---');
const report = (name, seconds) => row(name, seconds.toFixed(2), (seconds / pass).toFixed(2));
report('One pass of plain Dijkstra on the roads, one thread', pass);
for (const access of ['walk', 'drive'])
  report(
    `Every skim, ${access === 'walk' ? 'walk' : 'walk and drive'} access`,
    medianSeconds(3, () => transit.skims(0, traffic, true)[access]()),
  );
report(
  'Loading every pair, walk access',
  medianSeconds(3, () => transit.load([{ riders: { walk: everyPair } }], undefined, traffic)),
);
transit.supply.weights.modes.rail.station_choice = true;
report(
  'Every skim, walk access, with station choice',
  medianSeconds(3, () => transit.skims(0, traffic, true)),
);
