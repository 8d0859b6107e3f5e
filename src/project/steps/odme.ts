/** `odme`: trips adjusted to counts, for a corridor study. No run ever reads what it writes. */
import { join } from 'node:path';
import { InputError, Problems, type Warn } from '../../../base/errors.js';
import { together, writeFiles } from '../../../base/output.js';
import { realColumn, type Table, tableOf } from '../../../base/table.js';
import { type CountFit, countFit } from '../../calibration/count-fit.js';
import { adjustTrips, type Loading, volumesAt } from '../../calibration/matrix-estimation.js';
import type { Count } from '../../calibration/observed.js';
import { idColumn } from '../../core/ids.js';
import { addScaled, dot, type MatrixSet, sum } from '../../core/matrix.js';
import type { OnProgress } from '../../core/progress.js';
import { readNetwork } from '../../formats/read-network.js';
import { requireApart, writeMatrices, writeTable } from '../../formats/write.js';
import { curvesOf } from '../../highway/delay.js';
import type { Link } from '../../network/network.js';
import { routerFor } from '../../routing/router.js';
import { InputFiles } from '../load/input-files.js';
import { openMapping } from '../load/mapping.js';
import { countsIn, Roads } from '../observed/counts.js';
import { countedAlone } from '../observed/segments.js';
import { Highway } from '../run/highway.js';
import { openLoops } from '../run/loops.js';
import { OBSERVED_FIELDS } from '../settings/observed-schema.js';
import { Settings } from '../settings/settings.js';
import { type DemandOptions, readClasses, readDemand, vehicleClass } from './demand.js';
import { compileWithTurns, setZones } from './inputs.js';

/** Give a `project`, or else `network`, `demand` and `counts`. */
export interface OdmeOptions extends Partial<DemandOptions> {
  project?: string;
  scenario?: string;
  /** A table of `from, to, count`, or of `link, count`. */
  counts?: string;
  /** The default is 20. */
  iterations?: number;
  /** The most that a pair's trips are multiplied or divided by. The default is 2. */
  limit?: number;
  threads?: number;
  onProgress?: OnProgress;
}

export interface OdmeResult {
  summary: {
    notice: string;
    iterations: number;
    fit_before: CountFit;
    fit_after: CountFit;
    trips_before: number;
    trips_after: number;
    /** The sum of the cells' changes, up or down, ÷ the trips; and the share of the trips whose pair is at the limit. */
    moved: number;
    at_limit: number;
  };
  /** Each is named `adjusted_` and then as it was. */
  trips: MatrixSet;
  /** `link_id, from, to, count, volume_before, volume_adjusted`. */
  links: Table;
}

const NOTICE =
  'These trips were adjusted to fit counts. They are no forecast, and their fit is no validation.';

interface Study {
  zones: readonly string[];
  /** By arc. */
  links: Link[];
  /** With its classes' names. */
  loadings: (Loading & { names: string[] })[];
  counts: Count<Link>[];
}

async function ofProject(
  folder: string,
  { scenario, threads, onProgress, warn }: OdmeOptions,
): Promise<Study> {
  const { project, loops } = await openLoops(folder, { scenario, threads, onProgress, warn });
  const { parameters, network, compiled, observed } = project;
  const [highway, vehicles] = [
    new Highway(project, threads),
    observed.counts.length > 0 ? (await loops.run()).demand.vehicles : [],
  ];
  return {
    zones: network.centroids.map(({ zone }) => zone),
    links: compiled.links,
    counts: observed.counts,
    loadings: vehicles.map((trips, p) => ({
      roads: highway.roads(p),
      classes: highway.classes(p, trips),
      names: Object.keys(parameters.classes).map(
        (name) => `${Object.keys(parameters.periods)[p]}_${name}`,
      ),
    })),
  };
}

async function ofFiles(options: DemandOptions & OdmeOptions, warn?: Warn): Promise<Study> {
  const [file, specs, problems] = [
    await readNetwork(options.network, true, options),
    await readClasses(options),
    new Problems(),
  ];
  const { zones, trips, placeOfZone } = await readDemand(options, specs);
  setZones(file, zones, placeOfZone);
  const compiled = await compileWithTurns(file, options);
  const context = {
    problems,
    settings: new Settings([{ tree: {}, locate: () => ({ file: options.counts }) }]),
    files: new InputFiles('', problems.warn),
    lookups: new Map(),
  };
  const { mapping } = await openMapping(
    context,
    [],
    { file: options.counts!, decimal: options.decimal },
    OBSERVED_FIELDS.counts,
  );
  const counts = countsIn(problems, new Roads(compiled.links), mapping);
  problems.warnings.forEach((warning) => warn?.(warning));
  problems.throwIfAny();
  const roads = {
    graph: compiled.graph,
    router: routerFor(compiled.graph, options.threads),
    curves: curvesOf(compiled, (link) => link),
  };
  const classes = specs.map((spec, c) => vehicleClass(file, compiled, spec, trips[c], options));
  return {
    zones,
    links: compiled.links,
    counts,
    loadings: [{ roads, classes, names: specs.map(({ name }) => name || 'trips') }],
  };
}

