/** The districts that the zones name. */
import { textsOf } from '../../../base/columns.js';
import { findColumn } from '../../../base/table.js';
import { suggestion } from '../../../base/words.js';
import { compareIds, IdIndex } from '../../core/ids.js';
import type { Mapping } from './mapping.js';
import type { Zones } from './zones.js';

export interface Districts {
  index: IdIndex;
  /** By zone. */
  of: Int32Array;
}

export function districtsOf({ data }: Zones): Districts | undefined {
  const column = findColumn(data, 'district');
  const names = column && textsOf(column).map((name) => name ?? 'None');
  const index = names && IdIndex.ofDistinct(names.toSorted(compareIds));
  return index && { index, of: Int32Array.from(names, (name) => index.indexOf(name)) };
}

/** By row. */
export function districtsIn(mapping: Mapping, field: string, districts: IdIndex): number[] {
  const ids = mapping.ids(field) ?? [];
  const unknown = mapping.rows.filter((row) => ids[row] && districts.indexOf(ids[row]) < 0);
  mapping.refuse(
    field,
    unknown,
    (row) => `is ${ids[row]}, which is no zone's district`,
    suggestion(ids[unknown[0]] ?? '', districts.ids),
  );
  return ids.map((id) => districts.indexOf(id));
}
