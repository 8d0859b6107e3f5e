import type { JSX } from 'preact';
import { fetchJson } from '../api.js';
import { Figures } from '../panel/controls.js';
import { FileLink } from '../panel/file-link.js';
import { dateInWords, type Item, type Review, reviewPath, type Round } from '../review/model.js';
import { Decide, ItemCard, Problem, useAction } from '../review/parts.js';
import type { Issued, OnIssued } from './links.js';

interface Progress extends Review {
  link: { state: 'live' | 'expired' | 'revoked'; expires: string };
  counts: Record<Item['status'], number>;
  changed_since_signed: boolean;
}

export interface Board {
  round: Round;
  jurisdictions: Progress[];
  items: (Item & { jurisdiction: string })[];
  forecast: { run: string; finished: string; stale: boolean } | null;
}

interface Props {
  board: Board;
  refresh: () => void;
  onIssued: OnIssued;
  onWarnings: (warnings: string[]) => void;
}

const pageOf = (review: number, item?: number): string =>
  `./review.html#jurisdiction=${review}${item ? `&item=${item}` : ''}`;
const day = (time: string | null): string => (time ? dateInWords(time).replace(/, \d+$/, '') : '–');

function Row({ row, board, refresh, onIssued }: Props & { row: Progress }): JSX.Element {
  const { id, jurisdiction, link, counts } = row;
  const [action, path] = [useAction(refresh), reviewPath(id)];
  const asking = (question: string, work: () => Promise<unknown>) => (): void =>
    void (confirm(question) && action.run(work));
  const renew = async (): Promise<void> =>
    onIssued('reviewer', [await fetchJson<Issued>(`${path}/link`, { body: {} })]);
  return (
    <tr>
      <th scope="row">
        <a href={pageOf(id)}>{jurisdiction}</a>
        <small>{row.county}</small>
      </th>
      <td>{day(row.looked)}</td>
      <td>
        {day(row.submitted)}
        {counts.draft > 0 && <small>{counts.draft} in draft</small>}
      </td>
      <td>{counts.submitted > 0 ? <span class="chip submitted">{counts.submitted}</span> : '–'}</td>
      <td>{counts.accepted + counts.amended || '–'}</td>
      <td>{counts.rejected || '–'}</td>
      <td>
        {row.signed ? (
          <span class="chip accepted" title={row.signed_by!}>
            {day(row.signed)}
          </span>
        ) : (
          '–'
        )}
        {row.changed_since_signed && <small class="warned">changed since</small>}
      </td>
      <td>
        <div class="row">
          {link.state !== 'live' && <span class="chip rejected">Link {link.state}</span>}
          {row.signed && !board.round.closed && (
            <button
              class="link"
              onClick={asking(`Clear ${jurisdiction}'s sign-off?`, () =>
                fetchJson(`${path}/reopen`, { body: {} }),
              )}
            >
              Reopen
            </button>
          )}
          <FileLink path={`${path}/packet.html`} page>
            Packet
          </FileLink>
          <button
            class="link"
            onClick={asking(
              `Make a new link for ${jurisdiction}? Its last one will stop working.`,
              renew,
            )}
          >
            New link
          </button>
          {link.state === 'live' && (
            <button
              class="link"
              onClick={asking(`Stop ${jurisdiction}'s link?`, () =>
                fetchJson(`${path}/link`, { method: 'DELETE' }),
              )}
            >
              Revoke
            </button>
          )}
        </div>
        <Problem text={action.error} />
      </td>
    </tr>
  );
}

