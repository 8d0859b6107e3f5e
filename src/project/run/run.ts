import { join } from 'node:path';
import { InputError } from '../../../base/errors.js';
import type { Layer } from '../../../geo/layer.js';
import type { Matrix, MatrixSet } from '../../core/matrix.js';
import { once } from '../../core/once.js';
import { MILES_PER } from '../../core/units.js';
import { runReport } from '../../report/report.js';
import type { RunSummary } from '../../report/summary.js';
import { householdLayers, summariseHouseholds } from '../households/layers.js';
import type { Project } from '../load/project.js';
import { baseYearChanges, stampOf } from '../review/accepted.js';
import { runsFolder } from '../run-folder.js';
import { type Demand, runDemand, type Skims } from './demand.js';
import { amongZones, Highway, type PeriodResult } from './highway.js';
import { Job, requireReplaceable, type RunOptions } from './job.js';
import { linksLayer, loadedLinks, turnsLayer, zonesLayer } from './layers.js';
import { forecastOf, projectInYear } from './land-use.js';
import { prepare } from './scenario.js';
import { summarise } from './summarise.js';

function matricesOf(
  { network, parameters, model }: Project,
  skims: Skims,
  demand: Demand,
  { selections }: Highway,
): Record<string, MatrixSet> {
  const zones = network.centroids.map(({ zone }) => zone);
  const reachable = (skim: Matrix, unit: number): Matrix =>
    skim.map((value) => (value < Infinity ? value / unit : NaN));
  const trips = Object.keys(parameters.periods).flatMap((period, p) =>
    Object.keys(parameters.classes).map(
      (name, c) => [`${period}_${name}`, demand.vehicles[p][c]] as const,
    ),
  );
  const selected = [...selections].map(
    ([name, selection]) => [`select_${name}`, selection.trips] as const,
  );
  return {
    'skims.omx': {
      zones,
      matrices: new Map([
        ['time', reachable(skims.time, 1)],
        ['distance', reachable(skims.distance, MILES_PER[model.units])],
      ]),
    },
    'trips.omx': { zones, matrices: new Map([...trips, ...selected]) },
  };
}

/** Runs a scenario and writes its folder, which replaces the last one only when it is whole. */
export async function runProject(folder: string, options: RunOptions = {}): Promise<RunSummary> {
  const { scenario = 'base', onProgress, threads } = options;
  const job = new Job(options);
  const { problems } = job;
  const prepared = await job.step('Reading inputs', () =>
    prepare(folder, scenario, problems, 'if future'),
  );
  if (!prepared) throw new InputError(problems.errors);
  const target = join(runsFolder(folder, options), scenario);
  requireReplaceable(target, 'travel');
  const made =
    prepared.landUse &&
    (await job.step('Forecasting land use', () => forecastOf(prepared, problems, threads)));
  const project = made
    ? await job.step(`Moving to ${prepared.project.model.year}`, () =>
        projectInYear(prepared.project, made.forecast, problems),
      )
    : prepared.project;

  const highway = new Highway(project, threads);
  const skims = await job.step('Finding paths', () => highway.skims());
  const transit =
    project.transit && new (await import('./transit.js')).TransitModel(project, threads);
  const clear = once(() => ({ carTimes: amongZones(project, skims.time) }));
  const households =
    project.households &&
    (await job.step('Dividing households', () =>
      project.households!(
        { car: clear().carTimes, transit: transit && (() => transit.weightedTimes(clear())) },
        threads,
      ),
    ));
  const generated = project.generate(households?.trips ?? new Map<string, Float64Array>());
  problems.throwIfAny();
  const demand = await job.step('Distributing trips', () =>
    runDemand(project, generated, skims, problems.warn, onProgress),
  );
  const plans =
    transit &&
    (await job.step('Choosing lots', () =>
      project.transit!.trips.map((trips, p) => transit.plan(p, trips, clear(), demand.vehicles[p])),
    ));
  const periods: PeriodResult[] = [];
  for (const [p, period] of Object.keys(project.parameters.periods).entries()) {
    periods.push(
      await job.step(`Assigning ${period}`, () =>
        highway.assign(p, demand.vehicles[p], problems.warn, onProgress),
      ),
    );
  }

  const zones = zonesLayer(project, demand.purposes);
  const riders =
    transit &&
    (await job.step('Loading transit', () => {
      const traffic = { ...clear(), times: periods.map(({ times }) => times) };
      return transit.output(
        plans!.map((plan, p) => transit.load(p, plan, traffic)),
        traffic,
        zones,
        problems.warn,
      );
    }));
  const links = loadedLinks(project, highway, periods);
  const summary = {
    ...summarise(project, demand, periods, links, job.warnings(project)),
    household_types: households && summariseHouseholds(households),
    transit: riders?.summary,
    forecast: made?.summary,
    review: prepared.review,
  };
  const layers: [string, Layer][] = [
    ['links', linksLayer(project, links)],
    ['zones', zones],
    ...(households ? householdLayers(households, zones) : []),
    ...(riders?.layers ?? []),
  ];
  if (project.model.outputs.junctions) layers.push(['turns', turnsLayer(project, periods)]);
  await job.write(target, project, {
    kind: 'travel',
    layers: [...layers, ...(made?.layers() ?? [])],
    review: stampOf(made ? prepared.project.changes : baseYearChanges(project.changes)),
    matrices: {
      ...matricesOf(project, skims, demand, highway),
      ...(riders &&
        project.model.outputs.transit_skims?.length !== 0 && { 'transit_skims.omx': riders.skims }),
    },
    summary,
    report: runReport(
      summary,
      project.model.units,
      links.filter((link) => link.count > 0),
    ),
  });
  return summary;
}
