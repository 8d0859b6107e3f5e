/** Merges blocks into zones, which makes them irregular and swallows the slivers. */
import type { Block, Corner } from './blocks.js';
import { between, encloses, type Point } from './plane.js';
import type { Land } from './region.js';

export interface DemoZone {
  ring: Corner[];
  centre: Point;
  land: Land;
}

/** The outline of two blocks together, unless they would enclose a hole or touch only at a point. */
function united(a: Corner[], b: Corner[]): Corner[] | undefined {
  const steps = [a, b].flatMap((ring) =>
    ring.map((corner, i) => [ring.at(i - 1)!, corner] as const),
  );
  const follows = [a, b].map((ring) => new Map(ring.map((corner, i) => [ring.at(i - 1)!, corner])));
  const outer = steps.filter(([from, to]) => !follows.some((next) => next.get(to) === from));
  const next = new Map(outer);
  const ring = [outer[0][0]];
  while (ring.length <= outer.length && next.get(ring.at(-1)!) !== ring[0])
    ring.push(next.get(ring.at(-1)!)!);
  return ring.length === outer.length && next.size === outer.length ? ring : undefined;
}

export function mergeBlocks(all: Block[], count: number): DemoZone[] {
  const blocks = new Set(all.map((block) => ({ ...block })));
  const owners = new Map<Corner, Block[]>();
  const register = (block: Block): void => {
    for (const corner of block.ring)
      owners.set(corner, [
        ...(owners.get(corner) ?? []).filter((other) => blocks.has(other)),
        block,
      ]);
  };
  blocks.forEach(register);
  while (blocks.size > count) {
    const least = [...blocks].reduce((best, block) => (block.weight < best.weight ? block : best));
    const shared = new Map<Block, number>();
    least.ring.forEach((corner, i) => {
      const { kind } = corner.edges.get(least.ring.at(i - 1)!)!;
      // Zones keep to one side of rivers, freeways and main roads where they can.
      const bond = kind === 'river' ? 1e-4 : kind === 'freeway' ? 0.01 : kind === 'major' ? 0.1 : 1;
      if (corner.edges.size > 2) return;
      for (const other of owners.get(corner)!)
        if (other !== least)
          shared.set(other, (shared.get(other) ?? 0) + bond / Math.sqrt(other.weight));
    });
    const merged = [...shared]
      .sort((a, b) => b[1] - a[1])
      .some(([other]) => {
        const ring = united(least.ring, other.ring);
        if (!ring) return false;
        const weight = least.weight + other.weight;
        const middle = between(other.centre, least.centre, least.weight / weight);
        const total = (use: keyof Land): number => least.land[use] + other.land[use];
        const land = {
          people: total('people'),
          office: total('office'),
          retail: total('retail'),
          industry: total('industry'),
        };
        const centre = encloses(
          ring.map(({ point }) => point),
          middle,
        )
          ? middle
          : other.centre;
        const block = { ring, area: least.area + other.area, land, centre, weight };
        blocks.delete(least);
        blocks.delete(other);
        blocks.add(block);
        register(block);
        return true;
      });
    if (!merged) least.weight *= 2;
  }
  // Numbered outwards from downtown, as agencies do.
  return [...blocks].sort((a, b) => Math.hypot(...a.centre) - Math.hypot(...b.centre));
}
