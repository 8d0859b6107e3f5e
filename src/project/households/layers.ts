/** A run's households as layers and totals. */
import { tableOf } from '../../../base/table.js';
import { type Layer, WGS84 } from '../../../geo/layer.js';
import { sum } from '../../core/matrix.js';
import { completed, summedTo, totalsByZone, wideColumns } from '../../households/table.js';
import type { HouseholdSummary } from '../../report/summary.js';
import type { Households } from './model.js';

/** By zone: its households in each category, then by size and each other dimension together. */
export function householdLayers(
  { table, measures, fit }: Households,
  zones: Layer,
): [string, Layer][] {
  const names = table.dimensions.map(({ name }) => name);
  const pairs = names.includes('size')
    ? names.filter((name) => name !== 'size').map((name) => ['size', name])
    : [];
  const columns = [
    zones.columns[0],
    { name: 'households', type: 'real' as const, values: totalsByZone(table) },
    ...[...names.map((name) => [name]), ...pairs].flatMap((some) =>
      wideColumns(summedTo(table, some)),
    ),
    ...measures,
  ];
  const report = fit &&
    fit.table.rowCount > 0 && {
      ...fit.table,
      geometries: new Array<null>(fit.table.rowCount).fill(null),
      crs: WGS84,
    };
  return [
    ['households', { ...zones, ...tableOf(columns) }],
    ...(report ? [['synthesis_fit', report] as [string, Layer]] : []),
  ];
}

export function summariseHouseholds({ method, table, fit }: Households): HouseholdSummary {
  const dimensions = table.dimensions.map(({ name }) => ({
    name,
    categories: completed(summedTo(table, [name])).cells.map(
      ({ categories: [category], households }) => ({ category, households: sum(households) }),
    ),
  }));
  return { method, dimensions, fit: fit?.groups };
}
