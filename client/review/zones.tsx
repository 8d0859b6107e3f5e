import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { fetchJson, useLoaded } from '../api.js';
import { formatted, signed } from '../format.js';
import { Story } from '../panel/land-use.js';
import { type Desk, type Kind, type Measure, MEASURES, type Preview } from './model.js';
import { ActionButtons } from './overview.js';
import { ItemCard, Problem } from './parts.js';

interface Props {
  desk: Desk;
  measure: Measure;
  /** The year's place among the years. */
  step: number;
  onZone: (zone: string) => void;
}

export function ZoneTable({ desk: { facts, whole }, measure, step, onZone }: Props): JSX.Element {
  const [sort, setSort] = useState({ column: 3, descending: true });
  const { years, zones } = facts;
  const [now, draft] = [whole.after.zones[measure], whole.draft.zones[measure]];
  const titles = ['Zone', `${years[0]}`, `${years[step]}`, 'Growth', 'From changes'];
  const rows = zones.map((_, zone) => [
    zone,
    now[0][zone],
    now[step][zone],
    now[step][zone] - now[0][zone],
    now[step][zone] - draft[step][zone],
  ]);
  rows.sort((a, b) => (sort.descending ? -1 : 1) * (a[sort.column] - b[sort.column]));
  return (
    <>
      <h2>{MEASURES[measure]} in each zone</h2>
      <p class="quiet">
        A zone is a small area for which the agency keeps figures. Choose one to see why it grows as
        it does.
      </p>
      <table class="grid-table zone-table" aria-label="Zones">
        <thead>
          <tr>
            {titles.map((title, column) => (
              <th
                key={column}
                aria-sort={
                  sort.column === column
                    ? sort.descending
                      ? 'descending'
                      : 'ascending'
                    : undefined
                }
              >
                <button
                  class="link"
                  onClick={() =>
                    setSort({
                      column,
                      descending: sort.column === column ? !sort.descending : column > 0,
                    })
                  }
                >
                  {title}
                </button>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map(([zone, first, last, growth, change]) => (
            <tr key={zone} onClick={() => onZone(zones[zone])}>
              <th scope="row">
                <button class="link" aria-label={`Zone ${zones[zone]}`}>
                  {zones[zone]}
                </button>
              </th>
              <td>{formatted(first, 0)}</td>
              <td>{formatted(last, 0)}</td>
              <td>{signed(growth)}</td>
              <td class={Math.abs(change) < 0.5 ? 'quiet' : 'strong'}>{signed(change)}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </>
  );
}

export function ZoneDetail({
  desk,
  measure,
  step,
  zone,
  onZone,
  onStart,
}: Props & { zone: string; onStart: (kind: Kind) => void }): JSX.Element {
  const { path, facts, items, whole, isOpen } = desk;
  const { value, error } = useLoaded(JSON.stringify([zone, items, whole.stamp]), (signal) =>
    fetchJson<Preview>(`${path}/preview`, { body: { zone }, signal }),
  );
  const story = value?.explanation?.zone === zone ? value.explanation : undefined;
  const known = facts.known.filter((entry) => entry.zone === zone);
  const own = items.filter(({ zones }) => zones.includes(zone));
  const size = ({ people, jobs }: (typeof known)[number]): string =>
    Object.entries({ people, jobs })
      .flatMap(([noun, amount]) => (amount ? `${signed(amount)} ${noun}` : []))
      .join(', ');
  const index = facts.zones.indexOf(zone);
  return (
    <>
      <button class="link back" onClick={() => onZone('')}>
        ← All zones
      </button>
      <h2>Zone {zone}</h2>
      <p class="quiet">
        In {facts.years[0]}:{' '}
        {Object.entries(MEASURES)
          .map(
            ([name, label]) =>
              `${formatted(whole.after.zones[name as Measure][0][index], 0)} ${label.toLowerCase()}`,
          )
          .join(', ')}
        .
      </p>
      {isOpen && (
        <ActionButtons kinds={['development', 'correction', 'comment']} onStart={onStart} />
      )}
      {known.length > 0 && (
        <p>
          Already counted here:{' '}
          {known
            .map((entry) => `${entry.name ?? 'a development'} (${entry.year}, ${size(entry)})`)
            .join('; ')}
          .
        </p>
      )}
      {own.length > 0 && (
        <ul class="stack">
          {own.map((item) => (
            <ItemCard key={item.id} item={item} />
          ))}
        </ul>
      )}
      <Problem text={error} />
      {story ? (
        <section class="why" aria-label="Why this number">
          <h3>Why this number?</h3>
          <Story
            story={story}
            activity={measure === 'households' ? 'population' : measure}
            years={facts.years}
            step={step}
          />
          <p class="quiet">
            Access is how many jobs or residents are within a short drive. Room is what its free
            land can hold.
          </p>
        </section>
      ) : (
        !error && <p class="quiet">Loading…</p>
      )}
    </>
  );
}
