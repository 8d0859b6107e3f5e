/**
 * FlatGeobuf's packed R-tree. The format suggests sorting features along a Hilbert curve first, but any order gives
 * a valid tree. We keep the layer's own, since a row's number is its id on the map.
 */
import { generateLevelBounds, NODE_ITEM_BYTE_LEN } from 'flatgeobuf/lib/mjs/packedrtree.js';
import type { Bounds } from '../layer.js';

export const NODE_SIZE = 16;

/** By feature: its box, and its size in bytes. */
export function packedTree(boxes: Bounds[], sizes: number[]): Buffer {
  // The leaves come first in this list and last in the file.
  const levels = generateLevelBounds(boxes.length, NODE_SIZE);
  const bytes = Buffer.alloc(levels[0][1] * NODE_ITEM_BYTE_LEN);
  const write = (node: number, box: number[], offset: number): void => {
    box.forEach((edge, side) => bytes.writeDoubleLE(edge, node * NODE_ITEM_BYTE_LEN + 8 * side));
    bytes.writeBigUInt64LE(BigInt(offset), node * NODE_ITEM_BYTE_LEN + 32);
  };
  let offset = 0;
  boxes.forEach((box, row) => write(levels[0][0] + row, box, (offset += sizes[row]) - sizes[row]));
  let below: number[][] = boxes;
  levels.slice(1).forEach(([start, end], level) => {
    const children = below;
    below = Array.from({ length: end - start }, (_, node) => {
      const own = children.slice(node * NODE_SIZE, (node + 1) * NODE_SIZE);
      const box = [0, 1, 2, 3].map((side) =>
        (side < 2 ? Math.min : Math.max)(...own.map((child) => child[side])),
      );
      write(start + node, box, levels[level][0] + node * NODE_SIZE);
      return box;
    });
  });
  return bytes;
}
