// Installs the package into an empty folder and uses it as a newcomer would. With --git, from the last commit and not from `npm pack`.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import assert from 'node:assert/strict';
import { existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

const PROGRAM = `import { InputError, readRunLayer, runProject, type RunSummary } from 'desireline';

const summary: RunSummary = await runProject('demo', { scenario: 'basic' });
const { geometries } = await readRunLayer('demo', 'links', { scenario: 'basic' });
// @ts-expect-error If the types were lost, this would pass.
const wrong: string = summary.vmt;
// @ts-expect-error So would this, for those that come from other packages.
void (geometries[0]?.type === 'Circle');
if (!(Number(wrong) > 0)) throw new InputError({ message: 'There is no traffic.' });
`;

const folder = mkdtempSync(join(tmpdir(), 'desireline tëst '));
const run = (command, args, cwd = folder) =>
  execFileSync(command, args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'pipe'] });
let server;
try {
  const fromGit = process.argv.includes('--git');
  if (!fromGit) run('npm', ['pack', '--pack-destination', folder], '.');
  const source = fromGit ? `git+${pathToFileURL(resolve('.'))}` : `./${readdirSync(folder)[0]}`;
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  run('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', source]);

  const installed = join(folder, 'node_modules/desireline');
  const shipped = readdirSync(installed, { recursive: true }).filter(
    (name) => !name.startsWith('node_modules'),
  );
  assert.deepEqual(
    shipped.filter((name) => /^(test|scripts|kernels)\b|(^|\/)runs\/|\.test\./.test(name)),
    [],
  );
  assert.deepEqual(
    ['typescript', 'vite', 'vitest', 'assemblyscript'].filter((tool) =>
      existsSync(join(folder, 'node_modules', tool)),
    ),
    [],
  );
  assert.ok(shipped.includes('dist/client/licences.txt'));

  const cli = join(folder, 'node_modules/.bin/desireline');
  run(cli, ['demo', 'demo', '--zones', '20']);
  run(cli, ['run', 'demo']);
  run(cli, ['export', 'demo', '--layer', 'links', '--out', 'links.gpkg', '--crs', 'EPSG:32614']);
  server = spawn(cli, ['serve', 'demo', '--port', '0', '--no-staff-link'], {
    cwd: folder,
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const url = `${await Promise.race([once(server.stdout, 'data'), once(server, 'exit')])}`.trim();
  const [, script] = /src="\.\/(.*?\.js)"/.exec(await (await fetch(url)).text());
  for (const path of [script, 'tiles/base/links/0/0/0.pbf', 'api/runs/base/layers/zones.csv'])
    assert.equal((await fetch(`${url}/${path}`)).status, 200, path);

  writeFileSync(join(folder, 'use.ts'), PROGRAM);
  const flags = '--strict --module nodenext --target es2022 --types node --typeRoots'.split(' ');
  run(process.execPath, [
    resolve('node_modules/typescript/bin/tsc'),
    'use.ts',
    ...flags,
    resolve('node_modules/@types'),
  ]);
  run(process.execPath, ['use.js']);
  console.log(
    `The package installs ${fromGit ? 'from git' : 'as packed'}, runs the demo, serves its map and has its types.`,
  );
} finally {
  server?.kill();
  rmSync(folder, { recursive: true, force: true });
}
