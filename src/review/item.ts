/** A proposal on its way from a reviewer's draft to staff's decision. */
import { integerColumn, realColumn, type Table, tableOf, textColumn } from '../../base/table.js';
import { describe, type Grounded, zonesOf } from './proposal.js';

export const DECISIONS = ['accepted', 'amended', 'rejected'] as const;
export type Status = 'draft' | 'submitted' | 'withdrawn' | (typeof DECISIONS)[number];

export interface Item {
  id: number;
  review: number;
  /** Its author's own name for it, by which a repeated request is known. */
  key: string | null;
  /** Goes up with every change, so that an edit of an older one can be refused. */
  version: number;
  status: Status;
  source: 'page' | 'worksheet';
  proposed: Grounded;
  amended: Grounded | null;
  reason: string | null;
  decided: string | null;
}

export interface DoubtedItem extends Item {
  doubts: string[];
}

export const isUndecided = ({ status }: Item): boolean =>
  status === 'draft' || status === 'submitted';
export const isAccepted = ({ status }: Item): boolean =>
  status === 'accepted' || status === 'amended';

/** What the forecast would have if staff accepted all that is undecided. */
export const isLive = (item: Item): boolean => isUndecided(item) || isAccepted(item);

export function itemTable(rows: { jurisdiction: string; item: Item }[]): Table {
  const text = (
    name: string,
    cell: (item: Item) => string | null | undefined,
  ): Table['columns'][number] =>
    textColumn(
      name,
      rows.map(({ item }) => cell(item) || null),
    );
  const figure = (grounded: Grounded | null): number => {
    const proposal = grounded?.proposal;
    if (proposal?.kind === 'development') return proposal.closure ? -proposal.size : proposal.size;
    return proposal && 'value' in proposal ? proposal.value : NaN;
  };
  return tableOf([
    integerColumn(
      'item',
      rows.map(({ item }) => item.id),
    ),
    textColumn(
      'jurisdiction',
      rows.map(({ jurisdiction }) => jurisdiction),
    ),
    text('kind', ({ proposed }) => proposed.proposal.kind),
    text('zones', ({ proposed }) => zonesOf(proposed).join(' ')),
    text('proposal', ({ proposed }) => describe(proposed)),
    realColumn(
      'figure',
      rows.map(({ item }) => figure(item.proposed)),
    ),
    text('note', ({ proposed }) => proposed.proposal.note),
    text('status', ({ status }) => status),
    text('amended_to', ({ amended }) => amended && describe(amended)),
    realColumn(
      'amended_figure',
      rows.map(({ item }) => figure(item.amended)),
    ),
    text('reason', ({ reason }) => reason),
    text('decided', ({ decided }) => decided),
  ]);
}
