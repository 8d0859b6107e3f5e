/**
 * Each zone's fractional households of each type. A type's weight is its prior × a factor from each
 * geography; the geographies are fitted in turn, each with the others' factors held, until they agree.
 */
import { sum } from '../../core/matrix.js';
import { exponentsOf, type Incidence, reweight, totalsOf } from '../../core/reweight.js';
import { distinct } from '../controls.js';
import type { Plan, Source } from './plan.js';

const MOST_SWEEPS = 60;
/** In households. Rounding to whole ones mends what is left. */
const CLOSE_ENOUGH = 0.25;
/** A type is never pushed so far down that a zone could not bring it back. */
const LEAST_EXPONENT = -60;

/** Zones with one source and the same larger areas. They differ only in their own factors. */
interface Block {
  source: Source;
  zones: number[];
  /** By type: its prior × the larger areas' factors; and its households in all of the block's zones. */
  shifted: Float64Array;
  households: Float64Array;
}

function sumsByClass(values: Float64Array, classOf: Int32Array, count: number): Float64Array {
  const sums = new Float64Array(count);
  for (let type = 0; type < values.length; type++) sums[classOf[type]] += values[type];
  return sums;
}

const rowsOf = ({ first }: Incidence): number => first.length - 1;

function stacked(parts: Incidence[]): Incidence {
  if (parts.length === 1) return parts[0];
  const first = [0];
  for (const part of parts) {
    const base = first.at(-1)!;
    for (const end of part.first.subarray(1)) first.push(base + end);
  }
  return {
    first: Int32Array.from(first),
    control: Int32Array.from(parts.flatMap(({ control }) => [...control])),
    amount: Float64Array.from(parts.flatMap(({ amount }) => [...amount])),
  };
}

export class Fit {
  private readonly blocks: Block[];
  private readonly blockOf = new Map<number, Block>();
  /** By level, then by area. The first of an area's is that of its count of households. */
  private readonly multipliers: Map<number, Float64Array>[];
  /** By zone, then by class: its households ÷ the class's shifted prior. */
  private readonly factors = new Map<number, Float64Array>();

  /** `zones` all have households, and no control ties them to any other zone. */
  constructor(
    private readonly plan: Plan,
    zones: number[],
  ) {
    const { levels, sourceOf, sources } = plan;
    const { kindOf, examples } = distinct(zones.length, (i) =>
      [sourceOf, ...levels.slice(1).map(({ areaOf }) => areaOf)].map((of) => of[zones[i]]).join(),
    );
    this.blocks = examples.map((i) => {
      const source = sources[sourceOf[zones[i]]]!;
      return { source, zones: [], shifted: source.prior, households: source.prior };
    });
    zones.forEach((zone, i) => {
      this.blocks[kindOf[i]].zones.push(zone);
      this.blockOf.set(zone, this.blocks[kindOf[i]]);
    });
    this.multipliers = levels.map(() => new Map<number, Float64Array>());
    for (let sweep = 1, moved = Infinity; ; sweep++) {
      for (const block of this.blocks) this.fitZones(block);
      if (levels.length === 1 || moved < CLOSE_ENOUGH || sweep === MOST_SWEEPS) break;
      moved = Math.max(...levels.slice(1).map((_, l) => this.fitLevel(l + 1)));
    }
  }

  /** By type of the zone's source. */
  households(zone: number): Float64Array {
    const [{ source, shifted }, factors] = [this.blockOf.get(zone)!, this.factors.get(zone)!];
    const { classOf } = source.classes[0];
    return shifted.map((prior, type) => prior * factors[classOf[type]]);
  }

  private fitZones(block: Block): void {
    const { levels, totals } = this.plan;
    const { source, zones } = block;
    const exponents = new Float64Array(source.prior.length);
    for (let l = 1; l < levels.length; l++) {
      const own = this.multipliers[l].get(levels[l].areaOf[zones[0]]);
      const byClass = own && exponentsOf(source.classes[l].incidence, own);
      if (byClass)
        source.classes[l].classOf.forEach((kind, type) => (exponents[type] += byClass[kind]));
    }
    const largest = exponents.reduce((a, b) => Math.max(a, b));
    const shifted = source.prior.map(
      (prior, type) => prior * Math.exp(Math.max(exponents[type] - largest, LEAST_EXPONENT)),
    );
    const { classOf, incidence } = source.classes[0];
    const byClass = sumsByClass(shifted, classOf, rowsOf(incidence));
    const [whole, together] = [sum(byClass), new Float64Array(byClass.length)];
    for (const zone of zones) {
      const { weights, multipliers } = reweight({
        incidence,
        prior: byClass.map((prior) => (prior * totals[zone]) / whole),
        targets: Float64Array.of(totals[zone], ...levels[0].targets[zone]),
        give: Float64Array.of(0, ...levels[0].give[zone]),
        multipliers: this.multipliers[0].get(zone),
      });
      const exact = totals[zone] / sum(weights);
      const factors = weights.map((weight, kind) => (weight * exact) / byClass[kind]);
      factors.forEach((factor, kind) => (together[kind] += factor));
      this.multipliers[0].set(zone, multipliers);
      this.factors.set(zone, factors);
    }
    Object.assign(block, {
      shifted,
      households: shifted.map((prior, type) => prior * together[classOf[type]]),
    });
  }

  /** Returns the most that any of the level's counts moved. */
  private fitLevel(l: number): number {
    const level = this.plan.levels[l];
    const areas = new Map<number, Block[]>();
    for (const block of this.blocks)
      if (!areas.get(level.areaOf[block.zones[0]])?.push(block))
        areas.set(level.areaOf[block.zones[0]], [block]);
    let moved = 0;
    for (const [area, blocks] of areas) {
      const sources = [...new Set(blocks.map(({ source }) => source))];
      const parts = sources.map((source) => new Float64Array(rowsOf(source.classes[l].incidence)));
      for (const { source, households } of blocks) {
        const part = parts[sources.indexOf(source)];
        source.classes[l].classOf.forEach((kind, type) => (part[kind] += households[type]));
      }
      const incidence = stacked(sources.map(({ classes }) => classes[l].incidence));
      const prior = Float64Array.from(parts.flatMap((part) => [...part]));
      const give = Float64Array.of(0, ...level.give[area]);
      const before = this.multipliers[l].get(area) ?? new Float64Array(give.length);
      // It has given way by this much already.
      const targets = Float64Array.of(sum(prior), ...level.targets[area]).map(
        (target, c) => target - give[c] * before[c],
      );
      const { weights, multipliers } = reweight({ incidence, prior, targets, give });
      this.multipliers[l].set(
        area,
        before.map((multiplier, c) => multiplier + multipliers[c]),
      );
      const changes = totalsOf(
        incidence,
        weights.map((weight, kind) => weight - prior[kind]),
        give.length,
      );
      moved = changes.reduce((most, change) => Math.max(most, Math.abs(change)), moved);
      for (const block of blocks) {
        const first = sum(parts.slice(0, sources.indexOf(block.source)).map((part) => part.length));
        const { classOf } = block.source.classes[l];
        block.households = block.households.map(
          (count, type) =>
            count && (count / prior[first + classOf[type]]) * weights[first + classOf[type]],
        );
      }
    }
    return moved;
  }
}
