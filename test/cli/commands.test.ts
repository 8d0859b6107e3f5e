import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { command, succeeds } from '../support/command.js';
import { desireline, fileWith, folderWith, gdal, noGdal } from '../support/files.js';
import { village } from '../support/projects.js';

const COMMANDS = [
  ...desireline('--help').stdout.matchAll(/^ {2}(?!help)([a-z]+) \[options\]/gm),
].map((match) => match[1]);

test.each(COMMANDS)('%s --help shows an example', async (name) => {
  expect(await command([name, '--help'])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining(`Example:\n  desireline ${name} `),
  });
});

test('--help loads no package but the argument parser', () => {
  const { stderr } = spawnSync(process.execPath, ['dist/cli/main.js', '--help'], {
    encoding: 'utf8',
    env: { ...process.env, NODE_DEBUG: 'esm,module' },
  });
  expect([...new Set(stderr.match(/node_modules\/[\w@.-]+(?=\/[\w/.-]+\.m?js)/g))]).toEqual([
    'node_modules/commander',
  ]);
});

test('bad input and bad usage exit with 2, without a stack trace or any output file', () => {
  const out = join(folderWith(), 'out.gpkg');
  for (const args of [
    ['convert', fileWith('p.csv', 'x,y\n500000,4000000\n'), out],
    ['run', folderWith()],
    ['run'],
    ['demo', out, '--zones', 'many'],
    ['rnu'],
  ]) {
    const { status, stderr, json } = desireline(...args, '--json');
    expect([status, json.ok, /error: /.test(stderr), /\n\s+at /.test(stderr)]).toEqual([
      2,
      false,
      true,
      false,
    ]);
  }
  expect(readdirSync(join(out, '..'))).toEqual([]);
});

test('check exits with 2 and lists its errors as JSON', () => {
  const { status, json } = desireline(
    'check',
    village((model) => (model.zones.columns.jobs = 'JOBS')),
    '--json',
  );
  expect([status, json.errors]).toEqual([
    2,
    [expect.objectContaining({ at: 'line 13, column 5' })],
  ]);
});

test('convert takes a matrix to OMX and back, and points to another projection', () => {
  const folder = folderWith({
    'od.csv': 'origin,destination,trips\n30,10,7\n',
    'p.csv': 'id,E,N\n1,500000,0\n',
  });
  const at = (name) => join(folder, name);
  desireline('convert', at('od.csv'), at('od.omx'));
  desireline('convert', at('od.omx'), at('back.csv'));
  expect(readFileSync(at('back.csv'), 'utf8')).toBe(
    'origin,destination,trips\n10,10,0\n10,30,0\n30,10,7\n30,30,0\n',
  );
  desireline(
    'convert',
    at('p.csv'),
    at('p.geojson'),
    '--x',
    'E',
    '--y',
    'N',
    '--input-crs',
    'EPSG:32617',
  );
  expect(
    JSON.parse(readFileSync(at('p.geojson'), 'utf8')).features[0].geometry.coordinates,
  ).toEqual([expect.closeTo(-81, 9), expect.closeTo(0, 9)]);
});

describe('a project', () => {
  const project = village(
    (model) => (model.network.links.columns.two_way_count = 'if(ID == 4, 901, 0)'),
  );
  const runs = folderWith();
  let run;
  beforeAll(() => (run = desireline('run', project, '--runs', runs, '--threads', '2', '--json')));

  test('run prints one JSON object, and its progress elsewhere', () => {
    expect(run.json).toMatchObject({
      vmt: expect.any(Number),
      trips: { produced: expect.closeTo(14775.2, 6) },
      feedback: [],
    });
    expect([run.stderr.includes('Assigning am'), readdirSync(runs)]).toEqual([
      true,
      ['.cache', 'base'],
    ]);
  });

  test.skipIf(noGdal).each(['geojson', 'fgb', 'gpkg', 'shp', 'csv', 'xlsx'])(
    'ogrinfo opens both layers exported as .%s',
    async (extension) => {
      const crs = extension === 'geojson' ? 4326 : 32631;
      const expected = {
        links: ['Feature Count: 10', 'link_id: Integer', 'volume: Real', 'facility: String'],
        zones: ['Feature Count: 3', 'zone: Integer', 'households: Real'],
      };
      for (const [layer, lines] of Object.entries(expected)) {
        const out = join(folderWith(), `${layer}.${extension}`);
        await succeeds([
          'export',
          project,
          '--runs',
          runs,
          '--layer',
          layer,
          '--out',
          out,
          '--crs',
          `EPSG:${crs}`,
        ]);
        const info = gdal('ogrinfo', '-so', '-al', out);
        for (const line of extension === 'xlsx'
          ? lines
          : [...lines, `ID["EPSG",${crs}]]`, ...(layer === 'links' ? ['count: Real'] : [])])
          expect(info).toContain(line);
      }
    },
  );

  test('no command replaces an input', () => {
    const links = join(project, 'links.csv');
    for (const args of [
      ['export', project, '--runs', runs, '--layer', 'links', '--out', links],
      ['convert', links, links],
      ['skim', '--network', links, '--out', links],
    ]) {
      expect(desireline(...args)).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(/would replace an input/),
      });
    }
  });

  test('export names what it cannot find', () => {
    expect(
      desireline('export', project, '--runs', runs, '--layer', 'link', '--out', 'x.csv').stderr,
    ).toMatch(/Did you mean "links"/);
    expect(desireline('export', project, '--layer', 'links', '--out', 'x.csv').stderr).toMatch(
      /no run "base".*desireline run/,
    );
  });

  test('serve prints its address', async () => {
    const child = spawn(process.execPath, [
      'dist/cli/main.js',
      'serve',
      project,
      '--runs',
      runs,
      '--port',
      '0',
    ]);
    try {
      const url = String((await once(child.stdout, 'data'))[0]).trim();
      expect(await (await fetch(`${url}/api/runs`)).json()).toMatchObject([{ name: 'base' }]);
    } finally {
      child.kill();
    }
  });
});

test('the package exports just what it promises', () => {
  const script = "console.log(Object.keys(await import('desireline')).join(' '))";
  const { stdout } = spawnSync(process.execPath, ['--input-type=module', '-e', script], {
    encoding: 'utf8',
  });
  expect(stdout.trim()).toBe(
    'InputError allocateGrowth assign calibrateProject checkProject compareProject disaggregateHouseholds estimate explainForecast findPath forecastProject odme processSurvey readLayer readMatrices readRunLayer readTable runProject skim synthesizePopulation transit weightSurvey writeLayer writeMatrices writeTable',
  );
});
