import type { Position } from 'geojson';
import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { fetchJson, useLoaded } from '../api.js';
import { Segments } from '../panel/controls.js';
import { Changes } from './changes.js';
import { entryFor, newEntry, proposalOf, useEntry } from './entry.js';
import { Files } from './files.js';
import { EntryForm } from './form.js';
import { type Compared, ReviewMap, type Showing } from './map.js';
import { dateInWords, type Desk, isUndecided, type Kind, type Preview } from './model.js';
import { Overview } from './overview.js';
import { Problem } from './parts.js';
import { ZoneDetail, ZoneTable } from './zones.js';

/** Long enough to skip the digits of a number as it is typed. */
const TYPING_MS = 180;

function Header({
  desk: { facts, round, review, items, isStaff },
  onOpen,
}: {
  desk: Desk;
  onOpen: () => void;
}): JSX.Element {
  const isDrafting = items.some(({ status }) => status === 'draft') || !review.submitted;
  const stage = review.signed ? 3 : isDrafting ? 0 : items.some(isUndecided) ? 1 : 2;
  const when = round.closed ? 'closed' : round.due && `due ${dateInWords(round.due)}`;
  return (
    <header>
      {isStaff && (
        <a class="back" href="./staff.html">
          ← All jurisdictions (you are here as staff)
        </a>
      )}
      <p class="quiet">{[facts.region, round.name, when].filter(Boolean).join(' · ')}</p>
      <h1>
        {review.jurisdiction}: growth to {facts.years.at(-1)}
      </h1>
      <ol class="stages" aria-label="Steps">
        {['Review and submit', 'The agency answers', 'Sign off'].map((name, i) => (
          <li key={name} class={i < stage ? 'past' : ''} aria-current={i === stage && 'step'}>
            <button class="link" onClick={onOpen}>
              {name}
            </button>
          </li>
        ))}
      </ol>
    </header>
  );
}

export function ReviewPage({ desk, error }: { desk: Desk; error?: string }): JSX.Element {
  const { path, facts, items, whole, review, round, isStaff } = desk;
  const [entry, change] = useEntry(`${isStaff} ${round.opened} ${review.id}`);
  const [shownItem, setShownItem] = useState(
    Number(new URLSearchParams(location.hash.slice(1)).get('item')) || undefined,
  );
  const [tab, setTab] = useState(
    shownItem || items.some(({ status }) => status !== 'draft') ? 'changes' : 'overview',
  );
  const [zone, setZone] = useState('');
  const [showing, setShowing] = useState<Showing>({
    show: 'growth',
    measure: 'population',
    year: facts.years.at(-1)!,
  });
  const show = (part: Partial<Showing>): void => setShowing((last) => ({ ...last, ...part }));

  const proposal = entry && entry.kind !== 'comment' && proposalOf(entry);
  const question = entry
    ? typeof proposal === 'object' && { item: entry.item?.id, proposal: { ...proposal, note: '' } }
    : tab === 'changes' && items.some(({ id }) => id === shownItem) && { item: shownItem };
  const preview = useLoaded(
    JSON.stringify([question, items, whole.stamp]),
    async (signal) =>
      question ? fetchJson<Preview>(`${path}/preview`, { body: question, signal }) : undefined,
    question ? TYPING_MS : 0,
  );
  const single = question ? preview.value : undefined;
  const compared: Compared = single
    ? { ...single, cause: 'that this change makes' }
    : { before: whole.draft, after: whole.after, cause: "from the agency's draft" };
  useEffect(() => {
    if (single) show({ show: 'difference', ...single.focus });
    else if (!question && !whole.focus) show({ show: 'growth' });
  }, [JSON.stringify(single && [single.focus]), Boolean(question)]);

  const start = (kind: Kind): void =>
    change(
      newEntry(kind, facts, {
        zone: tab === 'zones' ? zone : '',
        field: showing.measure,
        ...(showing.measure !== 'households' && { activity: showing.measure }),
      }),
    );
  const openZone = (id: string): void => {
    setZone(id);
    if (id) setTab('zones');
  };
  const pick = (id: string, place: Position): void => {
    if (!entry) openZone(id);
    else if (entry.drawing)
      change({ outline: [...entry.outline, place.map((degrees) => Number(degrees.toFixed(6)))] });
    else if (id) change({ zone: id });
  };
  const ofZones = {
    desk,
    measure: showing.measure,
    step: facts.years.indexOf(showing.year),
    onZone: openZone,
  };
  const bodies: Record<string, JSX.Element> = {
    overview: (
      <Overview
        desk={desk}
        measure={showing.measure}
        onMeasure={(measure) => show({ measure })}
        onStart={start}
      />
    ),
    zones: zone ? (
      <ZoneDetail {...ofZones} zone={zone} onStart={start} />
    ) : (
      <ZoneTable {...ofZones} />
    ),
    changes: (
      <Changes
        desk={desk}
        shown={shownItem}
        preview={preview}
        onShow={setShownItem}
        onStart={start}
        onEdit={(item, amending) => change(entryFor(item, facts, amending))}
      />
    ),
    files: <Files desk={desk} />,
  };
  const tabs: [string, string][] = [
    ['overview', 'Overview'],
    ['zones', 'Zones'],
    ['changes', items.length > 0 ? `Changes (${items.length})` : 'Changes'],
    ['files', 'Print and files'],
  ];
  const saved = (): void => {
    change(undefined);
    setShownItem(undefined);
    setTab('changes');
  };
  const marked = entry
    ? entry.drawing || entry.kind === 'total'
      ? ''
      : entry.zone
    : tab === 'zones'
      ? zone
      : '';
  return (
    <main class="review">
      <aside class="side">
        <Header desk={desk} onOpen={() => setTab('changes')} />
        <Problem text={error} />
        {entry ? (
          <EntryForm
            key={entry.key}
            desk={desk}
            entry={entry}
            change={change}
            preview={preview}
            onSaved={saved}
          />
        ) : (
          <>
            <nav>
              <Segments label="Section" options={tabs} value={tab} onChange={setTab} />
            </nav>
            <div class="scroll stack" key={`${tab} ${zone}`}>
              {bodies[tab]}
            </div>
          </>
        )}
      </aside>
      <ReviewMap
        desk={desk}
        compared={compared}
        showing={showing}
        zone={marked}
        entry={entry}
        onShow={show}
        onPick={pick}
      />
    </main>
  );
}
