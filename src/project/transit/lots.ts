/** Park-and-ride lots. Cars reach a lot as they reach its zone. */
import type { Geometry } from 'geojson';
import { InputError } from '../../../base/errors.js';
import { formatNumber } from '../../../base/words.js';
import { contains, innerPoint, isArea, metresBetween, Nearby } from '../../../geo/measure.js';
import { IdIndex } from '../../core/ids.js';
import { METRES_PER_MILE } from '../../core/units.js';
import type { Lot } from '../../transit/period.js';
import type { TableContext } from '../load/context.js';
import { openMapping } from '../load/mapping.js';
import type { TransitSpec } from '../settings/transit-schema.js';

export interface TransitZones {
  ids: string[];
  /** A polygon, or else the centre. */
  shapes: (Geometry | null)[];
}

/** A lot in no zone takes the nearest, unless that is this far. */
const LOST_MILES = 10;

export async function loadLots(
  context: TableContext,
  spec: NonNullable<TransitSpec['lots']>,
  zones: TransitZones,
): Promise<Lot[]> {
  const path = ['transit', 'lots'];
  const { mapping, geometries } = await openMapping(context, path, spec, [
    'id',
    'name',
    'spaces',
    'cost',
    'zone',
  ]);
  if (!geometries)
    throw new InputError(
      context.settings.problem(
        path,
        'The lots have no coordinates.',
        'Name their columns with `x` and `y`.',
      ),
    );
  const [unique, names, named] = [
    mapping.uniqueIds(),
    mapping.texts('name'),
    mapping.texts('zone'),
  ];
  const [spaces, costs] = ['spaces', 'cost'].map((field) =>
    mapping.numbers(field, { optional: true }),
  );
  const placed = zones.shapes.flatMap((shape, zone) =>
    shape ? { shape, zone, centre: innerPoint(shape) } : [],
  );
  const [index, centres] = [
    new IdIndex(zones.ids),
    Nearby.ofPoints(placed.map(({ centre }) => centre)),
  ];
  const lots = (unique?.rows ?? mapping.rows).flatMap((row, i): Lot | [] => {
    const refused = (message: string, remedy: string): [] => (
      context.problems.error({ ...mapping.place(row), message, remedy }),
      []
    );
    if (!geometries[row]) return refused('This lot has no place.', 'Give its coordinates.');
    const point = innerPoint(geometries[row]);
    const holder = placed.find(({ shape }) => isArea(shape) && contains(shape, point));
    const nearest = holder ?? placed[centres.find(point, { most: 1 })[0]];
    const miles =
      holder || named?.[row] ? 0 : metresBetween(point, nearest?.centre ?? point) / METRES_PER_MILE;
    if (miles > LOST_MILES)
      return refused(
        `The nearest zone to this lot is ${formatNumber(miles)} miles away.`,
        'Check its coordinates, or give its `zone`.',
      );
    const zone = named?.[row] ? index.indexOf(named[row]) : (nearest?.zone ?? -1);
    if (zone < 0) return refused(`This lot's zone, ${named?.[row]}, is unknown.`, 'Correct it.');
    return {
      id: unique?.ids[i] ?? `${row + 1}`,
      name: names?.[row] ?? null,
      spaces: spaces?.[row] || NaN,
      cost: costs?.[row] || 0,
      point,
      zone,
    };
  });
  return lots.sort(({ point: a }, { point: b }) => a[0] - b[0] || a[1] - b[1]);
}
