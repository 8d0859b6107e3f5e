import type { Feature, FeatureCollection, LineString, Position } from 'geojson';
import type { Choices } from '../address.js';
import { type Cell, fetchJson, type RunInfo, runPath } from '../api.js';
import { formatted, titled } from '../format.js';
import { fetchFeature } from '../results.js';
import { amountShading, minuteClasses, NONE, quantiles, RAMP } from './shading.js';
import { classed, type ColumnLoader, largestOf, NO_DATA, type Theme, type View } from './theme.js';

/** By zone. Minutes are null where there is no path. */
interface ZoneTravel {
  produced: number[];
  attracted: number[];
  car_minutes: (number | null)[];
  transit_minutes?: (number | null)[];
}

const WIDEST_FLOW = 20;
const LARGEST_CIRCLE = 24;
const MOST_LINES = 45;
/** The golden angle, so that no two districts' hues are alike. */
const HUE_STEP = 137.5;

export function chosenMode({ summary }: RunInfo, { mode }: Choices): string {
  const modes = Object.keys(summary.trips.by_mode);
  return modes.includes(mode)
    ? mode
    : (modes.find((name) => name.startsWith('transit')) ?? modes[0]);
}

function chosenZone({ layers }: RunInfo, { selected }: Choices): number | undefined {
  const zone = Number(/^zones\/(\d+)$/.exec(selected)?.[1]);
  return zone < layers.zones.features ? zone : undefined;
}

/** The busiest lines, thin ones on top, and the legend of their widths. */
function flowLines(
  all: { ends: Position[]; trips: number }[],
  title: string,
): { features: Feature[]; bands?: Theme['legend']['bands'] } {
  const lines = all
    .filter(({ trips }) => trips > 0)
    .sort((a, b) => b.trips - a.trips)
    .slice(0, MOST_LINES);
  if (lines.length === 0) return { features: [] };
  const largest = lines[0].trips;
  return {
    bands: {
      title: all.length > MOST_LINES ? `${title}, the busiest ${MOST_LINES}` : title,
      largest,
      pixelsPerUnit: WIDEST_FLOW / largest,
    },
    features: lines.map(({ ends, trips }) => ({
      type: 'Feature',
      properties: { width: Math.max((WIDEST_FLOW * trips) / largest, 0.6) },
      geometry: { type: 'LineString', coordinates: ends },
    })),
  };
}

async function districtTheme(run: RunInfo, column: ColumnLoader): Promise<Theme> {
  const [districts, { features: pairs }] = await Promise.all([
    column('travel', 'district'),
    fetchJson<FeatureCollection<LineString | null, { from: string; to: string; trips: number }>>(
      runPath(run.name, 'layers', 'desire_lines.geojson'),
    ),
  ]);
  const placed = pairs.flatMap(({ geometry, properties }) =>
    geometry ? { ...properties, ends: geometry.coordinates } : [],
  );
  const within = placed.filter(({ from, to }) => from === to);
  const { features, bands } = flowLines(
    placed.filter(({ from, to }) => from !== to),
    'Trips a day between districts',
  );
  const [names, largest] = [[...new Set(districts)], largestOf(within.map(({ trips }) => trips))];
  const circles = within.map(({ from, trips, ends }): Feature => ({
    type: 'Feature',
    properties: { name: from, radius: Math.max(LARGEST_CIRCLE * Math.sqrt(trips / largest), 2) },
    geometry: { type: 'Point', coordinates: ends[0] },
  }));
  return {
    layer: 'zones',
    labels: [],
    colours: districts.map(
      (name) =>
        `hsl(${(40 + HUE_STEP * names.indexOf(name)) % 360}, 38%, ${names.indexOf(name) % 2 ? 88 : 92}%)`,
    ),
    flows: [...features, ...circles],
    legend: {
      title: '',
      swatches: [],
      bands,
      circles:
        largest > 0
          ? { title: 'Trips a day within a district', radius: LARGEST_CIRCLE, largest }
          : undefined,
    },
    empty:
      placed.length > 0
        ? undefined
        : 'There are no trips to draw, or the zones have no coordinates.',
  };
}

