/** Production rates from a survey, smoothed by iterative proportional fitting against reference rates. */
import { sum } from '../core/matrix.js';
import { giveOf, incidenceOf, reweight } from '../core/reweight.js';
import type { RateTable } from '../demand/trip-rates.js';
import type { Traits } from '../households/table.js';

export interface SurveyedHousehold {
  traits: Traits;
  weight: number;
  /** Its trips of the purpose, each times its weight. */
  trips: number;
}

export interface EstimatedRate {
  traits: Traits;
  rate: number;
  /** The survey's own, or NaN where it has no household; and how many it has. */
  observed: number;
  records: number;
}

/** A cell with no households is given this share of one, so that it takes its row's and column's factors. */
const TRACE = 1e-6;

/**
 * The reference's pattern within the table, scaled so that each row and column makes the trips that
 * the survey's does. `unrated` counts the households for which the reference has no cell.
 */
export function smoothedRates(
  reference: RateTable,
  households: SurveyedHousehold[],
): { rates: EstimatedRate[]; unrated: number } {
  const { rows, dimensions } = reference;
  const cells = new Map(
    rows.map(({ traits }) => [reference.keyOf(traits), { records: 0, weight: 0, trips: 0 }]),
  );
  let unrated = 0;
  for (const { traits, weight, trips } of households) {
    const cell = cells.get(reference.keyOf(traits));
    if (cell)
      Object.assign(cell, {
        records: cell.records + 1,
        weight: cell.weight + weight,
        trips: cell.trips + trips,
      });
    else unrated++;
  }
  const seen = rows.map(({ traits }) => cells.get(reference.keyOf(traits))!);
  const margins = dimensions
    .flatMap(({ name, categories }) =>
      categories.map((category) =>
        [...rows.keys()].filter((row) => rows[row].traits[name] === category),
      ),
    )
    .filter((members) => members.some((row) => seen[row].weight > 0 && rows[row].rate > 0));
  const total = sum(seen.map(({ trips }) => trips));
  // Trips where the reference allows none, such as to school from a home with no child, are shared among the rest.
  const possible = seen.map(({ trips }, row) => (rows[row].rate > 0 ? trips : 0));
  const targets = margins.map(
    (members) => (sum(members.map((row) => possible[row])) * total) / (sum(possible) || 1),
  );
  const weights = seen.map(({ weight }) => weight || TRACE);
  const fitted = reweight({
    incidence: incidenceOf(
      rows.map((_, row) => [
        [margins.length, 1],
        ...margins.map((members, m): [number, number] => [m, +members.includes(row)]),
      ]),
    ),
    prior: Float64Array.from(rows, ({ rate }, row) => rate * weights[row]),
    targets: Float64Array.of(...targets, total),
    give: Float64Array.of(...targets.map((target) => giveOf(target, Infinity, 1)), 0),
  });
  // The fit says nothing of a category with no households, so its cells take the factor of those beside them.
  const isSeen = (name: string, row: number): boolean =>
    rows.some(
      ({ traits }, other) => traits[name] === rows[row].traits[name] && seen[other].weight > 0,
    );
  const rateOf = (row: number): number => {
    const known = dimensions.filter(({ name }) => isSeen(name, row));
    if (known.length === dimensions.length) return fitted.weights[row] / weights[row];
    const beside = [...rows.keys()].filter((other) =>
      known.every(({ name }) => rows[other].traits[name] === rows[row].traits[name]),
    );
    const factorIn = (some: number[]): number =>
      sum(some.map((other) => (seen[other].weight > 0 ? fitted.weights[other] : 0))) /
      sum(some.map((other) => rows[other].rate * seen[other].weight));
    return rows[row].rate * ([beside, [...rows.keys()]].map(factorIn).find(Number.isFinite) ?? 1);
  };
  const rates = rows.map(({ traits }, row) => {
    const { records, weight, trips } = seen[row];
    return { traits, rate: rateOf(row), observed: trips / weight, records };
  });
  return { rates, unrated };
}
