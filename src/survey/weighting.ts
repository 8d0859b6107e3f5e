/** A survey's weights, raked to household and person controls together. */
import { sum } from '../core/matrix.js';
import { giveOf, incidenceOf, reweight } from '../core/reweight.js';
import {
  type Control,
  type ControlGroup,
  householdAmounts,
  independentSets,
  type Sample,
} from '../households/controls.js';

export interface WeightingInput {
  sample: Sample;
  groups: ControlGroup[];
  /** By household: its zone. By zone: its households in all. */
  zoneOf: Int32Array;
  totals: Float64Array;
  /** A control with fewer households of the survey than this is merged with its neighbour. */
  leastRecords: number;
  /** As multiples of a household's first weight, once those are scaled to its zone's total. */
  bounds?: [number, number];
  /** Whether each person gets a weight of their own, instead of their household's. */
  separate: boolean;
}

/** Some of a group's controls in one area, which are met as one. */
export interface MergedCell {
  group: ControlGroup;
  area: number;
  controls: Control[];
  /** The survey's households in it. */
  records: number;
}

export interface Weights {
  households: Float64Array;
  persons: Float64Array;
  cells: MergedCell[];
  /** The households whose weight is at a bound. */
  bounded: number;
}

const clausesOf = ({ test }: Control): string[] =>
  test
    .toLowerCase()
    .split(/\s+and\s+/)
    .map((clause) => clause.replace(/[\s()]/g, ''));

/**
 * Merges the thinnest cell with its neighbour until none is too thin. A neighbour shares the most `and`
 * clauses with it, so a cross-classification stays within a row or a column; then it is the nearest in the list.
 */
function merged(
  cells: MergedCell[],
  recordsOf: (controls: Control[]) => number,
  least: number,
): MergedCell[] {
  const { controls: order } = cells[0].group;
  const distance = (a: MergedCell, b: MergedCell): number =>
    Math.min(
      ...a.controls.flatMap((x) =>
        b.controls.map(
          (y) =>
            Math.abs(order.indexOf(x) - order.indexOf(y)) -
            order.length * clausesOf(x).filter((clause) => clausesOf(y).includes(clause)).length,
        ),
      ),
    );
  // A cell with no records and no target is no trouble.
  const matters = ({ records, controls, area }: MergedCell): boolean =>
    records > 0 || controls.some(({ targets }) => targets[area] > 0);
  let left = cells;
  for (;;) {
    const [thin, ...others] = left.filter(matters).toSorted((a, b) => a.records - b.records);
    if (others.length === 0 || thin.records >= least) return left;
    const [partner] = others.toSorted((a, b) => distance(thin, a) - distance(thin, b));
    const controls = order.filter(
      (control) => thin.controls.includes(control) || partner.controls.includes(control),
    );
    left = left.flatMap((cell) =>
      cell === thin
        ? []
        : cell === partner
          ? { ...cell, controls, records: recordsOf(controls) }
          : cell,
    );
  }
}

function cellsOf({ sample, groups, zoneOf, leastRecords }: WeightingInput): MergedCell[] {
  return groups.flatMap((group) => {
    const amounts = new Map(
      group.controls.map((control) => [control, householdAmounts(sample, group, control)]),
    );
    const members = group.areas.map((): number[] => []);
    zoneOf.forEach(
      (zone, household) =>
        sample.weights[household] > 0 && members[group.areaOf[zone]].push(household),
    );
    return members.flatMap((households, area) => {
      const recordsOf = (controls: Control[]): number =>
        households.filter((household) =>
          controls.some((control) => amounts.get(control)![household] > 0),
        ).length;
      return merged(
        group.controls.map((control) => ({
          group,
          area,
          controls: [control],
          records: recordsOf([control]),
        })),
        recordsOf,
        leastRecords,
      );
    });
  });
}

export const targetOf = ({ controls, area }: MergedCell): number =>
  sum(controls.map(({ targets }) => targets[area]));

/** Households or persons, each with a zone and a first weight. */
interface Records {
  zoneOf: ArrayLike<number>;
  prior: Float64Array;
  amountsOf(group: ControlGroup, control: Control): Float64Array;
  /** By zone, if the records' own total is to be held. */
  totals?: Float64Array;
}

