import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { fetchJson, useLoaded } from '../api.js';
import { dateInWords } from '../review/model.js';
import { Input, Problem, submitting, useAction } from '../review/parts.js';
import type { Issued, OnIssued } from './links.js';

interface Granted {
  staff: { id: number; name: string; expires: string }[];
  runs: { name: string; published: boolean }[];
}

export function Access({
  count,
  refresh,
  onIssued,
}: {
  count: number;
  refresh: () => void;
  onIssued: OnIssued;
}): JSX.Element {
  const { value, error } = useLoaded(`${count}`, () => fetchJson<Granted>('api/review/access'));
  const [name, setName] = useState('');
  const action = useAction(refresh);
  const issue = async (): Promise<void> => {
    onIssued('staff', [await fetchJson<Issued>('api/review/staff-links', { body: { name } })]);
    setName('');
  };
  const publish = (run: string, on: boolean): void =>
    action.run(() =>
      fetchJson(`api/review/published/${encodeURIComponent(run)}`, {
        method: on ? 'PUT' : 'DELETE',
      }),
    );
  const revoke = (id: number, holder: string): void =>
    void (
      confirm(`Stop this link: ${holder}?`) &&
      action.run(() => fetchJson(`api/review/staff-links/${id}`, { method: 'DELETE' }))
    );
  return (
    <section class="sheet halves" aria-label="Access">
      <div class="stack">
        <h2>Published runs</h2>
        <p class="quiet">
          From other machines, a run needs a staff link unless it is published. One that is made
          again must be published again.
        </p>
        {value?.runs.length === 0 && <p>There are no runs yet.</p>}
        {value?.runs.map((run) => (
          <label key={run.name} class="check">
            <input
              type="checkbox"
              checked={run.published}
              onChange={({ currentTarget }) => publish(run.name, currentTarget.checked)}
            />
            {run.name}
          </label>
        ))}
      </div>
      <form class="stack" onSubmit={submitting(action, issue)}>
        <h2>Staff links</h2>
        {value?.staff.map((link) => (
          <p key={link.id} class="row">
            <span class="grow">
              {link.name} <span class="quiet">until {dateInWords(link.expires)}</span>
            </span>
            <button type="button" class="link" onClick={() => revoke(link.id, link.name)}>
              Revoke
            </button>
          </p>
        ))}
        <div class="row ends">
          <Input
            label="A new link for"
            hint="the history records this name"
            required
            value={name}
            onChange={setName}
          />
          <button disabled={action.busy}>Make it</button>
        </div>
        <Problem text={action.error || error} />
      </form>
    </section>
  );
}
