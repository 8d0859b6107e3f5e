/** The parts of model.yaml that describe land use. `docs/land-use.md` explains each. */
import { z } from 'zod';
import { codes, optional, tableShape } from './table-schema.js';
import { expression, group, identifier, oneOrMore, word } from './schema-parts.js';

const located = { zone: optional.describe('Its zone; without this, its point or polygon says') };
const activities = { population: optional, retail_jobs: optional, other_jobs: optional };

const employers = group({
  ...tableShape,
  columns: group({
    ...located,
    name: optional,
    jobs: expression,
    retail: optional.describe('True for retail jobs'),
  }),
});

/** Under `zones`: sources whose sums by zone its columns may use. */
export const baseYearShape = {
  blocks: group({ ...tableShape, columns: z.object(located).catchall(expression) }).optional(),
  employers: employers.optional(),
  special_employers: employers.optional().describe('Added as given, after scaling'),
  workplace_controls: oneOrMore(
    group({
      ...tableShape,
      on: optional.describe("The zones' column that its id matches; the default is their id"),
      columns: group({ id: expression, jobs: expression }),
    }),
  ).optional(),
};

const constraint = group({
  ...tableShape,
  buffer_metres: optional.describe('How far to widen its shapes; lines and points need it'),
  slope_over: z.number().positive().optional().describe('For a GeoTIFF of heights: percent'),
  units: z.enum(['metres', 'feet']).optional().describe('Of its heights'),
  classes: oneOrMore(z.number())
    .optional()
    .describe('For a GeoTIFF: the values that cannot be built on'),
  no_data: z
    .enum(['allow', 'exclude'])
    .optional()
    .describe('For a GeoTIFF: what to do where it has none'),
});

export const landUseSchema = group({
  base_year: z.int(),
  step_years: z
    .int()
    .min(1)
    .optional()
    .describe('Adds periods this long between the control years'),
  networks: z
    .record(z.string().regex(/^\d+$/, 'must be keyed by years'), word)
    .default({})
    .describe('Each year with the scenario whose roads are open from then'),
  follows_projects: z
    .boolean()
    .optional()
    .describe("Whether each period's access is on the projects that are open at its start"),
  review: group({
    use_accepted: z
      .boolean()
      .default(true)
      .describe('Whether to use the changes that staff accepted in review'),
    trial_round: z
      .boolean()
      .default(false)
      .describe('Whether `serve` opens a round, if there is none, and prints a link to try'),
  }).prefault({}),
  jurisdictions: group({
    ...tableShape,
    elsewhere: word.optional().describe('The jurisdiction of zones that no polygon covers'),
    columns: group({
      name: expression,
      county: optional,
      group: optional.describe('Jurisdictions of a group share a job trend'),
    }),
  }).optional(),
  zoning: group({ ...tableShape, columns: group({ code: expression }) }).optional(),
  zoning_rules: group({
    ...tableShape,
    codes: group({ activity: codes }).optional(),
    columns: group({
      code: expression.default('code'),
      activity: expression.default('activity'),
      share: optional,
      density: optional,
    }).prefault({}),
  }).optional(),
  constraints: z
    .record(identifier, constraint)
    .default({})
    .describe('Developed land, and all else that cannot be built on'),
  history: group({
    ...tableShape,
    columns: group({
      jurisdiction: expression,
      year: expression,
      population: optional,
      jobs: optional,
    }),
  }).optional(),
  totals: group({
    ...tableShape,
    add_up: z
      .boolean()
      .default(false)
      .describe("Whether a jurisdiction's rows for a year are parts to be summed"),
    columns: group({ jurisdiction: expression, year: expression, ...activities }),
  }).optional(),
  county_controls: group({
    ...tableShape,
    columns: group({
      county: optional,
      year: expression,
      population: expression,
      retail_jobs: expression,
      other_jobs: expression,
      income_per_person: optional,
    }),
  }).optional(),
  ages: group({
    ...tableShape,
    columns: group({
      county: optional,
      year: expression,
      age_group: expression,
      population: expression,
    }),
  }).optional(),
  household_sizes: group({
    ...tableShape,
    columns: group({ age_group: expression, size: expression, weight: optional }),
  }).optional(),
  local_input: oneOrMore(
    group({
      ...tableShape,
      codes: group({ use: codes }).optional(),
      columns: group({
        ...located,
        year: expression,
        name: optional,
        use: optional,
        dwellings: optional,
        floor_area: optional,
        acres: optional,
        ...activities,
      }),
    }),
  ).optional(),
});

export type LandUseSettings = z.output<typeof landUseSchema>;
