import { join } from 'node:path';
import type { Command } from 'commander';
import { together } from '../base/output.js';
import { counted, formatNumber } from '../base/words.js';
import type { RunLocation } from '../src/project/run-folder.js';
import type { AllocateOptions } from '../src/project/steps/allocate.js';
import {
  addCommand,
  decimalOption,
  realNumber,
  runsOption,
  scenarioOption,
  threadsOption,
} from './command.js';
import type { Terminal } from './terminal.js';

const number = realNumber();

export function addLandUseCommands(program: Command, terminal: Terminal): void {
  const { warn } = terminal;

  addCommand(program, 'forecast <project>', 'run the land-use forecast alone', 'forecast my-region')
    .addOption(scenarioOption())
    .addOption(runsOption())
    .addOption(threadsOption())
    .action(async (project: string, options: RunLocation) => {
      const { forecastProject } = await import('../src/project/run/forecast.js');
      const { forecastRunName, runsFolder } = await import('../src/project/run-folder.js');
      const summary = await forecastProject(project, {
        ...options,
        warn,
        onProgress: terminal.progress,
      });
      const folder = join(runsFolder(project, options), forecastRunName(summary.scenario));
      const line = (first: string | number, cells: string[]): string =>
        `${first}${cells.map((cell) => cell.padStart(13)).join('')}`;
      const rows = summary.forecast.years.map(({ year, ...totals }) =>
        line(
          year,
          Object.values(totals).map((total) => formatNumber(total)),
        ),
      );
      terminal.result(
        { ...summary, folder },
        line('Year', ['People', 'Households', 'Retail jobs', 'Other jobs']),
        ...rows,
        `Results are in ${folder}.`,
      );
    });

  addCommand(
    program,
    'explain <project> <zone>',
    "say why a zone's forecast is what it is",
    'explain my-region 42',
  )
    .addOption(scenarioOption())
    .addOption(runsOption())
    .action(async (project: string, zone: string, options: RunLocation) => {
      const { explainForecast } = await import('../src/project/export/export.js');
      const story = await explainForecast(project, zone, { ...options, warn });
      const lines = story.activities.flatMap(({ summary, periods }) => [
        '',
        summary,
        ...periods.map(({ from, to, text }) => `  ${from}–${to}  ${text}`),
      ]);
      terminal.result(
        story,
        `Zone ${story.zone}, in ${story.jurisdiction}. ${story.land}`,
        ...lines,
      );
    });

  addCommand(
    program,
    'allocate',
    "share jurisdictions' growth among their zones",
    'allocate --zones zones.csv --controls controls.csv --times times.omx --out forecast.csv',
  )
    .requiredOption(
      '--zones <file>',
      'zone, jurisdiction, population, retail_jobs, other_jobs, residential_acres, retail_acres, other_acres',
    )
    .requiredOption('--controls <file>', 'jurisdiction, year, population, retail_jobs, other_jobs')
    .requiredOption('--times <file>', 'OMX, or origin, destination, time')
    .requiredOption('--out <file>', 'the zones in each control year after the first')
    .option('--local <file>', 'known developments: zone, year, population, retail_jobs, other_jobs')
    .option('--ledger <file>', 'also write every entry behind the numbers')
    .option(
      '--per-acre <a,b,c>',
      'people, retail jobs and other jobs an acre (default: 10.5,20,37)',
      (text) => text.split(',').map(number),
    )
    .option('--friction-b <x>', 'the power of time (default: -0.02)', number)
    .option('--friction-c <x>', 'the exponent for each minute (default: -0.123)', number)
    .option('--matrix <name>', 'the matrix of times (default: time)')
    .option('--mapping <name>', 'the OMX lookup that holds the zone ids')
    .addOption(decimalOption())
    .addOption(threadsOption().hideHelp())
    .action(async (flags: AllocateOptions & { out: string; ledger?: string }) => {
      const { allocateGrowth } = await import('../src/project/steps/allocate.js');
      const { requireApart, writeTable } = await import('../src/formats/write.js');
      const { out, ledger, zones, controls, times, local = zones } = flags;
      requireApart(out, [zones, controls, times, local]);
      if (ledger) requireApart(ledger, [zones, controls, times, local, out]);
      const result = await allocateGrowth({ ...flags, warn });
      await together(async () => {
        await writeTable(out, result.zones, { warn });
        if (ledger) await writeTable(ledger, result.ledger, { warn });
      });
      terminal.result(
        { out, rows: result.zones.rowCount, unplaced: result.unplaced },
        `Wrote ${counted(result.zones.rowCount, 'row')} to ${out}.`,
      );
    });
}
