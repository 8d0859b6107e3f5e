/** The process that `Runner` starts. Its arguments are the project, the folder of runs and the scenario. */
import { setPriority } from 'node:os';
import { relative } from 'node:path';
import { describeProblem, InputError, type Problem } from '../base/errors.js';
import { runProject } from '../src/project/run/run.js';
import type { RunState } from './runner.js';

const TELL_EVERY_MS = 200;

const [project, runs, scenario] = process.argv.slice(2);
let last = { step: '', time: 0 };

// Tiles come first.
setPriority(10);
// With no server, nobody could cancel it.
process.on('disconnect', () => process.exit());
const finish = (outcome: Partial<RunState>): void =>
  void process.send!(outcome, () => process.exit());

try {
  const { warnings } = await runProject(project, {
    scenario,
    runs,
    onProgress(progress) {
      if (progress.step === last.step && Date.now() - last.time < TELL_EVERY_MS) return;
      last = { step: progress.step, time: Date.now() };
      process.send!(progress);
    },
  });
  finish({
    state: 'done',
    warnings: warnings
      .filter(({ file }) => file?.startsWith('scenarios/') ?? true)
      .map(describeProblem),
  });
} catch (error) {
  if (!(error instanceof InputError)) throw error;
  const inProject = (problem: Problem): Problem => ({
    ...problem,
    file: problem.file && relative(project, problem.file),
  });
  finish({ state: 'failed', errors: error.problems.map(inProject).map(describeProblem) });
}
