/**
 * Frank-Wolfe for large regions, by simplicial decomposition (Larsson and Patriksson, 1992) over blocks of origins.
 * Plain Frank-Wolfe takes one step for all trips, which is too long for some and too short for most. Here each block
 * has its own weights on its last few loadings, and is loaded as often as it has need, so the same searches go
 * several times as far.
 */
import { addScaled, sharedZeros, sum } from '../core/matrix.js';
import { Block, type Conditions } from './block.js';
import { slopeAt, timesAt } from './delay.js';
import {
  type Convergence,
  costsOf,
  flowsOf,
  groupsOf,
  relativeGap,
  totalCost,
  type Traffic,
} from './equilibrium.js';
import { type FrankWolfeResult, type Mixture, selectFrom } from './mixture.js';

/** The share of the rounds in which the neediest block is loaded, and the least. */
const [MOST_OFTEN, LEAST_OFTEN] = [0.35, 0.035];
/** The most rounds between one measure of the gap and the next. */
const MOST_ROUNDS = 40;

/** `first` is the loadings to start from: their times and weights. */
export function decomposition(
  traffic: Traffic,
  { gap: wanted, maxIterations, onIteration }: Convergence,
  first: Map<Float64Array, number>,
): FrankWolfeResult {
  const { curves, classes } = traffic;
  const [origins, arcCount] = [traffic.router.blocks!, curves.freeTimes.length];
  const zeros = (): Float64Array => new Float64Array(arcCount);
  const elastic = Int32Array.from(curves.alphas.keys()).filter((arc) => curves.alphas[arc] !== 0);
  const conditions: Conditions = {
    curves,
    elastic,
    flows: zeros(),
    times: zeros(),
    slopes: zeros(),
  };
  const [spare, work] = [[] as Float64Array[], [zeros(), zeros()]];
  const groups = groupsOf(classes, (a, b) => a.fixedCosts === b.fixedCosts).map((members) => {
    const own = members.map((c) => classes[c]);
    return {
      members,
      own,
      steady: costsOf(
        curves.freeTimes.map((time, arc) => (curves.alphas[arc] === 0 ? time : 0)),
        own[0].fixedCosts,
      ),
      blocks: Array.from({ length: origins.count }, () => new Block(own, conditions, spare, work)),
    };
  });
  const [all, stranded] = [groups.flatMap(({ blocks }) => blocks), [] as Float64Array[]];

  /** Gives these blocks a column each. With all of them, it returns their cost. */
  const load = (due: Block[], times: Float64Array, weight: number): number =>
    sum(
      groups.flatMap(({ members, own, steady, blocks }) => {
        const costs = costsOf(times, own[0].fixedCosts);
        for (const block of blocks) if (weight === 0 && due.includes(block)) block.prune();
        const into = new Map(
          [...blocks.keys()]
            .filter((b) => due.includes(blocks[b]))
            .map((b) => [b, own.map(() => spare.pop() ?? sharedZeros(arcCount))]),
        );
        if (into.size === 0) return [];
        const lost = origins.load(
          costs,
          own.map(({ trips }) => trips),
          into,
        );
        into.forEach((volumes, b) => blocks[b].add(volumes, times, weight, steady));
        if (due !== all) return [];
        members.forEach((c, i) => (stranded[c] = lost[i]));
        return [...into.values()].flat().map((volumes) => totalCost(volumes, costs));
      }),
    );
  /** By class, summed afresh so that no rounding builds up. The conditions follow. */
  const settle = (): Float64Array[] => {
    const volumes = classes.map(zeros);
    for (const { members, blocks } of groups)
      for (const column of blocks.flatMap(({ columns }) => columns))
        members.forEach((c, i) => addScaled(volumes[c], column.volumes[i], column.weight));
    conditions.flows = flowsOf(classes, volumes);
    conditions.times = timesAt(curves, conditions.flows);
    conditions.slopes = conditions.flows.map((flow, arc) =>
      slopeAt(curves, arc, flow, conditions.times[arc]),
    );
    return volumes;
  };
  /** By block: how much its last loading showed it could save, and its claim to the next. */
  const turns = new Map(all.map((block) => [block, { excess: 0, claim: 0 }]));
  const improve = (loaded: Block[]): void => {
    for (const block of loaded) {
      block.survey();
      turns.get(block)!.excess = Math.max(0, block.improve());
    }
    for (const block of all) block.improve();
  };
  const excess = (): number[] => [...turns.values()].map((turn) => turn.excess);
  /** Blocks that have little to gain, such as trucks and the countryside, are loaded less often. */
  const nextDue = (): Block[] => {
    const most = Math.max(...excess());
    return all.filter((block) => {
      const turn = turns.get(block)!;
      turn.claim += Math.max(LEAST_OFTEN, MOST_OFTEN * Math.sqrt(turn.excess / most));
      return turn.claim >= 1 && turn.claim--;
    });
  };

  for (const [times, weight] of first) load(all, times, weight);
  if (first.size > 1) {
    settle();
    improve(all);
  }
  // An iteration is as many loadings as there are blocks.
  for (let loadings = 1; ; loadings++) {
    const iterations = Math.min(Math.ceil(loadings), maxIterations);
    const volumes = settle();
    const [flows, times] = [conditions.flows, conditions.times.slice()];
    const cost = sum(
      classes.map(({ fixedCosts }, c) => totalCost(volumes[c], costsOf(times, fixedCosts))),
    );
    const gap = relativeGap(cost, load(all, times, 0));
    onIteration?.(iterations, gap);
    if (gap > wanted && iterations < maxIterations) {
      improve(all);
      // The gap is known only when all are loaded at once, so that waits until it may have been met.
      const aim = sum(excess()) * Math.max(wanted / gap, 1 / 4);
      for (
        let round = 0;
        round < MOST_ROUNDS && loadings + 2 <= maxIterations && sum(excess()) > aim;
        round++
      ) {
        const due = nextDue();
        if (due.length === 0) continue;
        load(due, conditions.times.slice(), 0);
        improve(due);
        loadings += due.length / all.length;
      }
      continue;
    }
    const mixture: Mixture = {
      volumes,
      stranded,
      weights: new Map(),
      byBlock: classes.map(() => new Map()),
    };
    for (const { members, blocks } of groups) {
      const own = mixture.byBlock![members[0]];
      for (const c of members) mixture.byBlock![c] = own;
      blocks.forEach(({ columns }, b) => {
        for (const { weight, shares } of columns.filter((column) => column.weight > 0))
          for (const [made, share] of shares) {
            (own.get(made) ?? own.set(made, new Float64Array(blocks.length)).get(made)!)[b] +=
              weight * share;
            mixture.weights.set(
              made,
              (mixture.weights.get(made) ?? 0) + (weight * share) / all.length,
            );
          }
      });
    }

    const select: FrankWolfeResult['select'] = (index, query) =>
      selectFrom(traffic, mixture, index, query);
    return { volumes, flows, times, gap, iterations, stranded, select, traffic, mixture };
  }
}
