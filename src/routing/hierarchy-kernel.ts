/** The WebAssembly kernel in `kernels/`: its shared memory, and the tasks that threads run on it. */
import type { Matrix } from '../core/matrix.js';
import type { Task } from '../core/pool.js';

/** Origins in one sweep. */
export const LANES = 8;

export interface Kernel {
  customise(costs: number): void;
  search(): void;
  loadTrips(volumes: number, rounder: number): void;
  skim(values: number): void;
  unpack(byStep: number, byArc: number): void;
  pack(byArc: number, byStep: number): void;
}

/** Everything a thread needs to work on one hierarchy. It can be sent to a worker. */
export interface Workspace {
  id: number;
  module: WebAssembly.Module;
  memory: WebAssembly.Memory;
  /** The values of the kernel's globals: those that all threads share, and each thread's own. */
  common: Record<string, number>;
  own: Record<string, number>[];
  /** The zones in the order in which they are batched, and by zone, the node where its trips start. */
  batchOrder: Int32Array;
  originNodes: Int32Array;
}

let bound: { id: number; kernel: Kernel } | undefined;

export function kernelFor({ id, module, memory, common, own }: Workspace, thread: number): Kernel {
  if (bound?.id === id) return bound.kernel;
  const { exports } = new WebAssembly.Instance(module, { env: { memory } });
  for (const [name, value] of Object.entries({ ...common, ...own[thread] })) {
    (exports[name] as WebAssembly.Global).value = value;
  }
  bound = { id, kernel: exports as unknown as Kernel };
  return bound.kernel;
}

/** A task that searches from one batch of origins and then hands over to `use`. */
function batches(
  workspace: Workspace,
  thread: number,
  use: (kernel: Kernel, zones: Int32Array, rows: Float64Array) => void,
): (batch: number) => void {
  const { memory, own, batchOrder, originNodes } = workspace;
  const kernel = kernelFor(workspace, thread);
  const origins = new Int32Array(memory.buffer, own[thread].origins, LANES);
  const rows = new Float64Array(memory.buffer, own[thread].rows, LANES * batchOrder.length);
  return (batch) => {
    const zones = batchOrder.subarray(batch * LANES, (batch + 1) * LANES);
    origins.fill(-1).set(zones.map((zone) => originNodes[zone]));
    kernel.search();
    use(kernel, zones, rows);
  };
}

export interface LoadData {
  workspace: Workspace;
  tables: { cells: Matrix; rounder: number; stranded: Float64Array }[];
  /** By thread, then by table: the address of its volumes by step. */
  volumes: number[][];
}

export const loadBatches: Task<LoadData> = ({ workspace, tables, volumes }, thread) => {
  const size = workspace.batchOrder.length;
  const lost = new Float64Array(workspace.memory.buffer, workspace.own[thread].stranded, LANES);
  return batches(workspace, thread, (kernel, zones, rows) => {
    rows.fill(0, zones.length * size);
    tables.forEach(({ cells, rounder, stranded }, table) => {
      zones.forEach((zone, lane) => {
        rows.set(cells.subarray(zone * size, (zone + 1) * size), lane * size);
        rows[lane * size + zone] = 0;
      });
      kernel.loadTrips(volumes[thread][table], rounder);
      zones.forEach((zone, lane) => (stranded[zone] = lost[lane]));
    });
  });
};

export interface BlockData extends LoadData {
  /** By thread: where it unpacks to. By block, and one more: its first batch. */
  byArc: number[];
  starts: number[];
  into: { block: number; outputs: Float64Array[] }[];
}

export const loadBlocks: Task<BlockData> = (data, thread) => {
  const { workspace, volumes, byArc, starts, into } = data;
  const [loadBatch, kernel, { buffer }] = [
    loadBatches(data, thread),
    kernelFor(workspace, thread),
    workspace.memory,
  ];
  const stepCount = new Int32Array(buffer, workspace.common.counts, 2)[1];
  return (chunk) => {
    const { block, outputs } = into[chunk];
    for (const table of outputs.keys())
      new Float64Array(buffer, volumes[thread][table], stepCount).fill(0);
    for (let batch = starts[block]; batch < starts[block + 1]; batch++) loadBatch(batch);
    outputs.forEach((own, table) => {
      kernel.unpack(volumes[thread][table], byArc[thread]);
      own.set(new Float64Array(buffer, byArc[thread], own.length));
    });
  };
};

export interface SkimData {
  workspace: Workspace;
  /** `values` is the address of the attribute by step. */
  skims: { values: number; cells: Matrix }[];
}

export const skimBatches: Task<SkimData> = ({ workspace, skims }, thread) => {
  const size = workspace.batchOrder.length;
  return batches(workspace, thread, (kernel, zones, rows) => {
    for (const { values, cells } of skims) {
      kernel.skim(values);
      zones.forEach((zone, lane) => {
        cells.set(rows.subarray(lane * size, (lane + 1) * size), zone * size);
        cells[zone * size + zone] = 0;
      });
    }
  });
};
