/** The total for each jurisdiction, activity and period. */
import { InputError } from '../../../base/errors.js';
import { formatNumber, listed } from '../../../base/words.js';
import { sum } from '../../core/matrix.js';
import { ACTIVITIES, POPULATION } from '../../landuse/activities.js';
import { baseMismatch, NOUNS } from '../../landuse/findings.js';
import { expectedTotals, scaleToControl } from '../../landuse/jurisdiction-totals.js';
import type { LoadContext } from '../load/context.js';
import type { LandUseSettings } from '../settings/land-use-schema.js';
import type { Geography } from './geography.js';
import { membersOf } from './names.js';
import { loadPanel, missingYears, type Panel, type Series, valueIn } from './series.js';
import { trendsOf } from './trends.js';

export interface Controls {
  /** The base year, then each period's end. */
  years: number[];
  /** By period, then by activity, then by jurisdiction: the trend alone, any local figure (or NaN), and the result. */
  trend: Float64Array[][];
  stated: Float64Array[][];
  totals: Float64Array[][];
  county?: Panel;
}

interface ControlTables {
  history?: Panel;
  local?: Panel;
  county?: Panel;
  /** The control years after the base year. */
  given: number[];
}

async function loadTables(
  context: LoadContext,
  landUse: LandUseSettings,
  geography: Geography,
): Promise<ControlTables> {
  const { problems, settings } = context;
  const { jurisdictions, counties } = geography;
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
  problems.throwIfAny();
  return { history, local, county, given };
}

/** Changes `totals`, which like `stated` is by jurisdiction and then by control year. */
function scaleToCounties(
  { problems }: LoadContext,
  { county, local, given }: ControlTables,
  { counties, countyOf }: Geography,
  a: number,
  totals: number[][],
  stated: number[][],
): void {
  for (const [c, own] of membersOf(countyOf, counties.names.length).entries()) {
    given.forEach((year, p) => {
      const control = county!.series[ACTIVITIES[a]][c].get(year)!;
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
}

/** `base` is by activity, then by zone. */
export async function loadControls(
  context: LoadContext,
  landUse: LandUseSettings,
  geography: Geography,
  base: Float64Array[],
): Promise<Controls> {
  const { problems } = context;
  const { jurisdictions, counties, members, countyOf } = geography;
  const tables = await loadTables(context, landUse, geography);
  const { history, local, county, given } = tables;
  const [people, jobs] = (['population', 'jobs'] as const).map((field) =>
    trendsOf(context, history, field, geography, [landUse.base_year, ...given]),
  );
  const perActivity = ACTIVITIES.map((activity, a) => {
    const today = members.map((zones) => sum(zones.map((zone) => base[a][zone])));
    const byCounty = membersOf(countyOf, counties.names.length).map((own) =>
      sum(own.map((j) => today[j])),
    );
    for (const [panel, places, sums] of [
      [county, counties, byCounty],
      [local, jurisdictions, today],
    ] as const) {
      places.names.forEach((name, place) => {
        const message = baseMismatch(
          name,
          a,
          landUse.base_year,
          panel?.series[activity][place].get(landUse.base_year),
          sums[place],
        );
        if (message)
          problems.warn({
            file: panel?.file,
            message,
            remedy: 'Check that both count the same things.',
          });
      });
    }
    const ratios = a === POPULATION ? people : jobs;
    const stated = today.map((_, j) =>
      given.map((year) => local?.series[activity][j].get(year) ?? NaN),
    );
    const totals = today.map((value, j) => expectedTotals(value, ratios[j], stated[j]));
    if (county) scaleToCounties(context, tables, geography, a, totals, stated);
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
