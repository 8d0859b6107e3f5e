import type { Position } from 'geojson';
import createGraph, { type Graph } from 'ngraph.graph';
import type { Place } from '../../base/errors.js';
import { idKey } from '../core/ids.js';

export interface RoadNode {
  id: string;
  /** Its key in the graph. */
  index: number;
  /** Longitude and latitude. */
  point?: Position;
}

/** One direction of a road: what any network has, whatever file it came from. */
export interface Link {
  id: string;
  from: RoadNode;
  to: RoadNode;
  place: Place;
  /** Miles. */
  length: number;
  /** Minutes. */
  freeTime: number;
  /** Car equivalents an hour, all lanes; infinite where there is no limit. */
  capacity: number;
  alpha: number;
  beta: number;
  toll: number;
}

/** A link of a project's network. */
export interface RoadLink extends Link {
  name: string | null;
  facility: string;
  areaType: string;
  lanes: number;
  /** Observed vehicles a day, or NaN. Shown beside the results and never used to make them. */
  count: number;
  /** In the direction of travel. */
  shape?: Position[];
}

/** Where a zone's trips start and end. */
export interface Centroid {
  zone: string;
  node: RoadNode;
  /** Whether other zones' paths may cross it. */
  through: boolean;
}

/** Roads as a directed multigraph. */
export class Network<L extends Link = Link> {
  readonly graph: Graph<RoadNode, L> = createGraph({ multigraph: true });
  /** By zone. */
  centroids: Centroid[] = [];
  private readonly byId = new Map<string, RoadNode>();

  findNode(id: string): RoadNode | undefined {
    return this.byId.get(idKey(id));
  }

  /** The node with this id, added if it is new. */
  node(id: string, point?: Position): RoadNode {
    let node = this.findNode(id);
    if (!node) {
      node = { id, index: this.byId.size };
      this.byId.set(idKey(id), node);
      this.graph.addNode(node.index, node);
    }
    node.point ??= point;
    return node;
  }

  /** By index. */
  nodes(): RoadNode[] {
    return [...this.byId.values()];
  }

  addLink(link: L): void {
    this.graph.addLink(link.from.index, link.to.index, link);
  }

  /** In the order in which they were added. */
  links(): L[] {
    const links: L[] = [];
    this.graph.forEachLink(({ data }) => void links.push(data));
    return links;
  }

  /** The links that enter or leave a node. */
  linksAt(node: RoadNode): L[] {
    return [...(this.graph.getLinks(node.index) ?? [])].map(({ data }) => data);
  }
}
