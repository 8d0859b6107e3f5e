import type { JSX } from 'preact';
import { formatted } from '../format.js';

export interface Bar {
  label: string;
  value: number;
  note?: string;
}

export function Bars({ title, bars }: { title: string; bars: Bar[] }): JSX.Element {
  const largest = Math.max(...bars.map(({ value }) => value), 1e-9);
  return (
    <table class="bars">
      <caption>{title}</caption>
      <tbody>
        {bars.map(({ label, value, note }) => (
          <tr key={label}>
            <th scope="row">{label}</th>
            <td class="track" aria-hidden="true">
              <span style={{ width: `${(100 * value) / largest}%` }} />
            </td>
            <td>{formatted(value, 0)}</td>
            {note !== undefined && <td class="note">{note}</td>}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

interface TrendProps {
  label: string;
  years: number[];
  marked: number;
  /** By year: the amount, and the most that there is room for. */
  values: number[];
  limits: number[];
}

export function Trend({ label, years, marked, values, limits }: TrendProps): JSX.Element {
  const most = Math.max(...values, 1);
  // Room far above the forecast would flatten it, so it is then stated and not drawn.
  const drawn = Math.max(...limits) < 3 * most;
  const top = drawn ? Math.max(...limits, most) : most;
  const x = (i: number): number => 22 + (238 * (years[i] - years[0])) / (years.at(-1)! - years[0]);
  const y = (value: number): number => 112 - (80 * value) / top;
  const path = (all: number[]): string =>
    all.map((value, i) => `${i ? 'L' : 'M'}${x(i)} ${y(value)}`).join('');
  const ticks = [...years.keys()].filter(
    (i) =>
      i === 0 || i === years.length - 1 || (years.length <= 8 && x(i) - x(0) > 30 && x(i) < 230),
  );
  return (
    <svg class="trend" viewBox="0 0 282 130" role="img" aria-label={`${label} by year`}>
      <path class="area" d={`${path(values)}V112H22Z`} />
      <path class="limit" d={`M2 8h16${drawn ? path(limits) : ''}`} />
      <text x="22" y="12">
        Its land can hold {formatted(limits[marked], 0)}
      </text>
      <path class="amount" d={path(values)} />
      {values.map((value, i) => (
        <circle key={i} cx={x(i)} cy={y(value)} r={i === marked ? 4 : 2} />
      ))}
      <text
        class="value"
        x={x(marked)}
        y={y(values[marked]) + (y(values[marked]) < 90 ? 16 : -8)}
        text-anchor="middle"
      >
        {formatted(values[marked], 0)}
      </text>
      {ticks.map((i) => (
        <text key={i} x={x(i)} y="126" text-anchor="middle">
          {years[i]}
        </text>
      ))}
    </svg>
  );
}

/** Shares by bins of one `step`. The thin tail is one bar. */
export function Histogram({
  title,
  counts,
  step,
}: {
  title: string;
  counts: number[];
  step: number;
}): JSX.Element {
  const tail = (from: number): number => counts.slice(from).reduce((all, count) => all + count, 0);
  const last =
    [5, 10, 15, 20, 30, 40, 50].find((bins) => tail(bins) < 0.02 * tail(0)) ?? counts.length - 1;
  const shares = [...counts.slice(0, last), tail(last)].map(
    (count) => (100 * count) / (tail(0) || 1),
  );
  const [top, width] = [5 * Math.ceil(Math.max(...shares, 1) / 5), 232 / shares.length];
  return (
    <figure class="histogram">
      <figcaption>{title}</figcaption>
      <svg viewBox="0 0 272 74" role="img" aria-label={title}>
        <path d="M30 6H262M30 60H262" />
        <text x="26" y="10" text-anchor="end">
          {top}%
        </text>
        {shares.map((share, bin) => (
          <rect
            key={bin}
            x={30 + bin * width}
            width={width - 1}
            y={60 - (54 * share) / top}
            height={(54 * share) / top}
          >
            <title>{`${bin * step}${bin < last ? ` to ${(bin + 1) * step}` : ' or more'}: ${formatted(share, 1)}%`}</title>
          </rect>
        ))}
        {[0, Math.round(last / 2), last].map((bin) => (
          <text key={bin} x={30 + bin * width} y="72" text-anchor="middle">
            {bin * step}
            {bin === last && '+'}
          </text>
        ))}
      </svg>
    </figure>
  );
}
