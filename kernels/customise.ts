// Customisable contraction hierarchies (Dibbelt, Strasser and Wagner, 2016): new costs for a fixed
// hierarchy. An edge's two directions share one vector.
import {
  arcCount,
  arcSlot,
  basic,
  counts,
  destinations,
  edgeHead,
  firstEdge,
  firstTriangle,
  firstUp,
  int,
  needed,
  nodeCount,
  perfect,
  real,
  setInt,
  setReal,
  slotValues,
  steps,
  sweep,
  terminalCount,
  triangles,
  via,
  zoneCount,
} from './layout';

/** With no free arcs there are no free loops for a path to wander round. */
const LEAST_COST: f64 = 1e-11;

function swapped(pair: v128): v128 {
  return v128.shuffle<f64>(pair, pair, 1, 0);
}

function slotCount(): i32 {
  return 2 * int(firstEdge, nodeCount);
}

function placeArcs(costs: usize): void {
  const slots = slotCount();
  for (let slot = 0; slot < slots; slot++) setReal(basic, slot, Infinity);
  memory.fill(via, 0xff, (<usize>slots) << 3);
  for (let arc = 0; arc < arcCount; arc++) {
    const slot = int(arcSlot, arc);
    const cost = max(real(costs, arc), LEAST_COST);
    if (slot >= 0 && cost < real(basic, slot)) {
      setReal(basic, slot, cost);
      setInt(via, 2 * slot + 1, arc);
    }
  }
}

/** Upwards: each edge gets its cheapest way through lower nodes. */
function relaxLower(): void {
  const costs = basic;
  const ways = via;
  let triangle = triangles;
  for (let node = terminalCount; node < nodeCount; node++) {
    const end = int(firstEdge, node + 1);
    for (let i = int(firstEdge, node); i < end; i++) {
      const first = swapped(v128.load(costs + ((<usize>i) << 4)));
      for (let j = i + 1; j < end; j++, triangle += 4) {
        const top = (<usize>load<i32>(triangle)) << 4;
        const through = f64x2.add(first, v128.load(costs + ((<usize>j) << 4)));
        const known = v128.load(costs + top);
        const pair = i64x2.splat(((<i64>j) << 32) | (<i64>i));
        v128.store(costs + top, f64x2.pmin(known, through));
        v128.store(
          ways + top,
          v128.bitselect(pair, v128.load(ways + top), f64x2.lt(through, known)),
        );
      }
    }
  }
}

/** Downwards: each edge gets the true distance between its ends. */
function relaxUpper(): void {
  const costs = perfect;
  memory.copy(costs, basic, (<usize>slotCount()) << 3);
  for (let node = nodeCount - 1; node >= terminalCount; node--) {
    let triangle = triangles + ((<usize>int(firstTriangle, node)) << 2);
    const end = int(firstEdge, node + 1);
    for (let i = int(firstEdge, node); i < end; i++) {
      const first = v128.load(costs + ((<usize>i) << 4));
      let best = first;
      for (let j = i + 1; j < end; j++, triangle += 4) {
        const top = v128.load(costs + ((<usize>load<i32>(triangle)) << 4));
        const second = v128.load(costs + ((<usize>j) << 4));
        best = f64x2.pmin(best, f64x2.add(second, swapped(top)));
        v128.store(costs + ((<usize>j) << 4), f64x2.pmin(second, f64x2.add(first, top)));
      }
      v128.store(costs + ((<usize>i) << 4), best);
    }
  }
}

/** Appends a node's slots of one direction, leaving out those that another way beats. */
function addSteps(node: i32, down: i32, count: i32): i32 {
  for (let edge = int(firstEdge, node), end = int(firstEdge, node + 1); edge < end; edge++) {
    const slot = 2 * edge + down;
    const cost = real(basic, slot);
    if (cost == Infinity || (node >= terminalCount && real(perfect, slot) < cost)) continue;
    const step = steps + ((<usize>count) << 4);
    count++;
    store<i32>(step, int(edgeHead, edge) << 6);
    store<i32>(step, slot, 4);
    store<f64>(step, cost, 8);
    if (down) store<u8>(needed + int(edgeHead, edge), 1);
  }
  return count;
}

/** Takes f64 costs by arc. */
export function customise(costs: usize): void {
  placeArcs(costs);
  relaxLower();
  relaxUpper();
  let count = 0;
  for (let node = 0; node < nodeCount; node++) {
    setInt(firstUp, node, count);
    count = addSteps(node, 0, count);
  }
  setInt(firstUp, nodeCount, count);
  memory.fill(needed, 0, nodeCount);
  for (let zone = 0; zone < zoneCount; zone++) store<u8>(needed + int(destinations, zone), 1);
  let length = 0;
  for (let node = 0; node < nodeCount; node++) {
    if (!load<u8>(needed + node)) continue;
    setInt(sweep, 2 * length, node);
    setInt(sweep, 2 * length++ + 1, count);
    count = addSteps(node, 1, count);
  }
  setInt(sweep, 2 * length + 1, count);
  setInt(counts, 0, length);
  setInt(counts, 1, count);
}

/** From volumes by step to volumes by arc. */
export function unpack(byStep: usize, byArc: usize): void {
  const slots = slotCount();
  memory.fill(slotValues, 0, (<usize>slots) << 3);
  memory.fill(byArc, 0, (<usize>arcCount) << 3);
  for (let step = 0, end = int(counts, 1); step < end; step++) {
    setReal(slotValues, int(steps, 4 * step + 1), real(byStep, step));
  }
  for (let slot = slots - 1; slot >= 0; slot--) {
    const volume = real(slotValues, slot);
    if (volume == 0) continue;
    const i = int(via, 2 * slot);
    const j = int(via, 2 * slot + 1);
    if (i < 0) {
      setReal(byArc, j, volume);
      continue;
    }
    const first = 2 * i + 1 - (slot & 1);
    const second = 2 * j + (slot & 1);
    setReal(slotValues, first, real(slotValues, first) + volume);
    setReal(slotValues, second, real(slotValues, second) + volume);
  }
}

/** From an attribute by arc to its sum over each step. */
export function pack(byArc: usize, byStep: usize): void {
  for (let slot = 0, slots = slotCount(); slot < slots; slot++) {
    const i = int(via, 2 * slot);
    const j = int(via, 2 * slot + 1);
    if (i >= 0)
      setReal(
        slotValues,
        slot,
        real(slotValues, 2 * i + 1 - (slot & 1)) + real(slotValues, 2 * j + (slot & 1)),
      );
    else if (j >= 0) setReal(slotValues, slot, real(byArc, j));
  }
  for (let step = 0, end = int(counts, 1); step < end; step++) {
    setReal(byStep, step, real(slotValues, int(steps, 4 * step + 1)));
  }
}
