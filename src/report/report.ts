/** A run's report: one page with no scripts and no outside files. */
import { describeProblem } from '../../base/errors.js';
import { counted, formatNumber } from '../../base/words.js';
import { sum } from '../core/matrix.js';
import { type DistanceUnit, MILES_PER } from '../core/units.js';
import { type Content, htmlTable, Markup, markup } from './html.js';
import type {
  ForecastRunSummary,
  ForecastSummary,
  HouseholdSummary,
  ReviewRecord,
  RunSummary,
  TransitSummary,
} from './summary.js';

const STYLE = new Markup(`
body{font:15px/1.5 system-ui,sans-serif;color:#1d2a33;max-width:860px;margin:40px auto;padding:0 20px}
h1{margin:0}h2{margin:36px 0 8px;font-size:19px}p{color:#52626d;margin:4px 0 12px}
table{border-collapse:collapse;width:100%;font-variant-numeric:tabular-nums}
th,td{padding:5px 8px;text-align:right;border-bottom:1px solid #e1e6e9}
th{font-size:13px;color:#52626d;vertical-align:bottom}th:first-child,td:first-child{text-align:left;white-space:nowrap}table+p{margin-top:12px}
dl{display:grid;grid-template-columns:repeat(4,1fr);gap:16px;margin:24px 0}
dt{font-size:13px;color:#52626d}dd{margin:0;font-size:22px;font-weight:600}
svg{max-width:460px;display:block;margin:12px auto;font-size:11px;fill:#52626d}li{overflow-wrap:anywhere}`);

const fixed = (value: number | null, decimals = 0): string =>
  value?.toLocaleString('en-US', {
    minimumFractionDigits: decimals,
    maximumFractionDigits: decimals,
  }) ?? '–';
const title = (name: string): string => name[0].toUpperCase() + name.slice(1).replaceAll('_', ' ');

interface Counted {
  volume: number;
  count: number;
}

function scatter(pairs: Counted[]): Markup {
  const largest = pairs.reduce((most, { volume, count }) => Math.max(most, volume, count), 1);
  const power = 10 ** Math.floor(Math.log10(largest / 5));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power * 5 >= largest)!;
  const steps = Math.ceil(largest / step);
  const [x, y] = [
    (v: number): number => 70 + (370 * v) / (step * steps),
    (v: number): number => 380 - (370 * v) / (step * steps),
  ];
  const grid = Array.from({ length: steps + 1 }, (_, i) => i * step).map(
    (v) => markup`<path d="M70 ${y(v)}H440M${x(v)} 10V380" stroke="#e1e6e9"/>
<text x="64" y="${y(v) + 4}" text-anchor="end">${fixed(v)}</text><text x="${x(v)}" y="396" text-anchor="middle">${fixed(v)}</text>`,
  );
  const dots = pairs.map(
    ({ volume, count }) =>
      markup`<circle cx="${x(count).toFixed(1)}" cy="${y(volume).toFixed(1)}" r="2.5"/>`,
  );
  return markup`<svg viewBox="0 0 470 420" role="img" aria-label="Model volume against count">${grid}
<path d="M70 380L440 10" stroke="#52626d"/><g fill="#176b87" fill-opacity=".55">${dots}</g>
<text x="255" y="415" text-anchor="middle">Count, vehicles a day</text>
<text transform="translate(12 195) rotate(-90)" text-anchor="middle">Model, vehicles a day</text></svg>`;
}

function countsSection(summary: RunSummary, pairs: Counted[]): Content {
  if (pairs.length === 0) return '';
  const rows = [...summary.facilities, { facility: 'all', counts: summary.counts }].filter(
    ({ counts }) => counts.links > 0,
  );
  return markup`<h2>Model against counts</h2>
<p>Each direction is one link. %RMSE is the root mean squared error as a share of the mean count.</p>
${htmlTable(rows, {
  Facility: (row) => title(row.facility),
  'Counted links': (row) => fixed(row.counts.links),
  'Model ÷ count': (row) => fixed(row.counts.ratio, 2),
  '%RMSE': (row) => fixed(row.counts.percent_rmse, 1),
  'R²': (row) => fixed(row.counts.r_squared, 2),
})}${scatter(pairs)}`;
}

