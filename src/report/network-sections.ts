/** The report's sections on roads and transit. */
import { counted } from '../../base/words.js';
import type { CountGroup, Pair, Validation } from '../calibration/validation.js';
import { MILES_PER } from '../core/units.js';
import { scatter } from './charts.js';
import { amountFields, type Reported, unobserved, within } from './comparisons.js';
import { markup } from './html.js';
import { CONGESTION, ERRORS, roadMap } from './road-map.js';
import { type Field, fixed, percent, type Section, Sheet, title } from './sheets.js';

type Traffic = Validation['traffic'][number];

const HALVES: Partial<Record<string, string>> = {
  all: 'All',
  fitted: 'Fitted half',
  held_out: 'Held-out half',
};

function traffic(run: Reported): Section {
  const { summary, units, roads, side } = run;
  const rows = summary.validation.traffic;
  const [distance, scaled] = [
    `Vehicle ${units}`,
    ({ model, observed }: Pair): Pair => ({
      model: model / MILES_PER[units],
      observed: observed && observed / MILES_PER[units],
    }),
  ];
  const partsOf = ({ area, facility, vehicle }: Traffic): string[] =>
    [area, facility, vehicle].filter((part) => part !== undefined);
  const name: Field<Traffic> = [(row) => partsOf(row).map(title).join(', ') || 'All'];
  const by = (part: 'area' | 'facility' | 'vehicle'): Sheet =>
    Sheet.of<Traffic>(
      `Traffic by ${part}`,
      [
        ...rows.filter(
          (row) => row[part] !== undefined && partsOf(row).length === 1 && !row.is_group,
        ),
        rows[0],
      ],
      {
        [title(part)]: name,
        [distance]: [({ vmt }) => scaled(vmt).model],
        'Share, %': [({ vmt }) => percent(vmt.model / rows[0].vmt.model), 1],
        'Vehicle hours': [({ hours }) => hours.model],
        'Hours of delay': [({ delay }) => delay.model],
        [units === 'km' ? 'Mean km/h' : 'Mean mph']: [
          ({ vmt, hours }) => scaled(vmt).model / hours.model,
          1,
        ],
      },
    );
  const observed = rows.flatMap((row) =>
    Object.entries({
      [distance]: scaled(row.vmt),
      'Vehicle hours': row.hours,
      'Hours of delay': row.delay,
    }).flatMap(([measure, pair]) =>
      pair.observed === undefined ? [] : { ...row, ...pair, measure },
    ),
  );
  const guideline = (row: (typeof observed)[number]): string | undefined =>
    row.measure === distance
      ? within(run, row.facility ? `vmt_${row.facility}` : 'vmt')
      : undefined;
  return {
    heading: 'Traffic',
    parts: [
      roadMap(
        "The day's traffic in each direction, coloured by its worst period.",
        roads,
        [],
        CONGESTION,
        units,
        side,
      ),
      markup`<p>Totals take in the zones' connectors, which stand for local streets. Delay is the time beyond that on clear roads.</p>`,
      ...(['area', 'facility', 'vehicle'] as const).map(by),
      observed.length > 0
        ? Sheet.of('Traffic observed', observed, {
            Traffic: name,
            Measure: [({ measure }) => measure],
            Model: [({ model }) => model],
            ...amountFields((row) => row, guideline),
          })
        : unobserved(run, 'totals of traffic'),
    ],
  };
}

function counts(run: Reported): Section {
  const { summary, units, guidelines, side } = run;
  const { counts: groups, screenlines } = summary.validation;
  if (groups.parts.length === 0)
    return { heading: 'Model against counts', parts: [unobserved(run, 'counts')] };
  const fit = (
    heading: string,
    label: (name: string) => string,
  ): Record<string, Field<CountGroup>> => ({
    [heading]: [({ name }) => label(name)],
    Counts: [({ links }) => links],
    'Model ÷ count': [({ ratio }) => ratio, 3],
    '%RMSE': [({ percent_rmse }) => percent_rmse, 1],
    'Guideline, at most': [({ guideline }) => guideline],
    "Benchmark's %RMSE": [({ benchmark }) => benchmark?.percent_rmse, 1],
    'GEH under 5, %': [({ geh_under_5 }) => percent(geh_under_5)],
  });
  const { r_squared: squared, geh_under_5: geh } = guidelines;
  const aims = [
    within(run, 'count_total') && `a total within ${within(run, 'count_total')}`,
    squared && `an R² of ${squared.value} or more`,
    geh && `a GEH under 5 at ${percent(geh.value)}% of counts`,
  ].filter(Boolean);
  return {
    heading: 'Model against counts',
    parts: [
      markup`<p>Each direction is one count. %RMSE is the root mean squared error as a share of the mean count. GEH is a measure of hourly flows, and is worked out on a tenth of the day's.${aims.length > 0 ? ` Other guidelines are ${aims.join('; ')}.` : ''}</p>`,
      groups.parts.length > 1
        ? markup`<p>The model was calibrated to half of the count stations. Only the held-out half is an independent test.</p>`
        : '',
      groups.parts[0].benchmark
        ? markup`<p>The benchmark is another model's volumes, as the network gives them.</p>`
        : '',
      Sheet.of('Counts', groups.parts, {
        ...fit('Stations', (name) => HALVES[name]!),
        'R²': [({ r_squared }) => r_squared, 3],
      }),
      scatter(run.counts),
      Sheet.of('Counts by volume', groups.volumes, fit('Count', String)),
      Sheet.of('Counts by facility', groups.facilities, fit('Facility', title)),
      roadMap(
        'Counted roads, by how far off the model is.',
        run.counts,
        run.roads,
        ERRORS,
        units,
        side,
      ),
      screenlines.length > 0
        ? markup`<p>A screenline's totals are of its counted links, in both directions.</p>`
        : unobserved(run, 'screenlines'),
      Sheet.of('Screenlines', screenlines, {
        Screenline: [({ name }) => name],
        Counts: [({ links }) => links],
        'Uncounted links': [({ uncounted }) => uncounted],
        Model: [({ model }) => model],
        ...amountFields<Pair>(
          (row) => row,
          () => within(run, 'screenline'),
        ),
        '%RMSE': [({ percent_rmse }) => percent_rmse, 1],
      }),
    ],
  };
}

