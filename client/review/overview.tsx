import type { JSX } from 'preact';
import { compact, formatted, signed } from '../format.js';
import { Segments } from '../panel/controls.js';
import { ACTIONS } from './form.js';
import { type Desk, type Kind, type Measure, MEASURES } from './model.js';
import { Effects } from './parts.js';

function TotalsChart({
  years,
  lines,
  label,
}: {
  years: number[];
  lines: Record<string, number[]>;
  label: string;
}): JSX.Element {
  const all = Object.values(lines).flat();
  const range = Math.max(Math.max(...all) - Math.min(...all), 0.1 * Math.max(...all), 10);
  const power = 10 ** Math.floor(Math.log10(range / 3));
  const step = power * [1, 2, 5, 10].find((factor) => 3 * factor * power >= range)!;
  const [low, high] = [
    step * Math.floor(Math.min(...all) / step),
    step * (Math.floor(Math.max(...all) / step) + 1),
  ];
  const x = (year: number): number => 46 + (336 * (year - years[0])) / (years.at(-1)! - years[0]);
  const y = (value: number): number => 104 - (96 * (value - low)) / (high - low);
  const ticks = Array.from(
    { length: Math.round((high - low) / step) + 1 },
    (_, i) => low + i * step,
  );
  const marked = years.filter(
    (year, i) =>
      i === 0 || i === years.length - 1 || (years.length <= 9 && x(year) > 78 && x(year) < 350),
  );
  return (
    <svg class="chart" viewBox="0 0 400 124" role="img" aria-label={`${label} by year`}>
      {ticks.map((tick) => (
        <g key={tick}>
          <path class="grid" d={`M46 ${y(tick)}H382`} />
          <text x="40" y={y(tick) + 4} text-anchor="end">
            {compact(tick)}
          </text>
        </g>
      ))}
      {marked.map((year) => (
        <text key={year} x={x(year)} y="120" text-anchor="middle">
          {year}
        </text>
      ))}
      {Object.entries(lines).map(([name, values]) => (
        <path
          key={name}
          class={`line ${name}`}
          d={values.map((value, i) => `${i ? 'L' : 'M'}${x(years[i])} ${y(value)}`).join('')}
        />
      ))}
    </svg>
  );
}

export function ActionButtons({
  kinds,
  onStart,
  quiet,
}: {
  kinds: Kind[];
  quiet?: boolean;
  onStart: (kind: Kind) => void;
}): JSX.Element {
  return (
    <div class="actions">
      {kinds.map((kind, i) => (
        <button key={kind} class={i === 0 && !quiet ? 'primary' : ''} onClick={() => onStart(kind)}>
          {ACTIONS[kind]}
        </button>
      ))}
    </div>
  );
}

interface Props {
  desk: Desk;
  measure: Measure;
  onMeasure: (measure: Measure) => void;
  onStart: (kind: Kind) => void;
}

export function Overview({ desk, measure, onMeasure, onStart }: Props): JSX.Element {
  const {
    facts: { years },
    review,
    whole: { draft, after, effects },
    isOpen,
  } = desk;
  const [town, noun] = [review.jurisdiction, MEASURES[measure].toLowerCase()];
  const [placed, agreed, drafted] = [
    after.totals[measure],
    after.controls[measure],
    draft.controls[measure] ?? draft.totals[measure],
  ];
  const short = (agreed?.at(-1) ?? 0) - placed.at(-1)!;
  const differs = (values: number[]): boolean =>
    values.some((value, i) => Math.abs(value - drafted[i]) >= 0.5);
  const changed = differs(agreed ?? placed);
  const columns: [string, string, number[]][] = [
    ["Agency's total", 'drafted', drafted],
    ...(changed
      ? [['With changes', 'changed', agreed ?? placed] as [string, string, number[]]]
      : []),
    ...(agreed ? [['Placed in zones', 'placed', placed] as [string, string, number[]]] : []),
  ];
  return (
    <>
      <p>
        The agency plans roads and transit from this forecast. Please check it for {town}, and say
        what you know that it does not.
      </p>
      {isOpen && (
        <ActionButtons
          kinds={['development', 'correction', 'total', 'comment']}
          onStart={onStart}
        />
      )}
      <Segments
        label="Count"
        options={Object.entries(MEASURES)}
        value={measure}
        onChange={(value) => onMeasure(value as Measure)}
      />
      <h2>
        {formatted(placed[0], 0)} {noun} in {years[0]}, {formatted(placed.at(-1), 0)} in{' '}
        {years.at(-1)} <small>({signed(placed.at(-1)! - placed[0])})</small>
      </h2>
      <TotalsChart
        years={years}
        label={MEASURES[measure]}
        lines={Object.fromEntries(columns.toReversed().map(([, name, values]) => [name, values]))}
      />
      <table class="grid-table" aria-label="Totals by year">
        <thead>
          <tr>
            <th>Year</th>
            {columns.map(([title, name]) => (
              <th key={name}>
                <i class={`key ${name}`} />
                {title}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {years.map((year, i) => (
            <tr key={year}>
              <th scope="row">{year}</th>
              {columns.map(([, name, values]) => (
                <td key={name}>{formatted(values[i], 0)}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      {agreed && (
        <p class="quiet">Placed in zones is as much of the total as there is free land for.</p>
      )}
      {short >= 0.5 && (
        <Effects
          effects={[
            {
              caution: true,
              text: `${formatted(short, 0)} of the ${noun} for ${years.at(-1)} fit in no zone, because the free land runs out. If more is free, correct it.`,
            },
          ]}
        />
      )}
      {effects.length > 0 && (
        <section class="outcome">
          <h3>What the changes do</h3>
          <Effects effects={effects} />
        </section>
      )}
      <details>
        <summary>How the forecast works</summary>
        <ul class="plain">
          <li>
            The agency divides the growth of {review.county} among its communities. That gives{' '}
            {town} its <b>total</b>.
          </li>
          <li>
            A <b>zone</b> is a small area for which the agency keeps figures. Click one to see why
            it grows as it does.
          </li>
          <li>
            Known developments get their growth first. The rest goes to zones that have{' '}
            <b>free land</b> (vacant, zoned and fit to build on) and good <b>access</b> (many jobs
            or residents within a short drive).
          </li>
          <li>
            So a development moves growth within {town}, but does not add to it. To add to it, ask
            for a different total.
          </li>
          <li>
            <b>Retail jobs</b> are those in shops and restaurants. <b>Households</b> are occupied
            homes, and follow from people.
          </li>
        </ul>
      </details>
    </>
  );
}