function forecastSection({ years, unplaced }: ForecastSummary): Content {
  const short = unplaced.filter(({ year }) => year === years.at(-1)!.year);
  const totals = markup`<h2>Land use</h2>
${htmlTable(years, {
  Year: (row) => row.year,
  People: (row) => fixed(row.population),
  Households: (row) => fixed(row.households),
  'Retail jobs': (row) => fixed(row.retail_jobs),
  'Other jobs': (row) => fixed(row.other_jobs),
})}`;
  if (short.length === 0)
    return markup`${totals}<p>Every jurisdiction reaches its total for ${years.at(-1)!.year}.</p>`;
  return markup`${totals}<h2>Growth that fits nowhere by ${short[0].year}</h2>
<p>It is not in the totals above, nor in any travel forecast.</p>
${htmlTable(short, { Jurisdiction: (row) => row.jurisdiction, Activity: (row) => title(row.activity), Unplaced: (row) => fixed(row.amount) })}`;
}

function areaRatios({ purposes }: RunSummary): Content {
  return purposes.map(({ purpose, balance_ratios: ratios }) =>
    ratios
      ? markup`<p>${title(purpose)} is balanced by area, from ${Object.entries(ratios)
          .map(([area, ratio]) => `${fixed(ratio, 2)} in ${area}`)
          .join(', ')}.</p>`
      : '',
  );
}

function modeSection({ purposes, trips }: RunSummary): Content {
  const rows = [
    ...purposes.filter((row) => row.by_segment && row.produced > 0),
    { purpose: 'all', by_mode: trips.by_mode },
  ];
  if (rows.length === 1) return '';
  const share = ({ by_mode = {} }: (typeof rows)[number], mode: string): string =>
    mode in by_mode ? fixed((100 * by_mode[mode]) / sum(Object.values(by_mode)), 1) : '–';
  return markup`<h2>Modes</h2><p>Per cent of each purpose's trips from the zones. A dash is a mode that is not offered.</p>
${htmlTable(rows, {
  Purpose: (row) => title(row.purpose),
  ...Object.fromEntries(
    Object.keys(trips.by_mode).map((mode) => [
      title(mode),
      (row: (typeof rows)[number]) => share(row, mode),
    ]),
  ),
})}`;
}

function feedbackSection({ feedback, settled, periods }: RunSummary): Content {
  const slices = periods.flatMap((period) => period.slices ?? []);
  const changes = feedback.slice(1).map(({ change }) => `${fixed(100 * change, 2)}%`);
  return [
    slices.length > 0
      ? markup`<p>The peak's vehicle trips by slice: ${slices.map(({ slice, vehicle_trips }) => `${slice} ${fixed(vehicle_trips)}`).join('; ')}.</p>`
      : '',
    feedback.length > 0
      ? markup`<p><b>Feedback ${settled ? 'settled' : 'has not settled'}</b> after ${counted(feedback.length, 'loop')}.${changes.length > 0 ? ` From each to the next, link volumes changed by ${changes.join(', ')}.` : ''}</p>`
      : '',
  ];
}

function householdSection({ method, dimensions, fit }: HouseholdSummary): Content {
  const shares = dimensions.map(({ name, categories }) => {
    const total = categories.reduce((all, { households }) => all + households, 0);
    const labels = categories.map(({ category }) =>
      typeof category === 'number' ? fixed(category) : title(category),
    );
    return markup`<li><b>${title(name)}:</b> ${categories.map(({ households }, c) => `${labels[c]} (${fixed((100 * households) / total, 1)}%)`).join(', ')}</li>`;
  });
  const fits = fit?.length
    ? htmlTable(fit, {
        Controls: (row) => title(row.name),
        Areas: (row) => fixed(row.areas),
        Target: (row) => fixed(row.target),
        Missed: (row) => fixed(row.missed),
        'Missed ÷ target': (row) => `${fixed(100 * row.error, 2)}%`,
      })
    : '';
  return markup`<h2>Households</h2><p>By ${method}. A number is the least of its band.</p><ul>${shares}</ul>${fits}`;
}

function transitSection(
  { trips, modes, dates, parked_cars, moved_trips = 0 }: TransitSummary,
  units: DistanceUnit,
): Content {
  const feeds = Object.entries(dates).map(
    ([feed, date]) => `The service of ${feed} is that of ${date}. `,
  );
  return markup`<h2>Transit</h2>
<p>${feeds}${fixed(trips.assigned)} trips were assigned, ${fixed(trips.intrazonal)} stayed within a zone and ${fixed(trips.unassigned)} had no path. ${fixed(parked_cars)} cars came to lots.${moved_trips >= 0.5 ? ` ${fixed(moved_trips)} trips had no path in their own period, and were loaded in another.` : ''}</p>
${htmlTable(modes, {
  Mode: (row) => title(row.mode),
  Routes: (row) => fixed(row.routes),
  Boardings: (row) => fixed(row.boardings),
  [`Passenger ${units}`]: (row) => fixed(row.passenger_miles / MILES_PER[units]),
})}`;
}

