import type { JSX } from 'preact';
import { hasToken } from '../session.js';
import { RunChoices } from '../studio/running.js';
import { SketchChoices, type SketchProps } from '../studio/sketch-panel.js';
import { toolPeriod } from '../views/tools.js';
import { Bars } from './charts.js';
import { Figures, PeriodSelect, Select } from './controls.js';

const TOOLS: [string, string][] = [
  ['uses', 'Who uses a road'],
  ['path', 'Path between two places'],
  ['reach', 'Drive times from a zone'],
  ['sketch', 'Sketch a project'],
  ['run', 'Run a scenario'],
];

export function ToolChoices(props: SketchProps): JSX.Element {
  const { run, choices, choose, theme, running } = props;
  const { tool } = choices;
  const isForStaff = tool === 'sketch' || tool === 'run';
  return (
    <>
      <Select
        label="Tool"
        options={TOOLS}
        value={tool}
        onChange={(next) => choose({ tool: next, selected: '', from: '', to: '' })}
      />
      {tool === 'uses' && <PeriodSelect {...{ run, choices, choose }} />}
      {(tool === 'path' || tool === 'reach') && (
        <Select
          label="Period"
          options={run.summary.periods.map(({ period, label }) => [period, label])}
          value={toolPeriod(run, choices).period}
          onChange={(period) => choose({ period })}
        />
      )}
      {isForStaff && !hasToken() && (
        <p class="hint">
          This is for staff. Open the staff link that the server printed, and come back to the map
          from there.
        </p>
      )}
      {hasToken() && tool === 'sketch' && <SketchChoices {...props} />}
      {hasToken() && tool === 'run' && <RunChoices running={running} current={run.name} />}
      {theme?.figures && <Figures figures={theme.figures} />}
      {Object.entries(theme?.lists ?? {}).map(([title, bars]) => (
        <Bars key={title} title={title} bars={bars} />
      ))}
    </>
  );
}
