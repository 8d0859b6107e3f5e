/** The one logit: multinomial or nested, over whole columns of choosers at once. */

/** A branch of the tree. Its members are alternatives, by index, and other nests. */
export interface Nest {
  /** Its members' utilities are divided by this. It is above 0 and at most its parent's; the root's is 1. */
  scale: number;
  members: (number | Nest)[];
}

export interface Choices {
  /** By alternative, then by chooser. A chooser with nothing available has all zeros. */
  shares: Float64Array[];
  /** By chooser; −Infinity where nothing is available. */
  logsums: Float64Array;
}

export function multinomial(alternatives: number): Nest {
  return { scale: 1, members: [...Array(alternatives).keys()] };
}

/**
 * `utilities` and `available` are by alternative, then by chooser. An alternative with no flags is always
 * available, and an unavailable one's utility is never read.
 */
export function logit(
  root: Nest,
  utilities: Float64Array[],
  available: (Uint8Array | undefined)[] = [],
): Choices {
  const count = utilities[0].length;
  const shares = utilities.map(() => new Float64Array(count));
  const leavesOf = (member: number | Nest): number[] =>
    typeof member === 'number' ? [member] : member.members.flatMap(leavesOf);

  /** Returns the member's utility, and leaves its alternatives' shares as shares of it. */
  const climb = (member: number | Nest): Float64Array => {
    if (typeof member === 'number') {
      shares[member].fill(1);
      const flags = available[member];
      return flags
        ? utilities[member].map((utility, i) => (flags[i] ? utility : -Infinity))
        : utilities[member];
    }
    const values = member.members.map(climb);
    // Measured from the best, so that neither −995 nor 1,000 leaves the range of exp.
    const best = new Float64Array(count).fill(-Infinity);
    for (const own of values) for (let i = 0; i < count; i++) best[i] = Math.max(best[i], own[i]);
    const total = new Float64Array(count);
    const weights = values.map((own) => {
      const weight = new Float64Array(count);
      for (let i = 0; i < count; i++)
        if (own[i] !== -Infinity)
          total[i] += weight[i] = Math.exp((own[i] - best[i]) / member.scale);
      return weight;
    });
    member.members.forEach((child, m) => {
      for (const share of leavesOf(child).map((leaf) => shares[leaf]))
        for (let i = 0; i < count; i++) share[i] *= total[i] === 0 ? 0 : weights[m][i] / total[i];
    });
    return best.map((utility, i) => utility + member.scale * Math.log(total[i]));
  };
  return { logsums: climb(root), shares };
}
