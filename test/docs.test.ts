import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { readLayer, readMatrices, writeLayer, writeMatrices } from '../src/index.js';
import { initProject } from '../src/project/init/init.js';
import { succeeds } from './support/command.js';
import { copyDemo } from './support/demo.js';
import { folderWith, noData } from './support/files.js';
import { collection, square } from './support/projects.js';

const pagesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => join(folder, name));
const manual = ['README.md', ...pagesIn('docs')];
const textOf = (page) => readFileSync(page, 'utf8');
const anchorsOf = (page) =>
  [...textOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test.each([...manual, ...pagesIn('data')])(
  '%s links only to files and headings that exist',
  (page) => {
    const broken = [...textOf(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].filter(
      ([, path, anchor]) => {
        const target = path ? join(dirname(page), path) : page;
        return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
      },
    );
    expect(broken.map(([link]) => link)).toEqual([]);
  },
);

test('the list of licences has every dependency with its own', () => {
  const listed = [...textOf('docs/licences.md').matchAll(/^\| (\S+) +\| (.*?) +\|/gm)].flatMap(
    ([, licence, names]) => [...names.matchAll(/`(.*?)`/g)].map(([, name]) => `${name} ${licence}`),
  );
  const needed = Object.keys(JSON.parse(textOf('package.json')).dependencies).map(
    (name) =>
      `${name} ${JSON.parse(textOf(`node_modules/${name}/package.json`)).license.replace('SEE LICENSE IN LICENSE.txt', 'NIST')}`,
  );
  expect(needed.filter((entry) => !listed.includes(entry))).toEqual([]);
});

describe.skipIf(noData)("the manual's commands run", () => {
  const CLI = resolve('dist/cli/main.js');
  /** Those of its `sh` blocks. Workers need a Redis, and have tests of their own. */
  const commandsOf = (page) =>
    [...textOf(page).matchAll(/```sh\n([^]*?)```/g)]
      .flatMap(([, block]) => block.split('\n'))
      .filter((line) => line.startsWith('desireline ') && !line.includes('--redis'))
      .map((line) =>
        [...line.replace(/ +#.*/, '').matchAll(/"(.*?)"|\S+/g)]
          .map(([word, quoted]) => quoted ?? word)
          .slice(1),
      );
  const demo = folderWith();
  const ids = [3, 12, 40];
  const files = folderWith({
    'taz.geojson': collection(
      ids.map((TAZ, i) => [
        { TAZ, HH: 500, POP: 1200, EMP: 300 * (i + 1) },
        'Polygon',
        square(0.01 * i, 0),
      ]),
    ),
    'roads.geojson': collection(
      [0, 1].map((i) => [
        { ID: 100 + i, LANES: 1, SPEED: 30, AADT: 4000 },
        'LineString',
        [0, 1].map((end) => [0.005 + 0.01 * (i + end), 0.004]),
      ]),
    ),
    'links.csv': 'from,to,free_time,capacity,toll\n12,1,2,900,0\n1,40,3,900,1\n40,12,6,900,0\n',
    'zones.csv': 'zone,lon,lat\n12,-99.62,44.617\n40,-99.6,44.617\n',
    'trips.csv': 'origin,destination,trips\n12,40,100\n40,12,80\n',
    'counts.csv': 'from,to,count\n12,1,120\n',
  });

  beforeAll(async () => {
    await copyDemo(demo, 40, 'base', 'future');
    for (const name of ['taz', 'roads'])
      await writeLayer(join(files, `${name}.shp`), await readLayer(join(files, `${name}.geojson`)));
    await writeMatrices(join(files, 'trips.omx'), await readMatrices(join(files, 'trips.csv')));
    for (const [name, target] of Object.entries({ demo, data: resolve('data') }))
      symlinkSync(target, join(files, name), 'junction');
  });

  test.each(manual.filter((page) => commandsOf(page).length > 0))('%s', async (page) => {
    const [cwd, commands] = [folderWith(), commandsOf(page)];
    cpSync(files, cwd, { recursive: true });
    if (commands[0][0] !== 'init')
      await initProject(join(cwd, 'my-region'), {
        zones: join(cwd, 'taz.shp'),
        network: join(cwd, 'roads.shp'),
      });
    const shown = [...textOf(page).matchAll(/```yaml\n# (\S+\.yaml)\n([^]*?)```/g)];
    for (const args of commands) {
      // A block that starts with a file's name is that file.
      for (const [, name, text] of args[0] === 'init' ? [] : shown) {
        mkdirSync(dirname(join(cwd, name)), { recursive: true });
        writeFileSync(join(cwd, name), text);
      }
      if (args[0] !== 'serve') {
        await succeeds(args, cwd);
        continue;
      }
      const server = spawn(process.execPath, [CLI, ...args, '--port', '0'], { cwd });
      const [said] = await Promise.race([once(server.stdout, 'data'), once(server, 'exit')]);
      server.kill();
      expect(`${said}`).toMatch(/^http:\/\/127\.0\.0\.1:\d+/);
    }
  });
});
