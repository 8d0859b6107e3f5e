/** Runs one scenario at a time in a process of its own, which can be killed at any moment. */
import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { packagePath } from '../base/package.js';
import type { Progress } from '../src/core/progress.js';
import { HttpError } from './http.js';

export interface RunState extends Progress {
  scenario: string;
  state: 'running' | 'done' | 'failed' | 'cancelled';
  errors?: string[];
  warnings?: string[];
}

export class Runner {
  /** The last that was started. */
  latest?: RunState;
  private child?: ChildProcess;

  constructor(
    private readonly project: string,
    private readonly runs: string,
  ) {}

  start(scenario: string): RunState {
    if (this.child)
      throw new HttpError(
        409,
        `The scenario ${this.latest!.scenario} is still running. Wait for it, or cancel it.`,
      );
    const state: RunState = (this.latest = {
      scenario,
      state: 'running',
      step: 'Starting',
      fraction: 0,
    });
    const child = (this.child = fork(
      packagePath('dist/server/run-process.js'),
      [this.project, this.runs, scenario],
      { execArgv: [], stdio: ['ignore', 'ignore', 'inherit', 'ipc'] },
    ));
    let outcome: Partial<RunState> = {
      state: 'failed',
      errors: ["The run stopped unexpectedly; the server's log may say why."],
    };
    child.on(
      'message',
      (message: Partial<RunState>) =>
        void (message.state
          ? (outcome = message)
          : Object.assign(state, { detail: undefined }, message)),
    );
    const end = (): void => {
      if (this.child === child) this.child = undefined;
      if (state.state === 'running') Object.assign(state, outcome);
    };
    child.on('close', end).on('error', end);
    return state;
  }

  /** Its finished steps are kept, and the scenario's last run stands. */
  async cancel(): Promise<void> {
    const { child } = this;
    if (!child) return;
    this.latest!.state = 'cancelled';
    child.kill('SIGKILL');
    await once(child, 'close');
  }
}
