import type { JSX } from 'preact';
import type { Choices, Choose } from '../address.js';
import type { Dimension, Picked, RunInfo } from '../api.js';
import { formatted } from '../format.js';
import { categoryLabels, dimensionTitle, householdChoice } from '../views/households.js';
import { Bars } from './charts.js';
import { Select } from './controls.js';

/** `counts` is by category. */
function Shares({
  title,
  dimension,
  counts,
}: {
  title: string;
  dimension: Dimension;
  counts: number[];
}): JSX.Element {
  const total = counts.reduce((all, count) => all + count, 0);
  const bars = categoryLabels(dimension).map((label, c) => ({
    label,
    value: counts[c],
    note: `${formatted((100 * counts[c]) / total, 0)}%`,
  }));
  return <Bars title={title} bars={bars} />;
}

export function HouseholdChoices({
  run,
  choices,
  choose,
}: {
  run: RunInfo;
  choices: Choices;
  choose: Choose;
}): JSX.Element {
  const { dimension, index } = householdChoice(run, choices);
  const { name, categories } = dimension;
  return (
    <>
      <Select
        label="By"
        options={run.summary.household_types!.dimensions.map((own) => [
          own.name,
          dimensionTitle(own.name),
        ])}
        value={name}
        onChange={(by) => choose({ by, category: '' })}
      />
      <Select
        label="Category"
        options={categoryLabels(dimension).map((label, c) => [`${categories[c].category}`, label])}
        value={`${categories[index].category}`}
        onChange={(category) => choose({ category })}
      />
      <Select
        label="Show"
        options={[
          ['', 'Their share'],
          ['on', 'Their number'],
        ]}
        value={choices.count}
        onChange={(count) => choose({ count })}
      />
      <Shares
        title="Households in the region"
        dimension={dimension}
        counts={categories.map(({ households }) => households)}
      />
    </>
  );
}

export function ZoneHouseholds({
  run,
  feature: { properties },
}: {
  run: RunInfo;
  feature: Picked;
}): JSX.Element {
  const dimensions = properties.households ? run.summary.household_types!.dimensions : [];
  return (
    <>
      <h2>Zone {properties.zone}</h2>
      <p>{formatted(properties.households, 0)} households</p>
      {dimensions.map((dimension) => (
        <Shares
          key={dimension.name}
          title={dimensionTitle(dimension.name)}
          dimension={dimension}
          counts={dimension.categories.map(({ category }) =>
            Number(properties[`${dimension.name}_${category}`]),
          )}
        />
      ))}
    </>
  );
}
