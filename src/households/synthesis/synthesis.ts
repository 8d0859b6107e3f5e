/** Population synthesis: whole households from a sample, exact in each zone's total and near every control. */
import { runJob, threadCount } from '../../core/pool.js';
import { type Random, seededRandom, seedFrom } from '../../core/random.js';
import { totalsOf } from '../../core/reweight.js';
import { independentSets } from '../controls.js';
import { Fit } from './fit.js';
import { type Plan, planOf, type SynthesisInput } from './plan.js';
import { type Draw, drawSystematically, mend } from './round.js';

const MOST_PASSES = 6;

export interface Population {
  /** By zone: where its households start. The last is their count. */
  first: Int32Array;
  /** By household: the one of the sample that it copies. */
  seeds: Int32Array;
}

interface Work extends Population {
  plan: Plan;
  sets: number[][];
  seed: number;
}

/** By zone: its households' types. */
function drawTypes(plan: Plan, zones: number[], random: Random): Map<number, number[]> {
  const { levels, totals } = plan;
  const fit = new Fit(plan, zones);
  const size = levels.at(-1)!.offset + levels.at(-1)!.targets[0].length;
  // By level, then by area: the draws so far, less the targets.
  const misses = levels.map(() => new Map<number, Float64Array>());
  const missesOf = (l: number, zone: number): Float64Array => {
    const area = levels[l].areaOf[zone];
    if (!misses[l].has(area))
      misses[l].set(
        area,
        levels[l].targets[area].map((target) => -target),
      );
    return misses[l].get(area)!;
  };
  const drawOf = (zone: number, types: number[], due: Float64Array): Draw => ({
    types,
    due,
    incidence: plan.sources[plan.sourceOf[zone]]!.incidence,
    misses: Float64Array.from(levels.flatMap((_, l) => [...missesOf(l, zone)])),
    costs: Float64Array.from(
      levels.flatMap(({ give, areaOf }) => [...give[areaOf[zone]]]),
      (give) => 1 / give,
    ),
  });
  const record = (zone: number, change: (c: number, now: number) => number): void =>
    levels.forEach(({ offset }, l) =>
      missesOf(l, zone).forEach((now, c, all) => (all[c] = change(offset + c, now))),
    );

  const drawn = new Map<number, number[]>();
  const own = levels[0].targets[0].length;
  for (const zone of zones) {
    const due = fit.households(zone);
    const draw = drawOf(zone, drawSystematically(due, totals[zone], random), due);
    const counts = new Float64Array(due.length);
    for (const type of draw.types) counts[type]++;
    // For now the zone aims at its own part of each larger area's controls.
    const parts = totalsOf(draw.incidence, due, size);
    const aims = parts.map((part, c) => (c < own ? levels[0].targets[zone][c] : part));
    draw.misses = totalsOf(draw.incidence, counts, size).map((total, c) => total - aims[c]);
    mend(draw, random);
    record(zone, (c, now) => now + draw.misses[c] + aims[c]);
    drawn.set(zone, draw.types);
  }
  // What the larger areas still miss is made up in their largest zones, where it shows least.
  const largestFirst = levels.length > 1 ? zones.toSorted((a, b) => totals[b] - totals[a]) : [];
  for (let pass = 0, changed = true; changed && pass < MOST_PASSES; pass++) {
    changed = false;
    for (const zone of largestFirst) {
      if (
        levels.every((_, l) => l === 0 || missesOf(l, zone).every((miss) => Math.abs(miss) <= 0.5))
      )
        continue;
      const draw = drawOf(zone, drawn.get(zone)!, fit.households(zone));
      if (mend(draw, random)) changed = true;
      record(zone, (c) => draw.misses[c]);
    }
  }
  return drawn;
}

/** A task for the pool. Each set has its own random numbers, so threads cannot change the result. */
export function synthesiseSets({ plan, sets, seed, first, seeds }: Work): (set: number) => void {
  return (set) => {
    const random = seededRandom(seedFrom(`${seed} ${plan.zones[sets[set][0]]}`));
    for (const [zone, types] of drawTypes(plan, sets[set], random)) {
      const { members } = plan.sources[plan.sourceOf[zone]]!;
      const counts = new Map<number, number>();
      for (const type of types) counts.set(type, (counts.get(type) ?? 0) + 1);
      const chosen = [...counts].flatMap(([type, count]) =>
        drawSystematically(
          Array.from(members[type], (household) => plan.weights[household]),
          count,
          random,
        ).map((i) => members[type][i]),
      );
      seeds.set(Int32Array.from(chosen).sort(), first[zone]);
    }
  };
}

/** Every zone with households must have some in its area of the sample. */
export function synthesise(
  input: SynthesisInput,
  seed: number,
  threads?: number,
): Population & { borrowed: string[] } {
  const { plan, borrowed } = planOf(input);
  const { totals } = plan;
  const first = new Int32Array(totals.length + 1);
  totals.forEach((total, zone) => (first[zone + 1] = first[zone] + total));
  const seeds = new Int32Array(new SharedArrayBuffer(4 * first.at(-1)!));
  const sets = independentSets(totals.length, plan.levels)
    .map((zones) => zones.filter((zone) => totals[zone] > 0))
    .filter((zones) => zones.length > 0);
  const data: Work = { plan, sets, seed, first, seeds };
  runJob(
    {
      module: 'src/households/synthesis/synthesis.js',
      task: synthesiseSets,
      data,
      chunks: sets.length,
    },
    threadCount(threads),
  );
  return { first, seeds, borrowed };
}
