/** The spec of `estimate`. `docs/estimation.md` explains each setting. */
import { z } from 'zod';
import { expression, group, identifier, oneOrMore, word } from '../settings/schema-parts.js';
import { codes, optional, tableShape } from '../settings/table-schema.js';

export const estimationShape = {
  choice: z.enum(['mode', 'destination']).default('mode'),
  model: identifier.optional(),
  project: group({
    folder: z.string(),
    scenario: word.default('base'),
    purpose: z.string(),
  }).optional(),
  data: group({
    ...tableShape,
    codes: group({ mode: codes, segment: codes }).optional(),
    columns: group({
      case: optional,
      alternative: optional,
      chosen: optional,
      available: optional,
      mode: optional,
      origin: optional,
      destination: optional,
      purpose: optional,
      weight: optional,
      segment: optional,
    }),
  }),
  weights: z.enum(['sampling', 'frequency']).default('sampling'),
  fixed: z.array(z.string()).default([]),
  constraints: z.record(z.string(), expression).default({}),
  sampling_bias: group({ modes: oneOrMore(word), when: expression.default('1') }).optional(),
  size: z.record(identifier, expression).optional(),
  values_of_time: z.record(z.string(), expression).optional(),
  sample: z.int().min(2).max(2000).default(200),
  seed: z.int().min(0).default(1),
};

export type EstimationSpec = z.output<z.ZodObject<typeof estimationShape>>;
