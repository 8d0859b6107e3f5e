/**
 * Changes to items. Each names the version that its author saw. One that has already taken effect is
 * answered as done, so that a request can be repeated safely.
 */
import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../../../base/errors.js';
import { formatNumber, nameKey } from '../../../base/words.js';
import { type DECISIONS, isUndecided, type Item } from '../../review/item.js';
import { describe, type Grounded, targetOf } from '../../review/proposal.js';
import { type Actor, record } from './history.js';
import {
  Conflict,
  getItem,
  getReview,
  getRound,
  insert,
  itemsOf,
  now,
  type Review,
  select,
  update,
} from './records.js';
import type { Database } from './store.js';

const MOST_ITEMS = 5000;

/** An item as someone last saw it. */
export interface Seen {
  id: number;
  version: number;
}

/** Compared as the store keeps them. */
const alike = (a: unknown, b: unknown): boolean =>
  isDeepStrictEqual(JSON.parse(JSON.stringify(a)), JSON.parse(JSON.stringify(b)));

/** The review, if its jurisdiction may still change it. */
export function openReview(db: Database, id: number): Review {
  const review = getReview(db, id);
  if (getRound(db, review.round).closed)
    throw new Conflict({
      message: 'This round is closed.',
      remedy: 'Ask the agency about the next one.',
    });
  if (review.signed)
    throw new Conflict({
      message: `${review.jurisdiction} has signed off.`,
      remedy: 'Ask the agency to reopen the review.',
    });
  return review;
}

function stateOf({ version, status, proposed, amended, reason }: Item): object {
  return { version, status, proposed, amended, reason };
}

function save(
  db: Database,
  actor: Actor,
  review: Review,
  action: string,
  item: Item,
  change: Partial<Item>,
): Item {
  const next = { ...item, ...change, version: item.version + 1 };
  update(db, 'items', item.id, { ...change, version: next.version });
  record(db, actor, {
    action,
    round: review.round,
    review: review.id,
    item: item.id,
    before: stateOf(item),
    after: stateOf(next),
  });
  return next;
}

function requireSeen(db: Database, item: Item, seen: Seen): void {
  if (item.version === seen.version) return;
  const [last] = select<Actor & { action: string }>(
    db,
    'SELECT name, role, action FROM history WHERE review = ? AND item = ? ORDER BY id DESC LIMIT 1',
    item.review,
    item.id,
  );
  throw new Conflict({
    message: `${last.name || (last.role === 'staff' ? 'The agency' : 'Someone else')} ${last.action} item ${item.id} after you opened it, so nothing of yours was saved. It now reads: ${describe(item.amended ?? item.proposed)}.`,
    remedy: 'Look at it again before you change it.',
  });
}

function requireUndecided(item: Item): void {
  if (isUndecided(item)) return;
  throw new Conflict({
    message: `Item ${item.id} has been ${item.status}, so it cannot be changed.`,
    remedy: 'Add a new one instead.',
  });
}

const nameOf = ({ proposal }: Grounded): string =>
  'name' in proposal ? nameKey(proposal.name) : '';

function rivalError(rival: Item): Conflict {
  return new Conflict({
    message: `Item ${rival.id} is about the same thing: ${describe(rival.proposed)}.`,
    remedy: `Edit that one instead${rival.proposed.proposal.kind === 'development' ? ', or give this one a name of its own' : ''}.`,
  });
}

/** A review's items by target, for adding many at once. */
export class Adder {
  private readonly review: Review;
  private readonly byTarget = new Map<string, Item[]>();
  private count: number;
  /** Named developments of earlier worksheets that the one in hand does not have as they are. */
  private strays: Item[] = [];

  constructor(
    private readonly db: Database,
    private readonly actor: Actor,
    review: number,
  ) {
    this.review = openReview(db, review);
    const items = itemsOf(db, review);
    this.count = items.length;
    for (const item of items) this.note(item);
  }

  /** Lets a row whose zone or year was edited find its item by name. */
  expect(rows: Grounded[]): void {
    const targets = new Set(rows.map(targetOf));
    this.strays = [...this.byTarget]
      .flatMap(([target, items]) => (targets.has(target) ? [] : items))
      .filter((item) => item.source === 'worksheet' && isUndecided(item) && nameOf(item.proposed));
  }

