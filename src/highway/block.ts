/** One block of origins, for the classes that share its paths: the loadings that it has met, and its weights on them. */
import { addScaled, sum } from '../core/matrix.js';
import { type DelayCurves, slopeAt, timeAt } from './delay.js';
import { totalCost, type TrafficClass } from './equilibrium.js';

/** By arc, for all the traffic: car equivalents, minutes, and minutes for each further car. */
export interface Conditions {
  curves: DelayCurves;
  /** The arcs that traffic slows. */
  elastic: Int32Array;
  flows: Float64Array;
  times: Float64Array;
  slopes: Float64Array;
}

/** An all-or-nothing loading, or a blend of several. */
interface Column {
  weight: number;
  /** By class, then by arc: vehicles. */
  volumes: Float64Array[];
  /** By elastic arc: car equivalents. */
  flows: Float64Array;
  /** The part of its cost that traffic does not change. */
  fixed: number;
  /** Its loadings' shares, by the times that each was made at. */
  shares: Map<Float64Array, number>;
}

const MOST_COLUMNS = 8;
/** Columns that differ by fewer cars than this on an arc agree there. */
const SAME_FLOW = 1e-9;
const PAIR_STEPS = 60;

function product(a: Float64Array, b: Float64Array, count: number): number {
  let even = count % 2 ? a[count - 1] * b[count - 1] : 0;
  let odd = 0;
  for (let i = 1; i < count; i += 2) {
    even += a[i - 1] * b[i - 1];
    odd += a[i] * b[i];
  }
  return even + odd;
}

/** The weights with the least of a quadratic, by moving weight from the dearest column in use to the cheapest. */
function leastOnSimplex(start: number[], gradient: number[], curvature: number[][]): number[] {
  const [weights, slopes] = [[...start], [...gradient]];
  for (let step = 0; step < PAIR_STEPS; step++) {
    const to = slopes.indexOf(Math.min(...slopes));
    let [from, amount, gain] = [-1, 0, 0];
    for (let j = 0; j < weights.length; j++) {
      const [saving, bend] = [
        slopes[j] - slopes[to],
        Math.max(0, curvature[j][j] + curvature[to][to] - 2 * curvature[j][to]),
      ];
      const moved = Math.min(weights[j], saving / bend);
      if (moved * (saving - (bend * moved) / 2) > gain)
        [from, amount, gain] = [j, moved, moved * (saving - (bend * moved) / 2)];
    }
    if (from < 0) break;
    weights[from] -= amount;
    weights[to] += amount;
    for (let j = 0; j < slopes.length; j++)
      slopes[j] += amount * (curvature[j][to] - curvature[j][from]);
  }
  return weights;
}

export class Block {
  readonly columns: Column[] = [];
  /** The arcs on which the columns differ; and by column, by how much from the first. */
  private arcs = new Int32Array(0);
  private differences: Float64Array[] = [];
  private readonly spareFlows: Float64Array[] = [];
  private curvature: number[][] = [];

  /** `spare` holds arrays by arc that are done with. `work` is two more, and is shared by all blocks. */
  constructor(
    private readonly classes: TrafficClass[],
    private readonly conditions: Conditions,
    private readonly spare: Float64Array[],
    private readonly work: Float64Array[],
  ) {}

  /** `steady` is by arc: the part of the classes' cost that traffic does not change. */
  add(volumes: Float64Array[], times: Float64Array, weight: number, steady: Float64Array): void {
    const { elastic } = this.conditions;
    const flows = this.spareFlows.pop()?.fill(0) ?? new Float64Array(elastic.length);
    let fixed = 0;
    this.classes.forEach(({ pce }, c) => {
      const own = volumes[c];
      for (let i = 0; i < elastic.length; i++) flows[i] += pce * own[elastic[i]];
      fixed += pce * totalCost(own, steady);
    });
    this.columns.push({ weight, volumes, flows, fixed, shares: new Map([[times, 1]]) });
  }

