/** A run's graph with its times, which the map's paths are found on. */
import { integerColumn, realColumn, type Table, tableOf } from '../../../base/table.js';
import { costsOf } from '../../highway/equilibrium.js';
import { byArc } from '../../network/compile.js';
import type { Project } from '../load/project.js';
import type { PeriodResult } from './assignment.js';
import type { Highway } from './highway.js';

/** A row for each link and turn, then one for each zone with the vertex that it starts from. `link` and `zone` are rows of those layers. Costs are the first class's. */
export function arcsTable(
  { compiled, network, parameters, zones, tiers }: Project,
  highway: Highway,
  periods: PeriodResult[],
): Table {
  const { tails, heads, origins } = compiled.graph;
  const rows = new Map(network.links().map((link, row) => [link, row]));
  const links = byArc(compiled, (link) => rows.get(link)! + 1).map((row) =>
    row > 0 ? row - 1 : NaN,
  );
  const arcs = tails.length;
  // The zones follow as rows of their own, since with tiers several start at one vertex.
  const padded = (
    values: ArrayLike<number>,
    ofZone: (zone: number) => number = () => NaN,
  ): Float64Array =>
    Float64Array.from({ length: arcs + zones.list.length }, (_, row) =>
      row >= arcs ? ofZone(row - arcs) : values[row] < Infinity ? values[row] : NaN,
    );
  return tableOf([
    integerColumn(
      'tail',
      padded(tails, (zone) => origins[tiers.centroidOf[zone]]),
    ),
    integerColumn('head', padded(heads)),
    integerColumn('link', padded(links)),
    integerColumn(
      'zone',
      padded([], (zone) => zone),
    ),
    ...Object.keys(parameters.periods).flatMap((period, p) => [
      realColumn(`minutes_${period}`, padded(periods[p].times)),
      realColumn(
        `cost_${period}`,
        padded(costsOf(periods[p].times, highway.classes(p, [])[0].fixedCosts)),
      ),
    ]),
  ]);
}
