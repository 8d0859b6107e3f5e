/** The total for each jurisdiction, activity and period. */
import type { Problem } from '../../base/errors.js';
import { formatNumber } from '../../base/words.js';
import { interpolator } from '../core/interpolate.js';
import { sum } from '../core/matrix.js';
import { ACTIVITIES, NOUNS } from './activities.js';
import { expectedTotals, scaleToControl } from './jurisdiction-totals.js';

/** A total that a jurisdiction asked for in review. */
export interface TotalRequest {
  jurisdiction: number;
  activity: number;
  year: number;
  value: number;
}

/** What totals are worked out from. Arrays are by activity, then by place, then by control year. */
export interface Outlook {
  /** The base year, then each period's end. */
  years: number[];
  controlYears: number[];
  /** By jurisdiction: its trend as a multiple of today, and any local figure (or NaN). */
  trend: number[][][];
  stated: Float64Array[][];
  /** By county. */
  county?: number[][][];
  requests: TotalRequest[];
}

export interface Controls {
  /** By period, then by activity, then by jurisdiction: the trend alone, any local figure (or NaN), and the result. */
  trend: Float64Array[][];
  stated: Float64Array[][];
  totals: Float64Array[][];
  /** Counties whose control could not be met at all, or only by scaling local figures. */
  unmet: Problem[];
  overruled: Problem[];
}

export interface Counties {
  counties: readonly string[];
  /** By jurisdiction. */
  countyOf: number[];
}

function townsOf({ countyOf }: Counties, county: number): number[] {
  return [...countyOf.keys()].filter((j) => countyOf[j] === county);
}

/** Changes `totals`, which is by jurisdiction and then by control year. */
function scaleToCounties(
  { controlYears, county, stated }: Outlook,
  places: Counties,
  a: number,
  totals: number[][],
  { unmet, overruled }: Pick<Controls, 'unmet' | 'overruled'>,
): void {
  county?.[a].forEach((controls, c) => {
    const own = townsOf(places, c);
    controls.forEach((control, p) => {
      const scaled = scaleToControl(
        own.map((j) => totals[j][p]),
        own.map((j) => !Number.isNaN(stated[a][j][p])),
        control,
      );
      const subject = `${places.counties[c]}'s ${formatNumber(control)} ${NOUNS[a]} in ${controlYears[p]}`;
      if (!scaled)
        unmet.push({
          message: `No jurisdiction has any to scale to ${subject}.`,
          remedy: 'Give one of them a figure in `totals`.',
        });
      else if (!scaled.keptLocal)
        overruled.push({
          message: `The local figures cannot all stand within ${subject}, so they were scaled too.`,
          remedy: 'Revise them or the control.',
        });
      scaled?.totals.forEach((total, i) => (totals[own[i]][p] = total));
    });
  });
}

/**
 * Meets one activity's requests in one county, whose sum stays as it is. A request's difference from
 * the forecast builds up evenly to its year and holds after it, so that it makes no step or slump.
 */
function meetRequests(
  { years }: Outlook,
  { totals, stated }: Controls,
  a: number,
  towns: number[],
  requests: TotalRequest[],
): void {
  const shifts = towns.map((j) => {
    const own = requests
      .filter(({ jurisdiction }) => jurisdiction === j)
      .map(({ year, value }) => [year, value - totals[years.indexOf(year) - 1][a][j]] as const);
    return own.length > 0 && interpolator(Object.fromEntries([[years[0], 0] as const, ...own]));
  });
  totals.forEach((period, p) => {
    const year = years[p + 1];
    const asked = towns.map((j) =>
      requests.findLast((request) => request.jurisdiction === j && request.year === year),
    );
    const wanted = towns.map((j, i) =>
      Math.max(0, period[a][j] + (shifts[i] ? shifts[i](year) : 0)),
    );
    const control = sum(towns.map((j) => period[a][j]));
    // Those with no figure of their own give way first, and a request for this very year last.
    const holds = [
      towns.map((j, i) => Boolean(shifts[i]) || !Number.isNaN(stated[p][a][j])),
      shifts.map(Boolean),
      asked.map(Boolean),
    ];
    const attempts = holds.map((held) => scaleToControl(wanted, held, control));
    // Requests for more than the whole county share all of it.
    const alone = wanted.map((value, i) => (asked[i] ? value : 0));
    const settled =
      attempts.find((attempt) => attempt?.keptLocal) ??
      scaleToControl(sum(alone) > control ? alone : wanted, holds[2], control);
    towns.forEach((j, i) => {
      period[a][j] = settled?.totals[i] ?? period[a][j];
      stated[p][a][j] = asked[i]?.value ?? stated[p][a][j];
    });
  });
}

/** `today` is by activity, then by jurisdiction. */
export function settleControls(outlook: Outlook, places: Counties, today: number[][]): Controls {
  const { years, controlYears, trend, stated, requests } = outlook;
  const faults = { unmet: [], overruled: [] };
  const scaled = ACTIVITIES.map((_, a) => {
    const totals = today[a].map((value, j) =>
      expectedTotals(value, trend[a][j], [...stated[a][j]]),
    );
    scaleToCounties(outlook, places, a, totals, faults);
    return totals;
  });
  const table = (value: (a: number, j: number, year: number) => number): Float64Array[][] =>
    years
      .slice(1)
      .map((year) => today.map((own, a) => Float64Array.from(own, (_, j) => value(a, j, year))));
  const between = (first: number, values: number[], year: number): number =>
    interpolator({
      [years[0]]: first,
      ...Object.fromEntries(values.map((value, p) => [controlYears[p], value])),
    })(year);
  const controls = {
    ...faults,
    trend: table((a, j, year) => today[a][j] * between(1, trend[a][j], year)),
    stated: table((a, j, year) => stated[a][j][controlYears.indexOf(year)] ?? NaN),
    totals: table((a, j, year) => between(today[a][j], scaled[a][j], year)),
  };
  for (const c of places.counties.keys()) {
    for (const a of ACTIVITIES.keys()) {
      const own = requests.filter(
        ({ jurisdiction, activity }) => activity === a && places.countyOf[jurisdiction] === c,
      );
      if (own.length > 0) meetRequests(outlook, controls, a, townsOf(places, c), own);
    }
  }
  return controls;
}

/** By activity, then by jurisdiction: the sums of `amounts`, which is by activity and zone. */
export function sumsByJurisdiction(amounts: Float64Array[], members: number[][]): number[][] {
  return amounts.map((values) => members.map((zones) => sum(zones.map((zone) => values[zone]))));
}

/** The total that a request ends with, which differs from it where its county cannot make up the rest. */
export function totalGranted(
  { years }: Outlook,
  { totals }: Controls,
  request: TotalRequest,
): number {
  return totals[years.indexOf(request.year) - 1][request.activity][request.jurisdiction];
}
