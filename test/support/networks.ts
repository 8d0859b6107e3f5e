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
      length: 1,
      freeTime,
      capacity: Infinity,
      curve: 'bpr',
      alpha: 0,
      beta: 1,
      preload: 0,
      ...rest,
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
    turns: fc.array(fc.tuple(fc.nat(), fc.nat(), fc.constantFrom(0, 0.5, 2, Infinity)), {
      maxLength: 12,
    }),
  });
});

/** Asymmetric trips between every pair. */
export const tripsAmong = (size) =>
  Float64Array.from({ length: size * size }, (_, cell) => (cell * 7) % 11);

/** A sample's network with its turn rules, and those rules by "from,via,to". */
export function withTurns({ rows, zones, through, turns }) {
  const network = networkOf(rows, zones, through);
  const [links, penalties] = [network.links(), new Map()];
  for (const [first, second, penalty] of turns) {
    const { from, to: via } = links[first % links.length];
    const onward = links.filter((link) => link.from === via);
    if (onward.length === 0) continue;
    const { to } = onward[second % onward.length];
    network.setTurn(from, via, to, penalty);
    penalties.set([from.id, via.id, to.id].join(), penalty);
  }
  return { network, penalties };
}
