import type { JSX } from 'preact';
import type { RunEntry, RunInfo } from '../api.js';
import { compact } from '../format.js';
import { RunProgress } from '../studio/running.js';
import type { SketchProps } from '../studio/sketch-panel.js';
import { comparable, pairing, VIEWS } from '../views/views.js';
import { zoneColumnTitle } from '../views/zones.js';
import { CompareChoices } from './compare.js';
import { Figures, PeriodSelect, Segments, Select, type ViewProps } from './controls.js';
import { CountChoices } from './counts.js';
import { Downloads } from './downloads.js';
import { HouseholdChoices } from './households.js';
import { LandUseChoices } from './land-use.js';
import { Legend } from './legend.js';
import { ToolChoices } from './tools.js';
import { TransitChoices } from './transit.js';
import { TravelChoices } from './travel.js';

interface PanelProps extends Omit<SketchProps, 'run'> {
  runs: RunEntry[];
  entry: RunEntry;
  against?: RunEntry;
  /** Once it has loaded. */
  run?: RunInfo;
  title?: string;
  zoom: number;
  savePicture?: () => void;
}

function TrafficChoices({ run, choices, choose }: ViewProps): JSX.Element {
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

function ZoneChoices({ run, choices, choose }: ViewProps): JSX.Element {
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

const BODIES: Partial<Record<string, (props: SketchProps) => JSX.Element | null>> = {
  transit: TransitChoices,
  travel: TravelChoices,
  zones: ZoneChoices,
  households: HouseholdChoices,
  counts: CountChoices,
  land: LandUseChoices,
  compare: CompareChoices,
  tools: ToolChoices,
};

function Stale({
  name,
  stale,
  running,
}: Pick<RunEntry, 'name' | 'stale'> & Pick<PanelProps, 'running'>): JSX.Element {
  return (
    <p class="caution">
      <b>Stale.</b> The run {name} is older than{' '}
      {stale
        .slice(0, 2)
        .map((file) => file.split('/').at(-1))
        .join(', ')}
      {stale.length > 2 && ` and ${stale.length - 2} more`}.{' '}
      {running.scenarios.includes(name) && running.run?.state !== 'running' && (
        <button class="link" onClick={() => running.start(name)}>
          Run it again
        </button>
      )}
    </p>
  );
}

export function Panel(props: PanelProps): JSX.Element {
  const { runs, entry, against, run, choices, choose, theme, zoom, running } = props;
  const Body = BODIES[choices.view] ?? TrafficChoices;
  const optionsOf = (some: RunEntry[]): [string, string][] =>
    some.map(({ name, stale }) => [name, stale.length > 0 ? `${name} (stale)` : name]);
  const chooseView = (view: string): void => {
    // A comparison is more natural from a scenario to its parent, and has features of its own.
    const stays =
      pairing(runs, { run: entry.name, view }).view.name === view &&
      (view !== 'compare' || entry.parent !== null);
    const isUsual = !choices.run && entry === pairing(runs, { run: '', view }).run;
    choose({
      view,
      run: stays && !isUsual ? entry.name : '',
      ...((!stays || against) && { selected: '' }),
    });
  };
  return (
    <aside class="card panel">
      <header>
        <img src="./icon.svg" alt="" width="30" height="30" />
        <div>
          <p>Desireline</p>
          <h1>{props.title}</h1>
        </div>
      </header>
      <div class="choices">
        <Select
          label="Scenario"
          options={optionsOf(runs)}
          value={entry.name}
          onChange={(name) =>
            // A tool would set to work on what is selected, which may take minutes.
            choose({ run: name, against: '', ...(choices.view === 'tools' && { selected: '' }) })
          }
        />
        {against && (
          <Select
            label="Against"
            options={optionsOf([...new Set([...comparable(entry, runs), against])])}
            value={against.name}
            onChange={(name) => choose({ against: name })}
          />
        )}
        {[...new Set([entry, against])].map(
          (own) =>
            own && own.stale.length > 0 && <Stale key={own.name} {...own} running={running} />,
        )}
        <Segments
          label="View"
          options={VIEWS.filter(({ suits }) => runs.some((own) => suits(own, runs))).map(
            ({ name, label }) => [name, label],
          )}
          value={choices.view}
          onChange={chooseView}
        />
        {run && <Body {...props} run={run} />}
      </div>
      <RunProgress running={running} />
      {theme && <Legend theme={theme} zoom={zoom} />}
      {run && <Downloads run={run} choices={choices} savePicture={props.savePicture} />}
    </aside>
  );
}
