import type { Cell } from '../api.js';
import { formatted, titled } from '../format.js';
import { classed, type Swatch } from './theme.js';

const RAMP = ['#f6f8d5', '#cfe8b6', '#8fcfb6', '#4bb0c0', '#2a7db3', '#263f8c'];
/** Okabe and Ito's palette for colour-blind readers. */
const CATEGORIES = ['#56b4e9', '#e69f00', '#009e73', '#f0e442', '#0072b2', '#cc79a7', '#d55e00'];
const OTHER = '#e4ddd0';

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
