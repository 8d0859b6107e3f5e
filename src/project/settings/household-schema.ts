/** The settings of households, as model.yaml and the single steps' specs share them. `docs/households.md` explains each. */
import { z } from 'zod';
import { expression, group, identifier, oneOrMore, word } from './schema-parts.js';
import { fileShape, filter, optional, tableShape } from './table-schema.js';

/** A lookup may have a set of columns, or a file, for each county. */
const lookup = {
  ...tableShape,
  county_codes: z
    .record(z.string(), word)
    .optional()
    .describe('Each county with what {county} stands for'),
};
const shares = { county: optional, share: expression };

export const disaggregationShape = {
  ages: group({
    ...tableShape,
    columns: group({
      county: optional,
      year: optional,
      age_0_17: expression,
      age_18_64: expression,
      age_65_up: expression,
    }),
  }).optional(),
  size_curves: group({
    ...lookup,
    columns: group({ ...shares, average: expression, life_cycle: optional }),
  }).optional(),
  income_curve: group({ ...lookup, columns: group({ ...shares, ratio: expression }) }).optional(),
  worker_shares: group({
    ...lookup,
    columns: group({ ...shares, size: expression, income: expression }),
  }).optional(),
  sample: group({
    ...tableShape,
    columns: group({
      weight: optional,
      size: expression,
      income: optional,
      workers: optional,
      life_cycle: optional,
    }),
  })
    .optional()
    .describe('Households from which to derive the curves that are not given'),
};

const keep = oneOrMore(word)
  .optional()
  .describe('The columns to copy to the output; the default is all');

export const controlShape = {
  zones: group({
    ...tableShape,
    columns: group({
      id: expression,
      households: expression,
      area: optional.describe('The area of the sample that it draws on'),
    }),
  }),
  sample: group({
    ...tableShape,
    keep,
    columns: z
      .object({ id: expression, weight: optional, area: optional, zone: optional })
      .catchall(expression),
  }),
  persons: group({
    ...tableShape,
    keep,
    columns: group({ household: expression, id: optional }),
  }).optional(),
  controls: z
    .record(
      identifier,
      group({
        ...z.object(fileShape).partial().shape,
        filter,
        key: optional.describe("The file's own id of each area"),
        on: optional.describe("The zones' column that it matches; the default is their id"),
        of: z.enum(['households', 'persons']).default('households'),
        importance: z.number().positive().default(1000),
        counts: z
          .record(z.string(), expression)
          .refine((counts) => Object.keys(counts).length > 0, 'must not be empty')
          .describe('Each column of targets, with the test of who counts towards it'),
      }),
    )
    .default({}),
};

export const FUTURE_METHODS = ['base_shares', 'match_size'] as const;
export const seed = z.int().min(0).default(1);

export const householdsSchema = group({
  disaggregation: group(disaggregationShape).optional(),
  synthesis: group({
    ...controlShape,
    seed,
    future: z.enum(FUTURE_METHODS).default('base_shares'),
  }).optional(),
  vehicles: z
    .enum(['model', 'sample'])
    .optional()
    .describe("The default is the sample's, if it has them"),
  transit_times: group({ ...fileShape, mapping: word.optional(), matrix: word.optional() })
    .optional()
    .describe('Minutes by transit, with walks and waits counted twice'),
});

/** Their other columns are named as `home_work_attractions`. */
export const specialGeneratorsSchema = oneOrMore(
  group({
    ...tableShape,
    replace: z.boolean().default(false).describe("Whether they take the place of the zone's own"),
    // The others are optional too, or the type that TypeScript declares for this would not compile.
    columns: z.object({ zone: optional }).catchall(optional),
  }),
);
export const externalEndsSchema = oneOrMore(
  group({ ...tableShape, columns: z.object({ station: expression }).catchall(expression) }),
);

export type DisaggregationSpec = z.output<z.ZodObject<typeof disaggregationShape>>;
export type ControlSpec = z.output<z.ZodObject<typeof controlShape>>;
