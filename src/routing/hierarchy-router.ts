import { wasmBytes } from '../../base/package.js';
import { addScaled, type Matrix, sharedZeros } from '../core/matrix.js';
import { runJob, type Task } from '../core/pool.js';
import { type Blocks, type Loading, type Router, type RoutingGraph, type Trips } from './graph.js';
import {
  type Kernel,
  kernelFor,
  LANES,
  loadBatches,
  loadBlocks,
  type LoadData,
  skimBatches,
  type Workspace,
} from './hierarchy-kernel.js';
import { arcSlots, type Hierarchy, listTriangles, treeOrder } from './hierarchy.js';

/** Trip tables or attributes that share one search. More take another round. */
const TABLES_AT_ONCE = 8;
const [BLOCK_ORIGINS, LEAST_BLOCKS, MOST_BLOCKS] = [32, 4, 16];
const PAGE = 65_536;
const MODULE = 'src/routing/hierarchy-kernel.js';

let compiled: WebAssembly.Module | undefined;
let workspaces = 0;

/** Where everything lies in the kernel's memory; `kernels/layout.ts` says what each part is. */
function layOut(
  graph: RoutingGraph,
  hierarchy: Hierarchy,
  threads: number,
): {
  common: Record<string, number>;
  own: Record<string, number>[];
  byStep: number[][];
  byArc: number[];
  bytes: number;
} {
  const { nodeCount: nodes, tails, origins } = graph;
  const slots = 2 * hierarchy.edgeHead.length;
  let bytes = PAGE;
  const take = (size: number): number =>
    (bytes += Math.ceil(size / 64) * 64) - Math.ceil(size / 64) * 64;
  const each = (sizes: Record<string, number>): Record<string, number> =>
    Object.fromEntries(Object.entries(sizes).map(([name, size]) => [name, take(size)]));
  const common = each({
    firstEdge: 4 * nodes + 4,
    firstTriangle: 4 * nodes + 4,
    edgeHead: 2 * slots,
    triangles: 4 * hierarchy.firstTriangle[nodes],
    arcSlot: 4 * tails.length,
    destinations: 4 * origins.length,
    basic: 8 * slots,
    perfect: 8 * slots,
    via: 8 * slots,
    steps: 16 * slots,
    firstUp: 4 * nodes + 4,
    sweep: 8 * nodes + 8,
    counts: 8,
    needed: nodes,
  });
  const labels = 8 * LANES * nodes;
  const own = Array.from({ length: threads }, () =>
    each({
      upLabels: labels,
      labels,
      carried: labels,
      totals: labels,
      marks: nodes / 8 + 8,
      visited: 4 * nodes,
      origins: 4 * LANES,
      rows: 8 * LANES * origins.length,
      stranded: 8 * LANES,
      slotValues: 8 * slots,
    }),
  );
  const byStep = own.map(() => Array.from({ length: TABLES_AT_ONCE }, () => take(8 * slots)));
  return { common, own, byStep, byArc: own.map(() => take(8 * tails.length)), bytes };
}

/** Whether the kernel's addresses, which are 31 bits, reach everything. */
export function fitsKernel(graph: RoutingGraph, hierarchy: Hierarchy, threads: number): boolean {
  return layOut(graph, hierarchy, threads).bytes < 2 ** 31;
}

function inRounds<T, R>(items: T[], round: (some: T[]) => R[]): R[] {
  const results: R[] = [];
  for (let first = 0; first < items.length; first += TABLES_AT_ONCE) {
    results.push(...round(items.slice(first, first + TABLES_AT_ONCE)));
  }
  return results;
}

/** Shortest paths through a contraction hierarchy, eight origins to a sweep, on worker threads. */
export class HierarchyRouter implements Router {
  readonly blocks?: Blocks;
  private readonly workspace: Workspace;
  /** By thread, then by table. */
  private readonly byStep: number[][];
  private readonly byArc: Float64Array;
  /** The costs that the hierarchy was last customised for. */
  private current?: Float64Array;

