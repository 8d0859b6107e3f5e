/** Households by zone and category: what every method yields, and all that trip generation needs. */
import {
  type Column,
  columnOf,
  realColumn,
  type Table,
  tableOf,
  takeCells,
} from '../../base/table.js';
import { addScaled } from '../core/matrix.js';

/** A name, or the least number in a band that runs up to the next one: the last size, 4, is 4 or more. */
export type Category = number | string;

export interface Dimension {
  name: string;
  /** Numbers ascend. */
  categories: Category[];
}

export interface HouseholdTable {
  zoneCount: number;
  dimensions: Dimension[];
  cells: Cell[];
}

/** One combination of categories. Those that no household has may be left out. */
export interface Cell {
  /** By dimension. */
  categories: Category[];
  /** By zone. */
  households: Float64Array;
}

export function positionOf(
  { dimensions }: Pick<HouseholdTable, 'dimensions'>,
  name: string,
): number {
  return dimensions.findIndex((dimension) => dimension.name === name);
}

/** The band that holds the value. One below the first band is in the first. */
export function bandOf(bands: number[], value: number): number {
  return bands.findLast((least) => least <= value) ?? bands[0];
}

/** A cell's categories by their dimensions' names. */
export type Traits = Record<string, Category>;

export function traitsOf(
  { dimensions }: Pick<HouseholdTable, 'dimensions'>,
  { categories }: Cell,
): Traits {
  // Object.fromEntries takes ten times as long, and a synthesis has thousands of cells.
  const traits: Traits = {};
  for (let d = 0; d < dimensions.length; d++) traits[dimensions[d].name] = categories[d];
  return traits;
}

interface Branch<T> {
  next: Map<Category, Branch<T>>;
  found?: { value: T };
}

/**
 * By cell: what `valueOf` makes of its traits, of which it may use only those named. It is asked once for
 * each of their combinations, which are far fewer than the cells.
 */
export function byKind<T>(
  table: HouseholdTable,
  names: string[],
  valueOf: (traits: Traits) => T,
): T[] {
  const positions = names.map((name) => positionOf(table, name));
  const root: Branch<T> = { next: new Map() };
  return table.cells.map((cell) => {
    let branch = root;
    for (const position of positions) {
      const category = cell.categories[position];
      let next = branch.next.get(category);
      if (!next) branch.next.set(category, (next = { next: new Map() }));
      branch = next;
    }
    return (branch.found ??= { value: valueOf(traitsOf(table, cell)) }).value;
  });
}

/** By zone, unless no zone has any. Where there are no households, the share may be NaN. */
function partOf(households: Float64Array, share: number | Float64Array): Float64Array | undefined {
  let part: Float64Array | undefined;
  for (let zone = 0; zone < households.length; zone++) {
    const count = households[zone] * (typeof share === 'number' ? share : share[zone]);
    if (count !== 0 && households[zone] !== 0)
      (part ??= new Float64Array(households.length))[zone] = count;
  }
  return part;
}

/**
 * Adds a dimension. `sharesOf` gives each category's share of a cell, as one number or by zone, and they
 * sum to one.
 */
export function divided(
  table: HouseholdTable,
  dimension: Dimension,
  sharesOf: (traits: Traits, cell: number) => (number | Float64Array)[],
): HouseholdTable {
  const cells: Cell[] = [];
  table.cells.forEach((cell, index) =>
    sharesOf(traitsOf(table, cell), index).forEach((share, c) => {
      const households = share !== 0 && partOf(cell.households, share);
      if (households)
        cells.push({ categories: cell.categories.concat(dimension.categories[c]), households });
    }),
  );
  return { ...table, dimensions: [...table.dimensions, dimension], cells };
}

