/** A batch's file, and the jobs that it stands for: scenarios × the grid's points × the hypercube's samples. */
import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { z } from 'zod';
import { InputError } from '../../../base/errors.js';
import { LIMITS } from '../../../base/limits.js';
import { stemOf } from '../../../base/source.js';
import { formatNumber, quoted, suggestion } from '../../../base/words.js';
import { type Random, seededRandom } from '../../core/random.js';
import { readSettings, scenarioNames } from '../settings/scenarios.js';
import { group, oneOrMore, word } from '../settings/schema-parts.js';
import {
  readYamlLayer,
  Settings,
  type SettingsLayer,
  type Tree,
  valueAt,
} from '../settings/settings.js';

const value = z.union([z.number(), z.string(), z.boolean()], { error: 'must be a single value' });

const batchSchema = group({
  format: z.literal(1),
  scenarios: oneOrMore(word).default(['base']),
  grid: z.record(z.string(), z.array(value).min(1)).default({}),
  hypercube: group({
    samples: z.int().min(2).max(LIMITS.batchJobs),
    seed: z.int().min(0).default(1),
    ranges: z.record(
      z.string(),
      z.tuple([z.number(), z.number()], { error: 'must be [least, most]' }),
    ),
  }).optional(),
});

/** By a setting's path, with dots between its parts. */
export type Values = Record<string, z.output<typeof value>>;

export interface BatchJob {
  /** Of its run. */
  name: string;
  scenario: string;
  values: Values;
}

export interface BatchPlan {
  name: string;
  jobs: BatchJob[];
  /** The paths of the settings that differ between jobs. */
  varied: string[];
  /** The job's values, as settings that know their place in the batch's file. */
  variationOf(job: BatchJob): SettingsLayer | undefined;
}

/** Each setting takes one value from each of `samples` equal parts of its range, in an order of its own. */
export function latinHypercube(
  ranges: Record<string, [number, number]>,
  samples: number,
  random: Random,
): Values[] {
  const points = Array.from({ length: samples }, (): Values => ({}));
  for (const [path, [least, most]] of Object.entries(ranges)) {
    const order = points.map((point) => ({ point, key: random() })).sort((a, b) => a.key - b.key);
    order.forEach(
      ({ point }, part) => (point[path] = least + ((most - least) * (part + random())) / samples),
    );
  }
  return points;
}

export function variationOf(
  values: Values,
  locate: SettingsLayer['locate'] = () => ({}),
): SettingsLayer | undefined {
  const layers = Object.entries(values).map(([path, own]) => ({
    tree: path.split('.').reduceRight<unknown>((inner, key) => ({ [key]: inner }), own) as Tree,
    locate,
  }));
  return layers.length > 0 ? { tree: new Settings(layers).tree, locate } : undefined;
}

/** A file that was asked for but is not there is named all the same, so that reading it says so. */
function batchFile(project: string, given?: string): string | undefined {
  if (!given)
    return ['batch.yaml', 'batch.yml'].map((name) => join(project, name)).find(existsSync);
  const inProject = join(project, given);
  const likelier = basename(given) === given ? inProject : given;
  return [given, inProject].find(existsSync) ?? likelier;
}

/** With no file, and no batch.yaml in the project, it is every scenario as it stands. */
export function planBatch(project: string, given?: string): BatchPlan {
  const known = scenarioNames(project);
  const file = batchFile(project, given);
  if (!file)
    return {
      name: 'scenarios',
      jobs: known.map((name) => ({ name, scenario: name, values: {} })),
      varied: [],
      variationOf: () => undefined,
    };
  const layer = readYamlLayer(file);
  const settings = new Settings([layer]);
  const { scenarios, grid, hypercube } = settings.parse(batchSchema);
  const refusal = (path: PropertyKey[], message: string, remedy: string): InputError =>
    new InputError(settings.problem(path, message, remedy));
  const places = [
    ...Object.keys(grid).map((path) => ['grid', path]),
    ...Object.keys(hypercube?.ranges ?? {}).map((path) => ['hypercube', 'ranges', path]),
  ];
  const paths = places.map((place) => place.at(-1)!);
  paths.forEach((path, p) => {
    if (paths.some((other, o) => o !== p && `${path}.`.startsWith(`${other}.`)))
      throw refusal(places[p], `${path} is varied twice.`, 'Keep one of the two.');
  });
  scenarios.forEach((scenario, s) => {
    if (!known.includes(scenario))
      throw refusal(
        ['scenarios', s],
        `There is no scenario ${quoted(scenario)}.`,
        suggestion(scenario, known),
      );
    const { tree } = readSettings(project, scenario);
    paths.forEach((path, p) => {
      const keys = path.split('.');
      if (keys.some((_, depth) => Array.isArray(valueAt(tree, keys.slice(0, depth)))))
        throw refusal(
          places[p],
          `${path} lies within a list, which it would replace.`,
          'Write that list of one as a plain group, or give each of its edits a project of its own.',
        );
    });
  });
  const count = Object.values(grid).reduce(
    (all, own) => all * own.length,
    scenarios.length * (hypercube?.samples ?? 1),
  );
  if (count > LIMITS.batchJobs)
    throw refusal(
      ['grid'],
      `This makes ${formatNumber(count)} runs; the limit is ${formatNumber(LIMITS.batchJobs)}.`,
      'Sample with a `hypercube` instead.',
    );
  const points = Object.entries(grid).reduceRight(
    (rest, [path, own]) =>
      own.flatMap((one) => rest.map((others): Values => ({ [path]: one, ...others }))),
    hypercube
      ? latinHypercube(hypercube.ranges, hypercube.samples, seededRandom(hypercube.seed))
      : [{}],
  );
  const locate: SettingsLayer['locate'] = (path) =>
    layer.locate(places.find((place) => `${place.at(-1)}.`.startsWith(`${path.join('.')}.`)) ?? []);
  return {
    name: stemOf(file),
    jobs: [...new Set(scenarios)].flatMap((scenario) =>
      points.map((values, p) => ({
        name:
          paths.length > 0
            ? `${scenario}-${`${p + 1}`.padStart(`${points.length}`.length, '0')}`
            : scenario,
        scenario,
        values,
      })),
    ),
    varied: paths,
    variationOf: ({ values }) => variationOf(values, locate),
  };
}
