import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, Problems, type Warn } from '../../../base/errors.js';
import { replaceFolder } from '../../../base/output.js';
import { VERSION } from '../../../base/package.js';
import type { OnProgress } from '../../core/progress.js';
import { MILES_PER } from '../../core/units.js';
import { writeLayer, writeMatrices } from '../../formats/write.js';
import { runReport } from '../../report/report.js';
import type { RunSummary } from '../../report/summary.js';
import { loadProject } from '../load/project.js';
import { type Manifest, RUN_FORMAT, type RunLocation, runsFolder } from '../run-folder.js';
import { runDemand } from './demand.js';
import { Highway } from './highway.js';
import { linksLayer, loadedLinks, turnsLayer, zonesLayer } from './layers.js';
import { summarise } from './summarise.js';

export interface RunOptions extends RunLocation {
  /** The default is one for each core. Results do not depend on it. */
  threads?: number;
  onProgress?: OnProgress;
  /** Told of each warning as it arises. The summary lists them too. */
  warn?: Warn;
}

/** A run replaces its whole folder, so it must never be pointed at other files. */
function requireReplaceable(folder: string): void {
  if (
    !existsSync(folder) ||
    existsSync(join(folder, 'manifest.json')) ||
    readdirSync(folder).length === 0
  )
    return;
  const message = 'This folder holds other files than a run, and a run would replace them.';
  throw new InputError({
    file: folder,
    message,
    remedy: 'Move it, or choose another place with --runs.',
  });
}

/** Runs a scenario and writes its folder, which replaces the last one only when it is whole. */
export async function runProject(folder: string, options: RunOptions = {}): Promise<RunSummary> {
  const { scenario = 'base', onProgress } = options;
  const problems = new Problems();
  const timings: Record<string, number> = {};
  let told = 0;
  const step = async <T>(name: string, action: () => T | Promise<T>): Promise<T> => {
    onProgress?.({ step: name, fraction: 0 });
    const start = performance.now();
    const result = await action();
    timings[name] = Math.round(performance.now() - start) / 1000;
    for (; told < problems.warnings.length; told++) options.warn?.(problems.warnings[told]);
    // Lets signal handlers and timers run between long computations.
    await new Promise(setImmediate);
    return result;
  };

  const project = await step('Reading inputs', () => loadProject(folder, scenario, problems));
  if (!project) throw new InputError(problems.errors);
  const target = join(runsFolder(folder, options), scenario);
  requireReplaceable(target);
  const { parameters, model } = project;
  const highway = new Highway(project, options.threads);
  const skims = await step('Finding paths', () => highway.skims());
  const demand = await step('Distributing trips', () =>
    runDemand(project, skims, problems.warn, onProgress),
  );
  const periods = [];
  for (const [p, period] of Object.keys(parameters.periods).entries()) {
    periods.push(
      await step(`Assigning ${period}`, () =>
        highway.assign(p, demand.vehicles[p], problems.warn, onProgress),
      ),
    );
  }

  onProgress?.({ step: 'Writing results', fraction: 0 });
  const links = loadedLinks(project, highway, periods);
  const summary = summarise(project, demand, periods, links, problems.warnings);
  const layers = new Map([
    ['links', linksLayer(project, links)],
    ['zones', zonesLayer(project, demand)],
    ...project.backdrop,
  ]);
  if (model.outputs.junctions) layers.set('turns', turnsLayer(project, periods));
  const zones = project.network.centroids.map(({ zone }) => zone);
  const reachable = (skim: Float64Array, unit: number): Float64Array =>
    skim.map((value) => (value < Infinity ? value / unit : NaN));
  const trips = Object.keys(parameters.periods).flatMap((period, p) =>
    Object.keys(parameters.classes).map(
      (name, c) => [`${period}_${name}`, demand.vehicles[p][c]] as const,
    ),
  );
  await replaceFolder(target, async (staging) => {
    for (const [name, layer] of layers) await writeLayer(join(staging, `${name}.fgb`), layer);
    await writeMatrices(join(staging, 'skims.omx'), {
      zones,
      matrices: new Map([
        ['time', reachable(skims.time, 1)],
        ['distance', reachable(skims.distance, MILES_PER[model.units])],
      ]),
    });
    await writeMatrices(join(staging, 'trips.omx'), {
      zones,
      matrices: new Map([
        ...trips,
        ...[...highway.selections].map(
          ([name, selection]) => [`select_${name}`, selection.trips] as const,
        ),
      ]),
    });
    const manifest: Manifest = {
      format: RUN_FORMAT,
      version: VERSION,
      scenario,
      finished: new Date().toISOString(),
      inputs: project.files.hashes,
      model,
      parameters,
      layers: [...layers.keys()],
      timings,
    };
    writeFileSync(
      join(staging, 'report.html'),
      runReport(
        summary,
        model.units,
        links.filter((link) => link.count > 0),
      ),
    );
    writeFileSync(join(staging, 'summary.json'), `${JSON.stringify(summary, null, 2)}\n`);
    writeFileSync(join(staging, 'manifest.json'), `${JSON.stringify(manifest, null, 2)}\n`);
  });
  return summary;
}
