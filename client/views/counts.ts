import { formatted } from '../format.js';
import { classed, largestOf, type View, WIDEST_BAND } from './theme.js';

const LIMITS = [0.6, 0.85, 1.15, 1.4];
const SWATCHES = [
  { colour: '#1f5b99', label: 'Over 40% too low' },
  { colour: '#74add1', label: '15% to 40% too low' },
  { colour: '#77756e', label: 'Within 15%' },
  { colour: '#f4a259', label: '15% to 40% too high' },
  { colour: '#b8420f', label: 'Over 40% too high' },
];
/** Counted links are few and short, so even the quietest must be easy to see. */
const LEAST_WIDTH = 2.5;

export const countsView: View = async (run, _, column) => {
  const [volumes, counts] = await Promise.all([
    column('links', 'volume'),
    column('links', 'count'),
  ]);
  const largest = Math.max(largestOf(counts), 1);
  const pairs = counts.map((count, id) =>
    count ? { count: Number(count), volume: Number(volumes[id]) } : undefined,
  );
  return {
    layer: 'links',
    colours: pairs.map((pair) => classed(pair ? pair.volume / pair.count : 1, LIMITS, SWATCHES)),
    widths: pairs.map((pair) =>
      pair ? LEAST_WIDTH + (pair.count * (WIDEST_BAND - LEAST_WIDTH)) / largest : null,
    ),
    labels: pairs.map((pair) =>
      pair ? `${formatted(pair.volume, 0)} / ${formatted(pair.count, 0)}` : '',
    ),
    legend: { title: 'Model against count, vehicles a day', swatches: SWATCHES },
    scatter: pairs.filter((pair) => pair !== undefined),
    empty:
      run.summary.counts.links > 0
        ? undefined
        : 'This run has no counts. Map a `count` column in model.yaml to compare with them.',
  };
};
