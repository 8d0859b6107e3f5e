import type { JSX } from 'preact';
import type { Choices, Choose } from '../address.js';
import type { RunInfo } from '../api.js';
import { compact, formatted } from '../format.js';
import type { Theme } from '../views/theme.js';
import { zoneColumnTitle } from '../views/zones.js';
import { Scatter } from './charts.js';
import { Downloads, Figures, Segments, Select } from './controls.js';
import { Legend } from './legend.js';

interface Props {
  runs: string[];
  run: RunInfo;
  choices: Choices;
  choose: Choose;
  theme?: Theme;
  zoom: number;
}

function TrafficChoices({ run, choices, choose }: Props): JSX.Element {
  const { periods, vehicle_trips, vmt, vkt, delay } = run.summary;
  const options = periods.map(({ period, label }): [string, string] => [period, label]);
  return (
    <>
      <Select
        label="Period"
        options={[['', 'All day'], ...options]}
        value={choices.period}
        onChange={(period) => choose({ period })}
      />
      <label class="check">
        <input
          type="checkbox"
          checked={Boolean(choices.connectors)}
          onChange={({ currentTarget }) =>
            choose({ connectors: currentTarget.checked ? 'on' : '' })
          }
        />
        Show zone connectors
      </label>
      <Figures
        figures={{
          'Vehicle trips a day': compact(vehicle_trips.total),
          [`Vehicle ${run.units} a day`]: compact(run.units === 'km' ? vkt : vmt),
          'Hours of delay a day': compact(delay),
        }}
      />
    </>
  );
}

function ZoneChoices({ run, choices, choose }: Props): JSX.Element {
  const { population, households, jobs } = run.summary;
  const options = run.layers.zones.columns
    .slice(1)
    .map(({ name }): [string, string] => [name, zoneColumnTitle(name, run)]);
  return (
    <>
      <Select
        label="Shade by"
        options={options}
        value={choices.column}
        onChange={(column) => choose({ column })}
      />
      <Figures
        figures={{
          People: compact(population),
          Households: compact(households),
          Jobs: compact(jobs),
        }}
      />
    </>
  );
}

function CountFigures({ run, theme }: Props): JSX.Element | null {
  const { links, percent_rmse, ratio } = run.summary.counts;
  if (links === 0) return null;
  return (
    <>
      <Figures
        figures={{
          'Counted links': formatted(links),
          '%RMSE': formatted(percent_rmse, 1),
          'Model ÷ count': formatted(ratio, 2),
        }}
      />
      {theme?.scatter && <Scatter points={theme.scatter} />}
    </>
  );
}

export function Panel(props: Props): JSX.Element {
  const { runs, run, choices, choose, theme, zoom } = props;
  const Body =
    choices.view === 'zones'
      ? ZoneChoices
      : choices.view === 'counts'
        ? CountFigures
        : TrafficChoices;
  return (
    <aside class="card panel">
      <header>
        <img src="./icon.svg" alt="" width="30" height="30" />
        <div>
          <p>Desireline</p>
          <h1>{run.summary.name}</h1>
        </div>
      </header>
      <div class="choices">
        <Select
          label="Scenario"
          options={runs.map((name) => [name, name])}
          value={run.name}
          onChange={(name) => choose({ run: name, selected: '' })}
        />
        <Segments
          label="View"
          options={[
            ['traffic', 'Traffic'],
            ['zones', 'Zones'],
            ['counts', 'Counts'],
          ]}
          value={choices.view}
          onChange={(view) => choose({ view })}
        />
        <Body {...props} />
      </div>
      {theme && <Legend theme={theme} zoom={zoom} />}
      <Downloads run={run} />
    </aside>
  );
}
