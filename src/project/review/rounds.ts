/** A round's life, and each jurisdiction's progress through it. */
import { counted } from '../../../base/words.js';
import type { Places } from '../../landuse/basis.js';
import type { Figures } from '../../review/figures.js';
import { isUndecided } from '../../review/item.js';
import { type Actor, record } from './history.js';
import { openReview } from './items.js';
import { type Issued, issueLink } from './links.js';
import {
  allRounds,
  Conflict,
  getReview,
  getRound,
  insert,
  itemsOf,
  now,
  type Round,
  update,
} from './records.js';
import type { Database } from './store.js';

/** Two open rounds would each show a town a different forecast. */
export function requireNoOpenRound(db: Database): void {
  const open = allRounds(db).find(({ closed }) => !closed);
  if (open)
    throw new Conflict({
      message: `Round ${open.id}, ${open.name}, is still open.`,
      remedy: 'Close it first.',
    });
}

export interface Opened {
  round: Round;
  links: (Issued & { review: number })[];
}

export function addRound(
  db: Database,
  actor: Actor,
  details: Pick<Round, 'name' | 'scenario' | 'folder' | 'due'>,
  { jurisdictions, counties, countyOf }: Places,
  days?: number,
): Opened {
  requireNoOpenRound(db);
  const name = details.name || `Round ${allRounds(db).length + 1}`;
  const round = insert(db, 'rounds', { ...details, name, opened: now() });
  record(db, actor, { action: 'opened the round', round, after: { ...details, name } });
  const links = jurisdictions.map((jurisdiction, position) => {
    const review = insert(db, 'reviews', {
      round,
      position,
      jurisdiction,
      county: counties[countyOf[position]],
    });
    return { review, ...issueLink(db, actor, getReview(db, review), days) };
  });
  return { round: getRound(db, round), links };
}

export function closeRound(db: Database, actor: Actor, round: number): void {
  if (getRound(db, round).closed) return;
  update(db, 'rounds', round, { closed: now() });
  record(db, actor, { action: 'closed the round', round });
}

export function markLooked(db: Database, actor: Actor, id: number): void {
  const { round, looked } = getReview(db, id);
  if (looked) return;
  update(db, 'reviews', id, { looked: now() });
  record(db, actor, { action: 'first looked', round, review: id });
}

/** The history keeps the totals that were signed for. */
export function signOff(
  db: Database,
  actor: Actor,
  id: number,
  signer: string,
  totals: Figures['totals'],
): void {
  const { signed, signed_by } = getReview(db, id);
  if (signed && signed_by === signer) return;
  const { round } = openReview(db, id);
  const undecided = itemsOf(db, id).filter(isUndecided);
  if (undecided.length > 0)
    throw new Conflict({
      message: `The agency has yet to decide on ${counted(undecided.length, 'item')}.`,
      remedy: 'Submit or withdraw any drafts, and sign off when every item has its answer.',
    });
  update(db, 'reviews', id, { signed: now(), signed_by: signer, signed_totals: totals });
  record(db, actor, { action: 'signed off', round, review: id, after: { signer, totals } });
}

export function reopenReview(db: Database, actor: Actor, id: number): void {
  const { round, signed, signed_by: signer, signed_totals: totals } = getReview(db, id);
  if (getRound(db, round).closed)
    throw new Conflict({ message: 'This round is closed.', remedy: 'Open a new one.' });
  if (!signed) return;
  update(db, 'reviews', id, { signed: null, signed_by: null, signed_totals: null });
  record(db, actor, {
    action: 'reopened the review',
    round,
    review: id,
    before: { signer, signed, totals },
  });
}
