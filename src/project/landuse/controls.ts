/** The total for each jurisdiction, activity and period. */
import { InputError } from '../../../base/errors.js';
import { formatNumber, listed } from '../../../base/words.js';
import { sum } from '../../core/matrix.js';
import { ACTIVITIES, POPULATION } from '../../landuse/activities.js';
import { baseMismatch, NOUNS } from '../../landuse/findings.js';
import { expectedTotals, scaleToControl, trendRatios } from '../../landuse/jurisdiction-totals.js';
import type { LoadContext } from '../load/context.js';
import type { LandUseSettings } from '../settings/land-use-schema.js';
import type { Geography } from './geography.js';
import { membersOf } from './names.js';
import { loadPanel, missingYears, type Panel, type Series, valueIn } from './series.js';

export interface Controls {
  /** The base year, then each period's end. */
  years: number[];
  /** By period, then by activity, then by jurisdiction: the trend alone, any local figure (or NaN), and the result. */
  trend: Float64Array[][];
  stated: Float64Array[][];
  totals: Float64Array[][];
  county?: Panel;
}

/** By jurisdiction: its own history of people, or its group's of jobs. */
function historiesOf(
  { problems }: LoadContext,
  history: Panel,
  field: 'population' | 'jobs',
  { jurisdictions, groupOf }: Geography,
): (Series | undefined)[] {
  const own = history.series[field];
  if (own.every((series) => series.size === 0)) return [];
  return jurisdictions.names.map((name, j) => {
    const peers = own.filter(
      (series, other) =>
        series.size > 0 && (field === 'jobs' ? groupOf[other] === groupOf[j] : other === j),
    );
    // A year that only some of a group have would show as a jump.
    const years = history.years.filter(
      (year) => peers.length > 0 && peers.every((series) => series.has(year)),
    );
    if (years.length < 2) {
      const whose = field === 'jobs' && groupOf[j] !== name ? `The group ${groupOf[j]}` : name;
      problems.error({
        file: history.file,
        message: `${whose} has ${field} for ${years.length} of its years, and a trend needs two.`,
        remedy: 'Add its history; two equal figures mean no trend.',
      });
    }
    return new Map(years.map((year) => [year, sum(peers.map((series) => series.get(year)!))]));
  });
}

/** `base` is by activity, then by zone. */
export async function loadControls(
  context: LoadContext,
  landUse: LandUseSettings,
  geography: Geography,
  base: Float64Array[],
): Promise<Controls> {
  const { problems, settings } = context;
  const { jurisdictions, counties, members, countyOf } = geography;
  const ofTowns = { kind: 'jurisdiction' as const, places: jurisdictions };
  const history =
    landUse.history &&
    (await loadPanel(context, 'history', landUse.history, {
      ...ofTowns,
      fields: ['population', 'jobs'],
    }));
  const local =
    landUse.totals &&
    (await loadPanel(context, 'totals', landUse.totals, {
      ...ofTowns,
      fields: ACTIVITIES,
      addUp: landUse.totals.add_up,
    }));
  const county =
    landUse.county_controls &&
    (await loadPanel(context, 'county_controls', landUse.county_controls, {
      kind: 'county',
      places: counties,
      fields: [...ACTIVITIES, 'income_per_person'],
    }));
  const [governing, places] = county ? [county, counties] : [local, jurisdictions];
  const given = governing?.years.filter((year) => year > landUse.base_year) ?? [];
  problems.throwIfAny();
  if (!governing || given.length === 0) {
    throw new InputError(
      settings.problem(
        ['land_use'],
        `There are no controls for any year after ${landUse.base_year}.`,
        'Give `county_controls`, or `totals` for every jurisdiction.',
      ),
    );
  }
  problems.each(
    missingYears(
      governing.file,
      places,
      Object.fromEntries(ACTIVITIES.map((name) => [name, governing.series[name]])),
      given,
    ),
    (problem) => problem,
  );
  const extra =
    local?.years.filter((year) => year > landUse.base_year && !given.includes(year)) ?? [];
  if (extra.length > 0)
    problems.error({
      file: local?.file,
      message: `It has figures for ${listed(extra)}, but the county controls are for ${listed(given)}.`,
      remedy: 'Use the control years.',
    });
  const [people, jobs] = (['population', 'jobs'] as const).map((field) =>
    history ? historiesOf(context, history, field, geography) : [],
  );
  problems.throwIfAny();

  const towns = membersOf(countyOf, counties.names.length);
  const perActivity = ACTIVITIES.map((activity, a) => {
    const today = members.map((zones) => sum(zones.map((zone) => base[a][zone])));
    places.names.forEach((name, place) => {
      const zones = county ? sum(towns[place].map((j) => today[j])) : today[place];
      const message = baseMismatch(
        name,
        a,
        landUse.base_year,
        governing.series[activity][place].get(landUse.base_year),
        zones,
      );
      if (message)
        problems.warn({
          file: governing.file,
          message,
          remedy: 'Check that both count the same things.',
        });
    });
    const ratios = today.map((_, j) =>
      trendRatios((a === POPULATION ? people : jobs)[j], [landUse.base_year, ...given]),
    );
    const stated = today.map((_, j) =>
      given.map((year) => local?.series[activity][j].get(year) ?? NaN),
    );
    const totals = today.map((value, j) => expectedTotals(value, ratios[j], stated[j]));
    for (const [c, own] of county ? towns.entries() : []) {
      given.forEach((year, p) => {
        const control = county!.series[activity][c].get(year)!;
        const scaled = scaleToControl(
          own.map((j) => totals[j][p]),
          own.map((j) => !Number.isNaN(stated[j][p])),
          control,
        );
        const subject = `${counties.names[c]}'s ${formatNumber(control)} ${NOUNS[a]} in ${year}`;
        if (!scaled)
          problems.error({
            file: county!.file,
            message: `No jurisdiction has any to scale to ${subject}.`,
            remedy: 'Give one of them a figure in `totals`.',
          });
        else if (!scaled.keptLocal)
          problems.warn({
            file: local?.file,
            message: `The local figures cannot all stand within ${subject}, so they were scaled too.`,
            remedy: 'Revise them or the control.',
          });
        scaled?.totals.forEach((total, i) => (totals[own[i]][p] = total));
      });
    }
    const series = (values: number[], j: number): Series =>
      new Map([
        [landUse.base_year, today[j]],
        ...given.map((year, p) => [year, values[p]] as const),
      ]);
    return {
      totals: totals.map(series),
      trend: ratios.map((own, j) =>
        series(
          own.map((ratio) => ratio * today[j]),
          j,
        ),
      ),
    };
  });
  problems.throwIfAny();

  const step = landUse.step_years ?? Infinity;
  const between = (from: number, to: number): number[] =>
    to - from > step ? [...between(from, to - step), to] : [to];
  const ends = given.flatMap((year, p) => between(given[p - 1] ?? landUse.base_year, year));
  const table = (value: (a: number, j: number, year: number) => number): Float64Array[][] =>
    ends.map((year) =>
      ACTIVITIES.map((_, a) => Float64Array.from(members, (_zones, j) => value(a, j, year))),
    );
  return {
    years: [landUse.base_year, ...ends],
    trend: table((a, j, year) => valueIn(perActivity[a].trend[j], year)),
    stated: table((a, j, year) => local?.series[ACTIVITIES[a]][j].get(year) ?? NaN),
    totals: table((a, j, year) => valueIn(perActivity[a].totals[j], year)),
    county,
  };
}
