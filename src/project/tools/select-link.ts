/** Who uses a road: its traffic, traced along the very paths that the run's assignments gave. */
import { InputError } from '../../../base/errors.js';
import { marginOf } from '../../core/matrix.js';
import { byArc } from '../../network/compile.js';
import type { Replay } from '../run/replay.js';

export interface LinkUsers {
  /** The link's own vehicles. */
  total: number;
  /** By row of the links: how many of them use that one too. */
  volumes: number[];
  /** The zones and stations that send and receive the most. */
  origins: { zone: string; vehicles: number }[];
  destinations: { zone: string; vehicles: number }[];
}

const MOST_ZONES = 8;

export function usersOf(
  { project: { network, compiled }, loops }: Replay,
  row: number,
  period?: number,
): LinkUsers {
  const [links, size] = [network.links(), network.centroids.length];
  if (!links[row]) throw new InputError({ message: 'There is no such link.' });
  const none = new Uint16Array(size);
  const arcBits = Uint8Array.from(byArc(compiled, (link) => +(link === links[row])));
  const { volumes, trips } = loops.assigner.select(
    { linkTerms: 1, arcBits, originBits: none, destinationBits: none, truth: Uint8Array.of(0, 1) },
    period,
  );
  const arcs = new Map(compiled.links.map((link, arc) => [link, arc]));
  const [origins, destinations] = [marginOf(trips, size), marginOf(trips, size, 'columns')].map(
    (ends) =>
      network.centroids
        .map(({ zone }, z) => ({ zone, vehicles: ends[z] }))
        .filter(({ vehicles }) => vehicles > 0)
        .sort((a, b) => b.vehicles - a.vehicles)
        .slice(0, MOST_ZONES),
  );
  return {
    total: volumes[arcs.get(links[row])!],
    volumes: links.map((link) => Number(volumes[arcs.get(link)!].toFixed(2))),
    origins,
    destinations,
  };
}
