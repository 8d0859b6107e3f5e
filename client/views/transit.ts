import type { Choices } from '../address.js';
import type { Cell, RunInfo } from '../api.js';
import { formatted } from '../format.js';
import { amountShading, CATEGORIES } from './shading.js';
import { type ColumnLoader, largestOf, type Theme, type View, WIDEST_BAND } from './theme.js';

type RouteEntry = NonNullable<Theme['transit']>['routes'][number];

const UNCHOSEN = '#8f9aa1';
const LARGEST_STOP = 11;
const MOST_IN_LEGEND = 12;

/** Pale colours, which agencies print on dark signs, are darkened to show on the map. */
function legible(colour: string): string {
  const parts = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  const lightness = 0.3 * parts[0] + 0.59 * parts[1] + 0.11 * parts[2];
  return lightness < 200
    ? colour
    : `rgb(${parts.map((part) => Math.round((part * 180) / lightness)).join(' ')})`;
}

export function periodSuffix({ summary: { periods } }: RunInfo, { period }: Choices): string {
  return periods.length > 1 && periods.some((own) => own.period === period) ? `_${period}` : '';
}

async function routesOf(column: ColumnLoader, suffix: string): Promise<RouteEntry[]> {
  const [ids, names, colours, boardings] = await Promise.all(
    ['route_id', 'name', 'colour', `boardings${suffix}`].map((name) =>
      column('transit_routes', name),
    ),
  );
  return ids.map((id, r) => ({
    id: `${id}`,
    label: `${names[r] ?? id}`,
    colour: /^#[\da-f]{6}$/.test(`${colours[r]}`)
      ? legible(`${colours[r]}`)
      : CATEGORIES[r % CATEGORIES.length],
    boardings: Number(boardings[r]),
  }));
}

export function accessTitle(name: string): string {
  const [, access, minutes] = /^(walk|drive)_jobs_(\d+)$/.exec(name) ?? [];
  return access
    ? `Jobs in ${minutes} min, ${access === 'walk' ? 'walk' : 'park'} and ride`
    : 'Land within a walk of a stop, %';
}

async function accessTheme(name: string, column: ColumnLoader): Promise<Theme> {
  const values = (await column('transit_access', name)).map(
    (value) => Number(value) * (name === 'walk_share' ? 100 : 1),
  );
  const { swatches, colour } = amountShading([values], 'None');
  return {
    layer: 'zones',
    colours: values.map(colour),
    labels: values.map((value) => (value >= 0.5 ? formatted(value, 0) : '')),
    legend: { title: accessTitle(name), swatches },
  };
}

export const transitView: View = async (run, choices, column) => {
  const suffix = periodSuffix(run, choices);
  const label =
    run.summary.periods.find(({ period }) => `_${period}` === suffix)?.label.toLowerCase() ??
    'all day';
  // The periods share one scale, so that their maps can be compared.
  const scales = suffix ? run.summary.periods.map(({ period }) => `_${period}`) : [''];
  const load = (layer: string, ...names: string[]): Promise<Cell[][]> =>
    Promise.all(names.map((name) => column(layer, name)));
  const [routes, [ids, from, to, riders, ...allRiders], [served, boardings, ...allBoardings]] =
    await Promise.all([
      routesOf(column, suffix),
      load(
        'transit_segments',
        'route_id',
        'from_stop',
        'to_stop',
        ...[suffix, ...scales].map((end) => `riders${end}`),
      ),
      load('transit_stops', 'routes', ...[suffix, ...scales].map((end) => `boardings${end}`)),
    ]);
  const [mostRiders, mostBoardings] = [allRiders, allBoardings].map((all) =>
    Math.max(...all.map(largestOf), 1),
  );
  const byId = new Map(routes.map((route) => [route.id, route]));
  const chosen = byId.get(choices.route);
  const shaded = run.layers.transit_access.columns
    .slice(1)
    .some(({ name }) => name === choices.reach);
  const stacked = new Map<string, number>();
  const segments = ids.map((id, s) => {
    const [route, key] = [byId.get(`${id}`)!, JSON.stringify([from[s], to[s]])];
    const isPlain = shaded || (chosen && route !== chosen);
    const width = Math.max(isPlain ? 0 : (WIDEST_BAND * Number(riders[s])) / mostRiders, 0.9);
    const offset = stacked.get(key) ?? 0;
    if (!isPlain) stacked.set(key, offset + width);
    return {
      colour: shaded ? '#33424b' : chosen && route !== chosen ? UNCHOSEN : route.colour,
      width,
      offset,
    };
  });
  const isShown = (stop: number): boolean =>
    !shaded && (!chosen || `, ${served[stop]}, `.includes(`, ${chosen.id}, `));
  const radii = boardings.map((count, stop) =>
    isShown(stop) ? Math.max(LARGEST_STOP * Math.sqrt(Number(count) / mostBoardings), 1.2) : 0,
  );
  const transit = { segments, radii, routes };
  if (shaded) return { ...(await accessTheme(choices.reach, column)), transit };
  const listed = chosen
    ? [chosen]
    : routes.length <= MOST_IN_LEGEND
      ? routes
      : routes.toSorted((a, b) => b.boardings - a.boardings).slice(0, MOST_IN_LEGEND);
  const hasRiders = run.summary.transit!.boardings > 0;
  return {
    layer: 'links',
    colours: [],
    labels: [],
    transit,
    legend: {
      title: chosen
        ? 'Route'
        : listed.length < routes.length && hasRiders
          ? 'The busiest routes'
          : 'Routes',
      swatches: listed.map(({ colour, label: name }) => ({ colour, label: name })),
      bands: hasRiders
        ? {
            title: `Riders each way, ${label}`,
            pixelsPerUnit: WIDEST_BAND / mostRiders,
            largest: mostRiders,
          }
        : undefined,
      circles: hasRiders
        ? { title: 'Boardings at a stop', radius: LARGEST_STOP, largest: mostBoardings }
        : undefined,
    },
  };
};
