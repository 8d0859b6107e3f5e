// Shortest paths from eight origins at once: up the hierarchy from each, then one sweep down it
// (PHAST: Delling, Goldberg, Nowatzyk and Werneck, 2011). A node's eight labels are four vectors and
// one cache line. No predecessors are kept: a step is on a path where it adds up exactly.
import {
  carried,
  counts,
  destinations,
  firstUp,
  int,
  labels,
  marks,
  nodeCount,
  origins,
  real,
  rows,
  setInt,
  setReal,
  steps,
  stranded,
  sweep,
  totals,
  upLabels,
  visited,
  zoneCount,
} from './layout';

const LANES = 8;
let visitedCount = 0;

function fillNode(at: usize, value: f64): void {
  const vector = f64x2.splat(value);
  for (let part: usize = 0; part < 64; part += 16) v128.store(at + part, vector);
}

function isMarked(node: i32): bool {
  return (int(marks, node >> 5) & (1 << node)) != 0;
}

function mark(node: i32): void {
  if (isMarked(node)) return;
  setInt(marks, node >> 5, int(marks, node >> 5) | (1 << node));
  fillNode(upLabels + ((<usize>node) << 6), Infinity);
}

function stepAt(index: i32): usize {
  return steps + ((<usize>index) << 4);
}

function searchUp(): void {
  const words = (nodeCount + 31) >> 5;
  memory.fill(marks, 0, (<usize>words) << 2);
  for (let lane = 0; lane < LANES; lane++) {
    const node = int(origins, lane);
    if (node < 0) continue;
    mark(node);
    setReal(upLabels, node * LANES + lane, 0);
  }
  const base = upLabels;
  visitedCount = 0;
  for (let word = 0; word < words; word++) {
    for (let done = 0, left = int(marks, word); left != 0; left = int(marks, word) & ~done) {
      const node = (word << 5) + ctz(left);
      done |= 1 << node;
      setInt(visited, visitedCount++, node);
      const from = base + ((<usize>node) << 6);
      const a = v128.load(from),
        b = v128.load(from, 16),
        c = v128.load(from, 32),
        d = v128.load(from, 48);
      for (
        let step = stepAt(int(firstUp, node)), end = stepAt(int(firstUp, node + 1));
        step < end;
        step += 16
      ) {
        mark(load<i32>(step) >> 6);
        const to = base + load<u32>(step);
        const cost = v128.load64_splat(step, 8);
        v128.store(to, f64x2.pmin(v128.load(to), f64x2.add(a, cost)));
        v128.store(to, f64x2.pmin(v128.load(to, 16), f64x2.add(b, cost)), 16);
        v128.store(to, f64x2.pmin(v128.load(to, 32), f64x2.add(c, cost)), 32);
        v128.store(to, f64x2.pmin(v128.load(to, 48), f64x2.add(d, cost)), 48);
      }
    }
  }
}

/** Labels every node that leads to a destination, for the lanes' origins. */
export function search(): void {
  searchUp();
  const base = labels;
  const list = sweep;
  const first = steps;
  for (let i = int(counts, 0) - 1; i >= 0; i--) {
    const node = int(list, 2 * i);
    let a = f64x2.splat(Infinity),
      b = a,
      c = a,
      d = a;
    if (isMarked(node)) {
      const own = upLabels + ((<usize>node) << 6);
      a = v128.load(own);
      b = v128.load(own, 16);
      c = v128.load(own, 32);
      d = v128.load(own, 48);
    }
    for (
      let step = first + ((<usize>int(list, 2 * i + 1)) << 4),
        end = first + ((<usize>int(list, 2 * i + 3)) << 4);
      step < end;
      step += 16
    ) {
      const from = base + load<u32>(step);
      const cost = v128.load64_splat(step, 8);
      a = f64x2.pmin(a, f64x2.add(v128.load(from), cost));
      b = f64x2.pmin(b, f64x2.add(v128.load(from, 16), cost));
      c = f64x2.pmin(c, f64x2.add(v128.load(from, 32), cost));
      d = f64x2.pmin(d, f64x2.add(v128.load(from, 48), cost));
    }
    const to = base + ((<usize>node) << 6);
    v128.store(to, a);
    v128.store(to, b, 16);
    v128.store(to, c, 32);
    v128.store(to, d, 48);
  }
}

/** The lanes, of two, in which the step from one label to the other is on the path. */
function onPath(from: usize, cost: v128, to: usize): v128 {
  return f64x2.eq(f64x2.add(v128.load(from), cost), v128.load(to));
}

function addTo(at: usize, amount: v128): void {
  v128.store(at, f64x2.add(v128.load(at), amount));
}

function addVolume(volumes: usize, step: usize, a: v128, b: v128, c: v128, d: v128): void {
  const sum = f64x2.add(f64x2.add(a, b), f64x2.add(c, d));
  const at = volumes + ((step - steps) >> 1);
  store<f64>(at, load<f64>(at) + f64x2.extract_lane(sum, 0) + f64x2.extract_lane(sum, 1));
}

