import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { fetchJson, type Loaded } from '../api.js';
import { formatted } from '../format.js';
import {
  dateInWords,
  type Desk,
  isUndecided,
  type Item,
  type Kind,
  type Measure,
  type Preview,
} from './model.js';
import { ActionButtons } from './overview.js';
import {
  Decide,
  Effects,
  Input,
  ItemCard,
  NameInput,
  Problem,
  submitting,
  useAction,
} from './parts.js';

const changes = (count: number): string => `${count} change${count === 1 ? '' : 's'}`;

function Submit({ desk, drafts }: { desk: Desk; drafts: Item[] }): JSX.Element {
  const action = useAction(desk.refresh);
  const items = drafts.map(({ id, version }) => ({ id, version }));
  return (
    <form
      class="stack step"
      onSubmit={submitting(action, () => fetchJson(`${desk.path}/submit`, { body: { items } }))}
    >
      <h3>Submit to the agency</h3>
      <p class="quiet">
        Drafts are saved, but the agency answers only what you submit. You can add more afterwards.
      </p>
      <NameInput required />
      <Problem text={action.error} />
      <button class="primary" disabled={action.busy}>
        Submit {changes(drafts.length)}
      </button>
    </form>
  );
}

function SignOff({ desk }: { desk: Desk }): JSX.Element {
  const { path, facts, whole, review, isStaff } = desk;
  const [signer, setSigner] = useState('');
  const action = useAction(desk.refresh);
  const last = (measure: Measure): number => whole.after.totals[measure].at(-1)!;
  return (
    <form
      class="stack step"
      onSubmit={submitting(action, () =>
        fetchJson(`${path}/sign-off`, { body: { signer, stamp: whole.stamp } }),
      )}
    >
      <h3>{isStaff ? 'Record a signature on paper' : 'Sign off'}</h3>
      <p>
        Signing says that {review.jurisdiction} accepts this forecast:{' '}
        {formatted(last('population'), 0)} people, {formatted(last('households'), 0)} households and{' '}
        {formatted(last('retail_jobs') + last('other_jobs'), 0)} jobs in {facts.years.at(-1)}. After
        that, you can change nothing unless the agency reopens your review.
      </p>
      <Input label="Name and title" required value={signer} onChange={setSigner} />
      <Problem text={action.error} />
      <button class="primary" disabled={action.busy}>
        Sign off
      </button>
    </form>
  );
}

function NextStep({ desk }: { desk: Desk }): JSX.Element {
  const { review, round, items, whole } = desk;
  const [drafts, undecided] = [
    items.filter(({ status }) => status === 'draft'),
    items.filter(isUndecided),
  ];
  if (review.signed) {
    const rounded = (totals: object): string =>
      JSON.stringify(totals, (_, value: unknown) =>
        typeof value === 'number' ? Math.round(value) : value,
      );
    const moved = rounded(review.signed_totals!) !== rounded(whole.after.totals);
    return (
      <p class="step done" role="status">
        Signed off by {review.signed_by} on {dateInWords(review.signed)}.{' '}
        {moved ? 'The totals have changed since then; the overview says how.' : 'Thank you.'}
      </p>
    );
  }
  if (round.closed) return <p class="step">This round closed on {dateInWords(round.closed)}.</p>;
  if (drafts.length > 0) return <Submit desk={desk} drafts={drafts} />;
  if (undecided.length === 0) return <SignOff desk={desk} />;
  return (
    <p class="step" role="status">
      The agency has {changes(undecided.length)} to answer. Come back by your link to read the
      answers and sign off.
    </p>
  );
}

interface Props {
  desk: Desk;
  /** The item whose own effect is shown, and that effect. */
  shown?: number;
  preview: Loaded<Preview>;
  onShow: (item?: number) => void;
  onEdit: (item: Item, amending: boolean) => void;
  onStart: (kind: Kind) => void;
}

function Change({
  desk,
  item,
  shown,
  preview,
  onShow,
  onEdit,
}: Props & { item: Item }): JSX.Element {
  const action = useAction(desk.refresh);
  const withdraw = (): void => {
    if (confirm(`Remove item ${item.id}?`))
      action.run(() =>
        fetchJson(`${desk.path}/items/${item.id}/withdraw`, { body: { version: item.version } }),
      );
  };
  const [isShown, isOwn] = [
    shown === item.id,
    desk.isOpen && isUndecided(item) && (!desk.isStaff || item.status === 'draft'),
  ];
  return (
    <ItemCard item={item}>
      <div class="row">
        {item.proposal.kind !== 'comment' && (
          <button
            class="link"
            aria-expanded={isShown}
            onClick={() => onShow(isShown ? undefined : item.id)}
          >
            {isShown ? 'Hide' : 'Show'} what it {item.status === 'rejected' ? 'would do' : 'does'}
          </button>
        )}
        {isOwn && (
          <button class="link" onClick={() => onEdit(item, false)}>
            Edit
          </button>
        )}
        {isOwn && (
          <button class="link" disabled={action.busy} onClick={withdraw}>
            Remove
          </button>
        )}
      </div>
      {isShown && preview.value && !preview.loading && <Effects effects={preview.value.effects} />}
      <Problem text={action.error || (isShown ? preview.error : '')} />
      {desk.isStaff && item.status !== 'draft' && (
        <Decide
          item={item}
          onDone={desk.refresh}
          amend={<button onClick={() => onEdit(item, true)}>Amend…</button>}
        />
      )}
    </ItemCard>
  );
}

export function Changes(props: Props): JSX.Element {
  const { desk, onStart } = props;
  // Submitting must not be missed below a long list, but signing comes after reading the answers.
  const isUnderWay = desk.items.some(isUndecided);
  return (
    <>
      {isUnderWay && <NextStep desk={desk} />}
      {desk.items.length === 0 && (
        <p>There are no changes. If the forecast looks right, you can sign off now.</p>
      )}
      <ul class="stack">
        {desk.items.map((item) => (
          <Change key={item.id} item={item} {...props} />
        ))}
      </ul>
      {desk.isOpen && (
        <ActionButtons
          kinds={['development', 'correction', 'total', 'comment']}
          onStart={onStart}
          quiet
        />
      )}
      {!isUnderWay && <NextStep desk={desk} />}
    </>
  );
}
