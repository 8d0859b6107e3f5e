/** Known developments and closures, turned into people and jobs by zone. */
import { formatNumber } from '../../../base/words.js';
import { METRES_IN } from '../../core/units.js';
import { ACTIVITIES, POPULATION } from '../../landuse/activities.js';
import type { LocalInput } from '../../landuse/allocation.js';
import type { LoadContext } from '../load/context.js';
import { outsideShare, type ZoneMap } from '../load/locate.js';
import { openMapping } from '../load/mapping.js';
import type { LandUseSettings } from '../settings/land-use-schema.js';
import { yearsOf } from './series.js';

const RESIDENTIAL = 'residential';

/** `householdSize` is by zone. */
export async function loadLocalInput(
  context: LoadContext,
  landUse: LandUseSettings,
  map: ZoneMap,
  householdSize: Float64Array,
): Promise<LocalInput[]> {
  const { job_rates: rates, land_use } = context.parameters.values;
  const squareFeet = context.model.units === 'km' ? METRES_IN.feet ** -2 : 1;
  const entries: LocalInput[] = [];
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
    const uses = mapping.coded('use', [RESIDENTIAL, ...Object.keys(rates)]);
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
    const rateOf = (row: number): (typeof rates)[string] | undefined => rates[uses?.[row] ?? ''];
    refuse(
      'zone',
      (row) => outsideShare(located[row]) > 0,
      (row) =>
        `cannot be found: ${formatNumber(100 * outsideShare(located[row]))}% of it lies outside every zone`,
      'Correct its place, or give its zone.',
    );
    refuse(
      'floor_area',
      (row) => floorArea[row] && !rateOf(row) && !(dwellings[row] && uses?.[row] === RESIDENTIAL),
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
      const rate = rateOf(row);
      for (const [zone, share] of located[row]) {
        // The most direct measure of an activity wins: people or jobs, then dwellings or floor area, then acres.
        const homes =
          dwellings[row] * householdSize[zone] ||
          (uses?.[row] === RESIDENTIAL ? acres[row] * land_use.per_acre.population : 0);
        const hasJobs = direct.some((values, a) => a !== POPULATION && values[row]);
        const jobs =
          rate && !hasJobs
            ? (floorArea[row] * squareFeet) / rate.square_feet_per_job ||
              acres[row] * rate.jobs_per_acre
            : 0;
        const amounts = ACTIVITIES.map(
          (activity, a) =>
            share *
            (direct[a][row] || (a === POPULATION ? homes : rate?.activity === activity ? jobs : 0)),
        );
        entries.push({ zone, year: years[row], amounts, name: names?.[row] ?? undefined });
      }
    }
  }
  return entries;
}