export async function odme(options: OdmeOptions): Promise<OdmeResult> {
  const { project, network, demand, iterations = 20, limit = 2, onProgress, warn } = options;
  if (
    [network, demand, options.counts].some(
      (given) => (given === undefined) === (project === undefined),
    )
  )
    throw new InputError({
      message: 'Matrix estimation takes a project, or three files.',
      remedy: 'Name a project alone, or give --network, --demand and --counts.',
    });
  if (!(limit > 1 && limit < Infinity))
    throw new InputError({ message: `The limit is ${limit}.`, remedy: 'It must be above 1.' });
  const {
    zones,
    links,
    loadings,
    counts: given,
  } = await (project === undefined
    ? ofFiles({ ...options, network: network!, demand: demand! }, warn)
    : ofProject(project, options));
  if (given.length === 0)
    throw new InputError({
      file: options.counts ?? project,
      message: 'There are no counts to fit.',
      remedy: 'Give some.',
    });
  const arcs = new Map(links.map((link, arc) => [link, arc]));
  const counts = given.map(({ count, parts }) => ({
    count,
    parts: parts.map(([link, weight]): [number, number] => [arcs.get(link)!, weight]),
  }));
  const onIteration = (iteration: number): void =>
    onProgress?.({ step: 'Adjusting trips', fraction: iteration / iterations });
  const {
    factors,
    before,
    after,
    iterations: done,
  } = adjustTrips(loadings, counts, { iterations, limit, gap: 1e-4, onIteration });

  const [all, counted] = [
    new Float64Array(factors.length),
    new Float64Array(links.length).fill(NaN),
  ];
  for (const { trips } of loadings.flatMap(({ classes }) => classes)) addScaled(all, trips, 1);
  for (const { count, parts } of counts)
    for (const arc of countedAlone(parts)) counted[arc] = count;
  const fitOf = (volumes: Float64Array): CountFit =>
    countFit(
      Array.from(volumesAt(counts, volumes), (volume, c) => ({ volume, count: counts[c].count })),
    );
  const shareOf = (measure: (factor: number) => number): number =>
    dot(all, factors.map(measure)) / (sum(all) || 1);
  const ids = {
    link_id: (link: Link) => link.id,
    from: (link: Link) => link.from.id,
    to: (link: Link) => link.to.id,
  };
  return {
    summary: {
      notice: NOTICE,
      iterations: done,
      fit_before: fitOf(before),
      fit_after: fitOf(after),
      trips_before: sum(all),
      trips_after: dot(all, factors),
      moved: shareOf((factor) => Math.abs(factor - 1)),
      at_limit: shareOf((factor) => +(factor === limit || factor === 1 / limit)),
    },
    trips: {
      zones,
      matrices: new Map(
        loadings.flatMap(({ classes, names }) =>
          classes.map(({ trips }, c) => [
            `adjusted_${names[c]}`,
            trips.map((count, cell) => count * factors[cell]),
          ]),
        ),
      ),
    },
    links: tableOf([
      ...Object.entries(ids).map(([name, id]) => idColumn(name, links.map(id))),
      ...Object.entries({ count: counted, volume_before: before, volume_adjusted: after }).map(
        ([name, values]) => realColumn(name, values.subarray(0, links.length)),
      ),
    ]),
  };
}

/** All or none. Returns their paths. */
export async function writeOdme(
  folder: string,
  { trips, links }: OdmeResult,
  inputs: string[],
): Promise<string[]> {
  const paths = ['adjusted_trips.omx', 'adjusted_links.csv', 'NOTICE.txt'].map((name) =>
    join(folder, name),
  );
  for (const path of paths) requireApart(path, inputs);
  await together(async () => {
    await writeMatrices(paths[0], trips);
    await writeTable(paths[1], links);
    await writeFiles(new Map([[paths[2], `${NOTICE}\n`]]));
  });
  return paths;
}
