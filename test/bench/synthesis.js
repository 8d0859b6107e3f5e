// Times the `synthesize` command on CALM, and on copies of its zones and tracts side by side.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DATA, medianSeconds, row, threads } from './measure.js';

const folder = mkdtempSync(join(tmpdir(), 'desireline-bench-'));
const calm = join(folder, 'popsyn-calm');
mkdirSync(calm);
symlinkSync(join(DATA, 'popsyn-calm/seed_households.csv'), join(calm, 'seed_households.csv'));

function writeCopies(file, copies) {
  const [header, ...lines] = readFileSync(join(DATA, 'popsyn-calm', file), 'utf8')
    .trim()
    .split(/\r?\n/);
  const ids = ['TAZ', 'TRACTGEOID'].map((name) => header.split(',').indexOf(name));
  const copied = Array.from({ length: copies }, (_, copy) =>
    lines.map((line) =>
      line
        .split(',')
        .map((cell, c) => (ids.includes(c) ? `${cell}${copy}` : cell))
        .join(),
    ),
  );
  writeFileSync(join(calm, file), [header, ...copied.flat()].join('\n'));
}

row('Zones', 'Households', 'Seconds', 'Seconds ÷ the first', 'Worst group missed');
row('---', '---', '---', '---', '---');
try {
  let first;
  for (const copies of [1, 3, 10]) {
    for (const file of ['control_totals_taz.csv', 'control_totals_tract.csv'])
      writeCopies(file, copies);
    const args = [
      'synthesize',
      'data/examples/calm/spec.yaml',
      '--out',
      join(folder, 'out'),
      '--threads',
      `${threads}`,
      '--json',
    ];
    let summary;
    const seconds = medianSeconds(3, () => {
      const options = {
        env: { ...process.env, DESIRELINE_DATA: folder },
        stdio: ['ignore', 'pipe', 'ignore'],
      };
      summary = JSON.parse(execFileSync(process.execPath, ['dist/cli/main.js', ...args], options));
    });
    const worst = Math.max(...summary.fit.map(({ error }) => error));
    row(
      summary.zones,
      summary.households,
      seconds.toFixed(1),
      (seconds / (first ??= seconds)).toFixed(1),
      `${(100 * worst).toFixed(3)}%`,
    );
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
