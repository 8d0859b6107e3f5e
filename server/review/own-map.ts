import { LRUCache } from 'lru-cache';
import { boundsOf, type Layer } from '../../geo/layer.js';
import { innerPoint } from '../../geo/measure.js';
import type { Desk } from '../../src/project/review/desk.js';
import type { FrozenForecast } from '../../src/project/review/frozen.js';
import { ownLayer, ownLayerNames } from '../../src/project/review/own-layers.js';
import { OpenRun } from '../open-run.js';

/** A frozen forecast whose layers hold only what one jurisdiction may see. */
class OwnMap extends OpenRun {
  constructor(
    private readonly frozen: FrozenForecast,
    private readonly jurisdiction: number,
  ) {
    super(frozen.run, `${frozen.run.folder}#${jurisdiction}`);
  }

  override get layerNames(): string[] {
    return ownLayerNames(this.frozen);
  }

  protected override read(name: string): Promise<Layer> {
    return ownLayer(this.frozen, this.jurisdiction, name);
  }
}

const maps = new LRUCache<string, OwnMap>({ max: 150 });

export function ownMap({ frozen, review }: Desk): OpenRun {
  const map = new OwnMap(frozen, review.position);
  if (!maps.has(map.stamp)) maps.set(map.stamp, map);
  return maps.get(map.stamp)!;
}

/** What the client needs to draw it. */
export async function describeMap(map: OpenRun, basemap?: URL): Promise<object> {
  const layers = await Promise.all(
    map.layerNames.map(
      async (name) =>
        [name, { bounds: boundsOf((await map.layer(name)).geometries) ?? null }] as const,
    ),
  );
  const { units, map: settings } = map.run.manifest.model;
  return {
    layers: Object.fromEntries(layers),
    zone_points: (await map.layer('zones')).geometries.map((shape) => shape && innerPoint(shape)),
    units,
    drive_on: settings.drive_on,
    basemap: basemap?.href ?? null,
  };
}