/** Gathers cells under new categories, in the dimensions' order. `categoriesOf` may use the traits in `from`. */
export function regrouped(
  table: HouseholdTable,
  dimensions: Dimension[],
  categoriesOf: (traits: Traits) => Category[],
  from: string[] = table.dimensions.map(({ name }) => name),
): HouseholdTable {
  const cells = new Map<string, Cell>();
  const sums = byKind(table, from, (traits) => {
    const categories = categoriesOf(traits);
    const key = JSON.stringify(categories);
    if (!cells.has(key))
      cells.set(key, { categories, households: new Float64Array(table.zoneCount) });
    return cells.get(key)!.households;
  });
  table.cells.forEach(({ households }, cell) => addScaled(sums[cell], households, 1));
  const rank = ({ categories }: Cell): number =>
    dimensions.reduce(
      (total, dimension, d) =>
        total * dimension.categories.length + dimension.categories.indexOf(categories[d]),
      0,
    );
  return {
    zoneCount: table.zoneCount,
    dimensions,
    cells: [...cells.values()].sort((a, b) => rank(a) - rank(b)),
  };
}

/** Sums over every dimension but these. */
export function summedTo(table: HouseholdTable, names: string[]): HouseholdTable {
  const dimensions = names.map((name) => table.dimensions[positionOf(table, name)]);
  return regrouped(table, dimensions, (traits) => names.map((name) => traits[name]), names);
}

/** Every combination of the categories, with zeros for those that no household has. */
export function completed(table: HouseholdTable): HouseholdTable {
  const known = new Map(table.cells.map((cell) => [JSON.stringify(cell.categories), cell]));
  const all = table.dimensions.reduce<Category[][]>(
    (heads, { categories }) =>
      heads.flatMap((head) => categories.map((category) => [...head, category])),
    [[]],
  );
  const none = new Float64Array(table.zoneCount);
  return {
    ...table,
    cells: all.map(
      (categories) => known.get(JSON.stringify(categories)) ?? { categories, households: none },
    ),
  };
}

/** By zone. */
export function totalsByZone(table: HouseholdTable): Float64Array {
  return summedTo(table, []).cells[0]?.households ?? new Float64Array(table.zoneCount);
}

/** The share of incomes above a level falls as its square, in the open band at the top. */
const PARETO = 2;

/** Divides the income bands at these further levels: evenly within a band, and by Pareto's law in the last. */
export function withIncomeBreaks(table: HouseholdTable, breaks: number[]): HouseholdTable {
  const before = table.dimensions[positionOf(table, 'income')].categories as number[];
  const after = [...new Set([...before, ...breaks.filter((level) => level > before[0])])].sort(
    (a, b) => a - b,
  );
  const split = divided(table, { name: 'finer', categories: after }, ({ income }) => {
    const [low, high = Infinity] = before.slice(before.indexOf(income as number));
    const above = (level = Infinity): number =>
      level <= low
        ? 1
        : level >= high
          ? 0
          : high < Infinity
            ? (high - level) / (high - low)
            : (low / level) ** PARETO;
    return after.map((level, i) => above(level) - above(after[i + 1]));
  });
  const dimensions = table.dimensions.map((own) =>
    own.name === 'income' ? { ...own, categories: after } : own,
  );
  return regrouped(split, dimensions, (traits) =>
    dimensions.map(({ name }) => traits[name === 'income' ? 'finer' : name]),
  );
}

/** One row for each zone and cell, or with `filledOnly` for each that has households. `zones` has their ids. */
export function longTable(
  { zoneCount, dimensions, cells }: HouseholdTable,
  zones: Column,
  filledOnly = false,
): Table {
  const [zoneOf, cellOf]: number[][] = [[], []];
  for (let zone = 0; zone < zoneCount; zone++) {
    cells.forEach(({ households }, cell) => {
      if (filledOnly && households[zone] === 0) return;
      zoneOf.push(zone);
      cellOf.push(cell);
    });
  }
  return tableOf([
    takeCells(zones, zoneOf),
    ...dimensions.map(({ name }, d) =>
      takeCells(
        columnOf(
          name,
          cells.map(({ categories }) => categories[d]),
        ),
        cellOf,
      ),
    ),
    realColumn(
      'households',
      cellOf.map((cell, row) => cells[cell].households[zoneOf[row]]),
    ),
  ]);
}

/** By zone: a column for each cell, named as `size_2_workers_1`. */
export function wideColumns(table: HouseholdTable): Column[] {
  return completed(table).cells.map(({ categories, households }) =>
    realColumn(
      table.dimensions.map(({ name }, d) => `${name}_${categories[d]}`).join('_'),
      households,
    ),
  );
}
