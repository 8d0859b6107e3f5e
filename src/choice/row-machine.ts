/**
 * Runs a row program for one origin after another, on the SIMD kernel in `kernels/rows.ts`. Its nested logit is
 * that of `logit.ts` in 32 bits, which is what makes millions of pairs quick.
 */
import { wasmBytes } from '../../base/package.js';
import { NUMBER_FUNCTIONS } from '../core/expression/functions.js';
import { once } from '../core/once.js';
import type { Nest } from './logit.js';
import type { RowProgram, Sum } from './row-program.js';

interface Kernel {
  rowBytes: WebAssembly.Global;
  linear(into: number, constant: number, terms: number, count: number, mask: number): void;
  apply(operation: number, into: number, first: number, second: number, third: number): void;
  nest(into: number, members: number, count: number, scale: number): void;
  share(row: number, logsums: number, weight: number, trips: number): number;
  gather(into: number, a: number, b: number): number;
  addScaled(into: number, row: number, factor: number): void;
}

/** What the kernel does itself. The rarer functions go cell by cell. */
const FAST = ['*', '/', 'min', 'max', '<', '<=', '==', '!=', 'if', 'ln'];
const PAGE = 65_536;
/** For lists of terms and of members. */
const LIST_PAGES = 16;

const compiled = once(() => new WebAssembly.Module(wasmBytes('rows')));

export interface RowLogit {
  /** The row that `choose` leaves each cell's logsum in. */
  logsums: number;
  /** Takes the alternatives' rows as their utilities. */
  choose(): void;
  /** Then shares a row of trips among them, adding each one's to its row of `totals`. `told` gets their sums. */
  divide(trips: number, totals: number[], told: (alternative: number, sum: number) => void): void;
}

export class RowMachine {
  /** Cells in a row, with the padding, which repeats the last zone's. */
  readonly width: number;
  readonly cells: Float32Array;
  private readonly kernel: Kernel;
  private readonly words: Uint32Array;
  private readonly steps: ((origin: number) => void)[];
  private nextRow: number;
  /** In words. The kernel keeps its own tables in the first page. */
  private nextList = PAGE / 4;

  /** `spareRows` is the most that `newRow` will be asked for. */
  constructor(
    private readonly program: RowProgram,
    spareRows: number,
  ) {
    this.width = 16 * Math.ceil(program.zones / 16);
    this.nextRow = program.rowCount;
    const memory = new WebAssembly.Memory({
      initial: Math.ceil(this.address(program.rowCount + spareRows) / PAGE),
    });
    this.kernel = new WebAssembly.Instance(compiled(), { env: { memory } })
      .exports as unknown as Kernel;
    this.kernel.rowBytes.value = 4 * this.width;
    [this.cells, this.words] = [new Float32Array(memory.buffer), new Uint32Array(memory.buffer)];
    for (const [row, values] of program.fixed) this.fill(row, values);
    this.steps = program.steps.map((step) => {
      if ('sum' in step) return this.summer(step.row, step.sum);
      if ('operation' in step) return this.operation(step.row, step.operation, step.args);
      const { cells, width, rowOf } = step.read;
      return (origin) => {
        const start = (rowOf?.[origin] ?? origin) * width;
        this.fill(step.row, cells.subarray(start, start + program.zones));
      };
    });
  }

  newRow(): number {
    return this.nextRow++;
  }

  /** Where a row starts in `cells`. */
  start(row: number): number {
    return this.address(row) / 4;
  }

  row(row: number): Float32Array {
    return this.cells.subarray(this.start(row), this.start(row) + this.program.zones);
  }

  clear(row: number, count = 1): void {
    this.cells.fill(0, this.start(row), this.start(row + count));
  }

  /** Fills the program's rows. */
  visit(origin: number): void {
    for (const step of this.steps) step(origin);
  }

  /** What puts an origin's sum into a row: −∞ where the `mask` row is 0. */
  summer(
    into: number,
    { constant, byOrigin, terms }: Sum,
    mask?: number,
  ): (origin: number) => void {
    const list = this.listed(terms.flatMap(([row]) => [this.address(row), 0]));
    terms.forEach(([, coefficient], term) => (this.cells[list / 4 + 2 * term + 1] = coefficient));
    const [to, gate] = [this.address(into), mask === undefined ? 0 : this.address(mask)];
    return (origin) =>
      this.kernel.linear(to, constant + (byOrigin?.[origin] ?? 0), list, terms.length, gate);
  }

  /** `alternatives` has each one's row, and `nestRows` a row for each nest, which it may overwrite. */
  logit(root: Nest, alternatives: number[], nestRows: number[]): RowLogit {
    const nests: {
      row: number;
      scale: number;
      list: number;
      members: (number | Nest)[];
      rows: number[];
    }[] = [];
    const place = (member: number | Nest): number => {
      if (typeof member === 'number') return alternatives[member];
      const rows = member.members.map(place);
      nests.push({
        ...member,
        rows,
        row: nestRows[nests.length],
        list: this.listed(rows.map((row) => this.address(row))),
      });
      return nests.at(-1)!.row;
    };
    const [logsums, { kernel }] = [place(root), this];
    return {
      logsums,
      choose: () =>
        nests.forEach(({ row, list, rows, scale }) =>
          kernel.nest(this.address(row), list, rows.length, scale),
        ),
      divide: (trips, totals, told) => {
        for (let n = nests.length - 1; n >= 0; n--) {
          const { row, members, rows } = nests[n];
          const whole = this.address(row === logsums ? trips : row);
          members.forEach((member, m) => {
            const own = this.address(rows[m]);
            if (typeof member === 'number')
              told(member, kernel.gather(this.address(totals[member]), own, whole));
            else kernel.apply(FAST.indexOf('*'), own, own, whole, 0);
          });
        }
      },
    };
  }

  /** Turns a row of utilities, plus `weight` × a row of logsums, into shares of `trips`. Returns their logsum. */
  share(row: number, trips: number, logsums?: number, weight = 0): number {
    this.cells.fill(-Infinity, this.start(row) + this.program.zones, this.start(row + 1));
    return this.kernel.share(
      this.address(row),
      logsums === undefined ? 0 : this.address(logsums),
      weight,
      trips,
    );
  }

  addScaled(into: number, row: number, factor: number): void {
    this.kernel.addScaled(this.address(into), this.address(row), factor);
  }

  private address(row: number): number {
    return LIST_PAGES * PAGE + 4 * this.width * row;
  }

  private listed(words: number[]): number {
    const at = this.nextList;
    this.nextList += words.length;
    if (this.nextList > (LIST_PAGES * PAGE) / 4)
      throw new RangeError('The utilities have too many terms.');
    this.words.set(words, at);
    return 4 * at;
  }

  private fill(row: number, values: ArrayLike<number>): void {
    this.cells.set(values, this.start(row));
    this.cells.fill(
      values[values.length - 1],
      this.start(row) + values.length,
      this.start(row + 1),
    );
  }

  private operation(into: number, name: string, args: number[]): () => void {
    const [code, to] = [FAST.indexOf(name), this.address(into)];
    const [a, b = a, c = a] = args.map((row) => this.address(row));
    if (code >= 0) return () => this.kernel.apply(code, to, a, b, c);
    const [{ apply }, { cells, width }] = [NUMBER_FUNCTIONS.get(name)!, this];
    return () => {
      for (let i = 0; i < width; i++)
        cells[to / 4 + i] =
          args.length > 1 ? apply(cells[a / 4 + i], cells[b / 4 + i]) : apply(cells[a / 4 + i]);
    };
  }
}
