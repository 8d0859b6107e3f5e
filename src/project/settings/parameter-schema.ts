/** The shape of a preset, after the project's overrides. */
import { z } from 'zod';
import { expression, group, identifier } from './schema-parts.js';

const positive = z.number().positive();
const notNegative = z.number().min(0);
const share = z.number().min(0).max(1);
const source = z.string().optional();

const named = <Row extends z.ZodType>(row: Row): z.ZodRecord<typeof identifier, Row> =>
  z.record(identifier, row);

/** The settings that are tables, with the columns that key their rows. */
export const TABLE_KEYS: Record<string, string[]> = {
  zone_defaults: ['column'],
  purposes: ['purpose'],
  periods: ['period'],
  time_of_day: ['timing', 'period'],
  classes: ['class'],
  facilities: ['facility'],
  area_types: ['area_type'],
  speeds: ['facility', 'area_type'],
};

export const parameterSchema = group({
  defaults: group({ facility: z.string(), area_type: z.string(), truck_share: share }),
  density: group({ activity: expression, radius_miles: notNegative }),
  intrazonal: group({ neighbours: z.int().min(1), factor: notNegative }),
  distribution: group({ tolerance: positive, max_iterations: z.int().min(1) }),
  assignment: group({ gap: positive.lt(1), max_iterations: z.int().min(1) }),
  zone_defaults: named(group({ value: expression, source })),
  purposes: named(
    group({
      kind: z.enum(['home_based', 'non_home_based', 'commercial', 'external', 'through']),
      class: z.string(),
      productions: expression,
      attractions: expression.optional(),
      friction_b: z.number(),
      friction_c: z.number().max(0),
      occupancy: z.number().min(1),
      timing: z.string(),
      source,
    }),
  ),
  periods: named(group({ label: expression, capacity_hours: positive.max(24), source })),
  time_of_day: named(named(group({ outbound: share, inbound: share, source }))),
  classes: named(
    group({ pce: positive, value_of_time: positive, cost_per_mile: notNegative, source }),
  ),
  facilities: named(
    group({
      alpha: notNegative,
      beta: notNegative,
      lanes: positive,
      takes_connectors: z.boolean(),
      rank: z.int().min(0).max(6),
      source,
    }),
  ),
  area_types: named(
    group({ least_per_square_mile: notNegative, terminal_minutes: notNegative, source }),
  ),
  speeds: named(named(group({ speed_mph: positive, lane_capacity: positive.optional(), source }))),
});

export type Parameters = z.output<typeof parameterSchema>;
export type Purpose = Parameters['purposes'][string];
