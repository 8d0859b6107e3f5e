import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { fetchJson } from '../api.js';
import { Input, Problem, submitting, useAction } from '../review/parts.js';
import type { Issued } from './links.js';

export interface Opened {
  links: Issued[];
  warnings: string[];
}

export function OpenRound({
  scenarios,
  onOpened,
}: {
  scenarios: string[];
  onOpened: (opened: Opened) => void;
}): JSX.Element {
  const [details, setDetails] = useState({ name: '', scenario: 'base', due: '' });
  const action = useAction();
  const field = (
    name: keyof typeof details,
  ): { value: string; onChange: (value: string) => void } => ({
    value: details[name],
    onChange: (value) => setDetails({ ...details, [name]: value }),
  });
  const open = async (): Promise<void> =>
    onOpened(
      await fetchJson('api/review/rounds', { body: { ...details, due: details.due || undefined } }),
    );
  return (
    <form class="sheet stack" onSubmit={submitting(action, open)}>
      <h2>Open a round</h2>
      <p class="quiet">
        This makes the forecast from the project as it stands, freezes it, and gives you one link
        for each jurisdiction.
      </p>
      <div class="columns">
        <Input label="Round's name" hint="optional" {...field('name')} />
        <Input
          label="Scenario"
          options={scenarios.map((name) => [name, name])}
          {...field('scenario')}
        />
        <Input label="Answers due" hint="optional" kind="date" {...field('due')} />
      </div>
      <Problem text={action.error} />
      <div class="row">
        <button class="primary" disabled={action.busy}>
          Open the round
        </button>
        {action.busy && (
          <span class="quiet" role="status">
            Making the forecast. A large region takes a minute or two…
          </span>
        )}
      </div>
    </form>
  );
}
