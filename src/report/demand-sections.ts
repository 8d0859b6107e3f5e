/** The report's sections on households and their trips. */
import { numbersOf, requireColumn, textsOf } from '../../base/columns.js';
import type { Pair } from '../calibration/validation.js';
import { compareIds } from '../core/ids.js';
import { sum } from '../core/matrix.js';
import { MILES_PER } from '../core/units.js';
import { key, lengthChart, MODEL, OBSERVED } from './charts.js';
import { amountFields, type Reported, shareFields, unobserved, within } from './comparisons.js';
import { markup } from './html.js';
import { type Field, fixed, percent, type Section, Sheet, title } from './sheets.js';
import type { RunSummary } from './summary.js';

type Purpose = RunSummary['purposes'][number];

/** More districts than this do not fit across a page. */
const MOST_DISTRICTS = 16;
const PURPOSE: Field<{ purpose: string }> = [({ purpose }) => title(purpose)];
const isPeople = ({ kind }: Purpose): boolean => kind.endsWith('home_based');
const purposesOf = ({ summary }: Reported): Purpose[] =>
  summary.purposes
    .filter(({ produced }) => produced > 0)
    .sort((a, b) => +isPeople(b) - +isPeople(a));

function households(run: Reported): Section {
  const { household_types: types, validation, population, households: homes, jobs } = run.summary;
  const shares =
    types?.dimensions.flatMap(({ name, categories }) =>
      categories.map((own) => ({
        name,
        ...own,
        share: own.households / sum(categories.map((other) => other.households)),
      })),
    ) ?? [];
  const label = ({ category }: { category: string | number }): string =>
    typeof category === 'number' ? fixed(category) : title(category);
  const lines = types?.dimensions.map(
    ({ name }) =>
      markup`<li><b>${title(name)}:</b> ${shares
        .filter((own) => own.name === name)
        .map((own) => `${label(own)} (${fixed(100 * own.share, 1)}%)`)
        .join(', ')}</li>`,
  );
  return {
    heading: 'Households',
    parts: [
      markup`<p>${fixed(homes)} households have ${fixed(population / homes, 2)} people each, and there are ${fixed(jobs / homes, 2)} jobs to a household.${types ? ` They are divided by ${types.method}. A number is the least of its band.` : ''}</p>`,
      lines ? markup`<ul>${lines}</ul>` : '',
      Sheet.of('Synthesis', types?.fit ?? [], {
        Controls: [({ name }) => title(name)],
        Areas: [({ areas }) => areas],
        Target: [({ target }) => target],
        Missed: [({ missed }) => missed],
        'Missed, %': [({ error }) => percent(error), 2],
      }),
      validation.vehicles.length > 0
        ? Sheet.of('Vehicles', validation.vehicles, {
            Households: [({ segment }) => title(segment)],
            Vehicles: [({ vehicles }) => vehicles],
            ...shareFields(run, 'share'),
          })
        : unobserved(run, 'shares of households by vehicles'),
    ],
  };
}

function trips(run: Reported): Section {
  const { summary, guidelines } = run;
  const [observed, balance] = [summary.validation.trips, guidelines.balance?.value];
  const areas = summary.purposes.map(({ purpose, balance_ratios: ratios }) =>
    ratios
      ? markup`<p>${title(purpose)} is balanced by area, from ${Object.entries(ratios)
          .map(([area, ratio]) => `${fixed(ratio, 2)} in ${area}`)
          .join(', ')}.</p>`
      : '',
  );
  return {
    heading: 'Trips by purpose',
    parts: [
      markup`<p>Home-based and non-home-based purposes count people, who make ${fixed(summary.trips.produced / summary.households, 2)} trips a household; the others count vehicles. Productions ÷ attractions is before balancing.</p>`,
      Sheet.of('Trips', purposesOf(run), {
        Purpose: PURPOSE,
        Produced: [({ produced }) => produced],
        Distributed: [({ distributed }) => distributed],
        'A household': [(row) => (isPeople(row) ? row.produced / summary.households : null), 2],
        'Productions ÷ attractions': [(row) => (isPeople(row) ? row.balance_ratio : null), 2],
        Guideline: [
          (row) =>
            isPeople(row) && balance
              ? `${fixed(1 - balance, 2)} to ${fixed(1 + balance, 2)}`
              : null,
        ],
      }),
      areas,
      observed.length > 0
        ? Sheet.of('Trips observed', observed, {
            Purpose: PURPOSE,
            Model: [({ model }) => model],
            ...amountFields<Pair>(
              (row) => row,
              () => within(run, 'trips'),
            ),
          })
        : unobserved(run, 'trip totals'),
    ],
  };
}

