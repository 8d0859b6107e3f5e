/** What one loop gives the choice models: its skims, its zones' columns, and each segment's trips. */
import { InputError } from '../../../base/errors.js';
import { listed } from '../../../base/words.js';
import { addScaled, sum } from '../../core/matrix.js';
import { completed, summedTo, totalsByZone } from '../../households/table.js';
import { VEHICLES } from '../../households/vehicles.js';
import type { Households } from '../households/model.js';
import type { Project } from '../load/project.js';
import type { PurposeResult } from '../run/demand-results.js';
import type { ServiceLevels } from '../run/service-levels.js';
import type { TransitModel } from '../run/transit.js';
import { countsPeople } from '../settings/parameter-schema.js';
import { segmentNames } from '../settings/choice-structure.js';
import type { Conditions } from './names.js';

/** By category, then by zone: its share of the zone's amount, or of the region's where the zone has none or `regional` asks. */
function sharesOf(amounts: Float64Array[], regional = false): Float64Array[] {
  const totals = new Float64Array(amounts[0].length);
  for (const own of amounts) addScaled(totals, own, 1);
  const all = sum(totals);
  return amounts.map((own) => {
    const overall = all > 0 ? sum(own) / all : 1 / amounts.length;
    return own.map((amount, zone) =>
      totals[zone] > 0 && !regional ? amount / totals[zone] : overall,
    );
  });
}

/** By segment, then by zone. Trips that start away from home take the region's mix. */
export function segmentShares(
  { parameters }: Project,
  { table, bySegment }: Households,
  { name, purpose }: PurposeResult,
): Float64Array[] {
  const names = segmentNames(parameters);
  if (Object.keys(parameters.segments).length === 0)
    return [new Float64Array(table.zoneCount).fill(1)];
  const amounts = bySegment(purpose.rates ?? name);
  const strangers = [...amounts.keys()].filter((segment) => !names.includes(segment));
  if (strangers.length > 0)
    throw new InputError({
      message: `The sample's segments ${listed(strangers)} are not in \`segments\`.`,
      remedy: `Use only ${listed(names)}.`,
    });
  return sharesOf(
    names.map((segment) => amounts.get(segment) ?? new Float64Array(table.zoneCount)),
    purpose.kind === 'non_home_based',
  );
}

export function conditionsOf(
  project: Project,
  purposes: PurposeResult[],
  { table }: Households,
  levels: ServiceLevels,
  transit?: TransitModel,
): Conditions {
  const zoneCount = project.zones.list.length;
  const columns: Conditions['columns'] = new Map();
  for (const end of ['attractions', 'productions'] as const) {
    const all = new Float64Array(zoneCount);
    for (const result of purposes) {
      columns.set(`${result.name}_${end}`, () => result[end].slice(0, zoneCount));
      if (countsPeople(result.purpose)) addScaled(all, result[end], 1);
    }
    columns.set(`all_${end}`, () => all);
  }
  for (const count of VEHICLES)
    columns.set(`vehicles_${count}_share`, () => {
      const own =
        completed(summedTo(table, ['vehicles'])).cells.find(
          ({ categories }) => categories[0] === count,
        )?.households ?? new Float64Array(zoneCount);
      return sharesOf([
        own,
        totalsByZone(table).map((all, zone) => Math.max(0, all - own[zone])),
      ])[0];
    });
  for (const set of Object.keys(project.parameters.skims)) {
    columns.set(
      `${set}_walk_share`,
      () => transit?.walkShares(levels.periodOf(set)) ?? new Float64Array(zoneCount),
    );
    columns.set(`${set}_lot_minutes`, () => levels.nearestLots(set).minutes);
    columns.set(`${set}_lot_fee`, () => levels.nearestLots(set).fees);
    columns.set(`${set}_lot_miles`, () => levels.nearestLots(set).miles);
  }
  return {
    columns,
    skim: (set, way, measure, service) =>
      (service === 'existing' && way.startsWith('transit_') ? levels.existing() : levels).skim(
        set,
        way,
        measure,
      ),
  };
}
