/** GDAL as WebAssembly, loaded on first use. It sees only the bytes that we hand it. */
import { createRequire } from 'node:module';
import { dirname, relative } from 'node:path';
import { InputError } from '../base/errors.js';

export interface GdalLayerInfo {
  name: string;
  featureCount: number;
  fidColumnName?: string;
  fields: { name: string; type: string }[];
  geometryFields: {
    coordinateSystem?: { wkt: string; projjson?: { id?: { authority: string; code: number } } };
  }[];
}

interface GdalDataset {
  info?: { layers?: GdalLayerInfo[] };
}

/** The Emscripten module: GDAL's C functions, memory and file system. */
export interface GdalModule {
  HEAPF64: Float64Array;
  _malloc(bytes: number): number;
  _free(pointer: number): void;
  ccall(name: string, returns: string | null, types: string[], values: unknown[]): number;
  FS: {
    mkdir(path: string): void;
    rmdir(path: string): void;
    unlink(path: string): void;
    readdir(path: string): string[];
    readFile(path: string): Uint8Array;
    writeFile(path: string, data: Uint8Array | string, options: { canOwn: boolean }): void;
  };
}

interface Gdal {
  Module: GdalModule;
  open(path: string): Promise<{ datasets: GdalDataset[] }>;
  close(dataset: GdalDataset): Promise<void>;
  ogr2ogr(dataset: GdalDataset, options: string[], name: string): Promise<unknown>;
}

export interface OpenDataset {
  layers: GdalLayerInfo[];
  /** Runs ogr2ogr and returns the files it wrote, by extension. */
  translate(options: string[]): Promise<Map<string, Uint8Array>>;
}

let loading: Promise<Gdal> | undefined;
let queue: Promise<unknown> = Promise.resolve();
let complaints: string[] = [];

function load(): Promise<Gdal> {
  const require = createRequire(import.meta.url);
  const start = require('gdal3.js/node.js') as (options: object) => Promise<Gdal>;
  const folder = dirname(require.resolve('gdal3.js/dist/package/gdal3.node.js'));
  return start({
    // Its loader takes only a path relative to the working folder.
    path: relative(process.cwd(), folder) || '.',
    // The Arrow path of GDAL 3.8 fails on features that have no shape.
    env: { OGR2OGR_USE_ARROW_API: 'NO' },
    logHandler: () => undefined,
    errorHandler: (line: string) => complaints.push(line),
  });
}

/** GDAL keeps global state, so its users take turns. */
function inTurn<T>(action: (gdal: Gdal) => T | Promise<T>): Promise<T> {
  const result = queue.then(async () => {
    const gdal = await (loading ??= load());
    complaints = [];
    gdal.Module.ccall('CPLErrorReset', null, [], []);
    return action(gdal);
  });
  queue = result.catch(() => undefined);
  return result;
}

export function withGdalModule<T>(action: (module: GdalModule) => T): Promise<T> {
  return inTurn((gdal) => action(gdal.Module));
}

function firstError(): string | undefined {
  return complaints.find((line) => line.startsWith('ERROR'))?.replace(/^ERROR \d+: /, '');
}

function drain({ FS }: GdalModule, folder: string): Map<string, Uint8Array> {
  const names = FS.readdir(folder).filter((name) => name !== '.' && name !== '..');
  const files = new Map(names.map((name) => [name, FS.readFile(`${folder}/${name}`)]));
  for (const name of names) FS.unlink(`${folder}/${name}`);
  return files;
}

export interface GdalInput {
  /** The user's file, for messages. */
  file: string;
  remedy: string;
  /** The name of the file to open. Without it the files are opened as a File Geodatabase. */
  main?: string;
  files: Map<string, Uint8Array | string>;
}

export function withDataset<T>(
  { file, remedy, main, files }: GdalInput,
  action: (dataset: OpenDataset) => Promise<T>,
): Promise<T> {
  const folder = main ? '/input/data' : '/input/data.gdb';
  const refusal = (cause?: string): InputError => {
    const reason = (cause ?? 'not a file of this format').replaceAll(`${folder}/`, '');
    return new InputError({ file, message: `GDAL reports: ${reason.replace(/\.$/, '')}.`, remedy });
  };
  return inTurn(async (gdal) => {
    const { FS } = gdal.Module;
    FS.mkdir(folder);
    let dataset: GdalDataset | undefined;
    try {
      for (const [name, data] of files) FS.writeFile(`${folder}/${name}`, data, { canOwn: true });
      const opened = await gdal.open(main ? `${folder}/${main}` : folder).catch(() => undefined);
      const open = (dataset = opened?.datasets[0]);
      if (!open) throw refusal(firstError());
      return await action({
        layers: open.info?.layers ?? [],
        async translate(options) {
          complaints = [];
          gdal.Module.ccall('CPLErrorReset', null, [], []);
          const failed = await gdal.ogr2ogr(open, options, 'out').then(
            () => false,
            () => true,
          );
          const written = [...drain(gdal.Module, '/output')];
          if (failed || firstError()) throw refusal(firstError());
          return new Map(written.map(([name, bytes]) => [name.slice('out'.length), bytes]));
        },
      });
    } finally {
      if (dataset) await gdal.close(dataset);
      drain(gdal.Module, folder);
      FS.rmdir(folder);
    }
  });
}

export function crsOfLayer(layer: GdalLayerInfo): string | undefined {
  const system = layer.geometryFields[0]?.coordinateSystem;
  // A GeoPackage with no projection names one of two placeholders.
  if (!system || /^\w+\["Undefined/i.test(system.wkt)) return undefined;
  const id = system.projjson?.id;
  return id?.authority === 'EPSG' ? `EPSG:${id.code}` : system.wkt;
}