async function zoneTheme(
  zone: number,
  { produced, attracted }: ZoneTravel,
  column: ColumnLoader,
): Promise<Theme> {
  const [ids, xs, ys] = await Promise.all(
    ['zone', 'centre_lon', 'centre_lat'].map((name) => column('travel', name)),
  );
  const trips = produced.map((count, other) => count + (other === zone ? 0 : attracted[other]));
  const lines = [...trips.keys()]
    .filter((other) => other !== zone && xs[other] !== null && xs[zone] !== null)
    .map((other) => ({
      trips: trips[other],
      ends: [zone, other].map((end) => [Number(xs[end]), Number(ys[end])]),
    }));
  const [{ features, bands }, { swatches, colour }] = [
    flowLines(lines, 'As lines'),
    amountShading([trips], 'None'),
  ];
  // Pale, so that the lines show on the busiest zones.
  const pale = (own: string): string => (own === NONE ? own : `${own}66`);
  return {
    layer: 'zones',
    flows: features,
    colours: trips.map((count) => pale(colour(count))),
    labels: trips.map((count) => (count >= 0.5 ? formatted(count, 0) : '')),
    legend: {
      title: `Trips a day to and from zone ${ids[zone]}`,
      swatches: swatches.map((own) => ({ ...own, colour: pale(own.colour) })),
      bands,
    },
  };
}

async function modeTheme(mode: string, column: ColumnLoader): Promise<Theme> {
  const [own, all] = await Promise.all(
    [`trips_${mode}`, 'trips'].map((name) => column('travel', name)),
  );
  const values = own.map((trips, zone) =>
    all[zone] ? (100 * Number(trips)) / Number(all[zone]) : null,
  );
  const used = values.filter((value): value is number => Boolean(value));
  const classes = used.length > 0 ? quantiles(used) : undefined;
  const extras = [
    { colour: NO_DATA, label: 'No trips', value: null },
    { colour: NONE, label: 'None', value: 0 },
  ].filter(({ value }) => values.includes(value));
  return {
    layer: 'zones',
    colours: values.map(
      (value) => extras.find((extra) => extra.value === value)?.colour ?? classes!.colour(value),
    ),
    labels: values.map((value) => (value ? `${formatted(value, 1)}%` : '')),
    legend: {
      title: `${titled(mode)}, % of the trips produced`,
      swatches: [...extras, ...(classes?.swatches ?? [])],
    },
  };
}

function timeTheme(title: string, minutes: (number | null)[]): Theme {
  const { limits, swatches } = minuteClasses(minutes, RAMP.toReversed());
  return {
    layer: 'zones',
    colours: minutes.map((value) => (value === null ? NONE : classed(value, limits, swatches))),
    labels: minutes.map((value) => (value === null ? '' : formatted(value, 0))),
    legend: {
      title,
      swatches: minutes.includes(null)
        ? [...swatches, { colour: NONE, label: 'No path' }]
        : swatches,
    },
    empty: minutes.some((own) => own !== null)
      ? undefined
      : 'No zone can be reached from this one in this way.',
  };
}

export const travelView: View = async (run, choices, column) => {
  if (choices.travel === 'modes') return modeTheme(chosenMode(run, choices), column);
  const isTimed = choices.travel === 'car' || choices.travel === 'transit';
  const zone = chosenZone(run, choices);
  if (zone === undefined)
    return isTimed
      ? {
          layer: 'zones',
          colours: [],
          labels: [],
          legend: { title: '', swatches: [] },
          empty: 'Click a zone to see the times from it.',
        }
      : districtTheme(run, column);
  const travel = await fetchFeature<ZoneTravel>(run, 'travel', zone, 'pairs');
  if (!isTimed) return zoneTheme(zone, travel, column);
  const id: Cell = (await column('travel', 'zone'))[zone];
  const minutes =
    choices.travel === 'car'
      ? travel.car_minutes
      : (travel.transit_minutes ?? travel.car_minutes.map(() => null));
  return timeTheme(`Minutes from zone ${id} by ${choices.travel}`, minutes);
};
