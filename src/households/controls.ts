/** Controls on a sample of households, as synthesis and survey weighting share them. */

/** Counts that are given together for one geography, such as households by size in each tract. */
export interface ControlGroup {
  name: string;
  of: 'households' | 'persons';
  /** Where groups disagree, each gives way in inverse proportion to this. */
  importance: number;
  /** The areas' ids, and by zone, its area. */
  areas: readonly string[];
  areaOf: Int32Array;
  controls: Control[];
}

export interface Control {
  name: string;
  /** As its user wrote it. */
  test: string;
  /** By household, or for a group of persons by person: how much it counts. */
  amounts: Float64Array;
  /** By area. */
  targets: Float64Array;
}

export interface Sample {
  /** By household. */
  ids: readonly string[];
  weights: Float64Array;
  /** By person: its household. */
  householdOf: Int32Array;
}

/** By household: what it, or its people together, count for. */
export function householdAmounts(
  { weights, householdOf }: Sample,
  group: ControlGroup,
  { amounts }: Control,
): Float64Array {
  if (group.of === 'households') return amounts;
  const totals = new Float64Array(weights.length);
  householdOf.forEach((household, person) => (totals[household] += amounts[person]));
  return totals;
}

/** The sets of zones that no control ties to any other. Each can be solved alone. */
export function independentSets(
  zoneCount: number,
  groups: Pick<ControlGroup, 'areaOf'>[],
): number[][] {
  const leaders = Int32Array.from({ length: zoneCount }, (_, zone) => zone);
  const leaderOf = (zone: number): number => {
    while (leaders[zone] !== zone) zone = leaders[zone] = leaders[leaders[zone]];
    return zone;
  };
  for (const { areaOf } of groups) {
    const firsts = new Map<number, number>();
    areaOf.forEach((area, zone) => {
      if (!firsts.has(area)) firsts.set(area, zone);
      leaders[leaderOf(zone)] = leaderOf(firsts.get(area)!);
    });
  }
  const sets = new Map<number, number[]>();
  for (let zone = 0; zone < zoneCount; zone++)
    if (!sets.get(leaderOf(zone))?.push(zone)) sets.set(leaderOf(zone), [zone]);
  return [...sets.values()];
}

/** Numbers the distinct keys in the order met. Returns each item's number, and each number's first item. */
export function distinct(
  count: number,
  keyOf: (item: number) => string,
): { kindOf: Int32Array; examples: number[] } {
  const [numbers, examples] = [new Map<string, number>(), [] as number[]];
  const kindOf = Int32Array.from({ length: count }, (_, item) => {
    const key = keyOf(item);
    if (!numbers.has(key)) numbers.set(key, examples.push(item) - 1);
    return numbers.get(key)!;
  });
  return { kindOf, examples };
}