  /** A worksheet's row updates the undecided item that an earlier worksheet made, but not one from the page. */
  add(
    proposed: Grounded,
    source: Item['source'],
    key?: string,
  ): { item: Item; outcome: 'added' | 'updated' | 'known' } {
    const { db, actor, review } = this;
    const [repeated] = select<Item>(
      db,
      'SELECT * FROM items WHERE review = ? AND key = ?',
      review.id,
      key ?? null,
    );
    if (repeated && repeated.version === 1 && !alike(repeated.proposed, proposed))
      throw new Conflict({
        message: `This was saved already, as item ${repeated.id}: ${describe(repeated.proposed)}.`,
        remedy: 'Edit that one instead.',
      });
    const related = this.byTarget.get(targetOf(proposed)) ?? [];
    // On the page, asking again for what was refused or replaced is a new request. In a worksheet it is an old row.
    const current =
      source === 'page'
        ? related.slice(-1).filter(({ status }) => status !== 'rejected' && status !== 'amended')
        : related;
    const known = repeated ?? current.find((item) => alike(item.proposed, proposed));
    if (known) return { item: known, outcome: 'known' };
    const rival =
      related.find(isUndecided) ??
      this.strays.find((item) => nameOf(item.proposed) === nameOf(proposed));
    this.strays = this.strays.filter((item) => item !== rival);
    if (rival && (source === 'page' || rival.source === 'page')) throw rivalError(rival);
    if (rival)
      return {
        item: save(db, actor, review, 'edited', rival, { proposed, status: 'draft' }),
        outcome: 'updated',
      };
    if (++this.count > MOST_ITEMS)
      throw new InputError({
        message: `A review holds at most ${formatNumber(MOST_ITEMS)} items.`,
        remedy: 'Send the agency a file instead.',
      });
    const row = {
      review: review.id,
      key: key ?? null,
      version: 1,
      status: 'draft',
      source,
      proposed,
      amended: null,
      reason: null,
      decided: null,
    } as const;
    const item = { id: insert(db, 'items', row), ...row };
    record(db, actor, {
      action: source === 'page' ? 'added' : 'imported',
      round: review.round,
      review: review.id,
      item: item.id,
      after: stateOf(item),
    });
    this.note(item);
    return { item, outcome: 'added' };
  }

  private note(item: Item): void {
    const target = targetOf(item.proposed);
    this.byTarget.set(target, [...(this.byTarget.get(target) ?? []), item]);
  }
}

/** A submitted item becomes a draft again, since staff must not decide on what its author has not sent. */
export function editItem(
  db: Database,
  actor: Actor,
  id: number,
  seen: Seen,
  proposed: Grounded,
): Item {
  const [review, item] = [openReview(db, id), getItem(db, id, seen.id)];
  if (isUndecided(item) && alike(item.proposed, proposed)) return item;
  requireSeen(db, item, seen);
  requireUndecided(item);
  const rival = itemsOf(db, id).find(
    (other) =>
      other.id !== item.id && isUndecided(other) && targetOf(other.proposed) === targetOf(proposed),
  );
  if (rival) throw rivalError(rival);
  return save(db, actor, review, 'edited', item, { proposed, status: 'draft', source: 'page' });
}

export function withdrawItem(db: Database, actor: Actor, id: number, seen: Seen): Item {
  const [review, item] = [openReview(db, id), getItem(db, id, seen.id)];
  if (item.status === 'withdrawn') return item;
  requireSeen(db, item, seen);
  requireUndecided(item);
  return save(db, actor, review, 'withdrew', item, { status: 'withdrawn' });
}

/** Sends the drafts that its author saw, which may be none. */
export function submitItems(db: Database, actor: Actor, id: number, drafts: Seen[]): void {
  const review = openReview(db, id);
  const sent = drafts.filter((seen) => {
    const item = getItem(db, id, seen.id);
    if (item.status === 'submitted' && [seen.version, seen.version + 1].includes(item.version))
      return false;
    requireSeen(db, item, seen);
    requireUndecided(item);
    return save(db, actor, review, 'submitted', item, { status: 'submitted' });
  });
  if (sent.length === 0 && review.submitted) return;
  update(db, 'reviews', id, { submitted: now(), submitted_by: actor.name });
  record(db, actor, {
    action: 'sent the review',
    round: review.round,
    review: id,
    after: { items: sent.length },
  });
}

export interface Decision {
  status: (typeof DECISIONS)[number];
  reason: string;
  amended: Grounded | null;
}

/** Staff may think again at any time, in a closed round too. */
export function decideItem(
  db: Database,
  actor: Actor,
  id: number,
  seen: Seen,
  decision: Decision,
): Item {
  const [review, item] = [getReview(db, id), getItem(db, id, seen.id)];
  const { status, reason, amended } = decision;
  if (alike([item.status, item.reason, item.amended], [status, reason, amended])) return item;
  requireSeen(db, item, seen);
  if (item.status === 'draft' || item.status === 'withdrawn')
    throw new Conflict({
      message: `Item ${item.id} is ${item.status === 'draft' ? 'still a draft' : 'withdrawn'}.`,
      remedy: 'Only what has been submitted can be decided.',
    });
  if (status !== 'accepted' && !reason)
    throw new InputError({
      message: `An item that is ${status} needs a reason.`,
      remedy: 'Give one; the reviewer will see it.',
    });
  if (
    (status === 'amended') !== (amended !== null) ||
    (amended && amended.proposal.kind !== item.proposed.proposal.kind)
  )
    throw new InputError({
      message: 'Only an amendment has a proposal, and it must be of the same kind as the item.',
    });
  if (alike(amended, item.proposed))
    throw new InputError({
      message: 'The amendment changes nothing.',
      remedy: 'Change something, or accept the item.',
    });
  return save(db, actor, review, status, item, { status, reason, amended, decided: now() });
}
