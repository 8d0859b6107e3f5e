import { type Random, seededRandom } from '../core/random.js';
import { type Block, Plan } from './blocks.js';
import { buildFreeways, type DemoStation } from './freeways.js';
import { between } from './plane.js';
import { makeRegion, type Region } from './region.js';
import { type DemoRoad, Streets, touches } from './streets.js';
import { type DemoZone, mergeBlocks } from './zones.js';

export interface Demo {
  region: Region;
  blocks: Block[];
  zones: DemoZone[];
  roads: DemoRoad[];
  stations: DemoStation[];
  random: Random;
}

/** Fewer blocks than this would leave too few roads to carry the traffic. */
const FEWEST_BLOCKS = 640;

export function generate(zoneCount: number, seed: number): Demo {
  const random = seededRandom(seed);
  const region = makeRegion(random);
  const plan = new Plan(region, random);
  plan.growTo(Math.max(FEWEST_BLOCKS, Math.ceil(zoneCount * 1.3)));
  const zones = mergeBlocks(plan.blocks, zoneCount);
  const streets = new Streets(plan.blocks);
  const { roads, stations } = buildFreeways(region, streets);
  for (const [corner, [inner]] of streets.ways) {
    const { name, traffic } = corner.edges.get(inner)!;
    if (!traffic || !touches(corner, 'border')) continue;
    const point = between(corner.point, inner.point, -5);
    streets.stops.add(corner);
    roads.push({ kind: 'station', name, path: [point, corner.point], oneWay: false });
    stations.push({ name, point, traffic, isFreeway: false });
  }
  const connectors = zones.flatMap((zone) => streets.connect(zone));
  return {
    region,
    blocks: [...plan.blocks],
    zones,
    stations,
    roads: [...streets.roads(), ...roads, ...connectors],
    random,
  };
}
