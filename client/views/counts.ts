import { formatted } from '../format.js';
import type { Cell, RunInfo } from '../api.js';
import {
  classed,
  type ColumnLoader,
  type CountPoint,
  largestOf,
  NO_DATA,
  type View,
  WIDEST_BAND,
} from './theme.js';

const LIMITS = [0.6, 0.85, 1.15, 1.4];
const SWATCHES = [
  { colour: '#1f5b99', label: 'Over 40% too low' },
  { colour: '#74add1', label: '15% to 40% too low' },
  { colour: '#77756e', label: 'Within 15%' },
  { colour: '#f4a259', label: '15% to 40% too high' },
  { colour: '#b8420f', label: 'Over 40% too high' },
];
/** Counted links are few and short, so even the quietest must be easy to see. */
const LEAST_WIDTH = 3.5;

/** Each count, with the row of its link. A run with no layer of counts has them on its links. */
async function countsOf(run: RunInfo, column: ColumnLoader): Promise<CountPoint[]> {
  const load = (layer: string, names: string[]): Promise<Cell[][]> =>
    Promise.all(names.map((name) => column(layer, name)));
  const keysOf = async (layer: string): Promise<string[]> => {
    const [ids, from, to] = await load(layer, ['link_id', 'from', 'to']);
    return ids.map((id, row) => `${id} ${from[row]} ${to[row]}`);
  };
  const layer = run.layers.counts ? 'counts' : 'links';
  const [keys, linkKeys, [counts, volumes, names, ids], [stations, halves, doubts]] =
    await Promise.all([
      keysOf(layer),
      keysOf('links'),
      load(layer, ['count', 'volume', 'name', 'link_id']),
      load(layer, run.layers.counts ? ['station', 'half', 'doubt'] : []),
    ]);
  const rows = new Map(linkKeys.map((key, row) => [key, row]));
  return counts.flatMap((count, c) =>
    count
      ? {
          count: Number(count),
          volume: Number(volumes[c]),
          feature: `links/${rows.get(keys[c])}`,
          colour: classed(Number(volumes[c]) / Number(count), LIMITS, SWATCHES),
          label: `${names[c] ?? `Link ${ids[c]}`}${stations ? `, station ${stations[c]}` : ''}`,
          isHeldOut: halves?.[c] === 'held_out',
          doubt: doubts?.[c] ?? null,
        }
      : [],
  );
}

export const countsView: View = async (run, { half }, column) => {
  const all = await countsOf(run, column);
  const points = all.filter(
    ({ isHeldOut }) =>
      !half || !all.some((own) => own.isHeldOut) || isHeldOut === (half === 'held_out'),
  );
  const largest = Math.max(largestOf(all.map(({ count }) => count)), 1);
  const byLink = new Map(points.map((point) => [point.feature, point]));
  const onLinks = Array.from({ length: run.layers.links.features }, (_, row) =>
    byLink.get(`links/${row}`),
  );
  return {
    layer: 'links',
    colours: onLinks.map((point) => point?.colour ?? NO_DATA),
    widths: onLinks.map((point) =>
      point ? LEAST_WIDTH + (point.count * (WIDEST_BAND - LEAST_WIDTH)) / largest : null,
    ),
    labels: onLinks.map((point) =>
      point ? `${formatted(point.volume, 0)} / ${formatted(point.count, 0)}` : '',
    ),
    legend: { title: 'Model against count, vehicles a day', swatches: SWATCHES },
    scatter: points,
    empty:
      all.length > 0
        ? undefined
        : 'This run has no counts. Give them in model.yaml to compare with them.',
  };
};
