/** Runs a scenario on the server, with its progress and a way to cancel. */
import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { fetchJson } from '../api.js';
import { Select } from '../panel/controls.js';

interface RunState {
  scenario: string;
  state: 'running' | 'done' | 'failed' | 'cancelled';
  step: string;
  fraction: number;
  errors?: string[];
  warnings?: string[];
}

export interface Running {
  scenarios: string[];
  run?: RunState;
  error?: string;
  /** `first` is what must succeed before it starts. */
  start(scenario: string, first?: () => Promise<unknown>): void;
  cancel(): void;
  dismiss(): void;
}

const ASK_EVERY_MS = 500;

/** A run that was under way when the page opened is followed too. */
export function useRunning(isStaff: boolean, onDone: (scenario: string) => void): Running {
  const [[scenarios, setScenarios], [run, setRun], [error, setError]] = [
    useState<string[]>([]),
    useState<RunState>(),
    useState<string>(),
  ];
  const [isStarting, setStarting] = useState(false);
  // Until the run has started, the server has nothing to cancel.
  const isCancelled = useRef(false);
  const send = (method: string, scenario: string): Promise<RunState> =>
    fetchJson(`api/scenarios/${encodeURIComponent(scenario)}/run`, { method });
  const ask = async (isFollowing: boolean): Promise<void> => {
    const answer = await fetchJson<{ scenarios: string[]; run: RunState | null }>('api/scenarios');
    setScenarios(answer.scenarios);
    if (isFollowing || answer.run?.state === 'running') setRun(answer.run ?? undefined);
    if (isFollowing && answer.run?.state === 'done') onDone(answer.run.scenario);
  };
  const fail = ({ message }: Error): void => (setError(message), setRun(undefined));
  useEffect(() => void (isStaff && ask(false).catch(() => undefined)), []);
  useEffect(() => {
    const timer =
      run?.state === 'running' && !isStarting
        ? setTimeout(() => void ask(true).catch(fail), ASK_EVERY_MS)
        : undefined;
    return () => clearTimeout(timer);
  }, [run, isStarting]);
  return {
    scenarios,
    run,
    error,
    start(scenario, first = () => Promise.resolve()) {
      const starting: RunState = { scenario, state: 'running', step: 'Checking', fraction: 0 };
      const begin = async (): Promise<RunState> => {
        await first();
        setScenarios((known) => [...new Set([...known, scenario])]);
        if (isCancelled.current) return { ...starting, state: 'cancelled' };
        const started = await send('POST', scenario);
        return isCancelled.current ? send('DELETE', scenario) : started;
      };
      isCancelled.current = false;
      setError(undefined);
      setStarting(true);
      setRun(starting);
      begin()
        .then(setRun, fail)
        .finally(() => setStarting(false));
    },
    cancel() {
      isCancelled.current = true;
      if (isStarting) setRun({ ...run!, step: 'Cancelling' });
      else send('DELETE', run!.scenario).then(setRun, fail);
    },
    dismiss: () => (setRun(undefined), setError(undefined)),
  };
}

/** It shows in every view, since a run goes on while the map is used. */
export function RunProgress({ running }: { running: Running }): JSX.Element | null {
  const { run, error } = running;
  const faults = error ? [error] : (run?.errors ?? []);
  const notes =
    run?.state === 'cancelled'
      ? [`The run of ${run.scenario} was cancelled. Its finished steps are kept.`]
      : (run?.warnings ?? []);
  if (run?.state === 'running')
    return (
      <div class="running" aria-label="Run in progress">
        <p>
          <b>Running {run.scenario}</b>
          <br />
          {run.step}
        </p>
        <button class="button" onClick={() => running.cancel()}>
          Cancel
        </button>
        <progress value={run.fraction || undefined} />
      </div>
    );
  if (faults.length + notes.length === 0) return null;
  return (
    <div class="running">
      <p class={faults.length > 0 ? 'problem' : 'caution'} role="alert">
        {[...faults, ...notes].join('\n')}
      </p>
      <button class="button" onClick={() => running.dismiss()}>
        Close
      </button>
    </div>
  );
}

export function RunChoices({
  running,
  current,
}: {
  running: Running;
  current: string;
}): JSX.Element {
  const [wanted, setWanted] = useState(current);
  const scenario = running.scenarios.includes(wanted) ? wanted : running.scenarios[0];
  return (
    <>
      <Select
        label="Run"
        options={running.scenarios.map((name) => [name, name])}
        value={scenario}
        onChange={setWanted}
      />
      <button
        class="button primary"
        disabled={running.run?.state === 'running'}
        onClick={() => running.start(scenario)}
      >
        Run it
      </button>
      <p class="hint">Only the steps whose inputs have changed run again.</p>
    </>
  );
}
