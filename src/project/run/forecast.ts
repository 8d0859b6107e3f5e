import { join } from 'node:path';
import { InputError } from '../../../base/errors.js';
import { forecastReport } from '../../report/report.js';
import type { ForecastRunSummary } from '../../report/summary.js';
import { forecastLayers, summariseForecast } from '../landuse/layers.js';
import { forecastRunName, runsFolder } from '../run-folder.js';
import { Job, requireReplaceable, type RunOptions } from './job.js';
import { roadsLayer, zonesLayer } from './layers.js';
import { forecastOf, prepare } from './scenario.js';

/** Runs a scenario's land-use forecast alone, into the run `forecast` or `forecast-SCENARIO`. */
export async function forecastProject(
  folder: string,
  options: RunOptions = {},
): Promise<ForecastRunSummary> {
  const { scenario = 'base' } = options;
  const job = new Job(options);
  const prepared = await job.step('Reading inputs', () =>
    prepare(folder, scenario, job.problems, 'always'),
  );
  if (!prepared) throw new InputError(job.problems.errors);
  const { project, landUse } = prepared;
  if (!landUse)
    throw new InputError(
      project.settings.problem(
        [],
        'There is no `land_use` to forecast from.',
        'Add one; the demo has an example.',
      ),
    );
  const target = join(runsFolder(folder, options), forecastRunName(scenario));
  requireReplaceable(target, 'forecast');
  const forecast = await job.step('Forecasting land use', () =>
    forecastOf(prepared, job.problems, options.threads),
  );
  const summary = {
    name: project.name,
    scenario,
    zones: project.zones.list.length,
    forecast: summariseForecast(forecast),
    warnings: job.warnings(project),
  };
  await job.write(target, project, {
    kind: 'forecast',
    layers: [
      ['links', roadsLayer(project)],
      ['zones', zonesLayer(project, [])],
      ...forecastLayers(forecast),
    ],
    summary,
    report: forecastReport(summary),
  });
  return summary;
}
