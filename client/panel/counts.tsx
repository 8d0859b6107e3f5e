/** The model against counts. A point on the scatter and its road select each other. */
import type { JSX } from 'preact';
import { compact, formatted, signed } from '../format.js';
import type { CountPoint } from '../views/theme.js';
import { Figures, Segments, type ViewProps } from './controls.js';

const CLICK_REACH = 10;
const MISSES_LISTED = 10;

interface ScatterProps {
  points: CountPoint[];
  selected: string;
  onSelect: (feature: string) => void;
}

function Scatter({ points, selected, onSelect }: ScatterProps): JSX.Element {
  const largest = points.reduce((most, { count, volume }) => Math.max(most, count, volume), 1);
  const power = 10 ** Math.floor(Math.log10(largest));
  const limit = Math.ceil(largest / power) * power;
  const x = (value: number): number => 44 + (216 * value) / limit;
  const y = (value: number): number => 172 - (166 * value) / limit;
  const selectNearest = ({
    currentTarget,
    clientX,
    clientY,
  }: MouseEvent & { currentTarget: SVGSVGElement }): void => {
    const spot = new DOMPoint(clientX, clientY).matrixTransform(
      currentTarget.getScreenCTM()!.inverse(),
    );
    const miss = ({ count, volume }: CountPoint): number =>
      Math.hypot(x(count) - spot.x, y(volume) - spot.y);
    const nearest = points.reduce((best, point) => (miss(point) < miss(best) ? point : best));
    if (miss(nearest) < CLICK_REACH) onSelect(nearest.feature);
  };
  return (
    <svg
      class="scatter"
      viewBox="0 0 272 202"
      role="img"
      aria-label="Model volume against count"
      onClick={selectNearest}
    >
      {[0, limit / 2, limit].map((tick) => (
        <g key={tick}>
          <path class="grid" d={`M44 ${y(tick)}H260M${x(tick)} 6V172`} />
          <text x="40" y={y(tick) + 3} text-anchor="end">
            {compact(tick)}
          </text>
          <text x={x(tick)} y="185" text-anchor="middle">
            {compact(tick)}
          </text>
        </g>
      ))}
      <path class="diagonal" d="M44 172L260 6" />
      {points.map(({ count, volume, colour, label }, i) => (
        <circle key={i} cx={x(count)} cy={y(volume)} r="2.2" fill={colour}>
          <title>{label}</title>
        </circle>
      ))}
      {points
        .filter(({ feature }) => feature === selected)
        .map(({ count, volume }, i) => (
          <circle key={i} class="chosen" cx={x(count)} cy={y(volume)} r="5" />
        ))}
      <text x="152" y="199" text-anchor="middle">
        Count
      </text>
      <text transform="translate(9 89) rotate(-90)" text-anchor="middle">
        Model
      </text>
    </svg>
  );
}

export function CountChoices({ run, choices, choose, goTo, theme }: ViewProps): JSX.Element | null {
  const parts = run.summary.validation?.counts.parts ?? [];
  const { links, percent_rmse, ratio } =
    parts.find(({ name }) => name === choices.half) ?? run.summary.counts;
  if (!theme?.scatter?.length) return null;
  const points = theme.scatter;
  const chosen = points.find(({ feature }) => feature === choices.selected);
  const misses = points
    .toSorted((a, b) => Math.abs(b.volume - b.count) - Math.abs(a.volume - a.count))
    .slice(0, MISSES_LISTED);
  return (
    <>
      {parts.length > 1 && (
        <Segments
          label="Stations"
          options={[
            ['', 'All'],
            ['fitted', 'Fitted'],
            ['held_out', 'Held out'],
          ]}
          value={choices.half}
          onChange={(half) => choose({ half })}
        />
      )}
      <Figures
        figures={{
          Counts: formatted(links),
          '%RMSE': formatted(percent_rmse, 1),
          'Model ÷ count': formatted(ratio, 2),
        }}
      />
      <Scatter points={points} selected={choices.selected} onSelect={goTo} />
      <p class="hint" aria-live="polite">
        {chosen
          ? `${chosen.label}: ${formatted(chosen.volume, 0)} against ${formatted(chosen.count, 0)} counted.${chosen.doubt ? ` It may be on the wrong road: ${chosen.doubt}.` : ''}`
          : 'Click a point to find its road, or a road to find its point.'}
      </p>
      <details>
        <summary>Largest differences</summary>
        {misses.map(({ feature, label, volume, count }, i) => (
          <button
            key={i}
            class="row"
            aria-current={feature === choices.selected}
            onClick={() => goTo(feature)}
          >
            <span>{label}</span> {signed(volume - count)}
          </button>
        ))}
      </details>
    </>
  );
}
