/** The parameters of destination, mode and departure time, and of feedback. `docs/demand.md` explains each. */
import { z } from 'zod';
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

export const CHOICE_TABLE_KEYS: Record<string, string[]> = {
  choices: ['purpose'],
  skims: ['skims'],
  modes: ['mode'],
  nests: ['nest'],
  variables: ['variable'],
  zone_measures: ['measure'],
  mode_terms: ['term', 'mode'],
  mode_coefficients: ['model', 'term'],
  mode_constants: ['model', 'mode'],
  destination_terms: ['term'],
  destination_coefficients: ['model', 'term'],
  peak_markets: ['market'],
  peak_slices: ['market', 'slice'],
};

/** How a mode's trips reach the networks. */
export const TRAVELS = ['road', 'lot', 'transit_walk', 'transit_drive', 'none'] as const;
/** The destination model that is no table of coefficients. */
export const GRAVITY = 'gravity';
/** The column of coefficients for a segment that has none of its own. */
export const ALL = 'all';

const table = <Row extends z.ZodType>(
  row: Row,
): z.ZodDefault<z.ZodRecord<typeof identifier, Row>> => named(row).default({});
/** Its other columns are `all`, and segments. */
const bySegment = z.object({ source }).catchall(
  z.union([z.number()], {
    error: "must be a number, since any column but `source` is a segment's",
  }),
) as unknown as z.ZodType<Partial<Record<string, number>>>;

export const choiceParameterShape = {
  choices: table(
    group({
      skims: z.string(),
      mode_model: z.string(),
      destination_model: z.string(),
      shadow_prices: z.boolean().default(false),
      peak_market: z.string().optional(),
      source,
    }),
  ),
  skims: table(group({ outbound: z.string(), inbound: z.string().optional(), source })),
  modes: table(
    group({
      nest: z.string().optional(),
      travel: z.enum(TRAVELS).optional(),
      class: z.string().optional(),
      occupancy: z.number().min(1).optional(),
      available: expression.optional(),
      source,
    }),
  ),
  nests: table(group({ within: z.string().optional(), scale: positive.max(1), source })),
  variables: table(group({ value: expression, source })),
  zone_measures: table(
    group({
      kind: z.enum(['sum', 'least']),
      value: expression,
      transit: z.enum(['planned', 'existing']).default('planned'),
      source,
    }),
  ),
  mode_terms: table(named(group({ value: expression, source }))),
  mode_coefficients: table(named(bySegment)),
  mode_constants: table(named(bySegment)),
  destination_terms: table(
    group({ value: expression, power: z.literal([1, 2, 3]).optional(), source }),
  ),
  destination_coefficients: table(named(bySegment)),
  shadow_prices: group({
    tolerance: positive.default(0.01),
    passes: z.int().min(1).default(8),
    // Beyond this, the dearest zone's share is too small for 32 bits.
    limit: positive.max(40).default(20),
  }).prefault({}),
  peak_spreading: group({ period: z.string() }).optional(),
  peak_markets: table(group({ flexible: share, per_minute: z.number(), source })),
  peak_slices: table(
    named(group({ fixed: notNegative, constant: z.number(), congestion: z.number(), source })),
  ),
  feedback: group({
    loops: z.int().min(1).max(100).default(10),
    tolerance: positive.default(0.01),
    step: z
      .union([positive.max(1), z.literal('1/n')], {
        error: 'must be above 0 and at most 1, or 1/n',
      })
      .default(0.5),
    early_gap: positive.lt(1).default(0.001),
  }).optional(),
};
