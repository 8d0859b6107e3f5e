/** One segment's choices as terms and coefficients, and those compiled into a plan. */
import type { Nest } from '../../choice/logit.js';
import type { RowCompiler } from '../../choice/row-program.js';
import type { Syntax } from '../../core/expression/parse.js';
import type { SegmentPlan, Utility } from './plan.js';

export interface Term {
  name: string;
  value: Syntax;
  coefficient: number;
  /** The segment's column in which the coefficient stands. */
  column?: string;
}

export interface Alternative {
  available: Syntax;
  terms: Term[];
}

export interface NamedNest {
  name: string;
  scale: number;
  /** Modes by their numbers, and other nests. */
  members: (number | NamedNest)[];
}

export interface SegmentChoices {
  /** By mode of the model; undefined for one that is not offered. */
  modes: (Alternative | undefined)[];
  tree: NamedNest;
  destination: Alternative;
  logsumWeight: number;
}

/**
 * Where a polynomial that starts downwards first turns up, or infinity. Its coefficients are those of the
 * first, second and third powers.
 */
export function turningPoint([linear = 0, square = 0, cube = 0]: number[]): number {
  const discriminant = square ** 2 - 3 * linear * cube;
  if (linear >= 0 || discriminant <= 0) return Infinity;
  // The lesser positive root of the slope, in the form that needs no case for a cube of 0.
  const root = -linear / (square + Math.sqrt(discriminant));
  return root > 0 ? root : Infinity;
}

/** The tree without the modes that `keeps` refuses. A nest of one member is that member. */
function pruned(member: number | NamedNest, keeps: (mode: number) => boolean): (number | Nest)[] {
  if (typeof member === 'number') return keeps(member) ? [member] : [];
  const members = member.members.flatMap((own) => pruned(own, keeps));
  return members.length > 1 ? [{ scale: member.scale, members }] : members;
}

function utilityOf(compiler: RowCompiler, { available, terms }: Alternative): Utility {
  return {
    sum: compiler.sumOf(terms.map(({ value, coefficient }) => [value, coefficient])),
    mask: compiler.constantOf(available) ? undefined : compiler.rowOf(available),
  };
}

/** Without `withModes` it has only destinations, which is enough where logsums have no weight. */
export function segmentPlan(
  compiler: RowCompiler,
  choices: SegmentChoices,
  productions: Float64Array,
  withModes = true,
): SegmentPlan {
  const modes = choices.modes.map((own) =>
    withModes && own && compiler.constantOf(own.available) !== 0
      ? utilityOf(compiler, own)
      : undefined,
  );
  const members = choices.tree.members.flatMap((member) =>
    pruned(member, (mode) => modes[mode] !== undefined),
  );
  return {
    productions,
    modes,
    logsumWeight: choices.logsumWeight,
    tree: withModes ? { scale: 1, members } : undefined,
    destination: utilityOf(compiler, choices.destination),
  };
}
