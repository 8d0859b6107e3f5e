/** A synthetic population as households by zone and category, and that table in a later year. */
import { sum } from '../core/matrix.js';
import { sharesWithMean } from '../core/reweight.js';
import { distinct } from './controls.js';
import type { Population } from './synthesis/synthesis.js';
import {
  type Category,
  type Dimension,
  type HouseholdTable,
  positionOf,
  summedTo,
  totalsByZone,
} from './table.js';

/** A dimension, with each sample household's category in it. */
export interface SampleDimension extends Dimension {
  values: Category[];
}

export function jointTable(
  { first, seeds }: Population,
  dimensions: SampleDimension[],
  sampleSize: number,
): HouseholdTable {
  const zoneCount = first.length - 1;
  const categoriesOf = (household: number): Category[] =>
    dimensions.map(({ values }) => values[household]);
  const { kindOf, examples } = distinct(sampleSize, (household) =>
    JSON.stringify(categoriesOf(household)),
  );
  const counts = new Map<number, Float64Array>();
  for (let zone = 0; zone < zoneCount; zone++) {
    for (const seed of seeds.subarray(first[zone], first[zone + 1])) {
      if (!counts.has(kindOf[seed])) counts.set(kindOf[seed], new Float64Array(zoneCount));
      counts.get(kindOf[seed])![zone]++;
    }
  }
  const cells = [...counts].map(([kind, households]) => ({
    categories: categoriesOf(examples[kind]),
    households,
  }));
  const plain = dimensions.map(({ name, categories }) => ({ name, categories }));
  return summedTo(
    { zoneCount, dimensions: plain, cells },
    plain.map(({ name }) => name),
  );
}

export interface Later {
  /** By zone: its place in the base table, or −1; and its households. */
  baseZones: number[];
  households: Float64Array;
  /** To match each zone's average size: its people, or NaN to leave it, and by size category, the mean size in it. */
  sizes?: { population: Float64Array; means: number[] };
}

/** The region's mix is added at this share, so that a zone can gain a size that it lacks today. */
const TRACE = 1e-6;

/**
 * Each zone keeps its shares, or with none today takes the region's. To match an average size, the sizes'
 * shares move as little as they can, in cross-entropy, and the mix within each size stays.
 */
export function inLaterYear(
  base: HouseholdTable,
  { baseZones, households, sizes }: Later,
): { table: HouseholdTable; unmatched: number[] } {
  const totals = totalsByZone(base);
  const regional = base.cells.map((cell) => sum(cell.households) / sum(totals));
  const cells = base.cells.map(({ categories }) => ({
    categories,
    households: new Float64Array(households.length),
  }));
  const d = positionOf(base, 'size');
  const sizeOf = base.cells.map(({ categories }) =>
    base.dimensions[d]?.categories.indexOf(categories[d]),
  );
  const unmatched: number[] = [];
  households.forEach((count, zone) => {
    if (count === 0) return;
    const old = baseZones[zone];
    let shares =
      totals[old] > 0 ? base.cells.map((cell) => cell.households[old] / totals[old]) : regional;
    if (sizes && !Number.isNaN(sizes.population[zone])) {
      const bySize = (some: number[]): number[] =>
        sizes.means.map((_, s) => sum(some.filter((_share, cell) => sizeOf[cell] === s)));
      const [own, everywhere, wanted] = [
        bySize(shares),
        bySize(regional),
        sizes.population[zone] / count,
      ];
      const after = sharesWithMean(
        own.map((share, s) => share || TRACE * everywhere[s]),
        sizes.means,
        wanted,
      );
      if (Math.abs(sum(after.map((share, s) => share * sizes.means[s])) - wanted) > 0.01)
        unmatched.push(zone);
      shares = sizeOf.map(
        (s, cell) =>
          after[s] * (own[s] > 0 ? shares[cell] / own[s] : regional[cell] / everywhere[s]),
      );
    }
    shares.forEach((share, cell) => (cells[cell].households[zone] = share * count));
  });
  return { table: { zoneCount: households.length, dimensions: base.dimensions, cells }, unmatched };
}