  constructor(
    graph: RoutingGraph,
    hierarchy: Hierarchy,
    private readonly threads: number,
  ) {
    const { common, own, byStep, byArc, bytes } = layOut(graph, hierarchy, threads);
    const pages = Math.ceil(bytes / PAGE);
    const memory = new WebAssembly.Memory({ initial: pages, maximum: pages, shared: true });
    const at = (name: string): Int32Array => new Int32Array(memory.buffer, common[name]);
    const { ranks, terminalCount } = hierarchy;
    for (const name of ['firstEdge', 'firstTriangle', 'edgeHead'] as const)
      at(name).set(hierarchy[name]);
    listTriangles(hierarchy, at('triangles'));
    at('arcSlot').set(arcSlots(hierarchy, graph));
    at('destinations').set(graph.destinations.map((node) => ranks[node]));

    // Origins that enter the hierarchy near each other share most of their way up it.
    const places = treeOrder(hierarchy);
    const entry = graph.origins.map((node) => places[ranks[node]]);
    const counts = {
      nodeCount: graph.nodeCount,
      arcCount: graph.tails.length,
      zoneCount: entry.length,
      terminalCount,
    };
    this.workspace = {
      id: ++workspaces,
      module: (compiled ??= new WebAssembly.Module(wasmBytes('routing'))),
      memory,
      common: { ...common, ...counts },
      own,
      batchOrder: Int32Array.from(entry.keys()).sort((a, b) => entry[a] - entry[b]),
      originNodes: graph.origins.map((node) => ranks[node]),
    };
    this.byStep = byStep;
    this.byArc = new Float64Array(memory.buffer, byArc[0], graph.tails.length);
    const count = Math.min(Math.floor(entry.length / BLOCK_ORIGINS), MOST_BLOCKS);
    if (count < LEAST_BLOCKS) return;
    const [batches, blockOf] = [Math.ceil(entry.length / LANES), new Int32Array(entry.length)];
    const starts = Array.from({ length: count + 1 }, (_, block) =>
      Math.round((block * batches) / count),
    );
    for (let block = 0; block < count; block++)
      for (const zone of this.workspace.batchOrder.subarray(
        LANES * starts[block],
        LANES * starts[block + 1],
      ))
        blockOf[zone] = block;
    const load: Blocks['load'] = (costs, demands, into) => {
      this.customised(costs);
      return inRounds([...demands.keys()], (some) => {
        const tables = some.map((table) => this.rounded(demands[table]));
        const data = {
          workspace: this.workspace,
          tables,
          volumes: byStep,
          byArc,
          starts,
          into: [...into].map(([block, own]) => ({
            block,
            outputs: some.map((table) => own[table]),
          })),
        };
        runJob({ module: MODULE, task: loadBlocks, data, chunks: into.size }, threads);
        return tables.map(({ stranded }) => stranded);
      });
    };
    this.blocks = { count, blockOf, load };
  }

  load(costs: Float64Array, demands: Trips[]): Loading[] {
    const { workspace, byStep, byArc } = this;
    const kernel = this.customised(costs);
    const stepCount = new Int32Array(workspace.memory.buffer, workspace.common.counts, 2)[1];
    const volumesAt = (address: number): Float64Array =>
      new Float64Array(workspace.memory.buffer, address, stepCount);
    return inRounds(demands, (some) => {
      const tables = some.map((trips) => this.rounded(trips));
      for (const addresses of byStep)
        some.forEach((_, table) => volumesAt(addresses[table]).fill(0));
      this.run(loadBatches, { workspace, tables, volumes: byStep });
      return tables.map(({ stranded }, table) => {
        for (const other of byStep.slice(1))
          addScaled(volumesAt(byStep[0][table]), volumesAt(other[table]), 1);
        kernel.unpack(byStep[0][table], byArc.byteOffset);
        return { volumes: Float64Array.from(byArc), stranded };
      });
    });
  }

  skim(costs: Float64Array, attributes: Float64Array[], into?: Matrix[]): Matrix[] {
    const { workspace, byStep, byArc } = this;
    const kernel = this.customised(costs);
    return inRounds([...attributes.keys()], (some) => {
      const skims = some.map((a, index) => {
        byArc.set(attributes[a]);
        kernel.pack(byArc.byteOffset, byStep[0][index]);
        return {
          values: byStep[0][index],
          cells: into?.[a] ?? sharedZeros(workspace.batchOrder.length ** 2),
        };
      });
      this.run(skimBatches, { workspace, skims });
      return skims.map(({ cells }) => cells);
    });
  }

  /** Trips are rounded to the last bit of `rounder`. Every sum is then exact, and so the same in any order and on any number of threads. */
  private rounded({ cells, total }: Trips): LoadData['tables'][number] {
    const rounder = 2 ** Math.ceil(Math.log2(Math.max(total, 1e-200)));
    return { cells, rounder, stranded: sharedZeros(this.workspace.batchOrder.length) };
  }

  private customised(costs: Float64Array): Kernel {
    const kernel = kernelFor(this.workspace, 0);
    if (this.current?.every((cost, arc) => cost === costs[arc])) return kernel;
    this.current = costs.slice();
    this.byArc.set(costs);
    kernel.customise(this.byArc.byteOffset);
    return kernel;
  }

  private run<Data>(task: Task<Data>, data: Data): void {
    runJob(
      { module: MODULE, task, data, chunks: Math.ceil(this.workspace.batchOrder.length / LANES) },
      this.threads,
    );
  }
}
