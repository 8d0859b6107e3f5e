/** Questions put to the roads: who uses one, the path between two places, and how far a zone reaches. */
import type { Feature } from 'geojson';
import type { Choices } from '../address.js';
import { fetchJson, type RunInfo, runPath } from '../api.js';
import { formatted, linkName } from '../format.js';
import { fetchFeature } from '../results.js';
import { minuteClasses } from './shading.js';
import { classed, type Theme, type View, WIDEST_BAND } from './theme.js';
import { trafficView } from './traffic.js';

interface Users {
  total: number;
  volumes: number[];
  origins: { zone: string; vehicles: number }[];
  destinations: { zone: string; vehicles: number }[];
}

const TRACED = '#7b2d8e';
/** Less than this share of the link's traffic is left off the map. */
const LEAST_SHARE = 0.002;

/** Bare roads, with what to do next. */
function waiting({ layers }: RunInfo, empty: string): Theme {
  return {
    layer: 'links',
    colours: new Array<string>(layers.links.features).fill(TRACED),
    labels: [],
    legend: { title: '', swatches: [] },
    empty,
  };
}

/** Paths are of one period. The default is the busiest. */
export function toolPeriod(
  { summary: { periods } }: RunInfo,
  { period }: Choices,
): RunInfo['summary']['periods'][number] {
  return (
    periods.find((own) => own.period === period) ??
    periods.find((own) => own.period === 'am') ??
    periods[0]
  );
}

async function usersTheme(run: RunInfo, choices: Choices): Promise<Theme> {
  const [layer, id] = choices.selected.split('/');
  if (layer !== 'links')
    return waiting(run, 'Click a road to see where its traffic comes from and goes.');
  const period = run.summary.periods.find((own) => own.period === choices.period);
  const { total, volumes, origins, destinations } = await fetchJson<Users>(
    `${runPath(run.name, 'layers', 'links', 'features', id, 'users')}?period=${period?.period ?? ''}`,
  );
  if (total < 0.5) return waiting(run, 'No traffic uses this link then.');
  const isShown = (volume: number): boolean => volume >= Math.max(0.5, LEAST_SHARE * total);
  const bars = (ends: Users['origins']): { label: string; value: number }[] =>
    ends.slice(0, 5).map(({ zone, vehicles }) => ({ label: `Zone ${zone}`, value: vehicles }));
  return {
    layer: 'links',
    colours: volumes.map(() => TRACED),
    widths: volumes.map((volume) => (isShown(volume) ? (volume * WIDEST_BAND) / total : null)),
    labels: volumes.map((volume) => (isShown(volume) ? formatted(volume, 0) : '')),
    legend: {
      title: '',
      swatches: [
        {
          colour: TRACED,
          label: `Traffic that uses ${linkName(await fetchFeature(run, layer, id))}`,
        },
      ],
      bands: {
        title: `Vehicles, ${period?.label.toLowerCase() ?? 'all day'}`,
        pixelsPerUnit: WIDEST_BAND / total,
        largest: total,
      },
    },
    figures: { 'Vehicles on it': formatted(total, 0) },
    lists: { 'Most come from': bars(origins), 'Most go to': bars(destinations) },
  };
}

async function pathTheme(run: RunInfo, choices: Choices): Promise<Theme> {
  const { from, to } = choices;
  const marks = [from, to]
    .filter((end) => /^-?[\d.]+,-?[\d.]+$/.test(end))
    .map((end): Feature => ({
      type: 'Feature',
      properties: { active: true },
      geometry: { type: 'Point', coordinates: end.split(',').map(Number) },
    }));
  if (!from || !to)
    return {
      ...waiting(run, from ? 'Now click where it ends.' : 'Click where the trip starts.'),
      marks,
    };
  const { period, label } = toolPeriod(run, choices);
  const path = await fetchJson<{
    links: number[];
    minutes: number;
    free_minutes: number;
    distance: number;
  }>(`${runPath(run.name, 'path')}?${new URLSearchParams({ from, to, period }).toString()}`);
  const [plain, used] = [waiting(run, ''), new Set(path.links)];
  return {
    ...plain,
    marks,
    widths: plain.colours.map((_, id) => (used.has(id) ? 4 : null)),
    legend: {
      title: '',
      swatches: [{ colour: TRACED, label: `Driving alone, ${label.toLowerCase()}` }],
    },
    figures: {
      Minutes: formatted(path.minutes, 1),
      'On clear roads': formatted(path.free_minutes, 1),
      [run.units === 'km' ? 'Kilometres' : 'Miles']: formatted(path.distance, 1),
    },
  };
}

async function reachTheme(
  run: RunInfo,
  choices: Choices,
  zones: () => Promise<unknown[]>,
): Promise<Theme> {
  const [layer, id] = choices.selected.split('/');
  if (layer !== 'zones')
    return { ...waiting(run, 'Click a zone to see how far a car gets from it.'), picks: 'zones' };
  const { period, label } = toolPeriod(run, choices);
  const { minutes } = await fetchJson<{ minutes: (number | null)[] }>(
    `${runPath(run.name, 'layers', 'zones', 'features', id, 'isochrones')}?period=${period}`,
  );
  const { limits, swatches } = minuteClasses(minutes, [
    '#3b0f70',
    '#8c2981',
    '#de4968',
    '#f9894f',
    '#e6b84a',
    '#b9c4a5',
  ]);
  return {
    layer: 'links',
    picks: 'zones',
    colours: minutes.map((own) => classed(own ?? 0, limits, swatches)),
    widths: minutes.map((own) => (own === null ? null : 1.5)),
    labels: minutes.map((own) => (own === null ? '' : formatted(own, 0))),
    legend: {
      title: `Minutes' drive from zone ${String((await zones())[Number(id)])}, ${label.toLowerCase()}`,
      swatches,
    },
  };
}

export const toolsView: View = (run, choices, column) => {
  if (choices.tool === 'path') return pathTheme(run, choices);
  if (choices.tool === 'reach') return reachTheme(run, choices, () => column('zones', 'zone'));
  return choices.tool === 'uses'
    ? usersTheme(run, choices)
    : trafficView(run, { ...choices, period: '' }, column);
};
