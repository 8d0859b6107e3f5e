/** The coarse zones in which fine ones nest, as the network wants them. */
import type { Position } from 'geojson';
import { realColumn, tableOf } from '../../../base/table.js';
import { isArea } from '../../../geo/measure.js';
import { compareIds, IdIndex } from '../../core/ids.js';
import { sum } from '../../core/matrix.js';
import type { Tiers } from '../../demand/tiers.js';
import type { Network } from '../../network/network.js';
import { zoneNumbers } from '../landuse/zone-columns.js';
import type { Externals } from './externals.js';
import type { Zone, Zones } from './zones.js';

function middleOf(members: Zone[], weights: number[]): Position | undefined {
  if (!members.every(({ centre }) => centre)) return undefined;
  const own = sum(weights) > 0 ? weights : weights.map(() => 1);
  return [0, 1].map(
    (axis) => sum(members.map(({ centre }, i) => own[i] * centre![axis])) / sum(own),
  );
}

/** Each is centred on its people and jobs, and has its busiest fine zone's area type, which must be settled. */
export function coarseZones({ list, data }: Zones): Zones {
  const index = IdIndex.ofDistinct(list.map(({ parent }) => parent!).sort(compareIds));
  const groups = index.ids.map((): number[] => []);
  list.forEach(({ parent }, zone) => groups[index.indexOf(parent!)].push(zone));
  const names = ['households', 'population', 'jobs'];
  const amounts = names.map((name) => zoneNumbers(data, name) ?? new Float64Array(list.length));
  const zones = groups.map((group, z): Zone => {
    const [members, weights] = [
      group.map((zone) => list[zone]),
      group.map((zone) => amounts[1][zone] + amounts[2][zone]),
    ];
    const coordinates = members.flatMap(({ shape }) =>
      !isArea(shape) ? [] : shape.type === 'Polygon' ? [shape.coordinates] : shape.coordinates,
    );
    return {
      ...members[Math.max(0, weights.indexOf(Math.max(...weights)))],
      id: index.ids[z],
      centre: middleOf(members, weights),
      squareMiles: sum(members.map(({ squareMiles }) => squareMiles)),
      shape: coordinates.length > 0 ? { type: 'MultiPolygon', coordinates } : null,
    };
  });
  const columns = names.map((name, n) =>
    realColumn(
      name,
      groups.map((group) => sum(group.map((zone) => amounts[n][zone]))),
    ),
  );
  return { list: zones, data: tableOf(columns), sound: false };
}

/** `coarse` is the zones themselves where there are no tiers. */
export function tiersOf(
  zones: Zones,
  coarse: Zones,
  { list: stations }: Externals,
  { centroids }: Pick<Network, 'centroids'>,
): Tiers {
  const index = new IdIndex(coarse.list.map(({ id }) => id));
  const centroidOf = Int32Array.from([
    ...zones.list.map(({ parent }, zone) => (parent === undefined ? zone : index.indexOf(parent))),
    ...stations.map((_, station) => coarse.list.length + station),
  ]);
  // The roads' skims run between the centroid nodes, wherever their zones' middles are.
  const nodes = centroids.map(
    ({ node }, centroid) => node.point ?? coarse.list.at(centroid)?.centre,
  );
  const places = [...zones.list.map(({ centre }) => centre), ...nodes.slice(coarse.list.length)];
  return {
    centroidOf,
    centroidCount: coarse.list.length + stations.length,
    points: coarse === zones ? undefined : { places, centroids: nodes },
  };
}
