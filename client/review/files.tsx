import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { fetchJson, useLoaded } from '../api.js';
import { FileLink } from '../panel/file-link.js';
import { endSession } from '../session.js';
import type { Desk } from './model.js';
import { Effects, Problem, useAction } from './parts.js';

interface HistoryEntry {
  id: number;
  at: string;
  role: string;
  name: string;
  action: string;
  item: number | null;
  was: string;
  became: string;
}

function History({ desk }: { desk: Desk }): JSX.Element {
  const { value = [], error } = useLoaded(JSON.stringify([desk.items, desk.review]), () =>
    fetchJson<HistoryEntry[]>(`${desk.path}/history`),
  );
  return (
    <details>
      <summary>History of this review</summary>
      <Problem text={error} />
      <ol class="history">
        {value.toReversed().map(({ id, at, role, name, action, item, was, became }) => (
          <li key={id}>
            <small>
              {new Date(at).toLocaleString('en-US', { dateStyle: 'medium', timeStyle: 'short' })}
            </small>
            <p>
              <b>
                {role === 'staff'
                  ? `The agency${name && ` (${name})`}`
                  : name || desk.review.jurisdiction}
              </b>{' '}
              {action} {item && `item ${item}`}
            </p>
            {item && was && <p class="typed">Before: {was}</p>}
            {item && <p class="typed">After: {became}</p>}
          </li>
        ))}
      </ol>
      <FileLink path={`${desk.path}/history.xlsx`}>Download the history</FileLink>
    </details>
  );
}

function Import({ desk }: { desk: Desk }): JSX.Element {
  const [result, setResult] = useState<{
    added: number;
    updated: number;
    known: number;
    warnings: string[];
  }>();
  const action = useAction(desk.refresh);
  const upload = (input: HTMLInputElement): void => {
    const file = input.files?.[0];
    if (!file) return;
    setResult(undefined);
    action.run(async () => {
      try {
        setResult(
          await fetchJson(`${desk.path}/worksheet?name=${encodeURIComponent(file.name)}`, {
            body: file,
          }),
        );
      } finally {
        // The same file, once mended, can be chosen again.
        input.value = '';
      }
    });
  };
  return (
    <>
      <label class="input">
        <span>Import the filled-in worksheet</span>
        <input
          type="file"
          accept=".xlsx,.xlsm,.csv"
          disabled={action.busy}
          onChange={({ currentTarget }) => upload(currentTarget)}
        />
      </label>
      <Problem text={action.error && `Nothing was imported.\n${action.error}`} />
      {result && (
        <div class="outcome" role="status">
          <p>
            Imported {result.added} new and {result.updated} changed; {result.known} were there
            already. {desk.isStaff ? 'They are submitted' : 'Check and submit them'} under Changes.
          </p>
          <Effects effects={result.warnings.map((text) => ({ text, caution: true }))} />
        </div>
      )}
    </>
  );
}

export function Files({ desk }: { desk: Desk }): JSX.Element {
  const { path } = desk;
  const links = (stem: string, formats: Record<string, string>): JSX.Element[] =>
    Object.entries(formats).map(([format, name]) => (
      <FileLink
        key={format}
        class="button"
        path={`${path}/${stem}.${format}`}
        label={`Download ${stem} as ${name}`}
      >
        ↓ {name}
      </FileLink>
    ));
  return (
    <>
      <h2>On paper</h2>
      <p class="quiet">
        A map, the figures, your changes and a line to sign, for a council or a colleague.
      </p>
      <div class="row">
        <FileLink class="button" path={`${path}/packet.html`} page>
          Open the printable packet
        </FileLink>
      </div>
      <h2>In Excel</h2>
      <p class="quiet">With many changes, it may be quicker to type them in a worksheet.</p>
      <div class="row">
        <FileLink class="button" path={`${path}/worksheet.xlsx`}>
          ↓ Download the worksheet
        </FileLink>
      </div>
      {desk.isOpen && <Import desk={desk} />}
      <h2>Your zones' figures</h2>
      <div class="row">
        {links('zones', {
          xlsx: 'Excel',
          gpkg: 'GeoPackage',
          zip: 'Shapefile',
          geojson: 'GeoJSON',
        })}
      </div>
      <h2>Your changes</h2>
      <div class="row">{links('items', { xlsx: 'Excel', csv: 'CSV' })}</div>
      <History desk={desk} />
      <p class="quiet">
        This browser remembers your link. On a shared computer,{' '}
        <button class="link" onClick={endSession}>
          forget it
        </button>{' '}
        when you finish.
      </p>
    </>
  );
}
