/** The spec of `survey`. `docs/surveys.md` explains each setting. */
import { z } from 'zod';
import { PURPOSES } from '../../survey/cleaning.js';
import { expression, group, identifier, oneOrMore, word } from '../settings/schema-parts.js';
import { codes, optional, tableShape } from '../settings/table-schema.js';

export const surveyShape = {
  households: group({
    ...tableShape,
    columns: z.object({ id: expression, weight: expression }).catchall(expression),
  }),
  persons: group({
    ...tableShape,
    columns: group({
      household: expression,
      id: expression,
      age: expression,
      student: expression,
      weight: optional,
    }),
  }),
  trips: group({
    ...tableShape,
    times: z.enum(['hhmm', 'minutes', 'hours']).optional(),
    codes: group({ activity: codes, mode: codes }).optional(),
    columns: group({
      household: expression,
      person: expression,
      order: optional,
      depart: expression,
      arrive: expression,
      mode: expression,
      from_activity: expression,
      to_activity: expression,
      from_place: optional,
      to_place: optional,
      from_zone: optional,
      to_zone: optional,
      distance: optional,
      with_child: optional,
    }),
  }),
  zones: group({
    ...tableShape,
    columns: z.object({ id: expression, district: optional }).catchall(expression),
  }).optional(),
  attractions: z.partialRecord(z.enum(PURPOSES), oneOrMore(word)).default({}),
  mode_shares_by: z.record(identifier, z.array(z.number())).default({}),
  bins: group({
    distance: z.number().positive().default(1),
    minutes: z.number().positive().default(5),
  }).prefault({}),
  periods: z
    .record(identifier, word)
    .default({ am: '06:00-09:00', md: '09:00-15:00', pm: '15:00-18:00', nt: '18:00-06:00' }),
};

export type SurveySpec = z.output<z.ZodObject<typeof surveyShape>>;
