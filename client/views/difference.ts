/** How one run differs from another: its traffic, or any measure of its zones. */
import type { Choices } from '../address.js';
import type { Cell, RunInfo } from '../api.js';
import { formatted, signed, titled } from '../format.js';
import { GAINS, LOSSES, NONE } from './shading.js';
import { type ColumnLoader, NO_DATA, type Theme, type View, WIDEST_BAND } from './theme.js';

const LINKS = {
  up: { colour: '#d9622b', label: 'More traffic' },
  down: { colour: '#2a7db3', label: 'Less traffic' },
  new: { colour: '#7b2d8e', label: 'New road' },
  removed: { colour: '#1d2a33', label: 'Removed road' },
};
const UNCHANGED = { colour: '#cfd3d4', label: 'No change, or within noise' };
const LEAST_WIDTH = { up: 0.8, down: 0.8, new: 2, removed: 2 };

/** By column of the zones: its name in the list, and what it is in. */
export function zoneMeasures({ layers }: RunInfo): Map<string, [label: string, unit: string]> {
  const describe = (name: string): [string, string] | undefined => {
    const [, way, minutes] = /^(car|walk)_jobs_(\d+)_change$/.exec(name) ?? [];
    const [, mode] = /^share_(.+)_change$/.exec(name) ?? [];
    if (name === 'benefit_per_trip') return ['Benefit a trip', 'money'];
    if (name.startsWith('benefit'))
      return [
        `Benefit a day${name.slice('benefit'.length).replace('_', ', ').replaceAll('_', ' ')}`,
        'money',
      ];
    if (way) return [`Jobs in ${minutes} min by ${way === 'car' ? 'car' : 'transit'}`, 'change'];
    if (mode) return [`${titled(mode)} share`, 'change in points'];
    return name.endsWith('_change')
      ? [titled(name.slice(0, -'_change'.length)), 'change']
      : undefined;
  };
  return new Map(
    layers.zones.columns.flatMap(({ name }) =>
      [describe(name)].flatMap((own) => (own ? [[name, own] as const] : [])),
    ),
  );
}

async function trafficChange(
  { comparison }: RunInfo,
  choices: Choices,
  column: ColumnLoader,
): Promise<Theme> {
  const period = comparison!.periods.find((own) => own.period === choices.period);
  const suffix = period ? `_${period.period}` : '';
  const [changes, noises, statuses] = await Promise.all(
    [`change${suffix}`, `noise${suffix}`, 'status'].map((name) => column('links', name)),
  );
  const kinds = changes.map((change, id): keyof typeof LINKS | undefined => {
    if (statuses[id] !== 'both') return statuses[id] as 'new' | 'removed';
    return Math.abs(Number(change)) < Math.max(Number(noises[id]), 0.5)
      ? undefined
      : Number(change) > 0
        ? 'up'
        : 'down';
  });
  const largest = changes.reduce<number>(
    (most, change, id) => Math.max(most, kinds[id] ? Math.abs(Number(change)) : 0),
    0,
  );
  const pixelsPerUnit = WIDEST_BAND / Math.max(largest, 100);
  return {
    layer: 'links',
    colours: kinds.map((kind) => (kind ? LINKS[kind] : UNCHANGED).colour),
    widths: kinds.map((kind, id) =>
      kind ? Math.max(LEAST_WIDTH[kind], pixelsPerUnit * Math.abs(Number(changes[id]))) : null,
    ),
    labels: kinds.map((kind, id) => (kind ? signed(Number(changes[id])) : '')),
    legend: {
      title: 'Change in traffic',
      swatches: [
        ...Object.entries(LINKS).flatMap(([kind, swatch]) =>
          kinds.includes(kind as 'up') ? swatch : [],
        ),
        UNCHANGED,
      ],
      bands:
        largest >= 10
          ? {
              title: `Vehicles each way, ${period?.label.toLowerCase() ?? 'all day'}`,
              pixelsPerUnit,
              largest,
            }
          : undefined,
    },
    empty: kinds.some(Boolean)
      ? undefined
      : "No road's traffic differs by more than the noise of convergence.",
  };
}

/** By zone: the largest change that may be noise. */
async function noisesOf(
  { comparison }: RunInfo,
  name: string,
  column: ColumnLoader,
): Promise<Cell[]> {
  const { benefits, accessibility, mode_shares } = comparison!;
  const stem = name.replace(/_change$/, '');
  if (name.startsWith('benefit')) {
    const [totals, each] = await Promise.all(
      ['benefit', 'benefit_per_trip'].map((own) => column('zones', own)),
    );
    return totals.map(
      (total, zone) =>
        benefits!.zone_noise *
        (name === 'benefit_per_trip' ? 1 : Number(total) / Number(each[zone]) || 0),
    );
  }
  // One zone's figure is noisier than the region's.
  const region =
    accessibility[stem] ??
    mode_shares[stem.replace(/^share_/, '')] ??
    (stem === 'trips' ? comparison!.person_trips : undefined);
  const share = region ? (5 * region.noise) / (Math.max(region.a, region.b) || 1) : 0;
  return (await column('zones', `${stem}_b`)).map((value) => share * Number(value));
}

async function zoneChange(run: RunInfo, name: string, column: ColumnLoader): Promise<Theme> {
  const [values, noises, [label, unit]] = [
    await column('zones', name),
    await noisesOf(run, name, column),
    zoneMeasures(run).get(name)!,
  ];
  const sizes = values.map((value, zone) =>
    Math.abs(Number(value)) > Number(noises[zone]) + 1e-9 ? Math.abs(Number(value)) : 0,
  );
  const sorted = sizes.filter(Boolean).sort((a, b) => a - b);
  const limits = [
    ...new Set(
      [0.5, 0.85].map((share) => Number(sorted[Math.floor(share * sorted.length)]?.toPrecision(1))),
    ),
  ];
  const colours = values.map((value, zone) =>
    value === null
      ? NO_DATA
      : sizes[zone]
        ? (Number(value) > 0 ? GAINS : LOSSES)[
            limits.filter((limit) => sizes[zone] >= limit).length
          ]
        : NONE,
  );
  const side = (ramp: string[], sign: string): { colour: string; label: string }[] =>
    ramp.map((colour, i) => ({
      colour,
      label:
        i === 0
          ? `Up to ${sign}${formatted(limits[0])}`
          : i < limits.length
            ? `${sign}${formatted(limits[i - 1])} to ${sign}${formatted(limits[i])}`
            : `${sign}${formatted(limits[i - 1])} and beyond`,
    }));
  const swatches = [
    ...side(GAINS, '+').reverse(),
    { colour: NONE, label: UNCHANGED.label },
    ...side(LOSSES, '−'),
    { colour: NO_DATA, label: 'No data' },
  ];
  return {
    layer: 'zones',
    colours,
    labels: values.map((value, zone) =>
      sizes[zone] ? `${Number(value) > 0 ? '+' : '−'}${formatted(sizes[zone])}` : '',
    ),
    legend: {
      title: `${label}, ${unit}`,
      swatches: swatches.filter(({ colour }) => colours.includes(colour)),
    },
    empty:
      sorted.length > 0
        ? undefined
        : 'No zone differs in this by more than the noise of convergence.',
  };
}

export const differenceView: View = (run, choices, column) =>
  zoneMeasures(run).has(choices.show)
    ? zoneChange(run, choices.show, column)
    : trafficChange(run, choices, column);
