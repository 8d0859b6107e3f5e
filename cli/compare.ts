import { join } from 'node:path';
import type { Command } from 'commander';
import { aligned, counted, formatNumber, listed } from '../base/words.js';
import type { ComparisonSummary, Difference } from '../src/project/compare/compare.js';
import { addCommand, runsOption, threadsOption } from './command.js';
import type { Terminal } from './terminal.js';

const signed = (value: number, decimals = 0): string =>
  formatNumber(value, decimals)
    .replace(/^-?(?=.*[1-9])/, value > 0 ? '+' : '-')
    .replace(/^-0$/, '0');
const verdict = (change: number, noise: number): string =>
  change !== 0 && Math.abs(change) <= noise ? 'within noise' : '';

function row(name: string, { a, b, change, noise }: Difference, scale = 1, decimals = 0): string[] {
  const percent = a > 0 && scale === 1 ? `${signed((100 * change) / a, 1)}%` : '';
  return [
    name,
    formatNumber(scale * a, decimals),
    formatNumber(scale * b, decimals),
    signed(scale * change, decimals),
    percent,
    verdict(change, noise),
  ];
}

function reachLabel(column: string): string {
  const [way, , minutes] = column.split('_');
  return `Jobs in ${minutes} min by ${way === 'car' ? 'car' : 'transit'}`;
}

function describeComparison(summary: ComparisonSummary): string[] {
  const { links, benefits, units } = summary;
  const totals = {
    Population: summary.population,
    Jobs: summary.jobs,
    'Person trips': summary.person_trips,
    'Vehicle trips': summary.vehicle_trips,
    [`Vehicle ${units}`]: units === 'km' ? summary.vkt : summary.vmt,
    'Vehicle hours': summary.vht,
    'Hours of delay': summary.delay,
    Boardings: summary.boardings,
  };
  return [
    ...aligned([
      ['', summary.a, summary.b, 'Change', '', ''],
      ...Object.entries(totals).flatMap(([name, own]) =>
        own.a + own.b > 0 ? [row(name, own)] : [],
      ),
      ...Object.entries(summary.mode_shares).map(([mode, own]) => row(`${mode}, %`, own, 100, 2)),
      ...Object.entries(summary.accessibility).map(([name, own]) => row(reachLabel(name), own)),
      ...links.largest.map((own) =>
        row(`${own.name ?? `Link ${own.link_id}`} (${own.from} to ${own.to})`, own),
      ),
    ]),
    '',
    `Links: ${links.new} new, ${links.removed} removed; beyond noise, ${formatNumber(links.up)} up and ${formatNumber(links.down)} down.`,
    ...(links.largest.some(({ change, noise }) => verdict(change, noise))
      ? ['For less noise, lower `assignment.gap` and `feedback.tolerance` in both runs.']
      : []),
    ...(benefits
      ? [
          `User benefits: ${signed(benefits.total)} a day, in the money of the costs. ${verdict(benefits.total, benefits.noise) && 'That is within noise. '}They rest on the times and costs of ${listed(benefits.periods)}, and leave out ${listed(benefits.left_out, 30) || 'no trips'}.`,
          ...aligned(
            Object.entries(benefits.by_segment).map(([segment, own]) => [
              `  ${segment}`,
              signed(own.total),
              `${signed(own.per_trip, 4)} a trip`,
            ]),
          ),
        ]
      : summary.warnings.some(({ message }) => message.startsWith('User benefits'))
        ? []
        : ['There are no user benefits, since they need destination choice on logsums.']),
  ];
}

export function addCompare(program: Command, terminal: Terminal): void {
  const { warn } = terminal;
  addCommand(
    program,
    'compare <project> <a> <b>',
    'report how run b differs from run a',
    'compare demo future new-bridge --out bridge',
  )
    .option('--out <dir>', 'a folder for the links and zones with their differences')
    .option('--format <extension>', 'of those layers', 'gpkg')
    .option('--crs <crs>', 'their projection, or `agency` for that of the zones (default: WGS 84)')
    .addOption(runsOption())
    .addOption(threadsOption())
    .action(
      async (
        project: string,
        a: string,
        b: string,
        options: { out?: string; format: string; crs?: string; runs?: string },
      ) => {
        const { summary, ...layers } = await (
          await import('../src/project/compare/compare.js')
        ).compareProject(project, a, b, { ...options, warn, onProgress: terminal.progress });
        const files = Object.entries(options.out ? layers : {}).map(
          ([name, layer]) =>
            [
              join(options.out!, `${name}.${options.format.replace(/^\./, '')}`),
              name,
              layer,
            ] as const,
        );
        if (files.length > 0)
          await (
            await import('../src/project/export/export.js')
          ).exportBeside(project, { ...options, scenario: b, warn }, files);
        terminal.result(
          { ...summary, files: files.map(([file]) => file) },
          ...describeComparison(summary),
          ...(options.out ? [`Wrote ${counted(files.length, 'layer')} to ${options.out}.`] : []),
        );
      },
    );
}
