/** The roads and turn restrictions of an OpenStreetMap PBF extract. It is read twice, so that only the roads' nodes are held. */
import { createReadStream, statSync } from 'node:fs';
import { pipeline, type TransformCallback } from 'node:stream';
import { OSMTransform } from 'osm-pbf-parser-node';
import { InputError } from '../../base/errors.js';
import type { Extract, Tags } from '../network/osm/roads.js';

interface Element {
  type?: 'node' | 'way' | 'relation';
  id: number;
  tags?: Tags;
  lon: number;
  lat: number;
  refs: number[];
  members: { type: string; ref: number; role: string }[];
}

/** The library throws from inside its stream, where nobody could catch it. */
class Blocks extends OSMTransform {
  override _transform(chunk: unknown, encoding: BufferEncoding, next: TransformCallback): void {
    try {
      super._transform(chunk, encoding, next);
    } catch (error) {
      next(error as Error);
    }
  }

  override _flush(done: TransformCallback): void {
    try {
      super._flush(done);
    } catch (error) {
      done(error as Error);
    }
  }
}

async function eachElement(
  file: string,
  withTags: boolean,
  visit: (element: Element) => void,
): Promise<void> {
  const blocks = new Blocks({ withTags: { node: false, way: withTags, relation: withTags } });
  try {
    for await (const block of pipeline(
      createReadStream(file, { highWaterMark: 2 ** 20 }),
      blocks,
      () => undefined,
    ))
      (block as Element[]).forEach(visit);
  } catch {
    throw new InputError({
      file,
      message: 'This is not an OpenStreetMap PBF file, or it is cut short.',
      remedy: 'Download the extract again, as .osm.pbf.',
    });
  }
}

export async function readOsm(file: string, isRoad: (tags: Tags) => boolean): Promise<Extract> {
  if (!statSync(file, { throwIfNoEntry: false })?.isFile())
    throw new InputError({
      file,
      message: 'There is no such file.',
      remedy: 'Name an .osm.pbf extract.',
    });
  const extract: Extract = { ways: [], restrictions: [], points: new Map() };
  await eachElement(file, true, ({ type, id, tags = {}, refs, members }) => {
    if (type === 'way' && isRoad(tags)) extract.ways.push({ id, tags, nodes: refs });
    if (type === 'relation' && tags.type?.startsWith('restriction'))
      extract.restrictions.push({ tags, members });
  });
  const wanted = new Set(extract.ways.flatMap(({ nodes }) => nodes));
  await eachElement(file, false, ({ type, id, lon, lat }) => {
    if (type === 'node' && wanted.has(id)) extract.points.set(id, [lon, lat]);
  });
  return extract;
}
