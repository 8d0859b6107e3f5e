import fc from 'fast-check';
import { Network } from '../../src/network/network.js';

/** A network from `[from, to, minutes, other attributes]` rows. */
export function networkOf(rows, zones, through = false) {
  const network = new Network();
  rows.forEach(([from, to, freeTime, rest], row) =>
    network.addLink({
      id: `${row + 1}`,
      from: network.node(`${from}`),
      to: network.node(`${to}`),
      place: {},
      ...{ length: 1, freeTime, capacity: Infinity, alpha: 0, beta: 1, toll: 0, ...rest },
    }),
  );
  network.centroids = zones.map((zone) => ({
    zone: `${zone}`,
    node: network.node(`${zone}`),
    through,
  }));
  return network;
}

/** Small networks with one-way and parallel links, loops, zero costs, ties and islands. */
export const randomNetwork = fc.integer({ min: 3, max: 24 }).chain((nodes) => {
  const node = fc.integer({ min: 1, max: nodes });
  const minutes = fc.oneof(
    fc.integer({ min: 0, max: 3 }),
    fc.integer({ min: 1, max: 9999 }).map((n) => n / 700),
  );
  return fc.record({
    rows: fc.array(fc.tuple(node, node, minutes), {
      minLength: nodes,
      maxLength: nodes * 4,
      size: 'max',
    }),
    zones: fc.uniqueArray(node, { minLength: 2, maxLength: Math.min(nodes, 20) }),
    through: fc.boolean(),
  });
});

/** Asymmetric trips between every pair. */
export const tripsAmong = (size) =>
  Float64Array.from({ length: size * size }, (_, cell) => (cell * 7) % 11);
