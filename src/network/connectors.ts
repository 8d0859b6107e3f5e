import type { Position } from 'geojson';
import { type Area, contains, Nearby } from '../../geo/measure.js';
import type { RoadNode } from './network.js';

const CANDIDATES = 60;
/** Connectors closer in bearing than this would load the same road twice. */
const LEAST_ANGLE = Math.PI / 3;
/** Roads often run along a zone's edge, drawn a little outside it. */
const EDGE_METRES = 30;

export type ConnectorChooser = (centre: Position, most: number, outline?: Area) => RoadNode[];

/** Picks the nearest nodes in or on a zone, in different directions; failing any, the nearest. */
export function connectorChooser(eligible: RoadNode[]): ConnectorChooser {
  const nodes = eligible
    .filter((node) => node.point)
    .sort((a, b) => a.point![0] - b.point![0] || a.point![1] - b.point![1]);
  const nearby = Nearby.ofPoints(nodes.map((node) => node.point!));
  return (centre, most, outline) => {
    const candidates = nearby.find(centre, { most: CANDIDATES }).map((index) => nodes[index]);
    const [cx, cy] = nearby.flatten(centre);
    const chosen: { node: RoadNode; bearing: number }[] = [];
    for (const node of candidates) {
      const point = node.point!;
      const [x, y] = nearby.flatten(point);
      const pull = Math.min(1, EDGE_METRES / Math.hypot(x - cx, y - cy));
      const inward = point.map((value, axis) => value + pull * (centre[axis] - value));
      if (outline && !contains(outline, inward)) continue;
      const bearing = Math.atan2(y - cy, x - cx);
      const apart = chosen.every(
        (other) => Math.cos(other.bearing - bearing) < Math.cos(LEAST_ANGLE),
      );
      if (apart && chosen.push({ node, bearing }) === most) break;
    }
    return chosen.length > 0 ? chosen.map(({ node }) => node) : candidates.slice(0, 1);
  };
}
