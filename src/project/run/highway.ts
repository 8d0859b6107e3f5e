/** The project's network and classes as the highway steps want them. */
import type { Warn } from '../../../base/errors.js';
import { formatNumber, listed } from '../../../base/words.js';
import { type Matrix, sum } from '../../core/matrix.js';
import type { OnProgress } from '../../core/progress.js';
import { type Equilibrium, frankWolfe } from '../../highway/frank-wolfe.js';
import { addIntrazonals, withTerminalTimes } from '../../highway/skims.js';
import { compile } from '../../network/compile.js';
import type { RoadLink } from '../../network/network.js';
import { DijkstraRouter } from '../../routing/dijkstra.js';
import type { Router } from '../../routing/graph.js';
import type { Project } from '../load/project.js';
import type { Skims } from './demand.js';

export class Highway {
  /** By arc. */
  readonly links: RoadLink[];
  private readonly router: Router;
  /** By class, then by arc: minutes' worth of distance and tolls. */
  private readonly fixedCosts: Float64Array[] = [];

  constructor(private readonly project: Project) {
    const { graph, links } = compile(project.network);
    this.links = links;
    this.router = new DijkstraRouter(graph);
    for (const { value_of_time, cost_per_mile } of Object.values(project.parameters.classes)) {
      const costs = this.byArc(
        (link) => (60 * (cost_per_mile * link.length + link.toll)) / value_of_time,
      );
      const twin = this.fixedCosts.find((other) =>
        other.every((cost, arc) => Math.abs(cost - costs[arc]) <= 1e-12 * cost),
      );
      this.fixedCosts.push(twin ?? costs);
    }
  }

  /** At free flow, along the first class's cheapest paths. */
  skims(): Skims {
    const { zones, externals, parameters } = this.project;
    const times = this.byArc((link) => link.freeTime);
    const costs = times.map((time, arc) => time + this.fixedCosts[0][arc]);
    const [time, distance] = this.router.skim(costs, [times, this.byArc((link) => link.length)]);
    addIntrazonals([time, distance], zones.list.length, parameters.intrazonal);
    const terminal = [
      ...zones.list.map((zone) => zone.terminalTime),
      ...externals.list.map(() => 0),
    ];
    return { time: withTerminalTimes(time, terminal), distance };
  }

  assign(period: string, trips: Matrix[], warn: Warn, onProgress?: OnProgress): Equilibrium {
    const { periods, classes, assignment } = this.project.parameters;
    const curves = {
      freeTimes: this.byArc((link) => link.freeTime),
      capacities: this.byArc((link) => link.capacity * periods[period].capacity_hours),
      alphas: this.byArc((link) => link.alpha),
      betas: this.byArc((link) => link.beta),
    };
    const traffic = Object.values(classes).map(({ pce }, c) => ({
      pce,
      trips: trips[c],
      fixedCosts: this.fixedCosts[c],
    }));
    const result = frankWolfe(this.router, curves, traffic, {
      gap: assignment.gap,
      maxIterations: assignment.max_iterations,
      onIteration: (iteration, gap) =>
        onProgress?.({
          step: `Assigning ${period}`,
          fraction: Math.min(1, Math.log(gap) / Math.log(assignment.gap)),
          detail: `iteration ${iteration}, gap ${gap.toExponential(1)}`,
        }),
    });
    if (result.gap > assignment.gap) {
      warn({
        message: `The ${period} assignment stopped at a gap of ${result.gap.toExponential(1)}, short of ${assignment.gap}.`,
        remedy: 'Raise `assignment.max_iterations`, and look for links far over capacity.',
      });
    }
    const stuck = this.project.network.centroids.filter((_, zone) =>
      result.stranded.some((row) => row[zone] > 0),
    );
    if (stuck.length > 0) {
      const count = formatNumber(sum(result.stranded.map(sum)), 1);
      warn({
        message: `${count} ${period} trips have no path, from zones ${listed(stuck.map(({ zone }) => zone))}.`,
        remedy: 'They are counted as unassigned.',
      });
    }
    return result;
  }

  private byArc(value: (link: RoadLink) => number): Float64Array {
    return Float64Array.from(this.links, value);
  }
}
