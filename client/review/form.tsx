import type { JSX } from 'preact';
import { fetchJson, type Loaded } from '../api.js';
import { formatted, titled } from '../format.js';
import { Segments } from '../panel/controls.js';
import { type ChangeEntry, type Entry, proposalOf } from './entry.js';
import { type Desk, type Field, FIELDS, type Measure, MEASURES, type Preview } from './model.js';
import { Effects, Input, ItemCard, Problem, submitting, useAction } from './parts.js';

export const ACTIONS = {
  development: 'Add a development',
  correction: 'Correct a figure',
  total: 'Ask for a different total',
  comment: 'Comment',
};
const STAGES = ['possible', 'proposed', 'approved', 'under_construction', 'built'];

interface Props {
  desk: Desk;
  entry: Entry;
  change: ChangeEntry;
}

const asOptions = (values: (string | number)[]): [string, string][] =>
  values.map((value) => [`${value}`, titled(`${value}`)]);

function ZoneInput({ desk, entry, change }: Props): JSX.Element {
  const none = entry.kind === 'comment' ? `All of ${desk.review.jurisdiction}` : 'Choose…';
  const options = desk.facts.zones.map((zone): [string, string] => [zone, zone]);
  return (
    <Input
      label="Zone"
      hint="or click it on the map"
      options={[['', none], ...options]}
      value={entry.zone}
      onChange={(zone) => change({ zone })}
    />
  );
}

function DevelopmentFields(props: Props): JSX.Element {
  const { desk, entry, change } = props;
  const { years, uses, metric, known } = desk.facts;
  const unitsOf = (use: string): string[] => uses.find((own) => own.use === use)?.units ?? [];
  const unitNames: Record<string, string> = {
    dwellings: 'Homes',
    floor_area: metric ? 'Square metres' : 'Square feet',
  };
  const every = Array.from({ length: years.at(-1)! - years[0] }, (_, i) => years[0] + 1 + i);
  const counted = known.filter(({ zone }) => !entry.drawing && zone === entry.zone);
  return (
    <>
      <Segments
        label="Where"
        options={[
          ['', 'In a zone'],
          ['draw', 'Draw its outline'],
        ]}
        value={entry.drawing ? 'draw' : ''}
        onChange={(value) => change({ drawing: Boolean(value) })}
      />
      {entry.drawing ? (
        <div class="row">
          <span class="quiet grow">
            Click each corner on the map: {entry.outline.length} so far.
          </span>
          <button
            type="button"
            disabled={entry.outline.length === 0}
            onClick={() => change({ outline: entry.outline.slice(0, -1) })}
          >
            Undo
          </button>
          <button
            type="button"
            disabled={entry.outline.length === 0}
            onClick={() => change({ outline: [] })}
          >
            Clear
          </button>
        </div>
      ) : (
        <ZoneInput {...props} />
      )}
      {counted.length > 0 && (
        <p class="quiet">
          Already counted here:{' '}
          {counted.map(({ name, year }) => `${name ?? 'a development'} (${year})`).join(', ')}.
        </p>
      )}
      <div class="columns">
        <Input
          label="Kind"
          options={asOptions(uses.map(({ use }) => use))}
          value={entry.use}
          onChange={(use) =>
            change({ use, unit: unitsOf(use).includes(entry.unit) ? entry.unit : unitsOf(use)[0] })
          }
        />
        <Input
          label="Size"
          kind="number"
          value={entry.amount}
          onChange={(amount) => change({ amount })}
        />
        <Input
          label="Unit"
          options={unitsOf(entry.use).map((unit) => [unit, unitNames[unit] ?? titled(unit)])}
          value={entry.unit}
          onChange={(unit) => change({ unit })}
        />
      </div>
      <div class="columns">
        <Input
          label="Year"
          options={asOptions(every)}
          value={entry.year}
          onChange={(year) => change({ year })}
        />
        <Input
          label="Status"
          options={asOptions(STAGES)}
          value={entry.stage}
          onChange={(stage) => change({ stage })}
        />
        <Input
          label="Name"
          hint="optional"
          value={entry.name}
          onChange={(name) => change({ name })}
        />
      </div>
      <label class="check">
        <input
          type="checkbox"
          checked={entry.closure}
          onChange={({ currentTarget }) => change({ closure: currentTarget.checked })}
        />
        It is closing or being demolished
      </label>
    </>
  );
}

