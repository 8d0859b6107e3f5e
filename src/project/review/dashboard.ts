/** Where a round stands, for staff. */
import type { Table } from '../../../base/table.js';
import type { Figures } from '../../review/figures.js';
import { DECISIONS, type DoubtedItem, itemTable } from '../../review/item.js';
import type { Change } from '../../review/proposal.js';
import { isValid, linksOf } from './links.js';
import { doubtedItems, stampOfTotals } from './preview.js';
import {
  acceptedChanges,
  getRound,
  itemsOf,
  type Review,
  reviewsIn,
  type Round,
} from './records.js';
import type { ReviewStore } from './store.js';

export interface Progress extends Omit<Review, 'signed_totals' | 'position'> {
  link: { state: 'live' | 'expired' | 'revoked'; expires: string };
  /** How many of its items have each status. */
  counts: Record<'draft' | 'submitted' | (typeof DECISIONS)[number], number>;
  /** Whether its totals, or a decision on one of its items, are no longer those that it signed for. */
  changed_since_signed: boolean;
}

export interface Dashboard {
  round: Round;
  jurisdictions: Progress[];
  items: { jurisdiction: string; item: DoubtedItem }[];
}

export type TotalsWith = (
  project: string,
  folder: string,
  changes: Change[],
) => Promise<Figures['totals'][]>;

export async function dashboardOf(
  store: ReviewStore,
  id: number,
  totalsWith: TotalsWith,
): Promise<Dashboard> {
  const { round, rows, changes } = await store.read((db) => ({
    round: getRound(db, id),
    rows: reviewsIn(db, id).map((review) => ({
      review,
      items: itemsOf(db, review.id),
      link: linksOf(db, review.id).at(-1)!,
    })),
    changes: acceptedChanges(db, id),
  }));
  const totals = rows.some(({ review }) => review.signed)
    ? await totalsWith(store.project, round.folder, changes)
    : [];
  const jurisdictions = rows.map(
    ({ review: { signed_totals, position, ...review }, items, link }): Progress => {
      const counts = ['draft', 'submitted', ...DECISIONS].map((own) => [
        own,
        items.filter(({ status }) => status === own).length,
      ]);
      return {
        ...review,
        link: {
          state: isValid(link) ? 'live' : link.revoked ? 'revoked' : 'expired',
          expires: link.expires,
        },
        counts: Object.fromEntries(counts) as Progress['counts'],
        changed_since_signed:
          signed_totals !== null &&
          (stampOfTotals(signed_totals) !== stampOfTotals(totals[position]) ||
            items.some(({ decided }) => decided! > review.signed!)),
      };
    },
  );
  const items = rows.flatMap(({ review, items: own }) =>
    doubtedItems({
      project: store.project,
      round,
      review,
      items: own,
      others: changes.filter((change) => change.round < id),
    }).map((item) => ({ jurisdiction: review.jurisdiction, item })),
  );
  return { round, jurisdictions, items };
}

export function itemsTableOf(store: ReviewStore, round: number, only?: number): Promise<Table> {
  return store.read((db) => {
    const reviews = reviewsIn(db, getRound(db, round).id).filter(
      ({ id }) => only === undefined || id === only,
    );
    return itemTable(
      reviews.flatMap(({ id, jurisdiction }) =>
        itemsOf(db, id).map((item) => ({ jurisdiction, item })),
      ),
    );
  });
}
