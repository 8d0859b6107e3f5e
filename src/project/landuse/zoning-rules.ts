import { numbersOf } from '../../../base/columns.js';
import { findColumn } from '../../../base/table.js';
import { formatNumber } from '../../../base/words.js';
import { ACTIVITIES } from '../../landuse/activities.js';
import type { LoadContext } from '../load/context.js';
import { openMapping } from '../load/mapping.js';
import type { LandUseSettings } from '../settings/land-use-schema.js';
import { NameList } from './names.js';

/** By activity: what an acre of a zoning code gives. */
interface Rule {
  shares: number[];
  room: number[];
  /** The sum of its shares, with any kept for nothing. */
  total: number;
}

export async function loadRules(
  context: LoadContext,
  spec: NonNullable<LandUseSettings['zoning_rules']>,
): Promise<{ codes: NameList; rules: Rule[]; file?: string }> {
  const { mapping } = await openMapping(context, ['land_use', 'zoning_rules'], spec);
  const usual = context.parameters.values.land_use.per_acre;
  const names = mapping.ids('code') ?? [];
  mapping.ids('activity');
  const activities = mapping.coded('activity', [...ACTIVITIES, 'none'], {
    population: ['residential'],
    retail_jobs: ['retail'],
    other_jobs: ['other'],
  });
  // Columns with these very names need no mapping, and must not be passed over.
  const column = (field: string, most?: number): Float64Array | undefined => {
    const own = findColumn(mapping.table, field);
    return mapping.has(field) || !own
      ? mapping.numbers(field, { optional: true, most })
      : numbersOf(mapping.table, own);
  };
  const [shares, densities] = [column('share', 1), column('density')];
  const [codes, rules] = [new NameList(), [] as Rule[]];
  names.forEach((name, row) => {
    const rule = (rules[codes.add(name ?? '')] ??= {
      shares: [0, 0, 0],
      room: [0, 0, 0],
      total: 0,
    });
    const a = ACTIVITIES.findIndex((activity) => activity === activities?.[row]);
    const given = (values: Float64Array | undefined, otherwise: number): number =>
      values && !Number.isNaN(values[row]) ? values[row] : otherwise;
    const [share, density] = [given(shares, 1), given(densities, usual[ACTIVITIES[a]] ?? 0)];
    rule.total += share;
    if (a >= 0) {
      rule.shares[a] += share;
      rule.room[a] += share * density;
    }
    if (share < 0 || density < 0)
      mapping.refuse(
        'code',
        [row],
        () => `${name} has a negative share or density`,
        'Each must be 0 or more.',
      );
    if (rule.total > 1.001)
      mapping.refuse(
        'code',
        [row],
        () => `${name} has shares that sum to ${formatNumber(rule.total, 2)}`,
        'Give each use of a mixed code its `share` of the land.',
      );
  });
  return { codes, rules, file: mapping.table.origin?.file };
}
