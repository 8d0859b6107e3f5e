import type { Command } from 'commander';
import { cellAt } from '../base/table.js';
import { aligned, counted, formatNumber } from '../base/words.js';
import type { BatchOptions } from '../src/project/batch/batch.js';
import type { WorkerOptions } from '../src/project/batch/queue.js';
import { addCommand, threadsOption } from './command.js';
import type { Terminal } from './terminal.js';

const SHOWN = ['person_trips', 'vmt', 'delay'];

export function addBatchCommands(program: Command, terminal: Terminal): void {
  addCommand(
    program,
    'batch <project>',
    'run many scenarios and gather their results',
    'batch my-region --spec tolls.yaml',
  )
    .option(
      '--spec <file>',
      "what to vary (default: the project's batch.yaml, or else every scenario)",
    )
    .option('--out <dir>', 'the folder for its runs and results (default: PROJECT/batches/NAME)')
    .option('--redis <url>', 'send the runs to workers, by way of this Redis')
    .addOption(threadsOption())
    .action(async (project: string, options: BatchOptions) => {
      const { runBatch } = await import('../src/project/batch/batch.js');
      const { results, varied, files, runs } = await runBatch(project, {
        ...options,
        warn: terminal.warn,
        onProgress: terminal.progress,
      });
      const rows = Array.from({ length: results.rowCount }, (_, row) =>
        Object.fromEntries(results.columns.map((column) => [column.name, cellAt(column, row)])),
      );
      terminal.result(
        { results: rows, files, runs },
        ...aligned([
          ['run', ...varied.map((path) => path.split('.').slice(-2).join('.')), ...SHOWN],
          ...rows.map((row) => [
            `${row.run}`,
            ...varied.map((name) =>
              typeof row[name] === 'number' ? `${+row[name].toPrecision(4)}` : `${row[name]}`,
            ),
            ...SHOWN.map((name) => formatNumber(Number(row[name]))),
          ]),
        ]),
        `Wrote ${files.join(' and ')}, from ${counted(rows.length, 'run')} in ${runs}.`,
      );
    });

  addCommand(
    program,
    'worker',
    "run a batch's jobs, until it is stopped",
    'worker --redis redis://127.0.0.1:6379',
  )
    .requiredOption('--redis <url>', 'the Redis that `batch` was given')
    .option('--project <dir>', "the shared project, if its path here differs from the batch's")
    .addOption(threadsOption())
    .action(async (options: WorkerOptions) => {
      const { startWorker } = await import('../src/project/batch/queue.js');
      await startWorker({ ...options, tell: (line) => terminal.note(line) });
      terminal.result({ ready: true }, 'Waiting for jobs. Press Ctrl-C to stop.');
    });
}
