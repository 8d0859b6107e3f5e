/** Household size, income and vehicles by ratio of change: zones keep their standing as their county changes. */
import { dot, sum } from '../core/matrix.js';
import { fitSaturating } from './saturating-curve.js';

/** People ÷ households, where each person is 1 ÷ size of a household. It serves a survey's records and a county's ages alike. */
export function meanHouseholdSize(people: number[], sizes: number[]): number {
  return sum(people) / sum(people.map((count, i) => count / sizes[i]));
}

/** All by zone. Income and vehicles are a household's. */
export interface Households {
  households: Float64Array;
  size: Float64Array;
  income?: Float64Array;
  vehicles?: Float64Array;
}

export interface HouseholdBase extends Omit<Households, 'size'> {
  population: Float64Array;
  county: number[];
}

/** Beyond these, people ÷ households tells of a dormitory or a gap in the data, not of households. */
const [SMALLEST_SIZE, LARGEST_SIZE] = [0.9, 8];

export function hasUsualSize(
  { population, households }: Pick<HouseholdBase, 'population' | 'households'>,
  zone: number,
): boolean {
  const size = population[zone] / households[zone];
  return size >= SMALLEST_SIZE && size <= LARGEST_SIZE;
}

/** Zones with no households today, or no usual size, take their county's mean, or failing that the region's. */
export function baseHouseholds({
  population,
  households,
  income,
  vehicles,
  county,
}: HouseholdBase): Households {
  const filled = (values: Float64Array): Float64Array => {
    const known = values.map((value, zone) =>
      households[zone] > 0 && value >= 0 ? households[zone] : 0,
    );
    const clean = values.map((value, zone) => (known[zone] > 0 ? value : 0));
    const meanOf = (weights: Float64Array): number => dot(weights, clean) / sum(weights);
    const means = new Map(
      [...new Set(county)].map((own) => [
        own,
        meanOf(known.map((weight, zone) => (county[zone] === own ? weight : 0))),
      ]),
    );
    return values.map((value, zone) =>
      known[zone] > 0 ? value : means.get(county[zone])! || meanOf(known),
    );
  };
  const size = filled(
    population.map((people, zone) =>
      hasUsualSize({ population, households }, zone) ? people / households[zone] : NaN,
    ),
  );
  return {
    households,
    size,
    income: income && filled(income),
    vehicles: vehicles && filled(vehicles),
  };
}

/** A county's change since the base year. */
export interface CountyRatios {
  size: number;
  incomePerPerson: number;
}

export function householdForecaster(
  base: HouseholdBase,
): (population: Float64Array, ratios: CountyRatios[]) => Households {
  const today = baseHouseholds(base);
  const lived = [...base.households.keys()].filter((zone) => base.households[zone] > 0);
  const at = (values: Float64Array): number[] => lived.map((zone) => values[zone]);
  const curve =
    today.income &&
    today.vehicles &&
    fitSaturating(at(today.income), at(today.vehicles), at(base.households));
  return (population, ratios) => {
    const size = today.size.map((value, zone) =>
      Math.max(Math.min(value, 1), value * ratios[base.county[zone]].size),
    );
    const households = population.map((people, zone) => {
      if (hasUsualSize(base, zone)) return people / size[zone];
      // As in a barracks, only newcomers form households.
      const before = base.population[zone];
      return people < before
        ? (base.households[zone] * people) / before
        : base.households[zone] + (people - before) / size[zone];
    });
    const income = today.income?.map(
      (value, zone) =>
        value * ratios[base.county[zone]].incomePerPerson * ratios[base.county[zone]].size,
    );
    const vehicles = today.vehicles?.map((value, zone) => {
      const [before, after] = curve ? [curve(today.income![zone]), curve(income![zone])] : [1, 1];
      return before > 0 ? (value * Math.max(0, after)) / before : value;
    });
    return {
      households,
      size,
      income,
      vehicles,
    };
  };
}