function lengths(run: Reported): Section {
  const { summary, units, guidelines } = run;
  const { lengths: observed, intrazonal } = summary.validation;
  const unitOf = (measure: string): string => title(measure === 'distance' ? units : measure);
  const charted = observed.filter(({ bins }) => bins.length > 0);
  const plain = purposesOf(run).filter(
    (row) =>
      isPeople(row) &&
      sum(row.lengths.distance) > 0 &&
      !charted.some(({ purpose }) => purpose === row.purpose),
  );
  const binsOf = (counts: number[], width: number): Parameters<typeof lengthChart>[2] =>
    counts.map((count, bin) => ({
      from: bin * width,
      to: (bin + 1) * width,
      model: count / sum(counts),
    }));
  return {
    heading: 'Trip lengths',
    parts: [
      markup`<p>Lengths are by car, and minutes door to door, ${summary.feedback.length > 1 ? 'in traffic' : 'at free flow'}.</p>`,
      Sheet.of<Purpose>('Lengths', purposesOf(run), {
        Purpose: PURPOSE,
        [`Mean ${units}`]: [({ mean_miles }) => mean_miles / MILES_PER[units], 1],
        'Mean minutes': [({ mean_minutes }) => mean_minutes, 1],
        'Within a zone, %': [(row) => percent(row.intrazonal / row.produced), 1],
      }),
      observed.length > 0
        ? markup`<p>Where there are bins, both means are from their middles, and the last takes in all longer trips. The coincidence ratio is the overlap of the two distributions.</p>`
        : unobserved(run, 'trip lengths'),
      Sheet.of('Lengths observed', observed, {
        Purpose: PURPOSE,
        Measure: [({ measure }) => unitOf(measure)],
        'Model mean': [({ model }) => model, 2],
        ...amountFields<Pair>(
          (row) => row,
          () => within(run, 'mean_length'),
          2,
        ),
        Coincidence: [({ coincidence }) => coincidence, 2],
        'Its guideline': [
          ({ coincidence }) =>
            coincidence === undefined || !guidelines.coincidence
              ? null
              : `${fixed(guidelines.coincidence.value, 2)} or more`,
        ],
      }),
      markup`<div class="charts">${charted.map((own) => lengthChart(title(own.purpose), unitOf(own.measure), own.bins))}${plain.map((own) => lengthChart(title(own.purpose), unitOf('distance'), binsOf(own.lengths.distance, 1)))}</div>`,
      key([
        [MODEL, 'Model, as a share of trips for each unit of length'],
        ...(charted.length > 0 ? [[OBSERVED, 'Observed'] as [string, string]] : []),
      ]),
      intrazonal.length > 0
        ? Sheet.of('Within a zone', intrazonal, {
            'Trips within a zone': PURPOSE,
            ...shareFields(run, 'intrazonal'),
          })
        : unobserved(run, 'shares of trips within a zone'),
    ],
  };
}

