/** A frozen forecast's map layers, cut down to what one jurisdiction may see. */
import { rowsWhere, textsOf } from '../../../base/columns.js';
import { findColumn, takeRows } from '../../../base/table.js';
import { boundsOf, type Layer } from '../../../geo/layer.js';
import { IdIndex } from '../../core/ids.js';
import type { FrozenForecast } from './frozen.js';

/** Every other column is left behind, so no figure of any jurisdiction travels with a map. */
const COLUMNS = new Map([
  ['zones', ['zone']],
  ['developable', ['zone', 'code']],
  ['links', ['name', 'facility']],
  ['water', []],
  ['places', ['name']],
]);
/** How far the backdrop reaches beyond the jurisdiction, as a share of its size. */
const SURROUNDINGS = 0.75;

export function ownLayerNames({ run }: FrozenForecast): string[] {
  return run.manifest.layers.filter((name) => COLUMNS.has(name));
}

export async function ownLayer(
  frozen: FrozenForecast,
  jurisdiction: number,
  name: string,
): Promise<Layer> {
  const [layer, zones] = await Promise.all([frozen.layer(name), frozen.layer('zones')]);
  const { places } = frozen.snapshot.basis;
  const own = places.members[jurisdiction];
  const columns = COLUMNS.get(name)!.flatMap((field) => findColumn(layer, field) ?? []);
  let keep: (row: number) => boolean;
  if (COLUMNS.get(name)!.includes('zone')) {
    const [ids, index] = [textsOf(columns[0]), new IdIndex(own.map((zone) => places.zones[zone]))];
    keep = (row) => index.indexOf(ids[row]) >= 0;
  } else {
    const [west, south, east, north] = boundsOf(own.map((zone) => zones.geometries[zone])) ?? [
      0, 0, 0, 0,
    ];
    const reach = Math.max(SURROUNDINGS * Math.max(east - west, north - south), 0.02);
    keep = (row) => {
      const box = boundsOf([layer.geometries[row]]);
      return (
        !!box &&
        box[0] < east + reach &&
        box[2] > west - reach &&
        box[1] < north + reach &&
        box[3] > south - reach
      );
    };
  }
  const rows = rowsWhere(layer.rowCount, keep);
  return {
    ...takeRows({ rowCount: layer.rowCount, columns }, rows),
    geometries: rows.map((row) => layer.geometries[row]),
    crs: layer.crs,
  };
}
