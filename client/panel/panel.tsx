import type { JSX } from 'preact';
import type { RunEntry } from '../api.js';
import { compact } from '../format.js';
import { pairing, VIEWS } from '../views/views.js';
import { zoneColumnTitle } from '../views/zones.js';
import { Downloads, Figures, PeriodSelect, Segments, Select, type ViewProps } from './controls.js';
import { CountChoices } from './counts.js';
import { HouseholdChoices } from './households.js';
import { LandUseChoices } from './land-use.js';
import { Legend } from './legend.js';
import { TransitChoices } from './transit.js';
import { TravelChoices } from './travel.js';

interface Props extends ViewProps {
  runs: RunEntry[];
  zoom: number;
}

function TrafficChoices({ run, choices, choose }: Props): JSX.Element {
  const { vehicle_trips, vmt, vkt, delay } = run.summary;
  return (
    <>
      <PeriodSelect {...{ run, choices, choose }} />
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

export function Panel(props: Props): JSX.Element {
  const { runs, run, choices, choose, theme, zoom } = props;
  const Body =
    {
      transit: TransitChoices,
      travel: TravelChoices,
      zones: ZoneChoices,
      households: HouseholdChoices,
      counts: CountChoices,
      land: LandUseChoices,
    }[choices.view] ?? TrafficChoices;
  const chooseView = (view: string): void => {
    const stays = pairing(runs, run.name, view).view.name === view;
    choose(
      stays
        ? {
            view,
            run: choices.run || (run.name === pairing(runs, '', view).run?.name ? '' : run.name),
          }
        : { view, run: '', selected: '' },
    );
  };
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
          options={runs.map(({ name }) => [name, name])}
          value={run.name}
          onChange={(name) => choose({ run: name, selected: '' })}
        />
        <Segments
          label="View"
          options={VIEWS.filter(({ suits }) => runs.some(suits)).map(({ name, label }) => [
            name,
            label,
          ])}
          value={choices.view}
          onChange={chooseView}
        />
        <Body {...props} />
      </div>
      {theme && <Legend theme={theme} zoom={zoom} />}
      <Downloads run={run} choices={choices} />
    </aside>
  );
}
