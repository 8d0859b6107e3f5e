import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';

export const { values: flags } = parseArgs({
  options: {
    'tap-b': { type: 'string' },
    threads: { type: 'string', default: '2' },
    only: { type: 'string' },
    runs: { type: 'string' },
    quick: { type: 'boolean' },
  },
});
export const threads = Number(flags.threads);
export const DATA = resolve(process.env.DESIRELINE_DATA ?? '../shared/data');

export const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);

export function medianSeconds(runs, action) {
  const times = Array.from({ length: runs }, (_, run) => {
    const start = performance.now();
    action(run);
    return (performance.now() - start) / 1000;
  });
  return times.sort((a, b) => a - b)[runs >> 1];
}

export const scratch = mkdtempSync(join(tmpdir(), 'desireline-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true }));

/** A whole process: its seconds, its output, and its peak memory in MB where Linux tells it. */
export async function timed(command, args) {
  const start = performance.now();
  const child = spawn(command, args, { cwd: scratch, stdio: ['ignore', 'pipe', 'ignore'] });
  let [output, megabytes] = ['', undefined];
  const watch = setInterval(() => {
    try {
      megabytes =
        /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1] / 1024;
    } catch {
      // It has just ended, or this is not Linux.
    }
  }, 50);
  child.stdout.on('data', (text) => (output += text));
  const [code] = await once(child, 'close');
  clearInterval(watch);
  if (code !== 0) throw new Error(`${command} exited with ${code}:\n${output}`);
  return { seconds: (performance.now() - start) / 1000, megabytes, output };
}

/** A scenario's whole run, as its own process. */
export async function timedRun(project, scenario, runs) {
  const args = [
    'run',
    resolve(project),
    '--scenario',
    scenario,
    '--runs',
    resolve(runs),
    '--threads',
    `${threads}`,
  ];
  const { output, ...cost } = await timed(process.execPath, [
    resolve('dist/cli/main.js'),
    ...args,
    '--fresh',
    '--json',
  ]);
  return { ...cost, summary: JSON.parse(output) };
}
