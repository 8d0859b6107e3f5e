import { readRunLayer } from '../../src/index.js';
import { rowsOf } from './files.js';
import { results, village } from './projects.js';

export const CUBE = { file: 'bus.lin', modes: { bus: 1, rail: 8 }, headways: { am: 1, md: 2 } };
export const LINE =
  'LINE NAME="Main", MODE=1, HEADWAY[1]=15, HEADWAY[2]=60, ONEWAY=F, N=101, 102, 103';
/** Roads that never slow, so that times can be worked by hand. 101 to 102 takes a minute, and 102 to 103 two. */
export const town = (transit, files, more?) =>
  village((model) => {
    model.transit = transit;
    model.network.links.columns.alpha = 0;
    more?.(model);
  }, files);

export async function loaded(folder) {
  const run = await results(folder);
  const layers = await Promise.all(
    ['routes', 'segments', 'access'].map(async (name) =>
      rowsOf(await readRunLayer(folder, `transit_${name}`)),
    ),
  );
  const [routes, segments, access] = layers;
  return {
    ...run,
    routes,
    segments,
    access,
    minutes: segments.map((own) => +own.minutes.toFixed(6)),
    warnings: run.summary.warnings.map(({ message }) => message).join('\n'),
  };
}
