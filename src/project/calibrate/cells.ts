/** The parameters that calibration changes, each with the value that it had. */
import { Dial } from '../../calibration/dials.js';
import type { Parameters } from '../settings/parameter-schema.js';
import { type Tree, valueAt } from '../settings/settings.js';

export interface Change {
  path: string[];
  before: number;
  after: number;
}

/** A parameter, and its value if the tables leave that to another cell or to a default. */
export type Cell = [path: string[], start: number];

/** Enough for shares to a hundredth of a point, and few enough to read. */
const DIGITS = 5;

export class Cells {
  private readonly dials = new Map<string, { dial: Dial; cells: Cell[] }>();
  /** Rows that did not exist, with their other columns. */
  readonly added: [path: string[], row: Tree][] = [];

  constructor(private readonly parameters: Parameters) {}

  /** One dial for the same cells, however often it is asked for. Its shift is added to them, or is the logarithm of a `factor`. */
  dial(
    cells: Cell[],
    least: number,
    most: number,
    { stride = Infinity, factor = false, also = (): void => undefined } = {},
  ): Dial {
    const key = cells.map(([path]) => path.join('.')).join();
    const apply = (shift: number): void => {
      for (const [path, start] of cells)
        this.rowAt(path.slice(0, -1))[path.at(-1)!] = factor
          ? start * Math.exp(shift)
          : start + shift;
      also();
    };
    if (!this.dials.has(key)) {
      // Set at once, so that a segment no longer follows another's column.
      apply(0);
      this.dials.set(key, { cells, dial: new Dial(apply, least, most, stride) });
    }
    return this.dials.get(key)!.dial;
  }

  add(path: string[], row: Tree): void {
    this.added.push([path, { ...row }]);
    Object.assign(this.rowAt(path), row);
  }

  /** Every cell of each row in which any has moved. */
  changes(): Change[] {
    const all = [...this.dials.values()].flatMap(({ cells }) =>
      cells.map(([path, before]) => ({
        path,
        before,
        after: valueAt(this.parameters, path) as number,
      })),
    );
    const rowOf = ({ path }: Change): string => path.slice(0, -1).join('.');
    const moved = new Set(all.filter(({ before, after }) => before !== after).map(rowOf));
    return all
      .filter((change) => moved.has(rowOf(change)))
      .map((change) => ({ ...change, after: Number(change.after.toPrecision(DIGITS)) }));
  }

  private rowAt(path: string[]): Tree {
    return path.reduce((tree, key) => (tree[key] ??= {}) as Tree, this.parameters as Tree);
  }
}