function raked(
  { groups, totals: { length: zoneCount }, bounds }: WeightingInput,
  records: Records,
  cells: MergedCell[],
): Float64Array {
  const { zoneOf, prior, totals } = records;
  const weights = prior.slice();
  const least = Math.min(...groups.map(({ importance }) => importance));
  const amounts = new Map(
    groups.flatMap((group) =>
      group.controls.map((control) => [
        control,
        cells.some((cell) => cell.group === group) ? records.amountsOf(group, control) : undefined,
      ]),
    ),
  );
  for (const zones of independentSets(zoneCount, groups)) {
    const places = new Map(zones.map((zone, i) => [zone, i]));
    const own = [...prior.keys()].filter((record) => places.has(zoneOf[record]));
    const used = cells.filter(({ group, area }) =>
      zones.some((zone) => group.areaOf[zone] === area),
    );
    const ofZone = zones.map((zone) =>
      [...used.keys()].filter((c) => used[c].group.areaOf[zone] === used[c].area),
    );
    const held = totals ? zones.map((zone) => totals[zone]) : [];
    const rows = own.map((record): [number, number][] => {
      const place = places.get(zoneOf[record])!;
      const entries = ofZone[place].map((c): [number, number] => [
        c,
        sum(used[c].controls.map((control) => amounts.get(control)![record])),
      ]);
      return totals ? [...entries, [used.length + place, 1]] : entries;
    });
    const fitted = reweight({
      incidence: incidenceOf(rows),
      prior: Float64Array.from(own, (record) => prior[record]),
      targets: Float64Array.from([...used.map(targetOf), ...held]),
      give: Float64Array.from([
        ...used.map((cell) => giveOf(targetOf(cell), cell.group.importance, least)),
        ...held.map(() => 0),
      ]),
      bounds,
    });
    own.forEach((record, i) => (weights[record] = fitted.weights[i]));
  }
  return weights;
}

/** Every zone with households must have some in the survey. */
export function weightsOf(input: WeightingInput): Weights {
  const { sample, zoneOf, totals, bounds = [0, Infinity], separate } = input;
  const sampled = new Float64Array(totals.length);
  zoneOf.forEach((zone, household) => (sampled[zone] += sample.weights[household]));
  const prior = sample.weights.map(
    (weight, household) =>
      weight && (weight * totals[zoneOf[household]]) / sampled[zoneOf[household]],
  );
  const cells = cellsOf(input);
  const households = raked(
    input,
    {
      zoneOf,
      prior,
      totals,
      amountsOf: (group, control) => householdAmounts(sample, group, control),
    },
    cells.filter(({ group }) => !separate || group.of === 'households'),
  );
  let persons: Float64Array = Float64Array.from(
    sample.householdOf,
    (household) => households[household],
  );
  if (separate) {
    const people = {
      zoneOf: sample.householdOf.map((household) => zoneOf[household]),
      prior: persons,
    };
    persons = raked(
      input,
      { ...people, amountsOf: (_, { amounts }) => amounts },
      cells.filter(({ group }) => group.of === 'persons'),
    );
  }
  const atBound = households.filter((weight, household) =>
    bounds.some((bound) => bound > 0 && Math.abs(weight / prior[household] / bound - 1) < 1e-9),
  );
  return { households, persons, cells, bounded: atBound.length };
}

export interface WeightStatistics {
  count: number;
  sum: number;
  mean: number;
  standard_deviation: number;
  minimum: number;
  median: number;
  maximum: number;
  /** Kish's: how much the weights inflate a variance, and the even sample that would do as well. */
  design_effect: number;
  effective_count: number;
}

export function statisticsOf(weights: Float64Array): WeightStatistics {
  const [count, total, sorted] = [weights.length, sum(weights), weights.toSorted()];
  const mean = total / count;
  const effective = total ** 2 / sum(weights.map((weight) => weight ** 2));
  return {
    count,
    sum: total,
    mean,
    standard_deviation: Math.sqrt(
      sum(weights.map((weight) => (weight - mean) ** 2)) / Math.max(count - 1, 1),
    ),
    minimum: sorted[0],
    median: (sorted[(count - 1) >> 1] + sorted[count >> 1]) / 2,
    maximum: sorted[count - 1],
    design_effect: count / effective,
    effective_count: effective,
  };
}
