/** Named road and transit projects. `docs/scenarios.md` explains each setting. */
import { z } from 'zod';
import {
  expression,
  group,
  identifier,
  notNegative,
  oneOrMore,
  positive,
  word,
} from './schema-parts.js';
import { fileShape, filter, optional } from './table-schema.js';
import { lineTableSchema } from './transit-schema.js';

const valueShape = {
  name: word.optional(),
  facility: optional.describe('It brings its usual speed, capacity and delay curve'),
  length: optional,
  lanes: optional.describe('In one direction; capacity follows'),
  speed: optional,
  capacity: optional.describe('An hour, all lanes of one direction'),
  toll: optional.describe('May depend on period and vehicle_class'),
  hov: optional,
  open: optional,
};

const linkChoice = {
  link: oneOrMore(word).optional().describe('Ids'),
  from: word.optional().describe('A node; with it, only that direction is meant'),
  to: word.optional(),
  filter: expression.optional(),
};

export const positionSchema = z.tuple(
  [z.number().min(-180).max(180), z.number().min(-90).max(90)],
  {
    error: 'must be [longitude, latitude]',
  },
);

const addedLinks = group({
  id: word.optional(),
  from: word.optional(),
  to: word.optional(),
  line: z.array(positionSchema).min(2).optional().describe('Points as [longitude, latitude]'),
  file: fileShape.file.optional().describe('A layer of lines'),
  layer: fileShape.layer,
  crs: fileShape.crs,
  filter,
  two_way: expression
    .transform((text) => (/^(yes|no)$/i.test(text) ? `${+/^y/i.test(text)}` : text))
    .default('1'),
  ...valueShape,
});

const routeChange = group({
  route: oneOrMore(word).optional(),
  mode: word.optional(),
  headway: z
    .union([notNegative, z.record(z.string(), notNegative)], {
      error: 'must be minutes, or minutes by period',
    })
    .optional()
    .describe('One number is for the periods in which it runs. 0 is no service'),
  frequency_factor: positive.optional(),
  time_factor: positive.optional(),
  fare: notNegative.optional(),
});

export const projectsSchema = z.record(
  identifier,
  group({
    opens: z.int().min(1000).optional().describe('A year; without one it is always open'),
    remove_links: oneOrMore(group(linkChoice)).optional(),
    add_links: oneOrMore(addedLinks).optional(),
    change_links: oneOrMore(group({ ...linkChoice, set: group(valueShape) })).optional(),
    remove_routes: oneOrMore(word).optional(),
    add_lines: oneOrMore(lineTableSchema).optional(),
    change_routes: oneOrMore(routeChange).optional(),
  }),
);

export type Edits = z.output<typeof projectsSchema>[string] & { name: string };
export type LinkChoice = z.output<z.ZodObject<typeof linkChoice>>;
export type LinkValues = z.output<z.ZodObject<typeof valueShape>>;
export type AddedLinks = z.output<typeof addedLinks>;
export type RouteChange = z.output<typeof routeChange>;
