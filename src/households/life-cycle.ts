/**
 * WFRC's life-cycle model. Households in life cycle 1 have no children and no seniors, those in 2 have
 * children and no seniors, and those in 3 have seniors.
 */
import { dot, sum } from '../core/matrix.js';

export const AGE_GROUPS = ['age_0_17', 'age_18_64', 'age_65_up'] as const;
export const LIFE_CYCLES = [1, 2, 3];

export interface CountyFactors {
  /** The shares of children, and of adults under 65, who are in life cycle 2. */
  children: number;
  adults: number;
  /** By life cycle: the average household's size. */
  sizes: number[];
  /** By age group: the county's people in the year. Only their shares matter. */
  ages?: number[];
}

export interface LifeCycleInput {
  /** By zone. */
  households: Float64Array;
  population: Float64Array;
  county: number[];
  /** By zone, then by age group: people or shares. */
  ages: number[][];
  counties: CountyFactors[];
  /** By life cycle: the least and the most that its average size may be. */
  limits: [least: number, most: number][];
}

/** Arrays of arrays are by age group or life cycle, then by zone. */
export interface LifeCycles {
  ages: Float64Array[];
  population: Float64Array[];
  households: Float64Array[];
  /** The zones whose households cannot all be within the limits of size. Their totals are kept. */
  outsideLimits: number[];
}

const asShares = (values: number[]): number[] => values.map((value) => value / sum(values));

/** By zone, then by age group: its shares, factored towards its county's. */
function factoredAges({ population, county, ages, counties }: LifeCycleInput): number[][] {
  const shares = ages.map(asShares);
  const factors = counties.map(({ ages: wanted }, c) => {
    const people = population.map((count, zone) => (county[zone] === c ? count : 0));
    return AGE_GROUPS.map((_, a) => {
      const now =
        dot(
          people,
          shares.map((own) => own[a]),
        ) / sum(people);
      return wanted && now > 0 ? asShares(wanted)[a] / now : 1;
    });
  });
  return shares.map((own, zone) => {
    const factored = own.map((share, a) => share * factors[county[zone]][a]);
    return sum(factored) > 0 ? asShares(factored) : own;
  });
}

/** Scales the guesses alike until they sum to the total, holding each between its own limits. */
function heldWithin(guesses: number[], fewest: number[], most: number[], total: number): number[] {
  const at = (factor: number): number[] =>
    guesses.map((guess, k) => Math.min(Math.max(factor * guess, fewest[k]), most[k]));
  // The sum is a straight line between the factors at which some guess meets a limit.
  const corners = guesses
    .flatMap((guess, k) => (guess > 0 ? [fewest[k] / guess, most[k] / guess] : []))
    .sort((a, b) => a - b);
  const above = corners.findIndex((factor) => sum(at(factor)) >= total);
  if (above <= 0) return asShares(above === 0 ? fewest : most).map((share) => share * total);
  const [low, high] = [corners[above - 1], corners[above]];
  return at(low + ((high - low) * (total - sum(at(low)))) / (sum(at(high)) - sum(at(low))));
}

export function lifeCycles(input: LifeCycleInput): LifeCycles {
  const { households, population, county, counties, limits } = input;
  const zeros = (): Float64Array[] => LIFE_CYCLES.map(() => new Float64Array(households.length));
  const result: LifeCycles = {
    ages: zeros(),
    population: zeros(),
    households: zeros(),
    outsideLimits: [],
  };
  factoredAges(input).forEach((ageShares, zone) => {
    const { children, adults, sizes } = counties[county[zone]];
    const [young, middle, old] = ageShares;
    const shares = [
      middle * (1 - adults),
      young * children + middle * adults,
      young * (1 - children) + old,
    ];
    const people = shares.map((share) => share * population[zone]);
    const [fewest, most] = [1, 0].map((end) => people.map((count, k) => count / limits[k][end]));
    const guesses = shares.map((share, k) => share / sizes[k]);
    const total = households[zone];
    const counts =
      population[zone] > 0
        ? heldWithin(guesses, fewest, most, total)
        : asShares(guesses).map((share) => share * total);
    if (total < sum(fewest) * (1 - 1e-9) || total > sum(most) * (1 + 1e-9))
      result.outsideLimits.push(zone);
    for (const k of LIFE_CYCLES.keys()) {
      result.ages[k][zone] = ageShares[k] * population[zone];
      result.population[k][zone] = people[k];
      result.households[k][zone] = counts[k];
    }
  });
  return result;
}
