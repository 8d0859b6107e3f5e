// The demo at two sizes, one loop each, so that the same work is compared.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeDemo } from '../../dist/src/demo/demo.js';
import { checkProject } from '../../dist/src/index.js';
import { flags, row, scratch, timedRun } from './measure.js';

row(
  'Zones',
  'Links',
  'Pairs ÷ the first',
  'Seconds',
  '÷ the first',
  'Peak MB',
  '÷ the first',
  'Estimate, MB',
);
row(...Array(8).fill('---'));
let first;
for (const zones of flags.quick ? [300, 1000] : [300, 3000]) {
  const folder = join(scratch, `demo-${zones}`);
  await writeDemo(folder, { zones });
  writeFileSync(
    join(folder, 'scenarios/once.yaml'),
    'parameters: { feedback: { loops: 1 }, assignment: { gap: 0.001 } }',
  );
  const { size } = await checkProject(folder, { scenario: 'once' });
  const { seconds, megabytes } = await timedRun(folder, 'once', join(folder, 'runs'));
  const own = { pairs: zones ** 2, seconds, megabytes: (megabytes * 2 ** 20) / 1e6 };
  const ratio = (name) => (own[name] / (first ??= own)[name]).toFixed(1);
  row(
    zones,
    size.links,
    ratio('pairs'),
    seconds.toFixed(1),
    ratio('seconds'),
    own.megabytes.toFixed(0),
    ratio('megabytes'),
    1000 * size.memory_gb,
  );
}
