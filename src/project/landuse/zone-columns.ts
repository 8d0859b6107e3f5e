/** The zones' mapped columns, once a forecast or a review has changed their people and jobs. */
import { type Column, findColumn, realColumn, type Table } from '../../../base/table.js';
import { sum } from '../../core/matrix.js';
import { OTHER_JOBS, POPULATION, RETAIL_JOBS } from '../../landuse/activities.js';
import type { Forecast } from '../../landuse/forecast.js';
import type { Households } from '../../landuse/household-change.js';

export function zoneNumbers(data: Table, name: string): Float64Array | undefined {
  return findColumn(data, name)?.values as Float64Array | undefined;
}

/** By activity, then by zone. */
export function activitiesOf(data: Table): Float64Array[] {
  const [population, jobs, retail] = ['population', 'jobs', 'retail_jobs'].map((name) =>
    zoneNumbers(data, name)!,
  );
  return [population, retail, jobs.map((all, zone) => Math.max(0, all - retail[zone]))];
}

/**
 * `now` is by activity, then by zone. Workers follow people, and service and industrial jobs follow
 * other jobs.
 */
export function changedColumns(
  data: Table,
  now: Float64Array[],
  { households, income, vehicles }: Omit<Households, 'size'>,
): Column[] {
  const today = activitiesOf(data);
  const following = (name: string, a: number): Float64Array | undefined => {
    const values = zoneNumbers(data, name);
    const [before, regional] = [today[a], values ? sum(values) / (sum(today[a]) || 1) : 0];
    // Growth takes the region's mix, so that a tiny base cannot set a large zone's.
    return values?.map((value, zone) =>
      now[a][zone] < before[zone]
        ? (value * now[a][zone]) / before[zone]
        : value + regional * (now[a][zone] - before[zone]),
    );
  };
  const columns = {
    population: now[POPULATION],
    households,
    jobs: now[RETAIL_JOBS].map((retail, zone) => retail + now[OTHER_JOBS][zone]),
    retail_jobs: now[RETAIL_JOBS],
    workers: following('workers', POPULATION),
    service_jobs: following('service_jobs', OTHER_JOBS),
    industrial_jobs: following('industrial_jobs', OTHER_JOBS),
    income,
    vehicles_per_household: vehicles,
  };
  return Object.entries(columns).flatMap(([name, values]) =>
    values ? [realColumn(name, values)] : [],
  );
}

/** The columns in a year, on a straight line between periods. */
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
  return changedColumns(
    data,
    amounts[0].map((_, a) => inYear((index) => amounts[index][a])),
    {
      households: inYear((index) => households[index].households),
      income: households[0].income && inYear((index) => households[index].income!),
      vehicles: households[0].vehicles && inYear((index) => households[index].vehicles!),
    },
  );
}
