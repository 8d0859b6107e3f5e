/** Outside ids, which may be text, unordered and with gaps, become dense indices here. */
import { type Column, integerColumn, textColumn } from '../../base/table.js';
import { nameKey } from '../../base/words.js';

const WHOLE = /^(0|-?[1-9]\d{0,14})$/;

/** The form in which ids are matched: 7, "7", "007" and "7.0" are one id. */
export function idKey(id: string): string {
  if (WHOLE.test(id)) return id;
  return /^\d+(\.0*)?$/.test(id) ? id.replace(/^0+(?=\d)|\.0*$/g, '') : id.trim().normalize();
}

/** An id as it is shown: a DBF may hold 7 as the text 7.000000. */
export const withoutDecimals = (id: string): string => id.replace(/^(\d+)\.0+$/, '$1');

/** Numbers by size, before text. */
export function compareIds(a: string, b: string): number {
  const [x, y] = [Number(a), Number(b)];
  const byText = a < b ? -1 : a > b ? 1 : 0;
  if (Number.isNaN(x) !== Number.isNaN(y)) return Number.isNaN(x) ? 1 : -1;
  return x - y || byText;
}

export class IdIndex {
  /** The positions that repeat an earlier id. */
  readonly repeats: number[] = [];
  private readonly positions = new Map<string, number>();

  constructor(readonly ids: readonly string[]) {
    ids.forEach((id, position) => {
      if (this.positions.has(idKey(id))) this.repeats.push(position);
      else this.positions.set(idKey(id), position);
    });
  }

  /** An index of each id's first appearance. */
  static ofDistinct(ids: readonly string[]): IdIndex {
    const index = new IdIndex(ids);
    return new IdIndex([...index.positions.values()].map((position) => ids[position]));
  }

  /** The id's first position, or −1. */
  indexOf(id: string | null): number {
    return id === null ? -1 : (this.positions.get(id) ?? this.positions.get(idKey(id)) ?? -1);
  }
}

/** Ids for output: integers if they all are, otherwise text. */
export function idColumn(name: string, ids: readonly string[]): Column {
  const whole = ids.every((id) => WHOLE.test(id));
  return whole ? integerColumn(name, ids.map(Number)) : textColumn(name, [...ids]);
}

/** For names and codes, which unlike ids also match whatever their case. */
export const codeKey = (code: string): string => nameKey(idKey(code));

/** Whether it labels a spreadsheet's row of sums. */
export const isTotal = (id: string): boolean => /^((grand|sub)[ -]?)?totals?:?$|^sum:?$/i.test(id);

/** The rows by their keys, in their order. */
export function grouped<Key>(rows: Iterable<number>, keys: Key[]): Map<Key, number[]> {
  const groups = new Map<Key, number[]>();
  for (const row of rows) if (!groups.get(keys[row])?.push(row)) groups.set(keys[row], [row]);
  return groups;
}
