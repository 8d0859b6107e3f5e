import type { Choices } from '../address.js';
import type { Dimension, RunInfo } from '../api.js';
import { compact, formatted, titled } from '../format.js';
import { quantiles } from './shading.js';
import { NO_DATA, type View } from './theme.js';

const NAMED: Record<string, string[]> = {
  multi_family: ['Detached house', 'Other homes'],
  life_cycle: ['Adults only', 'With children', 'With seniors'],
};
const TITLES: Record<string, string> = {
  children: 'School-age children',
  multi_family: 'Kind of home',
  size: 'People',
};

export const dimensionTitle = (name: string): string => TITLES[name] ?? titled(name);

/** By category. */
export function categoryLabels({ name, categories }: Dimension): string[] {
  return categories.map(({ category }, c) => {
    if (typeof category === 'string') return titled(category);
    const next = categories[c + 1]?.category as number | undefined;
    if (NAMED[name]?.length === categories.length) return NAMED[name][c];
    if (next === undefined) return `${compact(category)} or more`;
    if (next === category + 1) return formatted(category);
    return category === 0 ? `Under ${compact(next)}` : `${compact(category)} to ${compact(next)}`;
  });
}

export function householdChoice(
  { summary }: RunInfo,
  { by, category }: Choices,
): { dimension: Dimension; index: number } {
  const { dimensions } = summary.household_types!;
  const dimension = dimensions.find(({ name }) => name === (by || 'size')) ?? dimensions[0];
  return {
    dimension,
    index: Math.max(
      0,
      dimension.categories.findIndex((own) => `${own.category}` === category),
    ),
  };
}

export const householdsView: View = async (run, choices, column) => {
  const { dimension, index } = householdChoice(run, choices);
  const [counts, totals] = await Promise.all(
    [`${dimension.name}_${dimension.categories[index].category}`, 'households'].map((name) =>
      column('households', name),
    ),
  );
  // A zone with no households has no share, which is not a share of zero.
  const values = counts.map((count, zone) =>
    choices.count
      ? Number(count)
      : totals[zone]
        ? (100 * Number(count)) / Number(totals[zone])
        : null,
  );
  const { swatches, colour } = quantiles(values.filter((value) => value !== null));
  const what = `${dimensionTitle(dimension.name)}: ${categoryLabels(dimension)[index].toLowerCase().replace(/(\d)k/g, '$1K')}`;
  return {
    layer: 'zones',
    colours: values.map((value) => (value === null ? NO_DATA : colour(value))),
    labels: values.map((value) =>
      value === null ? '' : `${formatted(value, 0)}${choices.count ? '' : '%'}`,
    ),
    legend: {
      title: `${what}, ${choices.count ? 'households' : '% of households'}`,
      swatches: values.includes(null)
        ? [...swatches, { colour: NO_DATA, label: 'No households' }]
        : swatches,
    },
  };
};
