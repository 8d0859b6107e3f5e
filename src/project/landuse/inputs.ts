import { InputError, Problems } from '../../../base/errors.js';
import { findColumn } from '../../../base/table.js';
import { formatNumber, listed } from '../../../base/words.js';
import type { LocalInput } from '../../landuse/allocation.js';
import {
  baseHouseholds,
  type CountyRatios,
  hasUsualSize,
  type HouseholdBase,
} from '../../landuse/household-change.js';
import type { LoadContext } from '../load/context.js';
import { ZoneMap } from '../load/locate.js';
import type { Zones } from '../load/zones.js';
import type { LandUseSettings } from '../settings/land-use-schema.js';
import { type Controls, loadControls } from './controls.js';
import { loadCountyRatios } from './county-ratios.js';
import { type Geography, loadGeography } from './geography.js';
import { type Land, loadLand } from './land.js';
import { loadLocalInput } from './local-input.js';

/** Everything that a forecast needs but travel times. */
export interface LandUse {
  map: ZoneMap;
  geography: Geography;
  /** By activity, then by zone. */
  base: Float64Array[];
  households: HouseholdBase;
  land: Land;
  controls: Controls;
  ratios: CountyRatios[][];
  local: LocalInput[];
}

/** Undefined if any part has an error. The parts are tried apart, so that one pass reports on them all. */
export async function loadLandUse(
  context: LoadContext,
  settings: LandUseSettings,
  zones: Zones,
): Promise<LandUse | undefined> {
  const part = async <T>(load: (own: LoadContext) => Promise<T>): Promise<T | undefined> => {
    const problems = new Problems();
    const result = await problems.attempt(() => load({ ...context, problems }));
    problems.errors.forEach(context.problems.error);
    problems.warnings.forEach(context.problems.warn);
    return problems.errors.length > 0 ? undefined : result;
  };
  const column = (name: string): Float64Array | undefined =>
    findColumn(zones.data, name)?.values as Float64Array | undefined;
  const [population, households, jobs, retail] = [
    'population',
    'households',
    'jobs',
    'retail_jobs',
  ].map((name) => column(name)!);
  const over = retail.findIndex((value, zone) => value > jobs[zone] + 1e-6);
  if (over >= 0) {
    const message = `Zone ${zones.list[over].id} has ${formatNumber(retail[over])} retail jobs but only ${formatNumber(jobs[over])} in all.`;
    throw new InputError(
      context.settings.problem(
        ['zones', 'columns', 'retail_jobs'],
        message,
        'Retail jobs are a part of `jobs`.',
      ),
    );
  }
  if (!households.some((_, zone) => hasUsualSize({ population, households }, zone))) {
    throw new InputError(
      context.settings.problem(
        ['zones', 'columns', 'households'],
        'No zone has households of a usual size.',
        'Check the column.',
      ),
    );
  }
  const unusual = zones.list.filter(
    (_, zone) => households[zone] >= 1 && !hasUsualSize({ population, households }, zone),
  );
  if (unusual.length > 0) {
    const message = `People ÷ households is no household's size in these zones, so their newcomers take the county's: ${listed(unusual.map(({ id }) => id))}.`;
    context.problems.warn(
      context.settings.problem(
        ['zones', 'columns', 'households'],
        message,
        'That is right for dormitories and barracks; otherwise check the data.',
      ),
    );
  }
  const base = [population, retail, jobs.map((all, zone) => Math.max(0, all - retail[zone]))];
  const map = new ZoneMap(
    zones.list.map(({ id }) => id),
    zones.list.map(({ shape }) => shape),
    zones.data.origin?.file,
  );

  const geography = await part((own) => loadGeography(own, settings, zones, map));
  const county = Int32Array.from(
    zones.list,
    (_, zone) => geography?.countyOf[geography.jurisdictionOf[zone]] ?? 0,
  );
  const today = {
    population,
    households,
    income: column('income'),
    vehicles: column('vehicles_per_household'),
    county,
  };
  const land = await part((own) => loadLand(own, settings, zones, map));
  const local = await part((own) => loadLocalInput(own, settings, map, baseHouseholds(today).size));
  const controls = geography && (await part((own) => loadControls(own, settings, geography, base)));
  const ratios =
    controls &&
    (await part((own) => loadCountyRatios(own, settings, geography.counties, controls)));
  return (
    geography &&
    land &&
    local &&
    controls &&
    ratios && { map, geography, base, households: today, land, controls, ratios, local }
  );
}
