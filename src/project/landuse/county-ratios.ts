/** How each county's household size and income change from the base year. */
import { InputError } from '../../../base/errors.js';
import { quoted, suggestion } from '../../../base/words.js';
import { type CountyRatios, meanHouseholdSize } from '../../landuse/household-change.js';
import { membersOf } from '../../landuse/basis.js';
import type { LoadContext } from '../load/context.js';
import { openMapping } from '../load/mapping.js';
import type { LandUseSettings } from '../settings/land-use-schema.js';
import type { LoadedControls } from './controls.js';
import { NameList } from './names.js';
import { placesOf, type Series, valueIn, yearsOf } from './series.js';

/** By county: the synthetic household size in each year of the age table. */
async function syntheticSizes(
  context: LoadContext,
  { ages, household_sizes }: LandUseSettings,
  counties: NameList,
): Promise<{ file?: string; series: Series[] } | undefined> {
  if (!ages && !household_sizes) return undefined;
  if (!ages || !household_sizes)
    throw new InputError(
      context.settings.problem(
        ['land_use'],
        '`ages` and `household_sizes` go together.',
        'Give both, or neither.',
      ),
    );
  const { mapping: survey } = await openMapping(
    context,
    ['land_use', 'household_sizes'],
    household_sizes,
  );
  const [groups, names, sizes, weights] = [
    new NameList(),
    survey.ids('age_group'),
    survey.numbers('size'),
    survey.numbers('weight'),
  ];
  survey.refuse(
    'size',
    survey.rows.filter((row) => sizes && sizes[row] < 1),
    (row) => `is ${sizes![row]}`,
    'A household has at least one person.',
  );
  const { mapping } = await openMapping(context, ['land_use', 'ages'], ages);
  const [owners, years, ageGroups, people] = [
    placesOf(context, mapping, { kind: 'county', places: counties }),
    yearsOf(mapping),
    mapping.ids('age_group'),
    mapping.numbers('population'),
  ];
  context.problems.throwIfAny();
  const records = membersOf(
    names!.map((name) => groups.add(name!)),
    new Set(names).size,
  );
  const meanSizes = records.map((rows) =>
    meanHouseholdSize(
      rows.map((row) => weights?.[row] ?? 1),
      rows.map((row) => sizes![row]),
    ),
  );
  const unknown = [...new Set(ageGroups)].filter((name) => !(meanSizes[groups.indexOf(name)] >= 1));
  context.problems.each(unknown, (name) => ({
    ...mapping.place(ageGroups!.indexOf(name)),
    message: `The age group ${quoted(name!)} has no household size.`,
    remedy: suggestion(name!, groups.names),
  }));
  const series = membersOf(owners, counties.names.length).map((rows, c): Series => {
    const byYear = [...new Set(rows.map((row) => years[row]))].map(
      (year) => [year, rows.filter((row) => years[row] === year)] as const,
    );
    const groupsIn = (some: number[]): number =>
      new Set(some.map((row) => groups.indexOf(ageGroups![row]))).size;
    for (const [year, some] of byYear.filter(([, some]) => groupsIn(some) < groupsIn(rows))) {
      context.problems.error({
        ...mapping.place(some[0]),
        message: `${counties.names[c]} lacks an age group in ${year}.`,
        remedy: 'Give every group in every year.',
      });
    }
    return new Map(
      byYear.map(([year, some]) => [
        year,
        meanHouseholdSize(
          some.map((row) => people![row]),
          some.map((row) => meanSizes[groups.indexOf(ageGroups![row])]),
        ),
      ]),
    );
  });
  return { file: mapping.table.origin?.file, series };
}

/** By period, then by county. Whatever is not given stays as it is today. */
export async function loadCountyRatios(
  context: LoadContext,
  landUse: LandUseSettings,
  counties: NameList,
  { outlook: { years }, county }: LoadedControls,
): Promise<CountyRatios[][]> {
  const incomes =
    landUse.county_controls?.columns.income_per_person === undefined
      ? undefined
      : { file: county!.file, series: county!.series.income_per_person };
  const sizes = await syntheticSizes(context, landUse, counties);
  const [size, income] = (
    [
      [sizes, 'ages'],
      [incomes, 'income_per_person'],
    ] as const
  ).map(([given, what]) => {
    given?.series.forEach((series, c) => {
      const lacking = [
        !series.has(years[0]) && years[0],
        ...[...series].map(([year, value]) => !(value > 0) && year),
        ![...series.keys()].some((year) => year >= years.at(-1)!) && years.at(-1),
      ].filter(Boolean);
      if (lacking.length > 0)
        context.problems.error({
          file: given.file,
          message: `${counties.names[c]} has no ${what} for ${lacking.join(' or ')}.`,
          remedy: 'They must be above 0, from the base year to the last control year.',
        });
    });
    return (c: number, year: number): number =>
      given ? valueIn(given.series[c], year) / valueIn(given.series[c], years[0]) : 1;
  });
  context.problems.throwIfAny();
  return years
    .slice(1)
    .map((year) =>
      counties.names.map((_, c) => ({ size: size(c, year), incomePerPerson: income(c, year) })),
    );
}
