import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { runProject } from '../../src/index.js';
import { fileWith, folderWith } from '../support/files.js';
import { village, VILLAGE } from '../support/projects.js';
import { filesOf } from '../support/scenarios.js';

const CLI = 'dist/cli/main.js';
const lines = (header, count, row) =>
  [header, ...Array.from({ length: count }, (_, i) => row(i))].join('\n');
const convert = (file) => ['convert', file, join(folderWith(), 'out.csv')];
const sized = (name, bytes) => {
  const file = fileWith(name, 'a\n1\n');
  truncateSync(file, bytes);
  return file;
};
/** A zip that says that its one file is of 2.5 GB. */
function bomb() {
  const bytes = Buffer.from(zipSync({ 'a.csv': randomBytes(3e6) }));
  bytes.writeUInt32LE(2.5e9, bytes.lastIndexOf('PK\x01\x02') + 24);
  return fileWith('a.zip', bytes);
}
const withModel = (text) => ['check', folderWith({ 'model.yaml': text })];
const manyZones = (count) =>
  village(
    (model) =>
      (model.zones = {
        file: 'z.csv',
        columns: { id: 'z', households: 1, population: 1, jobs: 1 },
      }),
    { 'z.csv': lines('z', count, (i) => i + 1) },
  );

test.each([
  ['zones', () => ['run', manyZones(20_001)], /20,001 zones; the limit is 20,000/],
  [
    'zones in a header',
    () =>
      convert(fileWith('a.tntp', '<NUMBER OF ZONES> 900000\n<END OF METADATA>\nOrigin 1\n2 : 1;')),
    /limit is 20,000/,
  ],
  [
    'memory for a matrix',
    () =>
      convert(fileWith('a.tntp', '<NUMBER OF ZONES> 19000\n<END OF METADATA>\nOrigin 1\n2 : 1;')),
    /19,000 zones needs about 2.9 GB.*there is 1 GB/,
  ],
  [
    'links',
    () => [
      'skim',
      '--network',
      fileWith('a.csv', `from,to,free_time\n${'1,2,1\n'.repeat(2_000_001)}`),
      '--out',
      join(folderWith(), 'a.csv'),
    ],
    /2,000,000/,
  ],
  ['a file', () => convert(sized('a.dbf', 2.1e9)), /2,000 MB|2 GB/],
  ['a zip', () => convert(bomb()), /2,000 MB|2 GB/],
  [
    'an expression',
    () => ['check', village((model) => (model.zones.columns.jobs = `${'('.repeat(50_000)}1`))],
    /200 operations deep/,
  ],
  [
    'aliases',
    () =>
      withModel(
        lines('a0: &a0 [1]', 30, (i) => `a${i + 1}: &a${i + 1} [${Array(9).fill(`*a${i}`)}]`),
      ),
    /aliases cannot be expanded/,
  ],
  ['settings', () => withModel('#'.repeat(1_000_001)), /limited to 1 MB/],
])('the limit on %s is refused under a cap on memory and time', (_, command, message) => {
  const { status, stderr } = spawnSync(
    process.execPath,
    ['--max-old-space-size=600', CLI, ...command()],
    {
      encoding: 'utf8',
      timeout: 60_000,
      env: { ...process.env, DESIRELINE_MEMORY_GB: '1' },
    },
  );
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
});

test('a run that cannot fit is refused, with advice', () => {
  const env = { ...process.env, DESIRELINE_MEMORY_GB: '0.3' };
  const { status, stderr } = spawnSync(process.execPath, [CLI, 'run', village()], {
    encoding: 'utf8',
    env,
  });
  expect([status, stderr]).toEqual([
    2,
    expect.stringMatching(/needs about 0.5 GB of memory, and there is 0.3 GB.*nest_in/),
  ]);
});

describe.skipIf(process.platform === 'win32')('the last run stays whole', () => {
  async function changedSinceItsRun() {
    const folder = village();
    await runProject(folder);
    writeFileSync(join(folder, 'data.csv'), VILLAGE['data.csv'].replace('3000', '3500'));
    const state = () => [
      filesOf(join(folder, 'runs/base')),
      readdirSync(join(folder, 'runs')).filter((name) => !name.includes('claim')),
    ];
    return { folder, state, before: state() };
  }

  test('when there is no room to write', async () => {
    const { folder, state, before } = await changedSinceItsRun();
    // A cap on each file's size stands for a full disk. It stops our own writing, and then HDF5's.
    for (const bytes of [1024, statSync(join(folder, 'runs/base/trips.omx')).size - 1024]) {
      const { status, stderr } = spawnSync(
        'sh',
        [
          '-c',
          `ulimit -f ${Math.floor(bytes / 512)}; exec "$@"`,
          'sh',
          process.execPath,
          CLI,
          'run',
          folder,
        ],
        { encoding: 'utf8' },
      );
      expect([status, /\n +at /.test(stderr), stderr, state()]).toEqual([
        1,
        false,
        expect.stringMatching(/error: .*(EFBIG|disk)/),
        before,
      ]);
    }
  });

  /** Runs a command that gets Ctrl-C just after it calls `call` on a matching path. Gives the signal that ended it. */
  const interrupted = (args, call, path) =>
    spawnSync(process.execPath, ['--import', './test/support/interrupt.js', CLI, ...args], {
      env: { ...process.env, INTERRUPT_AFTER: JSON.stringify([call, path]) },
    }).signal;

  test.each([
    ['as it starts to write', 'mkdirSync', /runs.\.partial-\w+$/],
    ['at its last file', 'writeFileSync', /manifest\.json$/],
  ])('after Ctrl-C %s', async (_, call, path) => {
    const { folder, state, before } = await changedSinceItsRun();
    expect([interrupted(['run', folder], call, path.source), state()]).toEqual(['SIGINT', before]);
  });

  test('and Ctrl-C is obeyed even as the new run is put in place', async () => {
    const { folder, state, before } = await changedSinceItsRun();
    expect(interrupted(['run', folder], 'renameSync', 'new$')).toBe('SIGINT');
    const [files, names] = state();
    await runProject(folder, { fresh: true });
    expect([files, names]).toEqual([state()[0], before[1]]);
  });

  test.each(['mkdirSync', 'writeFileSync'])('as does a file, with Ctrl-C after %s', (call) => {
    const folder = folderWith({ 'in.csv': 'a\n1\n', 'out.csv': 'earlier' });
    const [from, to] = ['in.csv', 'out.csv'].map((name) => join(folder, name));
    expect([
      interrupted(['convert', from, to], call, 'partial'),
      readdirSync(folder),
      readFileSync(to, 'utf8'),
    ]).toEqual(['SIGINT', ['in.csv', 'out.csv'], 'earlier']);
  });
});
