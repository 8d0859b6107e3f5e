import { lstatSync } from 'node:fs';
import { basename, join } from 'node:path';
import { LRUCache } from 'lru-cache';
import { findColumn, integerColumn } from '../base/table.js';
import type { Layer } from '../geo/layer.js';
import { type TileCutter, tileCutter } from '../geo/tiles.js';
import { readLayer } from '../src/formats/read.js';
import { listRuns, type Manifest, Run } from '../src/project/run-folder.js';
import { HttpError, type Packed } from './http.js';

const RUNS_IN_MEMORY = 6;
const CACHE_BYTES = 128_000_000;
const TILE_FIELDS = new Map([
  ['zones', ['zone', 'area_type']],
  ['forecast', ['zone', 'jurisdiction']],
  ['developable', ['zone', 'code']],
  ['jurisdictions', ['jurisdiction']],
  ['transit_routes', ['route_id', 'name', 'mode', 'colour']],
  ['transit_segments', ['route_id', 'direction', 'order', 'colour', 'length']],
  ['transit_stops', ['stop_id', 'name']],
  ['transit_lots', ['lot_id', 'name']],
  ['transit_access', ['zone']],
  ['counts', ['station', 'link_id']],
  ['travel', ['zone', 'district']],
  ['desire_lines', ['from', 'to', 'trips']],
]);

/** One finished run, with its layers read as they are first asked for. */
export class OpenRun {
  private readonly layers = new Map<string, Promise<Layer>>();
  private readonly cutters = new Map<string, TileCutter>();

  constructor(
    readonly run: Run,
    /** Changes whenever the run is replaced. */
    readonly stamp: string,
  ) {}

  /** A plain file of the run's own folder: links could lead outside it. */
  file(name: string): string {
    const path = join(this.run.folder, basename(name));
    if (lstatSync(path, { throwIfNoEntry: false })?.isFile()) return path;
    throw new HttpError(404, 'The run has no such file.');
  }

  get layerNames(): string[] {
    return this.run.manifest.layers;
  }

  protected read(name: string): Promise<Layer> {
    return readLayer(this.file(`${name}.fgb`));
  }

  layer(name: string): Promise<Layer> {
    if (!this.layerNames.includes(name)) throw new HttpError(404, 'The run has no such layer.');
    if (!this.layers.has(name)) this.layers.set(name, this.read(name));
    return this.layers.get(name)!;
  }

  /** What tiles carry: ids, and what the backdrop is drawn from. Values travel separately. */
  async tileLayer(name: string): Promise<Layer> {
    const layer = await this.layer(name);
    const columns = (TILE_FIELDS.get(name) ?? ['link_id', 'name']).flatMap(
      (field) => findColumn(layer, field) ?? [],
    );
    if (name !== 'links') return { ...layer, columns };
    const { facilities } = this.run.manifest.parameters;
    const ranks = [...findColumn(layer, 'facility')!.values].map(
      (facility) => facilities[facility!].rank,
    );
    return { ...layer, columns: [...columns, integerColumn('rank', ranks)] };
  }

  async cutter(name: string): Promise<TileCutter> {
    const layer = this.cutters.has(name) ? undefined : await this.tileLayer(name);
    if (layer && !this.cutters.has(name)) this.cutters.set(name, tileCutter(layer, name));
    return this.cutters.get(name)!;
  }
}

/** The runs in a folder. A run that is replaced while the server is up is read afresh. */
export class RunStore {
  private readonly runs = new LRUCache<string, OpenRun>({ max: RUNS_IN_MEMORY });
  private readonly bodies = new LRUCache<string, Packed>({
    maxSize: CACHE_BYTES,
    sizeCalculation: ({ gzipped }) => gzipped.buffer.byteLength + 500,
  });

  constructor(readonly folder: string) {}

  names(): string[] {
    return listRuns(this.folder);
  }

  manifest(name: string): Manifest {
    return new Run(this.folder, name).manifest;
  }

  open(name: string): OpenRun {
    const known = this.runs.get(name);
    const stats =
      known || this.names().includes(name)
        ? lstatSync(join(this.folder, name, 'manifest.json'), { throwIfNoEntry: false })
        : undefined;
    if (!stats?.isFile()) throw new HttpError(404, 'There is no such run.');
    const stamp = `${name}/${stats.ino}/${stats.mtimeMs}`;
    if (known?.stamp !== stamp) this.runs.set(name, new OpenRun(new Run(this.folder, name), stamp));
    return this.runs.get(name)!;
  }

  /** The body for `key` within this version of the run, made once. */
  async cached(
    run: OpenRun,
    key: string,
    make: () => Promise<Packed | undefined>,
  ): Promise<Packed | undefined> {
    const full = `${run.stamp}/${key}`;
    const known = this.bodies.get(full);
    const body = known ?? (await make());
    if (body && !known) this.bodies.set(full, body);
    return body;
  }
}