function districts(run: Reported): Section {
  const { desireLines: lines, summary } = run;
  const [from, to] = ['from', 'to'].map((name) => textsOf(requireColumn(lines, name)) as string[]);
  const [there, back] = ['produced_at_from', 'produced_at_to'].map((name) =>
    numbersOf(lines, requireColumn(lines, name)),
  );
  const flows = from.flatMap((name, row) => [
    { from: name, to: to[row], trips: there[row] },
    ...(name === to[row] ? [] : [{ from: to[row], to: name, trips: back[row] }]),
  ]);
  const [names, observed] = [
    [...new Set([...from, ...to])].sort(compareIds),
    summary.validation.flows,
  ];
  const [isSquare, isLong] = [
    names.length <= MOST_DISTRICTS,
    names.some((name) => name.length > 5),
  ];
  const cell = (a: string, b: string): number =>
    flows.find((flow) => flow.from === a && flow.to === b)?.trips ?? 0;
  const letter = (name: string): string => String.fromCharCode(65 + names.indexOf(name));
  const ends: Record<string, Field<{ from: string; to: string }>> = {
    From: [(row) => row.from],
    To: [(row) => row.to],
  };
  return {
    heading: 'District flows',
    parts: [
      markup`<p>People's trips a day, from the district that produces them to the one that attracts them.</p>`,
      isSquare
        ? Sheet.of<string>('Districts', names, [
            ['From', [(name) => (isLong ? `${letter(name)} ${name}` : name)]],
            ...names.map((name): [string, Field<string>] => [
              `To ${isLong ? letter(name) : name}`,
              [(own) => cell(own, name)],
            ]),
          ])
        : Sheet.of(
            'Districts',
            flows.sort((a, b) => b.trips - a.trips),
            { ...ends, Trips: [(row) => row.trips] },
          ),
      observed.length > 0
        ? markup`<p>Shares are among each district's listed flows, so flows of workers or of a sample can be compared with trips.</p>`
        : unobserved(run, 'district flows'),
      Sheet.of('Districts observed', observed, {
        Purpose: PURPOSE,
        ...ends,
        'Model trips': [(row) => row.trips],
        Observed: [(row) => row.observed_trips],
        ...shareFields(run, 'district_share'),
      }),
    ],
  };
}

function modes(run: Reported): Section {
  const { trips: all, validation } = run.summary;
  const rows = [...purposesOf(run).filter(isPeople), { purpose: 'all', by_mode: all.by_mode }];
  const shareOf = (mode: string): Field<(typeof rows)[number]> => [
    ({ by_mode = {} }) => percent(by_mode[mode] / sum(Object.values(by_mode))),
    1,
  ];
  return {
    heading: 'Modes',
    parts: [
      markup`<p>Per cent of each purpose's trips from the zones.${run.summary.purposes.some(({ by_segment }) => by_segment) ? ' A dash is a mode that is not offered.' : ' These shares are fixed, not chosen.'}</p>`,
      Sheet.of('Modes', rows, [
        ['Purpose', PURPOSE],
        ...Object.keys(all.by_mode).map((mode): [string, Field<(typeof rows)[number]>] => [
          title(mode),
          shareOf(mode),
        ]),
      ]),
      validation.modes.length > 0
        ? markup`<p>These shares are among the modes that were observed.</p>`
        : unobserved(run, 'mode shares'),
      Sheet.of('Modes observed', validation.modes, {
        Purpose: PURPOSE,
        Segment: [({ segment }) => segment && title(segment)],
        Mode: [({ mode }) => title(mode)],
        ...shareFields(run, 'share'),
      }),
    ],
  };
}

function timeOfDay(run: Reported): Section {
  const { summary, units } = run;
  const { periods, vehicle_trips: vehicles, validation } = summary;
  const labelOf = (name: string): string => periods.find(({ period }) => period === name)!.label;
  return {
    heading: 'Time of day',
    parts: [
      markup`<p>${fixed(vehicles.assigned)} vehicle trips were assigned, ${fixed(vehicles.intrazonal)} stayed within a zone and ${fixed(vehicles.unassigned)} had no path.</p>`,
      Sheet.of('Periods', periods, {
        Period: [({ label }) => label],
        'Vehicle trips': [(row) => row.vehicle_trips],
        'Share, %': [(row) => percent(row.vehicle_trips / vehicles.total), 1],
        [`Vehicle ${units}`]: [({ vmt }) => vmt / MILES_PER[units]],
      }),
      Sheet.of(
        'Peak slices',
        periods.flatMap(({ slices = [], vehicle_trips: whole }) =>
          slices.map((own) => ({ ...own, whole })),
        ),
        {
          'Slice of the peak': [({ slice }) => slice],
          'Vehicle trips': [(row) => row.vehicle_trips],
          'Share, %': [(row) => percent(row.vehicle_trips / row.whole), 1],
        },
      ),
      validation.periods.length > 0
        ? markup`<p>These shares are among the periods that were observed.</p>`
        : '',
      validation.periods.length > 0
        ? Sheet.of('Periods observed', validation.periods, {
            Trips: [({ purpose = 'vehicles' }) => title(purpose)],
            Period: [({ period }) => labelOf(period)],
            ...shareFields(run, 'share'),
          })
        : unobserved(run, 'shares by time of day'),
    ],
  };
}

export const demandSections = (run: Reported): Section[] =>
  [households, trips, lengths, districts, modes, timeOfDay].map((section) => section(run));
