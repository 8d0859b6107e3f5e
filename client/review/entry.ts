/** A change as it is being typed. It is kept in the browser, so that closing the tab loses nothing. */
import type { Position } from 'geojson';
import { useState } from 'preact/hooks';
import { recalled, remember } from '../session.js';
import type { Facts, Field, Item, Kind, Measure, Proposal } from './model.js';

export interface Entry {
  kind: Kind;
  /** Names the new item, so that saving twice makes one. */
  key: string;
  /** The item that it edits or, for staff, amends. */
  item?: Pick<Item, 'id' | 'version'>;
  amending?: boolean;
  zone: string;
  drawing: boolean;
  outline: Position[];
  name: string;
  use: string;
  unit: string;
  closure: boolean;
  year: string;
  stage: string;
  field: Field;
  activity: Measure;
  amount: string;
  note: string;
  reason: string;
}

export function newEntry(kind: Kind, { years }: Facts, given: Partial<Entry> = {}): Entry {
  return {
    kind,
    key: crypto.getRandomValues(new Uint32Array(4)).join('-'),
    zone: '',
    drawing: false,
    outline: [],
    name: '',
    use: 'residential',
    unit: 'dwellings',
    closure: false,
    year: `${kind === 'total' ? years.at(-1) : years[1]}`,
    stage: 'proposed',
    field: 'population',
    activity: 'population',
    amount: '',
    note: '',
    reason: '',
    ...given,
  };
}

export function entryFor(item: Item, facts: Facts, amending: boolean): Entry {
  const { size, value, year, ...rest } = item.amendment?.proposal ?? item.proposal;
  return newEntry(rest.kind, facts, {
    ...rest,
    amending,
    item: { id: item.id, version: item.version },
    drawing: rest.outline !== undefined,
    amount: `${size ?? value ?? ''}`,
    year: `${year ?? ''}`,
  });
}

/** NaN unless it can mean only one number: 1,200 is read, and 1,2 is not. */
function numberIn(text: string): number {
  const plain = text.trim();
  return /^(\d+|\d{1,3}([, ]\d{3})+)?(\.\d+)?$/.test(plain) && plain
    ? Number(plain.replace(/[, ]/g, ''))
    : NaN;
}

/** The proposal, or what it still needs. */
export function proposalOf(entry: Entry): Proposal | string {
  const { kind, zone, drawing, outline, name, use, unit, closure, stage, field, activity, note } =
    entry;
  if (kind === 'comment')
    return note.trim() ? { kind, note, zone: zone || undefined } : 'Type your comment.';
  if (drawing && outline.length < 3) return 'Click at least three corners of the site on the map.';
  if (kind !== 'total' && !drawing && !zone)
    return 'Click a zone on the map, or choose it from the list.';
  const [amount, year] = [numberIn(entry.amount), Number(entry.year)];
  if (Number.isNaN(amount))
    return entry.amount.trim()
      ? 'Type the number in digits, such as 1200 or 2.5.'
      : `Type the ${kind === 'development' ? 'size' : 'number'} to see what it does.`;
  if (kind === 'correction') return { kind, zone, field, value: amount, note };
  if (kind === 'total') return { kind, activity, year, value: amount, note };
  return {
    kind,
    name,
    ...(drawing ? { outline } : { zone }),
    use,
    size: amount,
    unit,
    closure,
    year,
    stage,
    note,
  };
}

export type ChangeEntry = (change: Partial<Entry> | undefined) => void;

export function useEntry(owner: string): [Entry | undefined, ChangeEntry] {
  const name = `entry ${owner}`;
  const [entry, setEntry] = useState(() => recalled<Entry>(name));
  const change: ChangeEntry = (part) =>
    setEntry((last) => {
      // A part with a key is a whole new entry.
      const next = part && ((part.key ? part : last && { ...last, ...part }) as Entry | undefined);
      remember(name, next);
      return next;
    });
  return [entry, change];
}
