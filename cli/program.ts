import { Command, CommanderError } from 'commander';
import { describeProblem, InputError, messageOf } from '../base/errors.js';
import { VERSION } from '../base/package.js';
import { addBatchCommands } from './batch.js';
import { addCalibrationCommands } from './calibration.js';
import { addCompare } from './compare.js';
import { addConvert } from './convert.js';
import { addHighwayCommands } from './highway.js';
import { addHouseholdCommands } from './households.js';
import { addLandUseCommands } from './land-use.js';
import { addOsm } from './osm.js';
import { addProjectCommands } from './project.js';
import { addReviewCommands } from './review/commands.js';
import { addServe } from './serve.js';
import { Terminal } from './terminal.js';
import { addTransit } from './transit.js';

const [FAILED, BAD_INPUT] = [1, 2];

function report(error: unknown, terminal: Terminal): number {
  if (error instanceof CommanderError) {
    if (error.exitCode === 0) return 0;
    terminal.result({ ok: false, errors: [{ message: error.message }] });
    return BAD_INPUT;
  }
  if (error instanceof InputError) {
    for (const problem of error.problems) terminal.note(`error: ${describeProblem(problem)}`);
    terminal.result({ ok: false, errors: error.problems });
    return BAD_INPUT;
  }
  // A system error such as a full disk explains itself. Anything else is a fault of ours.
  const explained = !(error instanceof Error) || 'syscall' in error;
  terminal.note(`error: ${explained ? messageOf(error) : error.stack}`);
  terminal.result({ ok: false, errors: [{ message: messageOf(error) }] });
  return FAILED;
}

export async function main(args: string[]): Promise<void> {
  const terminal = new Terminal(args.includes('--json'));
  const program = new Command('desireline')
    .description(
      "Forecasts a region's land use and travel from its GIS files, and shows them on a map.",
    )
    .version(VERSION)
    .exitOverride()
    .addHelpText(
      'after',
      '\nExample:\n  desireline demo demo && desireline run demo && desireline serve demo',
    );
  addProjectCommands(program, terminal);
  addCompare(program, terminal);
  addBatchCommands(program, terminal);
  addLandUseCommands(program, terminal);
  addHouseholdCommands(program, terminal);
  addCalibrationCommands(program, terminal);
  addServe(program, terminal);
  addReviewCommands(program, terminal);
  addOsm(program, terminal);
  addConvert(program, terminal);
  addHighwayCommands(program, terminal);
  addTransit(program, terminal);
  try {
    await program.parseAsync(args, { from: 'user' });
  } catch (error) {
    process.exitCode = report(error, terminal);
  }
}
