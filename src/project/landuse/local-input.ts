/** Known developments and closures, turned into people and jobs by zone. */
import { formatNumber } from '../../../base/words.js';
import { ACTIVITIES } from '../../landuse/activities.js';
import { type Development, measured, type Rates, RESIDENTIAL } from '../../landuse/development.js';
import type { LoadContext } from '../load/context.js';
import { outsideShare, type ZoneMap } from '../load/locate.js';
import { openMapping } from '../load/mapping.js';
import type { LandUseSettings } from '../settings/land-use-schema.js';
import { yearsOf } from './series.js';

export async function loadLocalInput(
  context: LoadContext,
  landUse: LandUseSettings,
  map: ZoneMap,
  rates: Rates,
): Promise<Development[]> {
  const entries: Development[] = [];
  for (const [index, spec] of (landUse.local_input ?? []).entries()) {
    const { mapping, geometries } = await openMapping(
      context,
      ['land_use', 'local_input', index],
      spec,
    );
    const [located, years, names] = [
      map.locate(mapping, geometries),
      yearsOf(mapping),
      mapping.texts('name'),
    ];
    const uses = mapping.coded('use', [RESIDENTIAL, ...Object.keys(rates.jobs)]);
    const [dwellings, floorArea, acres, ...direct] = [
      'dwellings',
      'floor_area',
      'acres',
      ...ACTIVITIES,
    ].map(
      (field) =>
        mapping.numbers(field, { optional: true, signed: true })?.map((value) => value || 0) ??
        new Float64Array(located.length),
    );
    context.problems.throwIfAny();
    const refuse = (
      field: string,
      test: (row: number) => unknown,
      fault: (row: number) => string,
      remedy: string,
    ): void => mapping.refuse(field, mapping.rows.filter(test), fault, remedy);
    refuse(
      'zone',
      (row) => outsideShare(located[row]) > 0,
      (row) =>
        `cannot be found: ${formatNumber(100 * outsideShare(located[row]))}% of it lies outside every zone`,
      'Correct its place, or give its zone.',
    );
    refuse(
      'floor_area',
      (row) =>
        floorArea[row] &&
        !rates.jobs[uses?.[row] ?? ''] &&
        !(dwellings[row] && uses?.[row] === RESIDENTIAL),
      (row) => `is ${floorArea[row]}, but its use has no jobs rate`,
      'Give its `use`; homes also need their `dwellings`.',
    );
    refuse(
      'use',
      (row) => acres[row] && !uses?.[row] && !dwellings[row],
      () => 'is not given for its acres',
      'Give it.',
    );
    refuse(
      'dwellings',
      (row) => [dwellings, floorArea, acres, ...direct].every((values) => !values[row]),
      () => 'and every other size are empty or 0',
      'Give dwellings, floor area, acres, people or jobs.',
    );
    for (const row of mapping.rows) {
      const size = {
        use: uses?.[row],
        dwellings: dwellings[row],
        floorArea: floorArea[row],
        acres: acres[row],
        direct: direct.map((values) => values[row]),
      };
      for (const [zone, share] of located[row])
        entries.push({
          zone,
          year: years[row],
          name: names?.[row] ?? undefined,
          ...measured(size, rates, share),
        });
    }
  }
  return entries;
}
