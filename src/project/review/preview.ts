/** A jurisdiction's forecast with its changes. This is the slow part, so the server runs it on a worker. */
import { createHash } from 'node:crypto';
import { counted } from '../../../base/words.js';
import type { Explanation } from '../../landuse/explain.js';
import { type Effect, effectsOf, type Effects, outsideEffects } from '../../review/effects.js';
import { explanationIn, type Figures, figuresIn } from '../../review/figures.js';
import { Doubts } from '../../review/doubts.js';
import { type DoubtedItem, isAccepted, isLive, isUndecided, type Item } from '../../review/item.js';
import { type Change, type Grounded } from '../../review/proposal.js';
import { frozenForecast } from './frozen.js';
import {
  acceptedChanges,
  changeOf,
  getReview,
  getRound,
  itemsOf,
  type Review,
  type Round,
} from './records.js';
import type { Database } from './store.js';

/** A review as it stands, in plain data that a worker can be sent. */
export interface Case {
  project: string;
  round: Round;
  review: Review;
  items: Item[];
  /** Accepted in earlier rounds, or for other jurisdictions. Their undecided items play no part. */
  others: Change[];
}

export function caseOf(db: Database, project: string, id: number): Case {
  const [review, items] = [getReview(db, id), itemsOf(db, id)];
  const own = new Set(items.map((item) => item.id));
  const others = acceptedChanges(db, review.round).filter(({ item }) => !own.has(item));
  return { project, round: getRound(db, review.round), review, items, others };
}

/** With neither an item nor a proposal, the question is about all of the review's changes. */
export interface Question {
  item?: number;
  /** A new one, or what would take the item's place. */
  proposed?: Grounded;
  /** A zone to explain, counted among the jurisdiction's own. */
  zone?: number;
}

export interface Preview extends Effects {
  /** As the round opened; without the changes in question; and with them. */
  draft: Figures;
  before: Figures;
  after: Figures;
  explanation?: Explanation;
  /** Stands for the totals, so that a signature can say which it is for. */
  stamp: string;
}

export function stampOfTotals(totals: Figures['totals']): string {
  const rounded = Object.values(totals).map((years) => years.map(Math.round));
  return createHash('sha256').update(JSON.stringify(rounded)).digest('hex').slice(0, 16);
}

/** For the review's items, and for any proposal of its own. */
function doubtsIn({ project, round, review, items, others }: Case): Doubts {
  const earlier = others.filter(({ jurisdiction }) => jurisdiction === review.jurisdiction);
  const changes = [...earlier, ...items.filter(isLive).map((item) => changeOf(item, review))];
  const accepted = new Set([
    ...earlier.map(({ item }) => item),
    ...items.filter(isAccepted).map(({ id }) => id),
  ]);
  return new Doubts(
    frozenForecast(project, round.folder).snapshot.basis,
    review.position,
    changes,
    accepted,
  );
}

export function doubtedItems(own: Case): DoubtedItem[] {
  const doubts = own.items.length > 0 ? doubtsIn(own) : undefined;
  return own.items.map((item) => ({
    ...item,
    doubts: isLive(item) ? doubts!.about(changeOf(item, own.review)) : [],
  }));
}

function assumptions({ items }: Case, item?: number): Effect[] {
  const open = items.filter(
    (other) =>
      other.id !== item && isUndecided(other) && other.proposed.proposal.kind !== 'comment',
  );
  return open.length > 0
    ? [
        {
          text: `These figures count ${counted(open.length, 'other change')} that the agency has not yet accepted.`,
        },
      ]
    : [];
}

export async function previewOf(
  own: Case,
  { item, proposed, zone }: Question = {},
): Promise<Preview> {
  const { project, round, review, items, others } = own;
  const [frozen, j] = [frozenForecast(project, round.folder), review.position];
  const live = items.filter(isLive).map((one) => changeOf(one, review));
  const isWhole = item === undefined && !proposed;
  const asked = proposed
    ? [
        {
          ...proposed,
          item: item ?? Number.MAX_SAFE_INTEGER,
          round: round.id,
          jurisdiction: review.jurisdiction,
        },
      ]
    : items.filter(({ id }) => id === item).map((one) => changeOf(one, review));
  const subject = isWhole ? live : asked;
  const rest = [...others, ...(isWhole ? [] : live.filter((change) => change.item !== item))];
  const inOrder = (changes: Change[]): Change[] => changes.toSorted((a, b) => a.item - b.item);
  const [draft, before, after] = [
    await frozen.forecast(),
    await frozen.forecast(inOrder(rest)),
    await frozen.forecast(inOrder([...rest, ...subject])),
  ];
  const { effects, focus } = effectsOf(before, after, j, subject);
  const figures = figuresIn(after, j);
  return {
    draft: figuresIn(draft, j),
    before: figuresIn(before, j),
    after: figures,
    effects: [
      ...(proposed ? doubtsIn(own).about(asked[0]) : []).map((text) => ({ text, caution: true })),
      ...effects,
      ...(isWhole ? outsideEffects(draft, before, j) : assumptions(own, item)),
    ],
    focus,
    explanation: zone === undefined ? undefined : explanationIn(after, j, zone),
    stamp: stampOfTotals(figures.totals),
  };
}

/** By jurisdiction: its totals with these changes. */
export async function totalsWith(
  project: string,
  folder: string,
  changes: Change[],
): Promise<Figures['totals'][]> {
  const forecast = await frozenForecast(project, folder).forecast(changes);
  return forecast.input.members.map((_, j) => figuresIn(forecast, j).totals);
}
