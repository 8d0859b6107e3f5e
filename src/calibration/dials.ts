/** Turns parameters until each figure meets its target, and gives up on those that cannot. */
import { sum } from '../core/matrix.js';

/** Something to turn. Its `shift` is from where it started. */
export class Dial {
  shift = 0;
  private gain = 1;
  private lastStep = 0;
  private pushes = 0;

  constructor(
    private readonly apply: (shift: number) => void,
    readonly least: number,
    readonly most: number,
    /** The most that one turn may move it. */
    private readonly stride = Infinity,
  ) {}

  /** Whether it is at its limit and is still being pushed. */
  get isStuck(): boolean {
    return this.pushes >= 3;
  }

  set(shift: number): void {
    this.apply((this.shift = Math.min(Math.max(shift, this.least), this.most)));
  }

  /** Steps that keep falling short grow, and those that overshoot shrink. */
  turn(step: number): void {
    const left = step / this.lastStep;
    if (Number.isFinite(left))
      this.gain = Math.min(
        Math.max(this.gain * (left > 0.4 ? 1.3 : left < -0.3 ? 0.6 : 1), 0.2),
        4,
      );
    const before = this.shift;
    this.set(before + Math.min(Math.max(this.gain * step, -this.stride), this.stride));
    [this.lastStep, this.pushes] = [
      step,
      this.shift === before && step !== 0 ? this.pushes + 1 : 0,
    ];
  }
}

export interface Aim {
  /** The same in every reading. */
  key: string;
  isMet: boolean;
  /** What should meet it, and by how much. Aims that share a dial are heard by their `weight`. */
  dials: Dial[];
  step: number;
  weight: number;
}

const MOST_TURNS = 60;
/** Steps smaller than this share of a dial's range show aims that pull against each other. */
const STILL = 1e-5;

/** `read` runs the model, leaving out the `abandoned`. Returns whether any dial was turned. */
export function meetAims(read: () => Aim[], abandoned: Set<string>): boolean {
  for (let turns = 0; turns < MOST_TURNS; turns++) {
    const aims = read().filter(({ key }) => !abandoned.has(key));
    const steps = [...new Set(aims.flatMap(({ dials }) => dials))].map((dial) => {
      const own = aims.filter(({ dials }) => dials.includes(dial));
      return {
        dial,
        own,
        step:
          sum(own.map(({ step, weight }) => step * weight)) / sum(own.map(({ weight }) => weight)),
      };
    });
    const isStill = steps.every(
      ({ dial, step }) => Math.abs(step) < STILL * (dial.most - dial.least),
    );
    if (isStill || aims.every(({ isMet }) => isMet)) return turns > 0;
    for (const { dial, step } of steps) dial.turn(step);
    // One at a time, since an impossible target drags the others' dials with it.
    const [worst] = steps
      .filter(({ dial, own }) => dial.isStuck && own.some(({ isMet }) => !isMet))
      .sort((a, b) => b.step - a.step);
    for (const { key, dials } of worst?.own ?? []) {
      abandoned.add(key);
      for (const dial of dials) dial.set(0);
    }
  }
  return true;
}
