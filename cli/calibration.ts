import { relative } from 'node:path';
import type { Command } from 'commander';
import { aligned, counted, formatNumber } from '../base/words.js';
import type { CalibrateOptions } from '../src/project/calibrate/calibrate.js';
import type { EstimationSummary } from '../src/project/estimate/results.js';
import type { OdmeOptions } from '../src/project/steps/odme.js';
import {
  addCommand,
  realNumber,
  runsOption,
  scenarioOption,
  threadsOption,
  wholeNumber,
  pastable,
} from './command.js';
import type { Terminal } from './terminal.js';

const digits = (value: number | null): string =>
  value === null ? '' : `${Number(value.toPrecision(5))}`;

function describeEstimates(summary: EstimationSummary): string[] {
  const table = (title: string, rows: EstimationSummary['coefficients']): string[] =>
    Object.keys(rows).length === 0
      ? []
      : [
          ...aligned([
            [title, 'Value', 'Std error', 't', ''],
            ...Object.entries(rows).map(([name, own]) => [
              name,
              digits(own.value),
              digits(own.standard_error),
              own.t_statistic?.toFixed(2) ?? '',
              own.note ?? '',
            ]),
          ]),
          '',
        ];
  const against = (name: string, likelihood?: number, rho?: number): string[][] =>
    likelihood === undefined
      ? []
      : [[name, likelihood.toFixed(3), `rho-squared ${rho?.toFixed(4)}`]];
  return [
    ...table('Coefficient', summary.coefficients),
    ...table('Value of time', summary.values_of_time),
    ...aligned([
      [
        'Log-likelihood',
        summary.log_likelihood.toFixed(3),
        `from ${counted(summary.cases, 'case')}${summary.converged ? '' : ', NOT converged'}`,
      ],
      ...against('With equal shares', summary.log_likelihood_null, summary.rho_squared),
      ...against(
        'With constants only',
        summary.log_likelihood_constants,
        summary.rho_squared_constants,
      ),
    ]),
    ...(summary.attractions ? [`Attractions: ${summary.attractions}`] : []),
  ];
}

export function addCalibrationCommands(program: Command, terminal: Terminal): void {
  const { warn, progress: onProgress } = terminal;

  addCommand(
    program,
    'estimate <spec>',
    "estimate a mode or destination model's coefficients",
    'estimate data/examples/mtc-1/spec.yaml --out estimate',
  )
    .option('--out <dir>', "a folder for the estimates, and for the model's tables with them")
    .addOption(threadsOption())
    .action(async (spec: string, { out, threads }: { out?: string; threads?: number }) => {
      const result = await (
        await import('../src/project/steps/estimate.js')
      ).estimate(spec, { warn, onProgress, threads });
      const files = out
        ? await (await import('../src/project/steps/spec.js')).writeStep(out, result)
        : [];
      terminal.result(
        { ...result.summary, files },
        ...describeEstimates(result.summary),
        ...(out ? [`Wrote ${counted(files.length, 'table')} to ${out}.`] : []),
      );
    });

  addCommand(
    program,
    'calibrate <project>',
    'fit parameters to what was observed, and write them as overrides',
    'calibrate my-region',
  )
    .addOption(scenarioOption())
    .option(
      '--out <file>',
      "the overrides (default: the project's own, or else calibrated.yaml in it)",
    )
    .option(
      '--seed <s>',
      'another seed holds out other count stations',
      wholeNumber(0, 2 ** 32 - 1),
    )
    .addOption(runsOption().hideHelp())
    .addOption(threadsOption())
    .action(async (project: string, options: CalibrateOptions) => {
      const summary = await (
        await import('../src/project/calibrate/calibrate.js')
      ).calibrateProject(project, { ...options, warn, onProgress });
      const { calibrationLines } = await import('../src/project/calibrate/results.js');
      const next = summary.in_use
        ? `Next: desireline run ${pastable(project)}`
        : `To use them, add \`overrides: ${relative(project, summary.file)}\` to ${summary.scenario === 'base' ? 'model.yaml' : 'the scenario'}.`;
      terminal.result(
        summary,
        ...calibrationLines(summary),
        `Wrote ${counted(summary.changes.length, 'parameter')} to ${summary.file}.`,
        next,
      );
    });

  addCommand(
    program,
    'odme [project]',
    'adjust trips to counts for a corridor study, apart from any run',
    'odme my-region --out corridor',
  )
    .requiredOption('--out <dir>', 'the folder for the adjusted trips and volumes')
    .addOption(scenarioOption())
    .option('--network <file>', 'with no project: a network, as for assign')
    .option('--demand <file>', 'with no project: the trips to adjust')
    .option('--matrix <name>', 'which of its matrices')
    .option('--counts <file>', 'with no project: a table of from, to, count')
    .option(
      '--limit <x>',
      "the most that a pair's trips are multiplied or divided by",
      realNumber(),
      2,
    )
    .option('--iterations <n>', 'the most iterations', wholeNumber(1, 1000), 20)
    .addOption(threadsOption())
    .action(async (project: string | undefined, options: OdmeOptions & { out: string }) => {
      const { odme, writeOdme } = await import('../src/project/steps/odme.js');
      const result = await odme({ ...options, project, warn, onProgress });
      const files = await writeOdme(
        options.out,
        result,
        [options.network, options.demand, options.counts].filter(
          (path) => typeof path === 'string',
        ),
      );
      const { notice, fit_before, fit_after, trips_before, trips_after, moved, at_limit } =
        result.summary;
      terminal.result(
        { ...result.summary, files },
        notice,
        ...aligned([
          ['', 'Before', 'Adjusted'],
          ['%RMSE', ...[fit_before, fit_after].map(({ percent_rmse }) => percent_rmse!.toFixed(1))],
          ['Trips', ...[trips_before, trips_after].map((trips) => formatNumber(trips))],
        ]),
        `Cells changed by ${formatNumber(100 * moved, 1)}% of the trips, and ${formatNumber(100 * at_limit, 1)}% of trips are in pairs at the limit.`,
        `Wrote ${counted(files.length, 'file')} to ${options.out}.`,
      );
    });
}
