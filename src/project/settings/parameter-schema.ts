/** The shape of a preset, after the project's overrides. */
import { z } from 'zod';
import { METHODS } from '../../highway/assignment.js';
import { CURVES } from '../../network/network.js';
import { CHOICE_TABLE_KEYS, choiceParameterShape } from './choice-parameters.js';
import { HOUSEHOLD_TABLE_KEYS, householdParameterShape } from './household-parameters.js';
import { expression, group, named, notNegative, positive, share, source } from './schema-parts.js';
import { transitParameterShape } from './transit-schema.js';

/** In a purpose's formulas: the trips that its rate table gives the zone's households. */
export const HOUSEHOLD_TRIPS = 'household_trips';

const numbered = <Row extends z.ZodType>(row: Row): z.ZodRecord<z.ZodString, Row> =>
  z
    .record(z.string().regex(/^\d+(\.\d+)?$/, 'must be keyed by numbers'), row)
    .refine((rows) => Object.keys(rows).length > 0, 'must not be empty');

/** The settings that are tables, with the columns that key their rows. */
export const TABLE_KEYS: Record<string, string[]> = {
  zone_defaults: ['column'],
  purposes: ['purpose'],
  periods: ['period'],
  time_of_day: ['timing', 'period'],
  classes: ['class'],
  class_shares: ['purpose', 'class'],
  diversion: ['class'],
  truck_equivalents: ['class', 'grade_percent', 'grade_miles', 'truck_share'],
  facilities: ['facility'],
  area_types: ['area_type'],
  speeds: ['facility', 'area_type'],
  job_rates: ['use'],
  transit_modes: ['mode'],
  guidelines: ['figure'],
  rmse_guidelines: ['from_count'],
  ...HOUSEHOLD_TABLE_KEYS,
  ...CHOICE_TABLE_KEYS,
};

export const parameterSchema = group({
  ...householdParameterShape,
  ...transitParameterShape,
  ...choiceParameterShape,
  defaults: group({ facility: z.string(), area_type: z.string(), truck_share: share }),
  density: group({ activity: expression, radius_miles: notNegative }),
  intrazonal: group({
    neighbours: z.int().min(1),
    factor: notNegative,
    cap_percentile: positive.max(100).optional(),
  }),
  distribution: group({ tolerance: positive, max_iterations: z.int().min(1) }),
  assignment: group({
    gap: positive.lt(1),
    max_iterations: z.int().min(1),
    method: z.enum(METHODS),
    skim_period: z.string(),
  }),
  land_use: group({
    friction_b: z.number(),
    friction_c: z.number().max(0),
    per_acre: group({ population: notNegative, retail_jobs: notNegative, other_jobs: notNegative }),
    density_flag: z.number().min(1),
  }),
  job_rates: named(
    group({
      activity: z.enum(['retail_jobs', 'other_jobs']),
      square_feet_per_job: positive,
      jobs_per_acre: positive,
      source,
    }),
  ),
  zone_defaults: named(group({ value: expression, source })),
  purposes: named(
    group({
      kind: z.enum(['home_based', 'non_home_based', 'commercial', 'external', 'through']),
      productions: expression,
      rates: z.string().optional(),
      factor: positive.optional(),
      counted: z.boolean().optional(),
      attractions: expression.optional(),
      balance_within: expression.optional(),
      starts_at: z.enum(['productions', 'attractions']).optional(),
      friction_b: z.number(),
      friction_c: z.number().max(0),
      timing: z.string(),
      source,
    }),
  ),
  periods: named(
    group({
      label: expression,
      hours: z.string().optional(),
      capacity_hours: positive.max(24),
      source,
    }),
  ),
  time_of_day: named(named(group({ outbound: share, inbound: share, source }))),
  classes: named(
    group({
      occupancy: z.number().min(1),
      pce: positive,
      value_of_time: expression,
      cost_per_mile: notNegative,
      source,
    }),
  ),
  class_shares: named(named(group({ share, source }))),
  diversion: named(
    group({
      links: z.enum(['toll', 'hov', 'both']),
      per_minute: notNegative,
      constant: z.number(),
      source,
    }),
  ).default({}),
  truck_equivalents: named(
    numbered(numbered(numbered(group({ factor: positive, source })))),
  ).default({}),
  facilities: named(
    group({
      curve: z.enum(CURVES).default('bpr'),
      alpha: notNegative,
      beta: notNegative,
      lanes: positive,
      speed_factor: positive.optional(),
      practical_capacity: positive
        .optional()
        .describe("The share of a link's capacity that its delay curve uses"),
      takes_connectors: z.boolean(),
      rank: z.int().min(0).max(6),
      source,
    }),
  ),
  guidelines: named(group({ value: notNegative, source })).default({}),
  rmse_guidelines: numbered(group({ percent: positive, source })),
  area_types: named(
    group({ least_per_square_mile: notNegative, terminal_minutes: notNegative, source }),
  ),
  speeds: named(named(group({ speed_mph: positive, lane_capacity: positive.optional(), source }))),
});

export type Parameters = z.output<typeof parameterSchema>;
export type Purpose = Parameters['purposes'][string];

export function countsPeople({ kind }: Purpose): boolean {
  return kind === 'home_based' || kind === 'non_home_based';
}
