/** What was observed, and how the model is fitted to it. `docs/validation.md` and `docs/calibration.md` explain each setting. */
import { z } from 'zod';
import { group, notNegative, oneOrMore, positive } from './schema-parts.js';
import { codes, optional, tableShape } from './table-schema.js';

/** By table: its fields, each of which may simply be a column of that name. */
export const OBSERVED_FIELDS = {
  counts: [
    'count',
    'two_way_count',
    'station',
    'link',
    'link_id',
    'from',
    'to',
    'segment',
    'direction',
    'name',
    'screenline',
    'benchmark',
  ],
  screenlines: ['name'],
  trips: ['purpose', 'trips'],
  mode_shares: ['purpose', 'segment', 'mode', 'trips', 'share'],
  vehicle_shares: ['segment', 'vehicles', 'households', 'share'],
  trip_lengths: ['purpose', 'measure', 'from', 'to', 'trips', 'share', 'mean'],
  intrazonal_shares: ['purpose', 'share'],
  district_flows: ['purpose', 'from', 'to', 'trips'],
  time_of_day: ['purpose', 'timing', 'period', 'trips', 'share', 'outbound', 'inbound'],
  traffic: ['area', 'facility', 'vehicle', 'distance', 'hours', 'delay'],
  boardings: ['route', 'mode', 'boardings'],
};
export type ObservedTable = keyof typeof OBSERVED_FIELDS;

const CODED = [
  'purpose',
  'segment',
  'mode',
  'period',
  'facility',
  'vehicle',
  'measure',
  'direction',
];

const tableOf = (fields: string[]): z.ZodType<TableSpec[] | undefined> =>
  oneOrMore(
    group({
      ...tableShape,
      columns: group(Object.fromEntries(fields.map((field) => [field, optional]))).optional(),
      codes: group(
        Object.fromEntries(
          fields.filter((field) => CODED.includes(field)).map((field) => [field, codes]),
        ),
      ).optional(),
    }),
  ).optional();

type TableSpec = z.output<z.ZodObject<typeof tableShape>> & {
  columns?: Record<string, string | undefined>;
  codes?: Record<string, Record<string, string[]> | undefined>;
};

export const observedSchema = group({
  ...(Object.fromEntries(
    Object.entries(OBSERVED_FIELDS).map(([name, fields]) => [name, tableOf(fields)]),
  ) as Record<ObservedTable, z.ZodOptional<z.ZodType<TableSpec[]>>>),
  snap_metres: positive.max(1000).default(60).describe('How far a count may be from its road'),
});

export const STAGES = ['vehicles', 'modes', 'lengths', 'rates', 'network'] as const;

export const calibrationSchema = group({
  fit: z
    .array(z.enum(STAGES))
    .min(1)
    .default([...STAGES]),
  seed: z
    .int()
    .min(0)
    .default(1)
    .describe('Chooses the half of the count stations that is held out'),
  rounds: z.int().min(1).max(30).default(6),
  most_shift: positive.default(8).describe('The furthest that a constant may move'),
  spreads: group({
    rates: notNegative.default(0.15),
    speeds: notNegative.default(0.1),
    capacities: notNegative.default(0.2),
    distance_weight: notNegative.default(0.5),
  })
    .prefault({})
    .describe(
      'How far each is expected to be from its start, as a share. It may go 2.5 times as far',
    ),
});
