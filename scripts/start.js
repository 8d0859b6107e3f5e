// Generates the demo if it is not there, runs it and serves its map. Arguments go to `serve`.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { main } from '../dist/cli/program.js';

function step(...args) {
  const { status } = spawnSync(process.execPath, ['dist/cli/main.js', ...args], {
    stdio: 'inherit',
  });
  if (status !== 0) process.exit(status ?? 1);
}

if (!existsSync('demo/model.yaml')) step('demo', 'demo');
step('run', 'demo');
if (existsSync('demo/scenarios/future.yaml')) step('run', 'demo', '--scenario', 'future');
await main(['serve', 'demo', ...process.argv.slice(2)]);
