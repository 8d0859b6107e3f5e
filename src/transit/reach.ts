/** Which trips have no path. That needs no costs, so 32 destinations are searched at once, a bit each. */
import type { TransitGraph } from './graph.js';
import type { Walks } from './walks.js';

const BITS = 32;

/** By node: the destinations that can be reached from it. */
function reachOf(graph: TransitGraph, destinations: Walks): Int32Array {
  const { firstIn, arcsIn, tails, heads, exits, firstOut, innerCount, nodeCount } = graph;
  const [reach, waiting] = [new Int32Array(nodeCount), [] as number[]];
  const isWaiting = new Uint8Array(nodeCount);
  const add = (node: number, bits: number): void => {
    if ((reach[node] | bits) === reach[node]) return;
    reach[node] |= bits;
    if (!isWaiting[node]) waiting.push(node);
    isWaiting[node] = 1;
  };
  destinations.forEach((walks, bit) => {
    for (const [stop] of walks) if (exits[stop] >= 0) add(exits[stop], 1 << bit);
  });
  for (const node of waiting) {
    isWaiting[node] = 0;
    for (let i = firstIn[node]; i < firstIn[node + 1]; i++) add(tails[arcsIn[i]], reach[node]);
  }
  for (let arc = firstOut[innerCount]; arc < tails.length; arc++)
    reach[tails[arc]] |= reach[heads[arc]];
  return reach;
}

/** With `same`, a place has no path to itself. */
export function unservedTrips(
  { graph, from, to, same }: { graph: TransitGraph; from: Walks; to: Walks; same: boolean },
  trips: Float64Array,
): Float64Array {
  const left = new Float64Array(trips.length);
  for (let first = 0; first < to.length; first += BITS) {
    const destinations = to.slice(first, first + BITS);
    const reach = reachOf(graph, destinations);
    from.forEach((walks, row) => {
      let bits = 0;
      for (const [stop] of walks) if (graph.entries[stop] >= 0) bits |= reach[graph.entries[stop]];
      for (let bit = 0, cell = row * to.length + first; bit < destinations.length; bit++, cell++)
        if (trips[cell] !== 0 && (!((bits >> bit) & 1) || (same && row === first + bit)))
          left[cell] = trips[cell];
    });
  }
  return left;
}
