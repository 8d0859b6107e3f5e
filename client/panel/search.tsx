/** Finds a road by its name or id, or a zone by its id or name. */
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { type Cell, type RunInfo, useLoaded } from '../api.js';
import { fetchColumn } from '../results.js';

interface Found {
  feature: string;
  label: string;
  note: string;
}

const MOST_FOUND = 7;

const plain = (text: Cell): string =>
  `${text ?? ''}`.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase().trim();

async function find(run: RunInfo, query: string): Promise<Found[]> {
  const column = (layer: string, ...names: string[]): Promise<Cell[]> => {
    const name = names.find((own) => run.layers[layer].columns.some((other) => other.name === own));
    return name ? fetchColumn(run, layer, name) : Promise.resolve([]);
  };
  const [zones, places, links, names, from, to, volumes] = await Promise.all([
    column('zones', 'zone'),
    column('zones', 'name'),
    ...['link_id', 'name', 'from', 'to'].map((name) => column('links', name)),
    column('links', 'volume', 'volume_b'),
  ]);
  const [, kind, id] = /^(?:(zone|link)\s+)?(.*)$/.exec(query)!;
  const rowsWhere = (cells: Cell[], test: (text: string) => boolean): number[] =>
    [...cells.keys()].filter((row) => test(plain(cells[row])));
  const zoneAt = (row: number): Found => ({
    feature: `zones/${row}`,
    label: `Zone ${zones[row]}`,
    note: `${places[row] ?? ''}`,
  });
  // A road is found at its busiest link.
  const roads = new Map<Cell, number>();
  for (const row of rowsWhere(names, (text) => text.includes(query)).sort(
    (a, b) => Number(volumes[b] ?? 0) - Number(volumes[a] ?? 0),
  ))
    if (!roads.has(names[row])) roads.set(names[row], row);
  return [
    ...(kind === 'link' ? [] : rowsWhere(zones, (text) => text === id).map(zoneAt)),
    ...(kind === 'zone'
      ? []
      : rowsWhere(links, (text) => text === id).map((row) => ({
          feature: `links/${row}`,
          label: `Link ${links[row]}`,
          note: `${from[row]} → ${to[row]}`,
        }))),
    ...[...roads]
      .sort(([a], [b]) => +(plain(b) === query) - +(plain(a) === query))
      .map(([name, row]) => ({ feature: `links/${row}`, label: `${name}`, note: 'Road' })),
    ...rowsWhere(places, (text) => text.includes(query)).map(zoneAt),
  ].slice(0, MOST_FOUND);
}

export function Search({
  run,
  goTo,
}: {
  run: RunInfo;
  goTo: (feature: string) => void;
}): JSX.Element {
  const [text, setText] = useState('');
  const query = plain(text);
  const {
    value: found,
    error,
    loading,
  } = useLoaded(`${run.version} ${query}`, async () => (query ? find(run, query) : undefined), 120);
  const take = (own?: Found): void => {
    if (!own) return;
    setText('');
    goTo(own.feature);
  };
  return (
    <form
      class="card search"
      role="search"
      onSubmit={(event) => (
        event.preventDefault(),
        void find(run, query).then((all) => query && take(all.at(0)))
      )}
    >
      <input
        type="search"
        aria-label="Find a road, zone or id"
        placeholder="Find a road, zone or id"
        value={text}
        onInput={({ currentTarget }) => setText(currentTarget.value)}
      />
      {query &&
        found?.map((own) => (
          <button key={own.feature} type="button" class="row" onClick={() => take(own)}>
            <span>{own.label}</span> <small>{own.note}</small>
          </button>
        ))}
      {query && !loading && !found?.length && (
        <p class="hint">{error ?? 'Nothing has that name or id.'}</p>
      )}
    </form>
  );
}
