/** The parameters of households, trip rates and surveys. */
import { z } from 'zod';
import { MODES } from '../../survey/cleaning.js';
import {
  expression,
  group,
  identifier,
  named,
  notNegative,
  positive,
  share,
  source,
} from './schema-parts.js';

export const HOUSEHOLD_TABLE_KEYS: Record<string, string[]> = {
  life_cycles: ['county'],
  life_cycle_limits: ['life_cycle'],
  income_seed: ['size'],
  children_by_size: ['size'],
  vehicle_terms: ['term'],
  segments: ['segment'],
  mode_hierarchy: ['mode', 'with'],
};

/** In a table of trip rates, every other column is a dimension of households. */
export const RATE_COLUMNS = ['purpose', 'rate', 'source', 'observed', 'records'];

const keyedBy = <Row extends z.ZodType>(
  keys: number[],
  row: Row,
): z.ZodType<Record<string, z.output<Row>>> =>
  group(Object.fromEntries(keys.map((key) => [key, row]))) as z.ZodType<
    Record<string, z.output<Row>>
  >;

const coefficient = z.number().default(0);
const someOf = (row: Record<string, unknown>): boolean =>
  Object.values(row).some((value) => typeof value === 'number' && value > 0);

export const householdParameterShape = {
  households: group({
    median_income: positive,
    income_bands: z
      .array(notNegative)
      .refine(
        (bands) =>
          bands.length === 4 &&
          bands[0] === 0 &&
          bands.every((band, i) => i === 0 || band > bands[i - 1]),
        'must be four rising incomes, the first of them 0',
      ),
    balancing: group({ tolerance: positive, max_iterations: z.int().min(1) }),
    age_shares: z.array(positive).refine((shares) => shares.length === 3, 'must be three shares'),
    workers_per_person: share,
    multi_family_share: share,
    density_radius_miles: positive,
    walk_minutes: positive,
    transit_time_coefficient: z.number().max(0),
  }),
  walking: group({ mph: positive, bike_mph: positive, circuity: z.number().min(1) }),
  survey: group({
    least_records: z.int().min(0),
    short_stop_minutes: notNegative,
    adult_age: notNegative,
  }),
  life_cycles: z.record(
    z.string(),
    group({
      children_in_2: share,
      adults_in_2: share,
      size_1: positive,
      size_2: positive,
      size_3: positive,
      source,
    }),
  ),
  life_cycle_limits: keyedBy(
    [1, 2, 3],
    group({ least_size: positive, most_size: positive, source }).refine(
      (row) => row.least_size <= row.most_size,
      'must not have its least above its most',
    ),
  ),
  income_seed: keyedBy(
    [1, 2, 3, 4, 5, 6],
    group({
      income_1: notNegative,
      income_2: notNegative,
      income_3: notNegative,
      income_4: notNegative,
      source,
    }).refine(someOf, 'must not be all zeros'),
  ),
  children_by_size: keyedBy(
    [1, 2, 3, 4],
    group({
      children_0: notNegative,
      children_1: notNegative,
      children_2: notNegative,
      source,
    }).refine(someOf, 'must not be all zeros'),
  ),
  vehicle_terms: named(
    group({
      value: expression,
      vehicles_1: coefficient,
      vehicles_2: coefficient,
      vehicles_3: coefficient,
      vehicles_4: coefficient,
      source,
    }),
  ),
  segments: named(group({ test: expression, like: z.string().optional(), source })),
  mode_hierarchy: z.partialRecord(
    z.enum(MODES),
    z.partialRecord(z.enum(MODES), group({ gives: z.enum([...MODES, 'longer']), source })),
  ),
  trip_rates: z
    .record(
      identifier,
      z
        .array(
          z
            .object({ rate: notNegative })
            .catchall(z.union([z.number(), z.string(), z.boolean().transform(Number)])),
        )
        .min(1),
    )
    .default({}),
};