function transit(run: Reported): Section {
  const { summary, units } = run;
  if (!summary.transit)
    return { heading: 'Transit', parts: [markup`<p class="none">This model has no transit.</p>`] };
  const { trips, modes, dates, parked_cars, moved_trips = 0 } = summary.transit;
  const rows = summary.validation.boardings;
  const feeds = Object.entries(dates).map(
    ([feed, date]) => `The service of ${feed} is that of ${date}. `,
  );
  const summed = (name: string | undefined, part: 'routes' | 'passenger_miles'): number =>
    modes.reduce((all, own) => all + (name === undefined || own.mode === name ? own[part] : 0), 0);
  const byMode = rows.filter(({ route }) => route === undefined);
  return {
    heading: 'Transit',
    parts: [
      markup`<p>${feeds}${fixed(trips.assigned)} trips were assigned, ${fixed(trips.intrazonal)} stayed within a zone and ${fixed(trips.unassigned)} had no path. ${fixed(parked_cars)} cars came to lots.${moved_trips >= 0.5 ? ` ${fixed(moved_trips)} trips had no path in their own period, and were loaded in another.` : ''}</p>`,
      Sheet.of<(typeof rows)[number]>('Boardings by mode', [...byMode.slice(1), byMode[0]], {
        Mode: [({ mode = 'all' }) => title(mode)],
        Routes: [({ mode }) => summed(mode, 'routes')],
        [`Passenger ${units}`]: [({ mode }) => summed(mode, 'passenger_miles') / MILES_PER[units]],
        Boardings: [({ model }) => model],
        ...amountFields<Pair>(
          (row) => row,
          () => within(run, 'boardings'),
        ),
      }),
      Sheet.of(
        'Boardings by route',
        rows.filter(({ route }) => route !== undefined).sort((a, b) => b.model - a.model),
        {
          Route: [({ route }) => route],
          Name: [({ name, route }) => (name === route ? null : name)],
          Mode: [({ mode }) => title(mode!)],
          Boardings: [({ model }) => model],
          ...amountFields<Pair>(
            (row) => row,
            () => within(run, 'route_boardings'),
          ),
        },
      ),
      rows.some(({ observed }) => observed !== undefined) ? '' : unobserved(run, 'boardings'),
    ],
  };
}

function convergence({
  summary: { feedback, settled, periods },
  gap,
  tolerance,
}: Reported): Section {
  return {
    heading: 'Convergence',
    parts: [
      Sheet.of('Assignments', periods, {
        Period: [({ label }) => label],
        Iterations: [({ iterations }) => iterations],
        'Relative gap': [(row) => row.gap.toExponential(1)],
        'Asked for': [() => gap.toExponential(1)],
      }),
      feedback.length > 0
        ? markup`<p><b>Feedback ${settled ? 'settled' : 'has not settled'}</b> after ${counted(feedback.length, 'loop')}. The change is the root mean square of those in the links' daily volumes, as a share of their mean.</p>`
        : markup`<p>There is no feedback: destinations were chosen on clear roads.</p>`,
      Sheet.of('Feedback', feedback.slice(1), {
        Loop: [({ loop }) => `${loop}`],
        'Change, %': [({ change }) => percent(change), 2],
        'Tolerance, %': [() => percent(tolerance), 2],
      }),
    ],
  };
}

export const networkSections = (run: Reported): Section[] =>
  [traffic, counts, transit, convergence].map((section) => section(run));
