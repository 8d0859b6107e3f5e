/** A synthesis laid out for solving, as plain data that worker threads can be sent. */
import { giveOf, type Incidence, incidenceOf } from '../../core/reweight.js';
import { type ControlGroup, distinct, householdAmounts, type Sample } from '../controls.js';

export interface SynthesisInput {
  sample: Sample;
  groups: ControlGroup[];
  /** By zone: its id, its whole number of households, and the area of the sample that it draws on. */
  zones: readonly string[];
  totals: Int32Array;
  sourceOf: Int32Array;
  /** By household of the sample: its area. */
  sources: Int32Array;
}

/** The controls of one geography. The zones' own come first, even if they have none. */
export interface Level {
  /** By zone. */
  areaOf: Int32Array;
  /** Its first control's place among all of them. */
  offset: number;
  /** By area, then by control. */
  targets: Float64Array[];
  give: Float64Array[];
}

/** One level's view of a source: types that are alike in its controls are one class. */
export interface Classes {
  /** By type. */
  classOf: Int32Array;
  /** By class. Control 0 is the count of households, and the level's own follow. */
  incidence: Incidence;
}

/** The households that some zones draw on. Those alike in every control are one type. */
export interface Source {
  /** By type: its weight, its households with their weights, and its part in all the controls. */
  prior: Float64Array;
  members: Int32Array[];
  incidence: Incidence;
  /** By level. */
  classes: Classes[];
}

export interface Plan {
  zones: readonly string[];
  totals: Int32Array;
  sourceOf: Int32Array;
  weights: Float64Array;
  levels: Level[];
  /** Undefined for one that no zone with households uses. */
  sources: (Source | undefined)[];
}

/** Households from elsewhere count for this much, so that they are drawn only where a control needs them. */
const BORROWED = 1e-4;

function levelsOf({ zones, groups }: SynthesisInput): { levels: Level[]; ordered: ControlGroup[] } {
  const shapeOf = (areaOf: Int32Array): string =>
    distinct(areaOf.length, (zone) => `${areaOf[zone]}`).kindOf.join();
  const own = Int32Array.from(zones.keys());
  const byShape = new Map<string, ControlGroup[]>([[shapeOf(own), []]]);
  for (const group of groups)
    if (!byShape.get(shapeOf(group.areaOf))?.push(group))
      byShape.set(shapeOf(group.areaOf), [group]);
  const least = Math.min(...groups.map(({ importance }) => importance));
  let offset = 0;
  const levels = [...byShape.values()].map((members, l): Level => {
    const { kindOf: areaOf, examples } = distinct(
      zones.length,
      (zone) => `${l === 0 ? zone : members[0].areaOf[zone]}`,
    );
    const table = (value: (target: number, group: ControlGroup) => number): Float64Array[] =>
      examples.map((zone) =>
        Float64Array.from(
          members.flatMap((group) =>
            group.controls.map(({ targets }) => value(targets[group.areaOf[zone]], group)),
          ),
        ),
      );
    const level = {
      areaOf,
      offset,
      targets: table((target) => target),
      give: table((target, { importance }) => giveOf(target, importance, least)),
    };
    offset += level.targets[0].length;
    return level;
  });
  return { levels, ordered: [...byShape.values()].flat() };
}

/** `amounts` is by control, then by household. */
function sourceFrom(
  households: number[],
  weightOf: (household: number) => number,
  amounts: Float64Array[],
  levels: Level[],
): Source {
  const keyOf = (some: Float64Array[], household: number): string =>
    some.map((own) => own[household]).join();
  const { kindOf, examples } = distinct(households.length, (i) => keyOf(amounts, households[i]));
  const types = examples.map((i) => households[i]);
  const [prior, members] = [new Float64Array(types.length), types.map((): number[] => [])];
  households.forEach((household, i) => {
    prior[kindOf[i]] += weightOf(household);
    members[kindOf[i]].push(household);
  });
  const entries = (some: Float64Array[], household: number, first: number): [number, number][] =>
    some.map((own, c) => [first + c, own[household]]);
  return {
    prior,
    members: members.map((own) => Int32Array.from(own)),
    incidence: incidenceOf(types.map((household) => entries(amounts, household, 0))),
    classes: levels.map(({ offset, targets }) => {
      const own = amounts.slice(offset, offset + targets[0].length);
      const classes = distinct(types.length, (type) => keyOf(own, types[type]));
      return {
        classOf: classes.kindOf,
        incidence: incidenceOf(
          classes.examples.map((type) => [[0, 1], ...entries(own, types[type], 1)]),
        ),
      };
    }),
  };
}

/** Also names the controls for which some area's sample had no household, and took others'. */
export function planOf(input: SynthesisInput): { plan: Plan; borrowed: string[] } {
  const { sample, zones, totals, sourceOf, sources } = input;
  const { weights } = sample;
  const { levels, ordered } = levelsOf(input);
  const controls = ordered.flatMap((group) =>
    group.controls.map((control) => ({
      ...control,
      group,
      amounts: householdAmounts(sample, group, control),
    })),
  );
  const usable = [...weights.keys()].filter((household) => weights[household] > 0);
  const borrowed = new Set<string>();
  const made = Array.from(
    { length: sourceOf.reduce((most, source) => Math.max(most, source + 1), 0) },
    (_, source) => {
      const users = [...zones.keys()].filter(
        (zone) => sourceOf[zone] === source && totals[zone] > 0,
      );
      if (users.length === 0) return undefined;
      const own = usable.filter((household) => sources[household] === source);
      const lacking = controls.filter(
        ({ group, targets, amounts }) =>
          users.some((zone) => targets[group.areaOf[zone]] > 0) &&
          own.every((household) => amounts[household] === 0),
      );
      const others = usable.filter(
        (household) =>
          sources[household] !== source && lacking.some(({ amounts }) => amounts[household] > 0),
      );
      for (const { name, amounts } of lacking)
        if (others.some((household) => amounts[household] > 0)) borrowed.add(name);
      const weightOf = (household: number): number =>
        weights[household] * (sources[household] === source ? 1 : BORROWED);
      return sourceFrom(
        [...own, ...others],
        weightOf,
        controls.map(({ amounts }) => amounts),
        levels,
      );
    },
  );
  return {
    plan: { zones, totals, sourceOf, weights, levels, sources: made },
    borrowed: [...borrowed],
  };
}
