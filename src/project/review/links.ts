/** Who may come in: reviewers' and staff's links, and the runs that need none. */
import { createHash, randomBytes } from 'node:crypto';
import { type Actor, record } from './history.js';
import { insert, now, type Review, select, update } from './records.js';
import type { Database } from './store.js';

export const USUAL_DAYS = 120;
export const MOST_DAYS = 730;
const DAY_MS = 86_400_000;

export interface Link {
  id: number;
  /** Null for staff. */
  review: number | null;
  name: string;
  expires: string;
  revoked: string | null;
}

/** A new link's token, which is shown this once. */
export interface Issued {
  name: string;
  token: string;
  expires: string;
}

/** 256 random bits cannot be guessed from their hash, so it needs no salt or stretching. */
export const newToken = (): string => randomBytes(32).toString('base64url');
export const hashOf = (token: string): string => createHash('sha256').update(token).digest('hex');
export const inDays = (days: number): string => new Date(Date.now() + days * DAY_MS).toISOString();
export const isValid = ({ expires, revoked }: Link): boolean => !revoked && expires > now();

/** The token goes after the #, which browsers never send to a server or in a Referer. */
export function linkAddress(server: string, role: Actor['role'], token: string): string {
  return `${server.replace(/\/+$/, '')}/${role === 'staff' ? 'staff' : 'review'}.html#token=${token}`;
}

const COLUMNS = 'SELECT id, review, name, expires, revoked FROM links';

export function linkFor(db: Database, token: string): Link | undefined {
  return select<Link>(db, `${COLUMNS} WHERE hash = ?`, hashOf(token)).find(isValid);
}

/** A review's links, or staff's, oldest first. */
export function linksOf(db: Database, review: number | null): Link[] {
  return select<Link>(db, `${COLUMNS} WHERE review IS ? ORDER BY id`, review);
}

/** A jurisdiction's review, or the name of one of the staff. */
export type Holder = Review | string;

function about(holder: Holder): { round?: number; review?: number } {
  return typeof holder === 'string' ? {} : { round: holder.round, review: holder.id };
}

/** Returns how many links it stopped. */
export function revokeLinks(db: Database, actor: Actor, holder: Holder): number {
  const isStaff = typeof holder === 'string';
  const links = linksOf(db, isStaff ? null : holder.id).filter(
    (link) => !link.revoked && (!isStaff || link.name === holder),
  );
  for (const { id, name, expires } of links) {
    update(db, 'links', id, { revoked: now() });
    record(db, actor, {
      action: 'revoked a link',
      ...about(holder),
      before: { link: id, for: name, expires },
    });
  }
  return links.length;
}

/** The holder's earlier link stops working, so a repeated request leaves only one. */
export function issueLink(
  db: Database,
  actor: Actor,
  holder: Holder,
  days: number = USUAL_DAYS,
): Issued {
  revokeLinks(db, actor, holder);
  const [token, expires] = [newToken(), inDays(days)];
  const name = typeof holder === 'string' ? holder : holder.jurisdiction;
  const link = insert(db, 'links', {
    hash: hashOf(token),
    review: about(holder).review,
    name,
    expires,
  });
  record(db, actor, {
    action: 'made a link',
    ...about(holder),
    after: { link, for: name, expires },
  });
  return { name, token, expires };
}

/** By run: when the published version of it finished. A run made again is not published until staff say so. */
export function publishedRuns(db: Database): Map<string, string> {
  const rows = select<{ run: string; finished: string }>(db, 'SELECT * FROM published');
  return new Map(rows.map(({ run, finished }) => [run, finished]));
}

/** With no `finished`, takes the run back. */
export function setPublished(db: Database, actor: Actor, run: string, finished?: string): void {
  const before = publishedRuns(db).get(run);
  if (before === finished) return;
  if (finished) db.run('INSERT OR REPLACE INTO published VALUES (?, ?)', [run, finished]);
  else db.run('DELETE FROM published WHERE run = ?', [run]);
  record(db, actor, {
    action: finished ? 'published a run' : 'unpublished a run',
    before: before ? { run, finished: before } : null,
    after: finished ? { run, finished } : null,
  });
}
