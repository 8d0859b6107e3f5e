import { z } from 'zod';

/** A group of settings. An unknown key's message carries the valid ones, for the suggestion. */
export function group<Shape extends z.ZodRawShape>(
  shape: Shape,
): z.ZodObject<Shape, z.core.$strict> {
  const valid = Object.keys(shape).join(' ');
  return z.strictObject(shape, {
    error: ({ code }) => (code === 'unrecognized_keys' ? valid : undefined),
  });
}

/** Text that YAML may have read as a number or a boolean. */
export const word = z
  .union([z.string(), z.number(), z.boolean()], { error: 'must be a single value' })
  .transform(String);

export const expression = z
  .union([z.string(), z.number(), z.boolean()], { error: 'must be a column name or an expression' })
  .transform(String);

export function oneOrMore<Item extends z.ZodType>(item: Item): z.ZodType<z.output<Item>[]> {
  return z
    .union([z.array(item).min(1), item], { error: 'must be one value or a list' })
    .transform((value) => (Array.isArray(value) ? value : [value]) as z.output<Item>[]);
}

/** A name that becomes part of column and matrix names. */
export const identifier = z
  .string()
  .regex(/^[a-z][a-z0-9_]*$/, 'must be named in lower-case letters, digits and _');

export const positive = z.number().positive();
export const notNegative = z.number().min(0);
export const share = z.number().min(0).max(1);
export const source = z.string().optional();

export function named<Row extends z.ZodType>(row: Row): z.ZodRecord<typeof identifier, Row> {
  return z.record(identifier, row);
}
