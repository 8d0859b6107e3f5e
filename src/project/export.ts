/** Hands over a finished run's layers, and explains its forecast. */
import { textsOf } from '../../base/columns.js';
import { InputError, type Warn } from '../../base/errors.js';
import { writeFiles } from '../../base/output.js';
import { extensionOf } from '../../base/source.js';
import { findColumn } from '../../base/table.js';
import type { Layer } from '../../geo/layer.js';
import { IdIndex } from '../core/ids.js';
import { readLayer } from '../formats/read.js';
import { holdsShapes, requireApart, writeLayer, writeTable } from '../formats/write.js';
import { explainZone, type Explanation } from '../landuse/explain.js';
import type { SurfaceOptions } from './landuse/exports.js';
import { type Run, type RunLocation, runWithLayer } from './run-folder.js';

/** A run's layers by name, from its files or from a cache. */
export type LayerReader = (name: string) => Promise<Layer>;

function readerOf(run: Run): LayerReader {
  const layers = new Map<string, Promise<Layer>>();
  return (name) => {
    if (!layers.has(name)) layers.set(name, readLayer(run.layerFile(name)));
    return layers.get(name)!;
  };
}

/** The bytes of the forecast's workbook or surface, if that is what `file` asks for. */
export async function encodeForecast(
  run: Run,
  read: LayerReader,
  layer: string,
  file: string,
  options: SurfaceOptions,
): Promise<Uint8Array | undefined> {
  const isSurface = ['.tif', '.tiff'].includes(extensionOf(file));
  if (layer !== 'forecast' || !(isSurface || extensionOf(file) === '.xlsx')) return undefined;
  const { densitySurface, forecastWorkbook } = await import('./landuse/exports.js');
  if (isSurface) return densitySurface(await read('forecast'), run.manifest.model.units, options);
  return forecastWorkbook(
    await read('forecast'),
    await read('jurisdictions'),
    await read('totals'),
    file,
  );
}

export interface ExportOptions extends RunLocation, SurfaceOptions {
  layer: string;
  out: string;
  warn?: Warn;
}

/** Returns the number of features. */
export async function exportLayer(project: string, options: ExportOptions): Promise<number> {
  const { layer: name, out, crs, warn, year, activity } = options;
  const run = runWithLayer(project, name, options);
  requireApart(out, run.inputs(project));
  await run.warnIfStale(project, warn);
  if ((year !== undefined || activity !== undefined) && !/\.tiff?$/i.test(out)) {
    throw new InputError({
      message: '--year and --activity choose what a .tif of the forecast shows.',
      remedy: 'Leave them out: the layer has every year.',
    });
  }
  const read = readerOf(run);
  const layer = await read(name);
  const bytes = await encodeForecast(run, read, name, out, options);
  if (bytes) await writeFiles(new Map([[out, bytes]]));
  else if (layer.geometries.some(Boolean) || holdsShapes(out))
    await writeLayer(out, layer, { crs, warn });
  else await writeTable(out, layer, { warn });
  return layer.rowCount;
}

export async function explainRow(run: Run, read: LayerReader, row: number): Promise<Explanation> {
  const [forecast, allocation, totals] = await Promise.all(
    ['forecast', 'allocation', 'totals'].map(read),
  );
  return explainZone({ forecast, allocation, totals }, row, run.manifest.model.land_use!.base_year);
}

/** Says why a zone's forecast is what it is. */
export async function explainForecast(
  project: string,
  zone: string,
  options: RunLocation & { warn?: Warn } = {},
): Promise<Explanation> {
  const run = runWithLayer(project, 'forecast', options);
  await run.warnIfStale(project, options.warn);
  const read = readerOf(run);
  const row = new IdIndex(textsOf(findColumn(await read('forecast'), 'zone')!) as string[]).indexOf(
    zone,
  );
  if (row < 0)
    throw new InputError({
      file: run.folder,
      message: `There is no zone ${zone}.`,
      remedy: 'Check the id.',
    });
  return explainRow(run, read, row);
}
