/** The settings of transit in model.yaml, and its parameters. `docs/transit.md` explains each. */
import { z } from 'zod';
import {
  group,
  identifier,
  named,
  notNegative,
  oneOrMore,
  positive,
  source,
  word,
} from './schema-parts.js';
import { codes, fileShape, optional, tableShape } from './table-schema.js';

const date = word.optional().describe('YYYY-MM-DD; the default is a typical weekday');
const as = word.optional().describe("Goes before those of its ids that another source's share");

export const lineTableSchema = group({
  ...tableShape,
  codes: group({ mode: codes }).optional(),
  columns: group({
    line: optional,
    headway: optional.describe('Minutes; 0 for no service. It may depend on period'),
    stop: optional,
    node: optional,
    order: optional,
    minutes: optional.describe('From the stop before'),
    name: optional,
    mode: optional,
    colour: optional,
    fare: optional,
    two_way: optional,
  }).prefault({}),
});

export const transitSchema = group({
  date,
  gtfs: oneOrMore(
    group({
      file: fileShape.file.describe('A folder or a zip'),
      as,
      date,
      modes: codes.describe("Each mode with its routes' ids, where route_type does not say enough"),
    }),
  ).optional(),
  cube: oneOrMore(
    group({
      file: fileShape.file.describe('A .lin file, or a folder of them'),
      as,
      modes: z
        .record(z.string(), oneOrMore(word))
        .default({})
        .describe('Each mode with its MODE numbers'),
      headways: z
        .record(identifier, z.int().min(1))
        .describe('Each period with service, with the number of its HEADWAY'),
    }),
  ).optional(),
  lines: oneOrMore(lineTableSchema).optional(),
  links: group({
    ...tableShape,
    columns: group({
      from: optional,
      to: optional,
      minutes: optional,
      length: optional,
      two_way: optional.describe('The default is no'),
    }).prefault({}),
  })
    .optional()
    .describe('Track, and roads on which transit has a time of its own'),
  lots: group({
    ...tableShape,
    columns: group({
      id: optional,
      name: optional,
      spaces: optional,
      cost: optional,
      zone: optional,
    }).prefault({}),
  }).optional(),
  trips: group({ ...fileShape, mapping: word.optional() })
    .optional()
    .describe('Matrices named as am_walk, am_drive and pm_drive_home'),
});

export type TransitSpec = z.output<typeof transitSchema>;

export const transitParameterShape = {
  transit: group({
    walk_miles: positive.max(5),
    transfer_miles: notNegative.max(2),
    drive_minutes: positive,
    walk_weight: positive,
    wait_weight: positive,
    drive_weight: positive,
    wait_share: positive.max(1),
    wait_cap: positive.optional(),
    transfer_penalty: notNegative,
    value_of_time: positive.optional(),
    fare_factor: notNegative,
    frequency_factor: positive,
    crowding: group({
      weight: notNegative,
      power: positive,
      iterations: z.int().min(2),
      tolerance: positive,
    }),
    people_a_car: z.number().min(1),
    car_class: z.string(),
    skim_period: z.string(),
    reach_minutes: z.array(z.int().min(1)).min(1),
    snap_metres: positive,
  }),
  transit_modes: named(
    group({
      gtfs_types: word
        .pipe(
          z
            .string()
            .regex(/^\d+(-\d+)?( \d+(-\d+)?)*$/, 'must be numbers or ranges, as in 3 700-799'),
        )
        .optional(),
      on_road: z.boolean(),
      speed_mph: positive,
      dwell_minutes: notNegative,
      pce: notNegative,
      capacity: positive,
      fare: notNegative,
      time_weight: positive,
      boarding_penalty: notNegative,
      station_choice: z.boolean(),
      source,
    }),
  ),
};
