import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Choices, Choose } from '../address.js';
import { type RunInfo, runPath } from '../api.js';
import { titled } from '../format.js';
import { hasToken } from '../session.js';
import { landUseChoice } from '../views/land-use.js';
import type { Theme } from '../views/theme.js';
import { FileLink } from './file-link.js';

/** What each view's part of the panel is given. */
export interface ViewProps {
  run: RunInfo;
  choices: Choices;
  choose: Choose;
  /** Selects a feature and brings it into view. */
  goTo: (feature: string) => void;
  theme?: Theme;
}

type Options = [value: string, label: string][];

interface ChoiceProps {
  label: string;
  options: Options;
  value: string;
  onChange: (value: string) => void;
}

export function Select({ label, options, value, onChange }: ChoiceProps): JSX.Element {
  return (
    <label class="field">
      <span>{label}</span>
      <select
        aria-label={label}
        value={value}
        onChange={({ currentTarget }) => onChange(currentTarget.value)}
      >
        {options.map(([option, text]) => (
          <option key={option} value={option}>
            {text}
          </option>
        ))}
      </select>
    </label>
  );
}

/** Radio buttons drawn as one bar. */
export function Segments({ label, options, value, onChange }: ChoiceProps): JSX.Element {
  return (
    <div class="segments" role="radiogroup" aria-label={label}>
      {options.map(([option, text]) => (
        <label key={option}>
          <input
            type="radio"
            name={label}
            checked={option === value}
            onChange={() => onChange(option)}
          />
          <span>{text}</span>
        </label>
      ))}
    </div>
  );
}

export function Figures({ figures }: { figures: Record<string, string> }): JSX.Element {
  return (
    <dl class="figures">
      {Object.entries(figures).map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

export function Facts({ facts }: { facts: [string, string][] }): JSX.Element {
  return (
    <dl class="facts">
      {facts.map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

export function PeriodSelect({
  run,
  choices,
  choose,
}: {
  run: RunInfo;
  choices: Choices;
  choose: Choose;
}): JSX.Element {
  const options = run.summary.periods.map(({ period, label }): [string, string] => [period, label]);
  return (
    <Select
      label="Period"
      options={[['', 'All day'], ...options]}
      value={choices.period}
      onChange={(period) => choose({ period })}
    />
  );
}

const FORMATS: Options = [
  ['gpkg', 'GeoPackage'],
  ['zip', 'Shapefile'],
  ['geojson', 'GeoJSON'],
  ['fgb', 'FlatGeobuf'],
  ['csv', 'CSV'],
  ['xlsx', 'Excel'],
];

/** By view, where they are not the roads and zones. */
const DOWNLOADS: Partial<Record<string, string[]>> = {
  counts: ['counts', 'links'],
  households: ['households'],
  travel: ['travel', 'desire_lines'],
  transit: ['routes', 'segments', 'stops', 'lots', 'access'].map((name) => `transit_${name}`),
};

export function Downloads({ run, choices }: { run: RunInfo; choices: Choices }): JSX.Element {
  const [wanted, setFormat] = useState('gpkg');
  const land = choices.view === 'land' ? landUseChoice(run, choices) : undefined;
  const formats: Options =
    land && run.jurisdiction_points.some(Boolean)
      ? [...FORMATS, ['tif', 'GeoTIFF density']]
      : FORMATS;
  const format = formats.some(([name]) => name === wanted) ? wanted : 'gpkg';
  const layers = !land
    ? (DOWNLOADS[choices.view] ?? ['links', 'zones', 'turns'])
    : format === 'tif'
      ? ['forecast']
      : ['forecast', 'jurisdictions', 'developable'];
  const query =
    land && format === 'tif' ? `?year=${land.years[land.step]}&activity=${land.activity.name}` : '';
  const warnings = run.summary.warnings.length;
  return (
    <footer>
      <div class="downloads">
        <Select label="Download as" options={formats} value={format} onChange={setFormat} />
        {layers
          .filter((layer) => run.layers[layer])
          .map((layer) => (
            <FileLink
              key={layer}
              class="button"
              path={runPath(run.name, 'layers', `${layer}.${format}`) + query}
              label={`Download ${layer}`}
            >
              ↓ {titled(layer.replace('transit_', ''))}
            </FileLink>
          ))}
      </div>
      <FileLink path={runPath(run.name, 'report.html')} page>
        Run report{warnings > 0 && `, with ${warnings} warning${warnings > 1 ? 's' : ''}`}
      </FileLink>
      {run.summary.validation && (
        <FileLink path={runPath(run.name, 'report.xlsx')}>Its tables for Excel</FileLink>
      )}
      {hasToken() && <a href="./staff.html">Forecast review</a>}
    </footer>
  );
}
