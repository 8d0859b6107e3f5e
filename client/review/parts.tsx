/** Small parts that the reviewer's page and the staff page share. */
import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { fetchJson } from '../api.js';
import { ownName, setOwnName } from '../session.js';
import { type Item, type Preview, reviewPath, STATUSES } from './model.js';

export interface Action {
  busy: boolean;
  error: string;
  run: (work: () => Promise<unknown>) => void;
}

/** `settled` is called after a failure too, since a conflict means that the page is out of date. */
export function useAction(settled?: () => void): Action {
  const [state, setState] = useState({ busy: false, error: '' });
  const run: Action['run'] = (work) => {
    setState({ busy: true, error: '' });
    void work()
      .then(
        () => '',
        (error: Error) => error.message,
      )
      .then((error) => {
        setState({ busy: false, error });
        settled?.();
      });
  };
  return { ...state, run };
}

/** For a form's onSubmit. */
export function submitting(action: Action, work: () => Promise<unknown>): (event: Event) => void {
  return (event) => {
    event.preventDefault();
    if (!action.busy) action.run(work);
  };
}

export function Problem({ text }: { text?: string }): JSX.Element | null {
  return text ? (
    <p class="problem" role="alert">
      {text}
    </p>
  ) : null;
}

interface InputProps {
  label: string;
  value: string;
  onChange: (value: string) => void;
  hint?: string;
  options?: [value: string, label: string][];
  kind?: 'number' | 'prose' | 'date';
  required?: boolean;
  longest?: number;
}

export function Input({
  label,
  value,
  onChange,
  hint,
  options,
  kind,
  required,
  longest = 120,
}: InputProps): JSX.Element {
  const common = {
    value,
    required,
    'aria-label': label,
    onInput: ({ currentTarget }: { currentTarget: { value: string } }) =>
      onChange(currentTarget.value),
  };
  const control = options ? (
    <select {...common}>
      {options.map(([option, text]) => (
        <option key={option} value={option}>
          {text}
        </option>
      ))}
    </select>
  ) : kind === 'prose' ? (
    <textarea {...common} rows={2} maxLength={4000} />
  ) : kind === 'date' ? (
    <input {...common} type="date" />
  ) : (
    <input
      {...common}
      type="text"
      inputMode={kind && 'decimal'}
      maxLength={longest}
      autocomplete="off"
    />
  );
  return (
    <label class="input">
      <span>
        {label} {hint && <small>{hint}</small>}
      </span>
      {control}
    </label>
  );
}

export function NameInput({ required }: { required?: boolean }): JSX.Element {
  const [name, setName] = useState(ownName);
  return (
    <Input
      label="Your name"
      hint="for the record"
      value={name}
      required={required}
      onChange={(value) => (setName(value), setOwnName(value))}
    />
  );
}

export function Effects({ effects }: Pick<Preview, 'effects'>): JSX.Element {
  return (
    <ul class="effects">
      {effects.map(({ text, caution }) => (
        <li key={text} class={caution ? 'caution' : ''}>
          {text}
        </li>
      ))}
    </ul>
  );
}

export function ItemCard({
  item,
  owner,
  children,
}: {
  item: Item;
  owner?: string;
  children?: ComponentChildren;
}): JSX.Element {
  const { id, status, description, proposal, amendment, reason } = item;
  return (
    <li class="item" aria-label={`Item ${id}`}>
      <p class="item-head">
        <span>
          {owner && <b>{owner} · </b>}Item {id}
        </span>
        <span class={`chip ${status}`}>{STATUSES[status]}</span>
      </p>
      <p class="what">{description}</p>
      {proposal.note && <p class="typed">{proposal.note}</p>}
      {item.doubts.length > 0 && (
        <Effects effects={item.doubts.map((text) => ({ text, caution: true }))} />
      )}
      {(amendment || reason) && (
        <div class="answer">
          <small>The agency's answer</small>
          {amendment && <p class="what">{amendment.description}</p>}
          {reason && <p class="typed">{reason}</p>}
        </div>
      )}
      {children}
    </li>
  );
}

/** Staff's answer to one item. `amend` is the control that leads to its form. */
export function Decide({
  item,
  amend,
  onDone,
}: {
  item: Item;
  amend: ComponentChildren;
  onDone: () => void;
}): JSX.Element {
  const [reason, setReason] = useState('');
  const action = useAction(onDone);
  const decide = (status: string) => (): void =>
    action.run(async () => {
      await fetchJson(`${reviewPath(item.review)}/items/${item.id}/decision`, {
        body: { version: item.version, status, reason },
      });
      setReason('');
    });
  const form = (
    <div class="stack">
      <Input
        label="Reason"
        hint="the reviewer sees it; needed to reject"
        kind="prose"
        value={reason}
        onChange={setReason}
      />
      <div class="row">
        <button class="primary" disabled={action.busy} onClick={decide('accepted')}>
          Accept
        </button>
        <button disabled={action.busy} onClick={decide('rejected')}>
          Reject
        </button>
        {item.proposal.kind !== 'comment' && amend}
      </div>
    </div>
  );
  return (
    <>
      {item.status === 'submitted' ? (
        form
      ) : (
        <details>
          <summary>Change the decision</summary>
          {form}
        </details>
      )}
      <Problem text={action.error} />
    </>
  );
}

/** Stands in for a page that is loading, or that the visitor's link does not open. */
export function Gateway({
  error,
  hint,
}: {
  error?: string;
  hint?: ComponentChildren;
}): JSX.Element {
  return (
    <main class="gateway" aria-busy={!error}>
      <div>
        <img src="./icon.svg" alt="" width="40" height="40" />
        <h1>Forecast review</h1>
        <p role={error ? 'alert' : 'status'}>{error ?? 'Loading…'}</p>
        {error && hint}
      </div>
    </main>
  );
}

/** A number that goes up when asked, and whenever the visitor comes back to the tab. */
export function useRefresh(): [number, () => void] {
  const [count, setCount] = useState(0);
  const refresh = (): void => setCount((last) => last + 1);
  useEffect(() => {
    addEventListener('focus', refresh);
    return () => removeEventListener('focus', refresh);
  }, []);
  return [count, refresh];
}
