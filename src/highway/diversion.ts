/** Logit diversion: not everyone who may use a toll or HOV lane will, even when it is the cheaper way. */
import { dot, type Matrix, sharedZeros, sum } from '../core/matrix.js';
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
    const change = this.willingAt(times).map((wanted, cell) => wanted - this.willing[cell]);
    let step = 0.5;
    if (this.last) {
      // Aitken's relaxation: the step that would have cancelled the last change, had all been linear.
      const { change: before, step: taken } = this.last;
      const shift = change.map((value, cell) => value - before[cell]);
      step = Math.min(
        Math.max((-taken * dot(before, shift)) / dot(shift, shift) || 1, LEAST_STEP),
        1,
      );
    }
    this.last = { change, step };
    this.willing = this.willing.map((trips, cell) => trips + step * change[cell]);
    this.split();
    return sum(change.map(Math.abs)) / (sum(this.trips) || 1);
  }

  private willingAt(times: Float64Array): Matrix {
    const { constant, perMinute } = this.diversion;
    const [using, avoiding] = this.costs
      .map((fixed) => costsOf(times, fixed))
      .map((costs) => this.router.skim(costs, [costs])[0]);
    return Float64Array.from(this.trips, (trips, cell) =>
      avoiding[cell] === Infinity
        ? trips
        : trips / (1 + Math.exp(-constant - perMinute * (avoiding[cell] - using[cell]))),
    );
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
