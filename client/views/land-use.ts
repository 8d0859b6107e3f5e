import type { Choices } from '../address.js';
import type { RunInfo } from '../api.js';
import { formatted } from '../format.js';
import { amountShading, categories, NONE } from './shading.js';
import { type ColumnLoader, type View } from './theme.js';

/** In the order of the allocation table's rows. */
export const ACTIVITIES = [
  { name: 'population', label: 'People', acres: 'residential_acres', reach: 'jobs' },
  { name: 'retail_jobs', label: 'Retail jobs', acres: 'retail_acres', reach: 'residents' },
  { name: 'other_jobs', label: 'Other jobs', acres: 'other_acres', reach: 'residents' },
];
export const MEASURES = {
  growth: 'Growth',
  density: 'Density',
  accessibility: 'Accessibility',
  developable: 'Developable land',
  capacity: 'Remaining capacity',
};

const ACRES_IN = { miles: 640, km: 247.105 };

export interface LandUseChoice {
  years: number[];
  /** The chosen year's place among them. */
  step: number;
  activity: (typeof ACTIVITIES)[number];
  measure: keyof typeof MEASURES;
}

export function landUseChoice(
  { summary }: RunInfo,
  { year, activity, measure }: Choices,
): LandUseChoice {
  const years = summary.forecast!.years.map((entry) => entry.year);
  return {
    years,
    step: years.includes(Number(year)) ? years.indexOf(Number(year)) : years.length - 1,
    activity: ACTIVITIES.find(({ name }) => name === activity) ?? ACTIVITIES[0],
    measure: Object.hasOwn(MEASURES, measure) ? (measure as keyof typeof MEASURES) : 'growth',
  };
}

interface Measured {
  title: string;
  /** By year, then by zone. All years share one scale, so that the slider shows change. */
  values: number[][];
  none: string;
}

async function measured(
  run: RunInfo,
  { years, step, activity, measure }: LandUseChoice,
  column: ColumnLoader,
): Promise<Measured> {
  const numbers = async (layer: string, name: string): Promise<number[]> =>
    (await column(layer, name)).map((cell) => (cell === null ? NaN : Number(cell)));
  const amounts = await Promise.all(
    years.map((year) => numbers('forecast', `${activity.name}_${year}`)),
  );
  const [zones, noun, year] = [amounts[0].length, activity.label.toLowerCase(), years[step]];
  const byPeriod = async (entry: string): Promise<number[][]> => {
    const all = await numbers('allocation', entry);
    const starts = years
      .slice(1)
      .map((_, period) => (period * ACTIVITIES.length + ACTIVITIES.indexOf(activity)) * zones);
    return starts.map((start) => all.slice(start, start + zones));
  };
  switch (measure) {
    case 'growth':
      return {
        title: `${activity.label} added, ${years[0]} to ${year}`,
        values: amounts.map((own) => own.map((value, zone) => value - amounts[0][zone])),
        none: 'No change',
      };
    case 'density': {
      const acres = await numbers('forecast', 'acres');
      const values = amounts.map((own) =>
        own.map((value, zone) => (value * ACRES_IN[run.units]) / acres[zone]),
      );
      return {
        title: `${activity.label} per ${run.units === 'km' ? 'km²' : 'square mile'}, ${year}`,
        values,
        none: 'None',
      };
    }
    case 'accessibility': {
      const periods = (await byPeriod('accessibility')).map((own) =>
        own.map((value) => 100 * value),
      );
      const from = Math.max(step - 1, 0);
      return {
        title: `Access to ${activity.reach} for ${years[from]}–${years[from + 1]}, % of the best`,
        values: [periods[0], ...periods],
        none: 'None',
      };
    }
    case 'developable': {
      const acres = await numbers('forecast', activity.acres);
      return {
        title: `Acres free for ${activity === ACTIVITIES[0] ? 'homes' : noun} in ${years[0]}`,
        values: years.map(() => acres),
        none: 'None',
      };
    }
    case 'capacity':
      return {
        title: `Room for more ${noun}, ${year}`,
        values: [(await byPeriod('capacity'))[0], ...(await byPeriod('remaining'))],
        none: 'Full',
      };
  }
}

export const landUseView: View = async (run, choices, column) => {
  const choice = landUseChoice(run, choices);
  const { years, step, activity, measure } = choice;
  const totalsOf = (year: number): string => `${activity.name}_${year}`;
  const [names, first, last] = await Promise.all(
    ['jurisdiction', totalsOf(years[0]), totalsOf(years[step])].map((name) =>
      column('jurisdictions', name),
    ),
  );
  const jurisdictions = names.map((name, j) => ({
    name: `${name}`,
    total: Number(last[j]),
    change: Number(last[j]) - Number(first[j]),
  }));
  const found = await measured(run, choice, column);
  const values = found.values[step];
  const common = {
    layer: 'zones' as const,
    jurisdictions,
    labels: values.map((value) => (Math.abs(value) >= 0.5 ? formatted(value, 0) : '')),
  };
  if (measure !== 'developable' || !run.layers.developable) {
    const { swatches, colour } = amountShading(found.values, found.none);
    return { ...common, colours: values.map(colour), legend: { title: found.title, swatches } };
  }
  const [codes, room] = await Promise.all(
    ['code', `${activity.name}_capacity`].map((name) => column('developable', name)),
  );
  const { swatches, colour } = categories(codes.filter((_, parcel) => room[parcel]));
  return {
    ...common,
    colours: values.map(() => NONE),
    parcels: codes.map((code, parcel) => (room[parcel] ? colour(code) : 'transparent')),
    legend: { title: `${found.title}, by zoning`, swatches },
  };
};
