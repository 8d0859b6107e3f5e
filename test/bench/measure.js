import { resolve } from 'node:path';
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
