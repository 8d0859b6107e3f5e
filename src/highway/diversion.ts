/** Logit diversion: not everyone who may use a toll or HOV lane will, even when it is the cheaper way. */
import { addScaled, dot, type Matrix, sharedZeros, sum } from '../core/matrix.js';
import { type Router, tripsOf } from '../routing/graph.js';
import { costsOf, type TrafficClass } from './equilibrium.js';

export interface Diversion {
  /** By arc: 1 on the managed links. */
  managed: ArrayLike<number>;
  /** The utility of being willing to use them is constant + perMinute × the cost that they save. */
  constant: number;
  perMinute: number;
}

const LEAST_STEP = 0.02;

/** A class's trips as two streams: those willing to use the managed links, and those who keep off. */
export class DivertedTrips {
  streams: Pick<TrafficClass, 'trips' | 'fixedCosts'>[] = [];
  /** For each stream. */
  private readonly costs: Float64Array[];
  private willing: Matrix;
  private last?: { change: Matrix; step: number };

  constructor(
    private readonly router: Router,
    private readonly trips: Matrix,
    private readonly diversion: Diversion,
    fixedCosts: Float64Array,
    shared: (costs: Float64Array) => Float64Array,
    times: Float64Array,
  ) {
    this.costs = [
      fixedCosts,
      shared(fixedCosts.map((cost, arc) => (diversion.managed[arc] ? Infinity : cost))),
    ];
    this.willing = this.willingAt(times);
    this.split();
  }

  /** Moves the split towards what these times call for, and returns the share of trips that it was out by. */
  revise(times: Float64Array): number {
    const change = this.willingAt(times);
    addScaled(change, this.willing, -1);
    let step = 0.5;
    if (this.last) {
      // Aitken's relaxation: the step that would have cancelled the last change, had all been linear.
      const { change: before, step: taken } = this.last;
      const [across, earlier] = [dot(before, change), dot(before, before)];
      step = Math.min(
        Math.max(
          (taken * (earlier - across)) / (dot(change, change) - 2 * across + earlier) || 1,
          LEAST_STEP,
        ),
        1,
      );
    }
    this.last = { change, step };
    // The streams' tables must not change, so this is a new one.
    const willing = sharedZeros(change.length);
    let moved = 0;
    for (let cell = 0; cell < change.length; cell++) {
      willing[cell] = this.willing[cell] + step * change[cell];
      moved += Math.abs(change[cell]);
    }
    this.willing = willing;
    this.split();
    return moved / (sum(this.trips) || 1);
  }

  private willingAt(times: Float64Array): Matrix {
    const { constant, perMinute } = this.diversion;
    const [using, avoiding] = this.costs
      .map((fixed) => costsOf(times, fixed))
      .map((costs) => this.router.skim(costs, [costs])[0]);
    for (let cell = 0; cell < using.length; cell++)
      using[cell] =
        avoiding[cell] === Infinity
          ? this.trips[cell]
          : this.trips[cell] /
            (1 + Math.exp(-constant - perMinute * (avoiding[cell] - using[cell])));
    return using;
  }

  private split(): void {
    const others = sharedZeros(this.trips.length);
    for (let cell = 0; cell < others.length; cell++)
      others[cell] = Math.max(0, this.trips[cell] - this.willing[cell]);
    this.streams = [this.willing, others].map((cells, stream) => ({
      trips: tripsOf(cells),
      fixedCosts: this.costs[stream],
    }));
  }
}
