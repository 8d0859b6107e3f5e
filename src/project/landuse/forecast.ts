/** A project's land-use forecast, and its zones in any year. */
import type { Warn } from '../../../base/errors.js';
import { type Column, findColumn, realColumn, type Table } from '../../../base/table.js';
import { counted, listed } from '../../../base/words.js';
import { type Matrix, sum } from '../../core/matrix.js';
import { ACRES_A_SQUARE_MILE } from '../../core/units.js';
import { frictionOf } from '../../landuse/accessibility.js';
import { OTHER_JOBS, POPULATION, RETAIL_JOBS } from '../../landuse/activities.js';
import { allocate, type AllocationInput, type Ledger } from '../../landuse/allocation.js';
import { allocationWarnings, densityFlags, type Names } from '../../landuse/findings.js';
import {
  baseHouseholds,
  householdForecaster,
  type Households,
} from '../../landuse/household-change.js';
import type { Project } from '../load/project.js';
import type { LandUse } from './inputs.js';

export interface Forecast {
  landUse: LandUse;
  input: AllocationInput;
  names: Names;
  ledgers: Ledger[][];
  /** By year, the base year first; `amounts` is then by activity and zone. */
  amounts: Float64Array[][];
  households: Households[];
  /** By zone. */
  acres: number[];
  flags: string[][];
}

/** `times` is by period, among the zones alone. Periods on one network share one matrix. */
export function runForecast(
  { zones, parameters }: Project,
  landUse: LandUse,
  times: Matrix[],
  warn: Warn,
): Forecast {
  const { geography, base, land, controls, local, ratios } = landUse;
  const { friction_b: b, friction_c: c, density_flag } = parameters.land_use;
  const frictions = new Map(
    [...new Set(times)].map((matrix) => [matrix, frictionOf(matrix, { b, c })]),
  );
  const friction = times.map((matrix) => frictions.get(matrix)!);
  const input = {
    years: controls.years,
    members: geography.members,
    base,
    capacity: land.capacity,
    controls: controls.totals,
    local,
    friction,
  };
  const names = { zones: landUse.map.ids.ids, jurisdictions: geography.jurisdictions.names };
  const ledgers = allocate(input);
  allocationWarnings(input, ledgers, names).forEach((warning) => warn(warning));
  const acres = zones.list.map(({ squareMiles }) => squareMiles * ACRES_A_SQUARE_MILE);
  const flags = densityFlags(input, ledgers, acres, density_flag);
  const flagged = names.zones.filter((_, zone) => flags[zone].length > 0);
  if (flagged.length > 0) {
    const message = `Density ends over ${density_flag} times today's, and above any in the jurisdiction today, in ${counted(flagged.length, 'zone')}: ${listed(flagged)}.`;
    warn({ message, remedy: 'Check their zoning and local input; density_flag marks them.' });
  }
  const householdsOf = householdForecaster(landUse.households);
  const households = [
    baseHouseholds(landUse.households),
    ...ledgers.map((period, p) => householdsOf(period[POPULATION].end, ratios[p])),
  ];
  return {
    landUse,
    input,
    names,
    ledgers,
    households,
    acres,
    flags,
    amounts: [base, ...ledgers.map((period) => period.map(({ end }) => end))],
  };
}

/**
 * The zones' mapped columns in a year, on a straight line between periods. Workers follow people, and
 * service and industrial jobs follow other jobs.
 */
export function zonesInYear(
  { input: { years }, amounts, households }: Forecast,
  data: Table,
  year: number,
): Column[] {
  const after = Math.max(
    1,
    years.findIndex((end) => end >= year),
  );
  const share = (year - years[after - 1]) / (years[after] - years[after - 1]);
  const inYear = (of: (index: number) => Float64Array): Float64Array =>
    of(after - 1).map((value, zone) => value + share * (of(after)[zone] - value));
  const now = amounts[0].map((_, a) => inYear((index) => amounts[index][a]));
  const following = (name: string, a: number): Float64Array | undefined => {
    const today = findColumn(data, name)?.values as Float64Array | undefined;
    const [before, regional] = [amounts[0][a], today ? sum(today) / (sum(amounts[0][a]) || 1) : 0];
    // Growth takes the region's mix, so that a tiny base cannot set a large zone's.
    return today?.map((value, zone) =>
      now[a][zone] < before[zone]
        ? (value * now[a][zone]) / before[zone]
        : value + regional * (now[a][zone] - before[zone]),
    );
  };
  const columns = {
    population: now[POPULATION],
    households: inYear((index) => households[index].households),
    jobs: now[RETAIL_JOBS].map((retail, zone) => retail + now[OTHER_JOBS][zone]),
    retail_jobs: now[RETAIL_JOBS],
    workers: following('workers', POPULATION),
    service_jobs: following('service_jobs', OTHER_JOBS),
    industrial_jobs: following('industrial_jobs', OTHER_JOBS),
    income: households[0].income && inYear((index) => households[index].income!),
    vehicles_per_household:
      households[0].vehicles && inYear((index) => households[index].vehicles!),
  };
  return Object.entries(columns).flatMap(([name, values]) =>
    values ? [realColumn(name, values)] : [],
  );
}
