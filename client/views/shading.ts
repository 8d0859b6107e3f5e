import type { Cell } from '../api.js';
import { formatted, titled } from '../format.js';
import { classed, NO_DATA, type Swatch } from './theme.js';

export const RAMP = ['#f6f8d5', '#cfe8b6', '#8fcfb6', '#4bb0c0', '#2a7db3', '#263f8c'];
/** Okabe and Ito's palette for colour-blind readers. */
export const CATEGORIES = [
  '#56b4e9',
  '#e69f00',
  '#009e73',
  '#f0e442',
  '#0072b2',
  '#cc79a7',
  '#d55e00',
];
const OTHER = '#e4ddd0';
export const NONE = '#f1f0ec';
const LOSS = '#e08a4c';

export interface Shading {
  swatches: Swatch[];
  colour: (cell: Cell) => string;
}

/** Classes with about as many zones in each, on round limits. */
export function quantiles(values: number[]): Shading {
  const sorted = values.toSorted((a, b) => a - b);
  const round = (value: number): number => Number(value.toPrecision(2));
  const cuts = RAMP.slice(1).map((_, i) =>
    round(sorted[Math.floor(((i + 1) * sorted.length) / RAMP.length)]),
  );
  const limits = [...new Set(cuts)].filter((limit) => limit > sorted[0] && limit <= sorted.at(-1)!);
  const edges = [sorted[0], ...limits, sorted.at(-1)!];
  const describe = (i: number, upper: number): string => {
    if (upper === edges[i]) return formatted(upper);
    if (i === 0 && limits.length > 0) return `Under ${formatted(upper)}`;
    return `${formatted(edges[i])} to ${formatted(upper)}`;
  };
  const swatches = edges.slice(1).map((upper, i) => ({
    colour: RAMP[Math.round((i * (RAMP.length - 1)) / Math.max(limits.length, 1))],
    label: describe(i, upper),
  }));
  return { swatches, colour: (cell) => classed(Number(cell), limits, swatches) };
}

export function categories(values: Cell[]): Shading {
  const counts = new Map<Cell, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  const shown = [...counts]
    .sort((a, b) => b[1] - a[1])
    .slice(0, CATEGORIES.length)
    .map(([value]) => value);
  const swatches = shown.map((value, i) => ({
    colour: CATEGORIES[i],
    label: titled(String(value)),
  }));
  return {
    swatches:
      counts.size > shown.length ? [...swatches, { colour: OTHER, label: 'Other' }] : swatches,
    colour: (cell) => CATEGORIES[shown.indexOf(cell)] ?? OTHER,
  };
}

/**
 * Classes for what is above nothing, with colours of their own for nothing, a loss and no data. `values`
 * is by year, then by zone.
 */
export function amountShading(values: number[][], none: string): Shading {
  const all = values.flat();
  const above = all.filter((value) => value >= 0.5 && value < Infinity);
  // The fullest year sets the classes, or it would be nearly all in the top one.
  const total = (own: number[]): number =>
    own.reduce((sum, value) => sum + (value > 0 ? value : 0), 0);
  const fullest = values
    .reduce((best, own) => (total(own) > total(best) ? own : best))
    .filter((value) => value >= 0.5 && value < Infinity);
  const classes =
    above.length > 0
      ? quantiles([...fullest, above.reduce((most, value) => Math.max(most, value))])
      : undefined;
  const special = (value: number): string | undefined =>
    !Number.isFinite(value) ? NO_DATA : value <= -0.5 ? LOSS : value < 0.5 ? NONE : undefined;
  const used = new Set(all.map(special));
  const extras = [
    { colour: NO_DATA, label: 'No data' },
    { colour: LOSS, label: 'A loss' },
    { colour: NONE, label: none },
  ];
  return {
    swatches: [...extras.filter(({ colour }) => used.has(colour)), ...(classes?.swatches ?? [])],
    colour: (cell) => special(Number(cell)) ?? classes!.colour(cell),
  };
}

export const GAINS = ['#c6dff0', '#7fb6dd', '#3b86c4'];
export const LOSSES = ['#fbdcb9', '#f4ae68', '#dd7a26'];

/** Blue for more and orange for fewer, about a neutral zero, in classes a factor of ten apart. */
export function differenceShading(values: number[]): Shading {
  const largest = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const top = 10 ** Math.max(2, Math.floor(Math.log10(largest || 1)));
  const limits = [0.5, top / 10, top];
  const side = (colours: string[], word: string): Swatch[] =>
    colours.map((colour, i) => ({
      colour,
      label: `${formatted(Math.ceil(limits[i]))}${i < 2 ? ` to ${formatted(limits[i + 1] - 1)}` : '+'} ${word}`,
    }));
  const colour = (cell: Cell): string => {
    const level = limits.filter((limit) => Math.round(Math.abs(Number(cell))) >= limit).length;
    return level === 0 ? NONE : (Number(cell) > 0 ? GAINS : LOSSES)[level - 1];
  };
  const used = new Set(values.map(colour));
  const swatches = [
    ...side(GAINS, 'more').reverse(),
    { colour: NONE, label: 'No difference' },
    ...side(LOSSES, 'fewer'),
  ];
  return { colour, swatches: swatches.filter((swatch) => used.has(swatch.colour)) };
}

/** Even classes of round minutes that take in nearly all of these. */
export function minuteClasses(
  minutes: (number | null)[],
  colours: string[],
): { limits: number[]; swatches: Swatch[] } {
  const reached = minutes.filter((value) => value !== null).sort((a, b) => a - b);
  const most = reached[Math.floor(0.95 * reached.length)] ?? 0;
  const step = [1, 2, 5, 10, 15, 20, 30].find((size) => size * colours.length >= most) ?? 60;
  const limits = colours.slice(1).map((_, i) => step * (i + 1));
  const swatches = colours.map((colour, i) => ({
    colour,
    label:
      i === 0
        ? `Under ${step}`
        : i < limits.length
          ? `${limits[i - 1]} to ${limits[i]}`
          : `${limits[i - 1]} or more`,
  }));
  return { limits, swatches };
}
