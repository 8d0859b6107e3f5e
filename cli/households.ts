import type { Command } from 'commander';
import { aligned, counted, formatNumber } from '../base/words.js';
import type { GroupFit } from '../src/households/fit-report.js';
import type { StepResult } from '../src/project/steps/spec.js';
import { addCommand, threadsOption, wholeNumber } from './command.js';
import type { Terminal } from './terminal.js';

function fitLines(fit: GroupFit[]): string[] {
  const rows = fit.map(({ name, areas, target, missed, error }) => [
    name,
    areas,
    formatNumber(target),
    formatNumber(missed),
    `${(100 * error).toFixed(2)}%`,
  ]);
  return rows.length > 0
    ? aligned([['Controls', 'Areas', 'Target', 'Missed', 'Share'], ...rows])
    : [];
}

export function addHouseholdCommands(program: Command, terminal: Terminal): void {
  const { warn } = terminal;
  const add = (name: string, description: string, example: string): Command =>
    addCommand(
      program,
      `${name} <spec>`,
      description,
      `${name} ${example} --out ${name}`,
    ).requiredOption('--out <dir>', 'the folder for its tables');
  const finish = async (
    out: string,
    result: StepResult<object>,
    ...lines: string[]
  ): Promise<void> => {
    const files = await (await import('../src/project/steps/spec.js')).writeStep(out, result);
    terminal.result(
      { ...result.summary, files },
      ...lines,
      `Wrote ${Object.keys(result.tables)
        .map((name) => `${name}.csv`)
        .join(', ')} to ${out}.`,
    );
  };

  add(
    'households',
    "divide zones' households by life cycle, size, income and workers",
    'demo/steps/households.yaml',
  )
    .addOption(threadsOption().hideHelp())
    .action(async (spec: string, { out }: { out: string }) => {
      const result = await (
        await import('../src/project/steps/households.js')
      ).disaggregateHouseholds(spec, { warn });
      const { zones, households, cells, life_cycles } = result.summary;
      const cycles = life_cycles.map((count) => formatNumber(count)).join(', ');
      await finish(
        out,
        result,
        `${counted(households, 'household')} in ${counted(zones, 'zone')} and ${cells} cells. By life cycle: ${cycles}.`,
      );
    });

  add(
    'synthesize',
    'draw whole households and persons from a sample, to meet controls',
    'demo/steps/synthesis.yaml',
  )
    .option(
      '--seed <s>',
      "another seed gives another draw (default: the spec's, or 1)",
      wholeNumber(0, 2 ** 32 - 1),
    )
    .addOption(threadsOption())
    .action(async (spec: string, options: { out: string; seed?: number; threads?: number }) => {
      const result = await (
        await import('../src/project/steps/synthesize.js')
      ).synthesizePopulation(spec, { ...options, warn });
      const { zones, households, persons, fit } = result.summary;
      await finish(
        options.out,
        result,
        `${counted(households, 'household')} and ${counted(persons, 'person')} in ${counted(zones, 'zone')}.`,
        ...fitLines(fit),
      );
    });

  add(
    'weight',
    "rake a survey's household and person weights to controls",
    'demo/steps/weights.yaml',
  )
    .addOption(threadsOption().hideHelp())
    .action(async (spec: string, { out }: { out: string }) => {
      const result = await (
        await import('../src/project/steps/weight.js')
      ).weightSurvey(spec, { warn });
      const { households, fit, conflicts, merged } = result.summary;
      const [least, median, most] = [households.minimum, households.median, households.maximum].map(
        (weight) => formatNumber(weight, 2),
      );
      await finish(
        out,
        result,
        `${counted(households.count, 'household')} stand for ${formatNumber(households.sum)}. Weights run from ${least} to ${most}, with a median of ${median} and a design effect of ${households.design_effect.toFixed(2)}.`,
        ...fitLines(fit),
        conflicts.length > 0
          ? `${counted(conflicts.length, 'control')} over 5% off.`
          : `Every control is within 5%${merged.length > 0 ? ', taking merged ones together' : ''}.`,
      );
    });

  add(
    'survey',
    "clean a survey's trips, and work out rates, shares and trip lengths",
    'demo/steps/survey.yaml',
  )
    .addOption(threadsOption().hideHelp())
    .action(async (spec: string, { out }: { out: string }) => {
      const result = await (
        await import('../src/project/steps/survey.js')
      ).processSurvey(spec, { warn });
      const { households, records, trips, cleaning, purposes } = result.summary;
      await finish(
        out,
        result,
        `${counted(records, 'record')} became ${counted(trips, 'trip')}, from ${counted(households, 'household')}.`,
        ...aligned([
          ['Rule', 'Changed', 'Removed'],
          ...Object.entries(cleaning).map(([rule, { changed, removed }]) => [
            rule,
            changed,
            removed,
          ]),
        ]),
        '',
        ...aligned([
          ['Purpose', 'Records', 'A household', 'Attractions'],
          ...purposes.map(({ purpose, records: count, per_household, attractions }) => [
            purpose,
            count,
            per_household.toFixed(2),
            attractions?.formula ?? '',
          ]),
        ]),
      );
    });
}
