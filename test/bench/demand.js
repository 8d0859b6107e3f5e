// Times destination and mode choice beside the plain version that the tests keep, and measures its memory.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { writeDemo } from '../../dist/src/demo/demo.js';
import { runProject } from '../../dist/src/index.js';
import { demandCase } from '../support/demand-case.js';
import { flags, medianSeconds, row, threads } from './measure.js';

const zones = flags.quick ? 600 : 1500;
const folder = mkdtempSync(join(tmpdir(), 'desireline-bench-'));
try {
  const [small, large] = [join(folder, 'small'), join(folder, 'large')];
  await writeDemo(small);
  const start = performance.now();
  const { feedback } = await runProject(small, { threads });
  console.log(
    `The demo's full run, of ${feedback.length} loops: ${((performance.now() - start) / 1000).toFixed(1)} s\n`,
  );

  await writeDemo(large, { zones });
  const step = await demandCase(large);
  // The first run also makes the skims, which both then share.
  const plain = medianSeconds(1, step.plain(step.tuned(threads)));
  row(`${zones} zones, six purposes, three incomes`, 'Seconds', 'Times as fast');
  row('---', '---', '---');
  row('Cell by cell, one thread', plain.toFixed(2), 1);
  for (const count of new Set([1, threads])) {
    const seconds = medianSeconds(3, () => step.tuned(count));
    row(
      `By rows, ${count} ${count > 1 ? 'threads' : 'thread'}`,
      seconds.toFixed(2),
      (plain / seconds).toFixed(1),
    );
  }

  const copies = [...Array(18).keys()].map((copy) => `copy_${copy}`);
  const each = (names, row) => Object.fromEntries(names.map((name, i) => [name, row(i)]));
  const purposes = each(copies, () => ({
    kind: 'home_based',
    productions: 'household_trips',
    rates: 'home_other',
    attractions: 'jobs',
    friction_b: 0,
    friction_c: 0,
    timing: 'other',
  }));
  const choices = each(copies, () => ({
    skims: 'off_peak',
    mode_model: 'other',
    destination_model: 'other',
    peak_market: 'other',
  }));
  const segments = each(copies.slice(0, 9), (i) => ({
    test: `size == ${1 + (i % 3)} and vehicles == ${Math.floor(i / 3)}`,
  }));
  const cases = {
    '6 purposes × 3 segments': {},
    '24 purposes × 3 segments': { purposes, choices },
    '24 purposes × 12 segments': { purposes, choices, segments },
  };
  console.log();
  row('Peak memory, with the skims', 'MB', 'Ratio');
  row('---', '---', '---');
  let first;
  for (const [name, parameters] of Object.entries(cases)) {
    writeFileSync(join(large, 'scenarios/case.yaml'), JSON.stringify({ parameters }));
    const megabytes = Number(
      execFileSync(process.execPath, [join(import.meta.dirname, 'demand-memory.js'), large]),
    );
    row(name, megabytes.toFixed(0), (megabytes / (first ??= megabytes)).toFixed(2));
  }
} finally {
  rmSync(folder, { recursive: true });
}
