import type { JSX } from 'preact';
import type { Choices, Choose } from '../address.js';
import { type Explanation, type RunInfo } from '../api.js';
import { compact, formatted, signed } from '../format.js';
import { ACTIVITIES, landUseChoice, MEASURES } from '../views/land-use.js';
import type { Theme } from '../views/theme.js';
import { Trend } from './charts.js';
import { Figures, Select } from './controls.js';

export function LandUseChoices({
  run,
  choices,
  choose,
  theme,
}: {
  run: RunInfo;
  choices: Choices;
  choose: Choose;
  theme?: Theme;
}): JSX.Element {
  const { years, step, activity, measure } = landUseChoice(run, choices);
  const { unplaced, years: totals } = run.summary.forecast!;
  const short = unplaced
    .filter((entry) => entry.year === years[step] && entry.activity === activity.name)
    .reduce((sum, { amount }) => sum + amount, 0);
  const total = totals[step][activity.name];
  return (
    <>
      <Select
        label="Show"
        options={Object.entries(MEASURES)}
        value={measure}
        onChange={(value) => choose({ measure: value })}
      />
      <Select
        label="Of"
        options={ACTIVITIES.map(({ name, label }) => [name, label])}
        value={activity.name}
        onChange={(value) => choose({ activity: value })}
      />
      <label class="field slider">
        <span>Year</span>
        <input
          type="range"
          min="0"
          max={years.length - 1}
          value={step}
          aria-label="Year"
          aria-valuetext={`${years[step]}`}
          onInput={({ currentTarget }) => choose({ year: `${years[currentTarget.valueAsNumber]}` })}
        />
        <output>{years[step]}</output>
      </label>
      <Figures
        figures={{
          [activity.label]: compact(total),
          [`Since ${years[0]}`]: signed(total - totals[0][activity.name], compact),
          Unplaced: compact(Math.round(short)),
        }}
      />
      <details>
        <summary>Totals by jurisdiction</summary>
        <table class="totals">
          <tbody>
            {theme?.jurisdictions
              ?.toSorted((a, b) => b.total - a.total)
              .map(({ name, total: own, change }) => (
                <tr key={name}>
                  <th scope="row">{name}</th>
                  <td>{formatted(own, 0)}</td>
                  <td>{signed(change)}</td>
                </tr>
              ))}
          </tbody>
        </table>
      </details>
    </>
  );
}

export function ZoneStory({
  run,
  choices,
  story,
}: {
  run: RunInfo;
  choices: Choices;
  story: Explanation;
}): JSX.Element {
  const { years, step, activity } = landUseChoice(run, choices);
  return (
    <>
      <h2>Zone {story.zone}</h2>
      <p>{story.jurisdiction}</p>
      <Story story={story} activity={activity.name} years={years} step={step} />
    </>
  );
}

/** Why one activity in a zone changes as it does. `step` is the place of the year to mark. */
export function Story({
  story,
  activity,
  years,
  step,
}: {
  story: Explanation;
  activity: string;
  years: number[];
  step: number;
}): JSX.Element {
  const { summary, periods } = story.activities.find((other) => other.activity === activity)!;
  const [{ start, ceiling }] = periods;
  return (
    <>
      <p class="lead">{summary}</p>
      <Trend
        label={ACTIVITIES.find(({ name }) => name === activity)!.label}
        years={years}
        marked={step}
        values={[start, ...periods.map(({ end }) => end)]}
        limits={[ceiling, ...periods.map((period) => period.ceiling)]}
      />
      <p class="story">{story.land}</p>
      <ol class="story">
        {periods.map(({ from, to, start: before, end, text }) => (
          <li key={to} aria-current={to === years[step]}>
            <b>
              {from}–{to} <span>{signed(end - before)}</span>
            </b>
            {text}
          </li>
        ))}
      </ol>
    </>
  );
}
