import type { JSX } from 'preact';
import type { Choices, Choose } from '../address.js';
import type { RunInfo } from '../api.js';
import type { Theme } from '../views/theme.js';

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
