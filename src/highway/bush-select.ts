import type { RoutingGraph } from '../routing/graph.js';
import type { Bush } from './bush.js';
import type { Query, Selection } from './equilibrium.js';

/**
 * Select link on bushes. A path's chance is the product of its arcs' shares of their heads' traffic.
 * For each node and each set of terms met so far, a forward pass finds the chance of arriving so, and
 * a backward pass the selected trips that follow from it.
 */
export function selectFromBushes(
  graph: RoutingGraph,
  bushes: Bush[],
  cells: Float64Array,
  query: Query,
): Selection {
  const { tails, heads, origins, destinations, nodeCount } = graph;
  const { arcBits, originBits, destinationBits, truth } = query;
  const [size, states] = [origins.length, 1 << query.linkTerms];
  const result = { volumes: new Float64Array(tails.length), trips: new Float64Array(size * size) };
  const [chances, onward] = [0, 1].map(() => new Float64Array(nodeCount * states));
  const arriving = new Float64Array(nodeCount);
  for (const { origin, arcs, flows } of bushes) {
    arriving.fill(0);
    onward.fill(0);
    chances.fill(0)[origins[origin] * states] = 1;
    for (let entry = 0; entry < arcs.length; entry++) arriving[heads[arcs[entry]]] += flows[entry];
    for (let entry = 0; entry < arcs.length; entry++) {
      const arc = arcs[entry];
      for (let state = 0; state < states && flows[entry] > 0; state++) {
        chances[heads[arc] * states + (state | arcBits[arc])] +=
          (chances[tails[arc] * states + state] * flows[entry]) / arriving[heads[arc]];
      }
    }
    for (let zone = 0; zone < size; zone++) {
      for (let state = 0; state < states && zone !== origin; state++) {
        const trips =
          cells[origin * size + zone] * truth[state | originBits[origin] | destinationBits[zone]];
        onward[destinations[zone] * states + state] += trips;
        result.trips[origin * size + zone] += trips * chances[destinations[zone] * states + state];
      }
    }
    for (let entry = arcs.length - 1; entry >= 0; entry--) {
      const arc = arcs[entry];
      for (let state = 0; state < states && flows[entry] > 0; state++) {
        const trips =
          (onward[heads[arc] * states + (state | arcBits[arc])] * flows[entry]) /
          arriving[heads[arc]];
        onward[tails[arc] * states + state] += trips;
        result.volumes[arc] += trips * chances[tails[arc] * states + state];
      }
    }
  }
  return result;
}
