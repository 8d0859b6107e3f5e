import type { JSX } from 'preact';
import type { Choices, Choose } from '../address.js';
import type { Picked, RunInfo } from '../api.js';
import { compact, formatted, titled } from '../format.js';
import { chosenMode } from '../views/travel.js';
import { Bars, Histogram } from './charts.js';
import { Figures, Select } from './controls.js';

const total = (values: number[]): number => values.reduce((all, value) => all + value, 0);

function ModeBars({
  title,
  trips,
}: {
  title: string;
  trips: [mode: string, trips: number][];
}): JSX.Element {
  const all = total(trips.map(([, own]) => own));
  const bars = trips
    .filter(([, own]) => own >= 0.5)
    .map(([mode, value]) => ({
      label: titled(mode),
      value,
      note: `${formatted((100 * value) / all, 1)}%`,
    }));
  return <Bars title={title} bars={bars} />;
}

interface Props {
  run: RunInfo;
  choices: Choices;
  choose: Choose;
}

export function TravelChoices({ run, choices, choose }: Props): JSX.Element {
  const modes = Object.keys(run.summary.trips.by_mode);
  const ways: [string, string][] = [
    ['', 'Desire lines'],
    ['modes', "A mode's share"],
    ['car', 'Times by car'],
    ...(run.summary.transit ? [['transit', 'Times by transit'] as [string, string]] : []),
  ];
  return (
    <>
      <Select
        label="Map"
        options={ways}
        value={choices.travel}
        onChange={(travel) => choose({ travel })}
      />
      {choices.travel === 'modes' && (
        <Select
          label="Mode"
          options={modes.map((mode) => [mode, titled(mode)])}
          value={chosenMode(run, choices)}
          onChange={(mode) => choose({ mode })}
        />
      )}
      {!choices.travel && !choices.selected && <p class="hint">Click a zone for its own lines.</p>}
      <label class="check">
        <input
          type="checkbox"
          checked={Boolean(choices.purpose)}
          onChange={({ currentTarget }) =>
            choose({ purpose: currentTarget.checked ? 'all' : '', selected: '' })
          }
        />
        Chart modes and trip lengths
      </label>
    </>
  );
}

/** It stands where the inspector would. */
export function RegionTravel({ run: { summary, units }, choices, choose }: Props): JSX.Element {
  const people = summary.purposes.filter(({ by_mode, distributed }) => by_mode && distributed > 0);
  const own = people.filter(({ purpose }) => purpose === choices.purpose);
  const shown = own.length > 0 ? own : people;
  const trips = total(shown.map(({ distributed }) => distributed));
  const mean = (measure: 'mean_miles' | 'mean_minutes'): number =>
    total(shown.map((row) => row[measure] * row.distributed)) / trips;
  const bins = (measure: 'distance' | 'minutes'): number[] =>
    (shown[0]?.lengths[measure] ?? []).map((_, bin) =>
      total(shown.map(({ lengths }) => lengths[measure][bin])),
    );
  return (
    <section class="card inspector charts" aria-label="Modes and trip lengths">
      <button class="close" aria-label="Close" onClick={() => choose({ purpose: '' })}>
        ×
      </button>
      <h2>The region's trips</h2>
      <Select
        label="Purpose"
        options={[
          ['all', 'All purposes'],
          ...people.map(({ purpose }): [string, string] => [purpose, titled(purpose)]),
        ]}
        value={own[0]?.purpose ?? 'all'}
        onChange={(purpose) => choose({ purpose })}
      />
      <Figures
        figures={{
          'Trips a day': compact(trips),
          [`Mean ${units}`]: formatted(
            mean('mean_miles') * (units === 'km' ? summary.vkt / summary.vmt : 1),
            1,
          ),
          'Mean minutes by car': formatted(mean('mean_minutes'), 1),
        }}
      />
      <ModeBars
        title="By mode"
        trips={Object.keys(summary.trips.by_mode).map((mode) => [
          mode,
          total(shown.map(({ by_mode }) => by_mode![mode] ?? 0)),
        ])}
      />
      <Histogram title={`By length, in ${units}`} counts={bins('distance')} step={1} />
      <Histogram title="By time, in minutes by car" counts={bins('minutes')} step={2} />
    </section>
  );
}

export function ZoneTravel({
  run,
  feature: { properties },
}: {
  run: RunInfo;
  feature: Picked;
}): JSX.Element {
  const modes = Object.keys(run.summary.trips.by_mode);
  return (
    <>
      <h2>Zone {properties.zone}</h2>
      <p>District {properties.district}</p>
      <Figures
        figures={{
          'Trips produced a day': formatted(properties.trips, 0),
          [`Their mean ${run.units}`]: formatted(properties.mean_distance, 1),
        }}
      />
      {Boolean(properties.trips) && (
        <ModeBars
          title="By mode"
          trips={modes.map((mode) => [mode, Number(properties[`trips_${mode}`])])}
        />
      )}
    </>
  );
}
