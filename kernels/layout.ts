// Addresses in shared memory, set for each instance by src/routing/hierarchy-kernel.ts.
// A node is its rank. An edge joins a node to a higher one, and has two slots: 2 × edge is the way
// up and 2 × edge + 1 the way down.

export let nodeCount: i32 = 0;
export let arcCount: i32 = 0;
export let zoneCount: i32 = 0;
/** The nodes below this only start or end paths, so they make no shortcuts. */
export let terminalCount: i32 = 0;

/** i32 by node, and one more: its first edge, and its first triangle. */
export let firstEdge: usize = 0;
export let firstTriangle: usize = 0;
/** i32 by edge: its higher node. */
export let edgeHead: usize = 0;
/** i32 for each pair of a node's edges: the edge that joins their heads. */
export let triangles: usize = 0;
/** i32 by arc of the road graph: its slot, or −1 for a loop. */
export let arcSlot: usize = 0;
/** i32 by zone. */
export let destinations: usize = 0;

/** f64 by slot: the cost through lower nodes only, and through any. */
export let basic: usize = 0;
export let perfect: usize = 0;
/** Two i32 by slot: the two edges that it stands for, or −1 and an arc. */
export let via: usize = 0;

/** The slots that shortest paths use, 16 bytes each: the other node's offset, the slot, the cost. */
export let steps: usize = 0;
/** i32 by node, and one more: its first step up. */
export let firstUp: usize = 0;
/** Two i32 for each node that leads to a destination, lowest first: the node and its first step down. */
export let sweep: usize = 0;
/** i32: the number of nodes in the sweep, then the number of steps. */
export let counts: usize = 0;
/** u8 by node. */
export let needed: usize = 0;

// The rest belong to one thread. Labels are LANES f64 by node, one for each origin of a batch.
export let upLabels: usize = 0;
export let labels: usize = 0;
export let carried: usize = 0;
export let totals: usize = 0;
/** One bit by node: reached on the way up. */
export let marks: usize = 0;
/** i32: the marked nodes, lowest first. */
export let visited: usize = 0;
/** i32 by lane: its origin node, or −1. */
export let origins: usize = 0;
/** f64 by lane, then by zone: trips in, or skims out. */
export let rows: usize = 0;
/** f64 by lane: trips with no path. */
export let stranded: usize = 0;
/** f64 by slot. */
export let slotValues: usize = 0;

export function int(array: usize, index: i32): i32 {
  return load<i32>(array + ((<usize>index) << 2));
}

export function setInt(array: usize, index: i32, value: i32): void {
  store<i32>(array + ((<usize>index) << 2), value);
}

export function real(array: usize, index: i32): f64 {
  return load<f64>(array + ((<usize>index) << 3));
}

export function setReal(array: usize, index: i32, value: f64): void {
  store<f64>(array + ((<usize>index) << 3), value);
}
