import { threadCount, warmUp } from '../core/pool.js';
import { DijkstraRouter } from './dijkstra.js';
import type { Router, RoutingGraph } from './graph.js';
import { fitsKernel, HierarchyRouter } from './hierarchy-router.js';
import { buildHierarchy } from './hierarchy.js';

/** In zones × arcs, the work of one pass: below these a hierarchy, or a second thread, costs more than it saves. */
const WORTH_A_HIERARCHY = 10_000;
const WORTH_THREADS = 1_000_000;
/** Customising takes about as long for this many triangles as Dijkstra does for one zone and arc. */
const TRIANGLES_A_STEP = 8;
const MOST_TRIANGLES = 250_000_000;
/** Each thread has its own labels, and more than this gain nothing beside the customising. */
const MOST_THREADS = 16;

/** The fastest router for a graph. The choice never depends on `threads`, so neither do results. */
export function routerFor(graph: RoutingGraph, threads?: number): Router {
  const work = graph.origins.length * graph.tails.length;
  if (work < WORTH_A_HIERARCHY) return new DijkstraRouter(graph);
  let count = work < WORTH_THREADS ? 1 : Math.min(threadCount(threads), MOST_THREADS);
  warmUp(count);
  const hierarchy = buildHierarchy(graph, Math.min(TRIANGLES_A_STEP * work, MOST_TRIANGLES));
  if (!hierarchy || !fitsKernel(graph, hierarchy, 1)) return new DijkstraRouter(graph);
  while (!fitsKernel(graph, hierarchy, count)) count--;
  return new HierarchyRouter(graph, hierarchy, count);
}