function CorrectionFields(props: Props): JSX.Element {
  const { desk, entry, change } = props;
  const { zones, today, years } = desk.facts;
  const current = today[entry.field][zones.indexOf(entry.zone)];
  return (
    <>
      <ZoneInput {...props} />
      <div class="columns">
        <Input
          label="Figure"
          hint={`for ${years[0]}`}
          options={Object.entries(FIELDS)}
          value={entry.field}
          onChange={(field) => change({ field: field as Field })}
        />
        <Input
          label="It should be"
          hint={current === undefined ? '' : `not ${formatted(current)}`}
          kind="number"
          value={entry.amount}
          onChange={(amount) => change({ amount })}
        />
      </div>
      {entry.field.endsWith('_acres') && (
        <p class="quiet">Free acres are vacant, zoned for that use and fit to build on.</p>
      )}
    </>
  );
}

function TotalFields({ desk: { facts, whole, review }, entry, change }: Props): JSX.Element {
  const current = whole.draft.controls[entry.activity]![facts.years.indexOf(Number(entry.year))];
  return (
    <>
      <p class="quiet">
        The total for {review.county} is fixed, so what {review.jurisdiction} gains, its neighbours
        lose.
      </p>
      <div class="columns">
        <Input
          label="Total of"
          options={Object.entries(MEASURES).filter(([name]) => name !== 'households')}
          value={entry.activity}
          onChange={(activity) => change({ activity: activity as Measure })}
        />
        <Input
          label="Year"
          options={asOptions(facts.years.slice(1))}
          value={entry.year}
          onChange={(year) => change({ year })}
        />
      </div>
      <Input
        label="It should be"
        hint={`not ${formatted(current, 0)}`}
        kind="number"
        value={entry.amount}
        onChange={(amount) => change({ amount })}
      />
    </>
  );
}

function Outcome({ entry, preview }: { entry: Entry; preview: Loaded<Preview> }): JSX.Element {
  const [proposal, { value, error, loading }] = [proposalOf(entry), preview];
  const body = (): JSX.Element => {
    if (typeof proposal === 'string') return <p class="quiet">{proposal}</p>;
    if (error) return <Problem text={error} />;
    if (!value) return <p class="quiet">Working it out…</p>;
    return value.effects.length > 0 ? (
      <Effects effects={value.effects} />
    ) : (
      <p>It changes no figure.</p>
    );
  };
  return (
    <section class="outcome" aria-label="What this does" aria-live="polite" aria-busy={loading}>
      <h3>What this does</h3>
      {body()}
    </section>
  );
}

export function EntryForm(
  props: Props & { preview: Loaded<Preview>; onSaved: () => void },
): JSX.Element {
  const { desk, entry, change, preview, onSaved } = props;
  const { kind, item, key, amending, reason } = entry;
  const action = useAction(desk.refresh);
  const proposal = proposalOf(entry);
  const latest = desk.items.find(({ id }) => id === item?.id);
  // The other person's version is on the screen before this entry can take its place.
  const overriding =
    action.error !== '' && latest !== undefined && latest.version !== item!.version;
  const save = async (): Promise<void> => {
    const [path, version] = [`${desk.path}/items`, overriding ? latest.version : item?.version];
    if (!item) await fetchJson(path, { body: { proposal, key } });
    else if (amending)
      await fetchJson(`${path}/${item.id}/decision`, {
        body: { version, status: 'amended', reason, proposal },
      });
    else await fetchJson(`${path}/${item.id}`, { method: 'PUT', body: { version, proposal } });
    onSaved();
  };
  const Fields = {
    development: DevelopmentFields,
    correction: CorrectionFields,
    total: TotalFields,
    comment: ZoneInput,
  }[kind];
  return (
    <form class="entry" onSubmit={submitting(action, save)}>
      <div class="scroll stack">
        <h2>{item ? `${amending ? 'Amend' : 'Edit'} item ${item.id}` : ACTIONS[kind]}</h2>
        <Fields {...props} />
        {kind !== 'comment' && <Outcome entry={entry} preview={preview} />}
        {amending ? (
          <Input
            label="Reason"
            hint="the reviewer sees it"
            kind="prose"
            required
            value={reason}
            onChange={(value) => change({ reason: value })}
          />
        ) : (
          <Input
            label={kind === 'comment' ? 'Your comment' : 'Note to the agency'}
            hint={kind === 'comment' ? '' : 'optional: how you know'}
            kind="prose"
            value={entry.note}
            onChange={(note) => change({ note })}
          />
        )}
      </div>
      <div class="bar stack">
        <Problem text={action.error} />
        {overriding && (
          <ul>
            <ItemCard item={latest} />
          </ul>
        )}
        <div class="row">
          <button class="primary" disabled={typeof proposal === 'string' || action.busy}>
            {overriding
              ? 'Replace it with mine'
              : amending
                ? 'Accept with this change'
                : 'Save as a draft'}
          </button>
          <button type="button" onClick={() => change(undefined)}>
            Cancel
          </button>
        </div>
      </div>
    </form>
  );
}
