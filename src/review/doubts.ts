/** What a reviewer and staff should know of an item before they rely on it. None of it needs a forecast. */
import { formatNumber, nameKey } from '../../base/words.js';
import type { Basis } from '../landuse/basis.js';
import { type Change, describe, sizeInWords, targetOf, zonesOf } from './proposal.js';

/** A figure that moves by more than this share, and by over a hundred, may be a slip. */
const LARGE = { correction: 0.5, total: 0.25 };

function group<Item>(items: Item[], keysOf: (item: Item) => string[]): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items)
    for (const key of keysOf(item)) if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  return groups;
}

/** Developments that share one of these may be one development. */
function likenesses(change: Change): string[] {
  const { proposal, footing } = change;
  if (proposal.kind !== 'development') return [];
  const size = sizeInWords(proposal, footing.metric);
  const keys = [
    ...(proposal.name ? [nameKey(proposal.name)] : []),
    ...zonesOf(change).map((zone) => `${zone} ${size}`),
  ];
  return keys.map((key) => `${proposal.closure} ${key}`);
}

export class Doubts {
  private readonly byTarget: Map<string, Change[]>;
  private readonly byLikeness: Map<string, Change[]>;
  private readonly listed: Map<string, Basis['developments']>;

  /** `changes` are one jurisdiction's live ones, from every round, in order. `accepted` has the items that staff have. */
  constructor(
    private readonly basis: Basis,
    jurisdiction: number,
    changes: Change[],
    private readonly accepted: Set<number>,
  ) {
    const own = new Set(basis.places.members[jurisdiction]);
    this.byTarget = group(changes, (change) => [targetOf(change)]);
    this.byLikeness = group(changes, likenesses);
    this.listed = group(basis.developments, ({ zone, name }) =>
      name && own.has(zone) ? [nameKey(name)] : [],
    );
  }

  about(change: Change): string[] {
    const { item, proposal, footing } = change;
    if (proposal.kind === 'comment') return [];
    const versions = (this.byTarget.get(targetOf(change)) ?? []).filter(
      (other) => other.item !== item,
    );
    const later = versions.findLast((other) => other.item > item && this.accepted.has(other.item));
    if (later)
      return [`Item ${later.item} has taken its place, so this one is not in the forecast.`];
    const earlier = versions.findLast((other) => other.item < item);
    const doubts = earlier
      ? [`This takes the place of item ${earlier.item}: ${describe(earlier)}.`]
      : [];
    if (proposal.kind !== 'development') {
      const [shown, moved] = [footing.shown!, Math.abs(proposal.value - footing.shown!)];
      if (moved > Math.max(100, LARGE[proposal.kind] * shown))
        doubts.push(
          `That is a large change, of ${formatNumber(moved)}. Check that ${formatNumber(proposal.value)} is the new figure itself, not the difference.`,
        );
      return doubts;
    }
    const twin = likenesses(change)
      .flatMap((key) => this.byLikeness.get(key) ?? [])
      .find((other) => other.item !== item && !versions.includes(other));
    const known = proposal.closure ? undefined : this.listed.get(nameKey(proposal.name))?.[0];
    if (twin)
      doubts.push(
        `This is counted as well as item ${twin.item}, which looks like it: ${describe(twin)}.`,
      );
    if (known)
      doubts.push(
        `The agency already counts ${known.name} in zone ${this.basis.places.zones[known.zone]}, in ${known.year}. This is added on top of it.`,
      );
    return doubts;
  }
}