function reviewSection(records: ReviewRecord[]): Content {
  const entries = records.map(
    ({ item, jurisdiction, change, left_out }) =>
      markup`<li>Item ${item}, ${jurisdiction}. ${change}.${left_out ? markup` <b>Left out.</b> ${left_out}` : ''}</li>`,
  );
  return markup`<h2>Changes accepted in review</h2><ul>${entries}</ul>`;
}

function page(
  { name, scenario, review, warnings }: ForecastRunSummary | RunSummary,
  body: Markup,
): string {
  const warningList = markup`<h2>Warnings</h2><ul>${warnings.map((warning) => markup`<li>${describeProblem(warning)}</li>`)}</ul>`;
  return markup`<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">
<title>${name}: ${scenario}</title><style>${STYLE}</style>
<h1>${name}</h1>
${body}${review ? reviewSection(review) : ''}${warnings.length > 0 ? warningList : ''}
</html>
`.text;
}

export function forecastReport(summary: ForecastRunSummary): string {
  return page(
    summary,
    markup`<p>Scenario ${summary.scenario}, a land-use forecast for ${formatNumber(summary.zones)} zones.</p>${forecastSection(summary.forecast)}`,
  );
}

export function runReport(summary: RunSummary, units: DistanceUnit, pairs: Counted[]): string {
  const distance = (miles: number, decimals = 0): string =>
    fixed(miles / MILES_PER[units], decimals);
  const travel = `Vehicle ${units}`;
  const { vehicle_trips: vehicles } = summary;
  const headlines = {
    Population: fixed(summary.population),
    Households: fixed(summary.households),
    Jobs: fixed(summary.jobs),
    'Person trips': fixed(summary.trips.produced),
    'Vehicle trips': fixed(vehicles.total),
    [travel]: distance(summary.vmt),
    'Vehicle hours': fixed(summary.vht),
    'Hours of delay': fixed(summary.delay),
  };
  return page(
    summary,
    markup`<p>Scenario ${summary.scenario}, an average weekday${summary.year ? ` in ${summary.year}` : ''}. ${formatNumber(summary.zones)} zones, ${summary.stations} external stations and ${formatNumber(summary.links)} links.</p>
<dl>${Object.entries(headlines).map(([name, value]) => markup`<div><dt>${name}</dt><dd>${value}</dd></div>`)}</dl>
<h2>Trips by purpose</h2>
<p>Home-based and non-home-based purposes count people; the others count vehicles. Minutes are by car, door to door, ${summary.feedback.length > 1 ? 'in traffic' : 'at free flow'}.
Productions ÷ attractions is before balancing; FHWA's guideline is 0.90 to 1.10.</p>
${htmlTable(
  summary.purposes
    .filter((row) => row.produced > 0)
    .sort((a, b) => +b.kind.endsWith('home_based') - +a.kind.endsWith('home_based')),
  {
    Purpose: (row) => title(row.purpose),
    Produced: (row) => fixed(row.produced),
    'Productions ÷ attractions': (row) =>
      row.kind.endsWith('home_based') ? fixed(row.balance_ratio, 2) : '–',
    Distributed: (row) => fixed(row.distributed),
    'Within a zone': (row) => `${fixed((100 * row.intrazonal) / row.produced, 1)}%`,
    'Mean minutes': (row) => fixed(row.mean_minutes, 1),
    [`Mean ${units}`]: (row) => distance(row.mean_miles, 1),
  },
)}
${areaRatios(summary)}${modeSection(summary)}${summary.household_types ? householdSection(summary.household_types) : ''}
<h2>Traffic by period</h2>
<p>${fixed(vehicles.assigned)} vehicle trips were assigned, ${fixed(vehicles.intrazonal)} stayed within a zone and ${fixed(vehicles.unassigned)} had no path.</p>
${htmlTable(summary.periods, {
  Period: (row) => row.label,
  'Vehicle trips': (row) => fixed(row.vehicle_trips),
  [travel]: (row) => distance(row.vmt),
  Iterations: (row) => row.iterations,
  'Relative gap': (row) => row.gap.toExponential(1),
})}
${feedbackSection(summary)}
<h2>Traffic by facility</h2>
${htmlTable(summary.facilities, {
  Facility: (row) => title(row.facility),
  [travel]: (row) => distance(row.vmt),
  'Vehicle hours': (row) => fixed(row.vht),
  [units === 'km' ? 'Mean km/h' : 'Mean mph']: (row) =>
    row.vht > 0 ? distance(row.vmt / row.vht, 1) : '–',
})}
${summary.transit ? transitSection(summary.transit, units) : ''}${countsSection(summary, pairs)}${summary.forecast ? forecastSection(summary.forecast) : ''}`,
  );
}