/** Puts the rows' trips at their destinations, rounded by adding and taking away `rounder`. */
function placeTrips(rounder: f64): void {
  const big = f64x2.splat(rounder);
  const never = f64x2.splat(Infinity);
  const stride = (<usize>zoneCount) << 3;
  for (let part: usize = 0; part < 4; part++) {
    let lost = f64x2.splat(0);
    let cell = rows + 2 * part * stride;
    const reach = labels + (part << 4),
      loads = carried + (part << 4);
    for (let zone = 0; zone < zoneCount; zone++, cell += 8) {
      const trips = v128.load64_lane(cell + stride, v128.load64_zero(cell), 1);
      const offset = (<usize>int(destinations, zone)) << 6;
      const reached = f64x2.lt(v128.load(reach + offset), never);
      addTo(loads + offset, v128.and(f64x2.sub(f64x2.add(trips, big), big), reached));
      lost = f64x2.add(lost, v128.andnot(trips, reached));
    }
    v128.store(stranded + (part << 4), lost);
  }
}

/** Carries the rows' trips back along their paths, adding to `volumes`, which is f64 by step. */
export function loadTrips(volumes: usize, rounder: f64): void {
  placeTrips(rounder);
  const base = labels;
  const loads = carried;
  const list = sweep;
  for (let i = 0, length = int(counts, 0); i < length; i++) {
    const offset = (<usize>int(list, 2 * i)) << 6;
    const here = loads + offset,
      to = base + offset;
    let a = v128.load(here),
      b = v128.load(here, 16),
      c = v128.load(here, 32),
      d = v128.load(here, 48);
    if (!v128.any_true(v128.or(v128.or(a, b), v128.or(c, d)))) continue;
    for (
      let step = stepAt(int(list, 2 * i + 1)), end = stepAt(int(list, 2 * i + 3));
      step < end;
      step += 16
    ) {
      const from = base + load<u32>(step),
        there = loads + load<u32>(step);
      const cost = v128.load64_splat(step, 8);
      const p = v128.and(a, onPath(from, cost, to)),
        q = v128.and(b, onPath(from + 16, cost, to + 16));
      const r = v128.and(c, onPath(from + 32, cost, to + 32)),
        s = v128.and(d, onPath(from + 48, cost, to + 48));
      addTo(there, p);
      addTo(there + 16, q);
      addTo(there + 32, r);
      addTo(there + 48, s);
      addVolume(volumes, step, p, q, r, s);
      a = v128.xor(a, p);
      b = v128.xor(b, q);
      c = v128.xor(c, r);
      d = v128.xor(d, s);
    }
    // What no step down accounts for came up from the origin.
    v128.store(here, a);
    v128.store(here, b, 16);
    v128.store(here, c, 32);
    v128.store(here, d, 48);
  }
  for (let i = visitedCount - 1; i >= 0; i--) {
    const node = int(visited, i);
    const from = upLabels + ((<usize>node) << 6),
      here = loads + ((<usize>node) << 6);
    for (
      let step = stepAt(int(firstUp, node)), end = stepAt(int(firstUp, node + 1));
      step < end;
      step += 16
    ) {
      const to = upLabels + load<u32>(step),
        there = loads + load<u32>(step);
      const cost = v128.load64_splat(step, 8);
      let sum = f64x2.splat(0);
      for (let part: usize = 0; part < 64; part += 16) {
        const waiting = v128.load(there + part);
        const moved = v128.and(waiting, onPath(from + part, cost, to + part));
        v128.store(there + part, v128.xor(waiting, moved));
        addTo(here + part, moved);
        sum = f64x2.add(sum, moved);
      }
      const none = f64x2.splat(0);
      addVolume(volumes, step, sum, none, none, none);
    }
  }
  for (let i = 0; i < visitedCount; i++) fillNode(loads + ((<usize>int(visited, i)) << 6), 0);
}

/** In the lanes where the step is on the path, the total at `to` becomes that at `from` plus its value. */
function extendTotals(values: usize, step: usize, base: usize, from: usize, to: usize): void {
  const cost = v128.load64_splat(step, 8);
  const value = v128.load64_splat(values + ((step - steps) >> 1));
  for (let part: usize = 0; part < 64; part += 16) {
    const longer = f64x2.add(v128.load(totals + from + part), value);
    const mask = onPath(base + from + part, cost, base + to + part);
    v128.store(totals + to + part, v128.bitselect(longer, v128.load(totals + to + part), mask));
  }
}

/** Fills the rows with sums of `values`, which is f64 by step. Ties fall as they do in loading. */
export function skim(values: usize): void {
  for (let i = 0; i < visitedCount; i++) fillNode(totals + ((<usize>int(visited, i)) << 6), 0);
  for (let i = 0; i < visitedCount; i++) {
    const node = int(visited, i);
    for (let step = int(firstUp, node), end = int(firstUp, node + 1); step < end; step++) {
      extendTotals(values, stepAt(step), upLabels, (<usize>node) << 6, load<u32>(stepAt(step)));
    }
  }
  for (let i = int(counts, 0) - 1; i >= 0; i--) {
    const to = (<usize>int(sweep, 2 * i)) << 6;
    for (
      let step = int(sweep, 2 * i + 3) - 1, start = int(sweep, 2 * i + 1);
      step >= start;
      step--
    ) {
      extendTotals(values, stepAt(step), labels, load<u32>(stepAt(step)), to);
    }
  }
  for (let zone = 0; zone < zoneCount; zone++) {
    const first = int(destinations, zone) * LANES;
    for (let lane = 0; lane < LANES; lane++) {
      const reached = real(labels, first + lane) < Infinity;
      setReal(rows, lane * zoneCount + zone, reached ? real(totals, first + lane) : Infinity);
    }
  }
}