function Queue({ board: { items }, refresh }: Props): JSX.Element {
  const [waiting, decided] = [
    items.filter(({ status }) => status === 'submitted'),
    items.filter(({ status }) => status !== 'submitted' && status !== 'draft'),
  ];
  const cards = (some: Board['items']): JSX.Element => (
    <ul class="cards">
      {some.map((item) => (
        <ItemCard key={item.id} item={item} owner={item.jurisdiction}>
          <Decide
            item={item}
            onDone={refresh}
            amend={
              <a class="button" href={pageOf(item.review, item.id)}>
                See on the map, or amend
              </a>
            }
          />
        </ItemCard>
      ))}
    </ul>
  );
  return (
    <section class="sheet stack" aria-label="Waiting for an answer">
      <h2>Waiting for an answer</h2>
      {waiting.length > 0 ? cards(waiting) : <p class="quiet">Nothing is waiting.</p>}
      {decided.length > 0 && (
        <details>
          <summary>Decided ({decided.length})</summary>
          {cards(decided)}
        </details>
      )}
    </section>
  );
}

function Finish({ board: { round, forecast, items }, refresh, onWarnings }: Props): JSX.Element {
  const [action, path] = [useAction(refresh), `api/review/rounds/${round.id}`];
  const again = async (): Promise<void> =>
    onWarnings(
      (await fetchJson<{ warnings: string[] }>(`${path}/forecast`, { body: {} })).warnings,
    );
  const waiting = items.filter(({ status }) => status === 'submitted').length;
  const close = (): void => {
    if (
      confirm(
        `Close this round? Reviewers can then read it but change nothing.${waiting ? ` ${waiting} still waiting can be decided later.` : ''}`,
      )
    )
      action.run(() => fetchJson(`${path}/close`, { body: {} }));
  };
  const state = !forecast
    ? 'There is no forecast run yet.'
    : forecast.stale
      ? 'The last forecast is older than your latest decisions.'
      : 'The last forecast has every accepted change.';
  return (
    <section class="sheet stack">
      <h2>Results</h2>
      <p role="status" class={forecast?.stale ? 'warned' : ''}>
        {action.busy ? 'Working…' : state}{' '}
        {forecast && (
          <a href={`./#view=land&run=${encodeURIComponent(forecast.run)}`}>See it on the map</a>
        )}
      </p>
      <Problem text={action.error} />
      <div class="row">
        <button
          class={forecast?.stale === false ? '' : 'primary'}
          disabled={action.busy}
          onClick={() => action.run(again)}
        >
          Forecast again
        </button>
        <FileLink class="button" path={`${path}/items.xlsx`}>
          ↓ All changes
        </FileLink>
        <FileLink class="button" path={`${path}/history.xlsx`}>
          ↓ History
        </FileLink>
        <span class="grow" />
        {!round.closed && (
          <button disabled={action.busy} onClick={close}>
            Close the round
          </button>
        )}
      </div>
    </section>
  );
}

export function Dashboard(props: Props): JSX.Element {
  const { round, jurisdictions } = props.board;
  const share = (has: (row: Progress) => unknown): string =>
    `${jurisdictions.filter(has).length} of ${jurisdictions.length}`;
  const dates = [
    `Opened ${dateInWords(round.opened)} on the scenario ${round.scenario}`,
    round.due && `due ${dateInWords(round.due)}`,
    round.closed && `closed ${dateInWords(round.closed)}`,
  ];
  return (
    <>
      <section class="sheet stack" aria-label="Progress">
        <div>
          <h2>{round.name}</h2>
          <p class="quiet">{dates.filter(Boolean).join(' · ')}</p>
        </div>
        <Figures
          figures={{
            'have looked': share((row) => row.looked),
            'have submitted': share((row) => row.submitted),
            'have signed off': share((row) => row.signed),
          }}
        />
        <div class="wide">
          <table class="grid-table progress">
            <thead>
              <tr>
                {[
                  'Jurisdiction',
                  'Looked',
                  'Submitted',
                  'Waiting',
                  'Accepted',
                  'Rejected',
                  'Signed off',
                ].map((title) => (
                  <th key={title}>{title}</th>
                ))}
                <td />
              </tr>
            </thead>
            <tbody>
              {jurisdictions.map((row) => (
                <Row key={row.id} row={row} {...props} />
              ))}
            </tbody>
          </table>
        </div>
      </section>
      <Queue {...props} />
      <Finish {...props} />
    </>
  );
}