  /** Drops the columns that are not used, and blends the oldest while there are too many. */
  prune(): void {
    const { columns } = this;
    const drop = (index: number): void => {
      const [{ volumes, flows }] = columns.splice(index, 1);
      this.spare.push(...volumes);
      this.spareFlows.push(flows);
    };
    for (let j = columns.length - 1; j >= 0; j--) if (columns[j].weight === 0) drop(j);
    while (columns.length >= MOST_COLUMNS) {
      const [kept, other] = columns;
      const share = other.weight / (kept.weight + other.weight);
      [kept.flows, ...kept.volumes].forEach((values, v) => {
        const theirs = v === 0 ? other.flows : other.volumes[v - 1];
        for (let i = 0; i < values.length; i++)
          values[i] = (1 - share) * values[i] + share * theirs[i];
      });
      for (const [times, own] of kept.shares) kept.shares.set(times, own * (1 - share));
      for (const [times, own] of other.shares)
        kept.shares.set(times, (kept.shares.get(times) ?? 0) + own * share);
      kept.fixed += share * (other.fixed - kept.fixed);
      kept.weight += other.weight;
      drop(1);
    }
  }

  /** After the columns have changed. */
  survey(): void {
    const [{ elastic, slopes }, { columns }, [apart, weighted]] = [
      this.conditions,
      this,
      this.work,
    ];
    const first = columns[0].flows;
    apart.fill(0);
    for (const { flows } of columns.slice(1))
      for (let i = 0; i < first.length; i++) apart[i] += Math.abs(flows[i] - first[i]);
    let count = 0;
    for (let i = 0; i < first.length; i++) if (apart[i] > SAME_FLOW) apart[count++] = i;
    const arcs = (this.arcs = new Int32Array(count));
    for (let i = 0; i < count; i++) arcs[i] = elastic[apart[i]];
    this.curvature = columns.map(() => columns.map(() => 0));
    for (let j = 1; j < columns.length; j++) {
      if (!(this.differences[j]?.length >= count))
        this.differences[j] = new Float64Array(Math.min(Math.ceil(1.3 * count), first.length));
      const [own, { flows }] = [this.differences[j], columns[j]];
      for (let i = 0; i < count; i++) {
        own[i] = flows[apart[i]] - first[apart[i]];
        weighted[i] = own[i] * slopes[arcs[i]];
      }
      for (let k = 1; k <= j; k++)
        this.curvature[j][k] = this.curvature[k][j] = product(weighted, this.differences[k], count);
    }
  }

  /** Moves its weights towards the cheaper columns, and the conditions with them. Returns its cost over the cheapest's, before that. */
  improve(): number {
    const [{ curves, flows, times, slopes }, { columns, arcs, differences }, [own, change]] = [
      this.conditions,
      this,
      this.work,
    ];
    for (let i = 0; i < arcs.length; i++) own[i] = times[arcs[i]];
    const gradient = columns.map(({ fixed }, j) =>
      j === 0 ? 0 : fixed - columns[0].fixed + product(differences[j], own, arcs.length),
    );
    const aim = leastOnSimplex(
      columns.map(({ weight }) => weight),
      gradient,
      this.curvature,
    );
    const moves = aim.map((weight, j) => weight - columns[j].weight);
    const start = moves.reduce((all, move, j) => all + move * gradient[j], 0);
    const excess =
      sum(columns.map(({ weight }, j) => weight * gradient[j])) - Math.min(...gradient);
    if (!(start < 0)) return excess;
    change.fill(0, 0, arcs.length);
    for (let j = 1; j < columns.length; j++)
      if (moves[j] !== 0) addScaled(change.subarray(0, arcs.length), differences[j], moves[j]);
    // The curves bend more than the quadratic does, so a step that overshoots is shortened.
    let step = 1;
    for (let taken = 0; ; step *= 0.4) {
      let end = start;
      for (let i = 0; i < arcs.length; i++) {
        const arc = arcs[i];
        times[arc] = timeAt(curves, arc, (flows[arc] += (step - taken) * change[i]));
        end += change[i] * (times[arc] - own[i]);
      }
      taken = step;
      if (end < -start / 2 || step < 1e-9) break;
    }
    for (let i = 0; i < arcs.length; i++)
      slopes[arcs[i]] = slopeAt(curves, arcs[i], flows[arcs[i]], times[arcs[i]]);
    columns.forEach(
      (column, j) => (column.weight = step === 1 ? aim[j] : column.weight + step * moves[j]),
    );
    return excess;
  }
}
