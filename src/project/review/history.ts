/** Who did what, and when. The store refuses to change or remove an entry. */
import { integerColumn, type Table, tableOf, textColumn } from '../../../base/table.js';
import type { Item } from '../../review/item.js';
import { describe } from '../../review/proposal.js';
import { insert, now, select } from './records.js';
import type { Database } from './store.js';

export interface Actor {
  role: 'staff' | 'reviewer';
  /** As they gave it. What is certain is the link that they came by. */
  name: string;
  link?: number;
}

interface Happening {
  action: string;
  round?: number;
  review?: number;
  item?: number;
  before?: object | null;
  after?: object | null;
}

export function record(db: Database, { role, name, link }: Actor, happening: Happening): void {
  insert(db, 'history', { at: now(), role, name, link, ...happening });
}

export interface Entry extends Actor {
  id: number;
  at: string;
  action: string;
  round: number | null;
  jurisdiction: string | null;
  item: number | null;
  before: object | null;
  after: object | null;
  /** The same two in words. */
  was: string;
  became: string;
}

function inWords(state: object | null): string {
  if (!state || !('proposed' in state)) {
    const facts = Object.entries(state ?? {}).filter(([, value]) => typeof value !== 'object');
    return facts.map(([name, value]) => `${name}: ${value}`).join('; ');
  }
  const { status, proposed, amended, reason } = state as Item;
  const { note } = proposed.proposal;
  return [
    `[${status}] ${describe(amended ?? proposed)}`,
    note && `Note: ${note}`,
    reason && `Reason: ${reason}`,
  ]
    .filter(Boolean)
    .join('\n');
}

/** Oldest first: everything, or one round's or one review's. */
export function historyOf(db: Database, only: { round?: number; review?: number } = {}): Entry[] {
  const rows = select<Omit<Entry, 'was' | 'became'>>(
    db,
    `SELECT history.id, at, role, name, link, action, history.round, jurisdiction, item, before, after
     FROM history LEFT JOIN reviews ON reviews.id = review
     WHERE (?1 IS NULL OR history.round = ?1) AND (?2 IS NULL OR review = ?2) ORDER BY history.id`,
    only.round ?? null,
    only.review ?? null,
  );
  return rows.map((row) => ({ ...row, was: inWords(row.before), became: inWords(row.after) }));
}

export function historyTable(entries: Entry[]): Table {
  const texts = {
    when: 'at',
    role: 'role',
    who: 'name',
    jurisdiction: 'jurisdiction',
    action: 'action',
    before: 'was',
    after: 'became',
  } as const;
  return tableOf([
    ...(['round', 'item', 'link'] as const).map((name) =>
      integerColumn(
        name,
        entries.map((entry) => entry[name] ?? NaN),
      ),
    ),
    ...Object.entries(texts).map(([name, key]) =>
      textColumn(
        name,
        entries.map((entry) => entry[key] || null),
      ),
    ),
  ]);
}
