/** What reviewers and staff do to a review, from their raw requests: checked, then stored. */
import { InputError } from '../../../base/errors.js';
import { controlsOf, householdsToday } from '../../landuse/forecast.js';
import { occupied } from '../../landuse/development.js';
import { grounded, isMetric, ownZone, unitsFor, usesOf } from '../../review/ground.js';
import { isAccepted, isLive, isUndecided, type Item } from '../../review/item.js';
import { describe, type Grounded, zonesOf } from '../../review/proposal.js';
import { figuresOf, revise, unmetRequests } from '../../review/revise.js';
import { type FrozenForecast, frozenForecast } from './frozen.js';
import type { Actor } from './history.js';
import { Adder, decideItem, type Decision, editItem, type Seen, submitItems } from './items.js';
import { type Case, caseOf } from './preview.js';
import {
  acceptedChanges,
  changeOf,
  getReview,
  getRound,
  itemsOf,
  type Review,
  type Round,
} from './records.js';
import type { ReviewStore } from './store.js';

export interface Imported {
  added: number;
  updated: number;
  /** Rows that were in the review already. */
  known: number;
  /** Undecided items from earlier worksheets that this one does not have. */
  missing: string[];
}

export function shownItem(item: Item & { doubts?: string[] }): object {
  const { id, review, version, status, proposed, amended, reason, decided, doubts } = item;
  return {
    id,
    review,
    version,
    status,
    reason,
    decided,
    doubts,
    proposal: proposed.proposal,
    description: describe(proposed),
    zones: zonesOf(amended ?? proposed),
    amendment: amended && { proposal: amended.proposal, description: describe(amended) },
  };
}

/** One jurisdiction's review. */
export class Desk {
  private constructor(
    readonly store: ReviewStore,
    readonly round: Round,
    readonly review: Review,
  ) {}

  static open(store: ReviewStore, id: number): Promise<Desk> {
    return store.read((db) => {
      const review = getReview(db, id);
      return new Desk(store, getRound(db, review.round), review);
    });
  }

  get frozen(): FrozenForecast {
    return frozenForecast(this.store.project, this.round.folder);
  }

  case(): Promise<Case> {
    return this.store.read((db) => caseOf(db, this.store.project, this.review.id));
  }

  async ground(given: unknown): Promise<Grounded> {
    return grounded(await this.frozen.ground(this.review.position), given);
  }

  /** The zone's place among the jurisdiction's own. */
  async zoneIndex(id: string): Promise<number> {
    const ground = await this.frozen.ground(this.review.position);
    return ground.input.places.members[ground.jurisdiction].indexOf(ownZone(ground, id));
  }

  /** The zones as the round opened, the developments counted from before it, and what a proposal may say. */
  async facts(): Promise<object> {
    const { shown } = await this.frozen.ground(this.review.position);
    const { places, outlook, acres } = shown;
    const earlier = await this.store.read((db) => acceptedChanges(db, this.round.id - 1));
    const { developments } = revise(
      this.frozen.snapshot.basis,
      earlier.filter(({ proposal }) => proposal.kind === 'development'),
    ).basis;
    const own = places.members[this.review.position];
    const { size } = householdsToday(shown);
    const known = developments
      .filter(({ zone }) => own.includes(zone))
      .map((part) => occupied(part, size));
    return {
      region: this.frozen.run.summary().name,
      years: outlook.years,
      metric: isMetric(shown),
      uses: usesOf(shown).map((use) => ({ use, units: unitsFor(use) })),
      zones: own.map((zone) => places.zones[zone]),
      today: Object.fromEntries(
        Object.entries({ ...figuresOf(shown), acres }).map(([name, values]) => [
          name,
          own.map((zone) => values[zone]),
        ]),
      ),
      known: known.map(({ zone, year, name, amounts: [people, retail, other] }) => ({
        zone: places.zones[zone],
        year,
        name,
        people,
        jobs: retail + other,
      })),
    };
  }

  async add(actor: Actor, given: unknown, key?: string): Promise<Item> {
    const proposed = await this.usable(given);
    return this.store.write(
      (db) => new Adder(db, actor, this.review.id).add(proposed, 'page', key).item,
    );
  }

  async edit(actor: Actor, seen: Seen, given: unknown): Promise<Item> {
    const proposed = await this.usable(given);
    return this.store.write((db) => editItem(db, actor, this.review.id, seen, proposed));
  }

  /** A reviewer's rows become drafts. Staff import what was sent to them, so theirs are submitted. */
  import(actor: Actor, proposals: Grounded[]): Promise<Imported> {
    return this.store.write((db) => {
      const adder = new Adder(db, actor, this.review.id);
      adder.expect(proposals);
      const results = proposals.map((proposed) => adder.add(proposed, 'worksheet'));
      const present = new Set(results.map(({ item }) => item.id));
      const missing = itemsOf(db, this.review.id)
        .filter((item) => item.source === 'worksheet' && isUndecided(item) && !present.has(item.id))
        .map(
          ({ id, proposed }) =>
            `Item ${id}, from an earlier worksheet, is not in this one but still stands: ${describe(proposed)}. Remove it if it has been replaced.`,
        );
      const drafts = results.map(({ item }) => item).filter(({ status }) => status === 'draft');
      if (actor.role === 'staff') submitItems(db, actor, this.review.id, drafts);
      const count = (kind: string): number =>
        results.filter(({ outcome }) => outcome === kind).length;
      return { added: count('added'), updated: count('updated'), known: count('known'), missing };
    });
  }

  /** Refuses to accept what the forecast could not then honour. */
  async decide(
    actor: Actor,
    seen: Seen,
    { status, reason }: Omit<Decision, 'amended'>,
    amendment?: unknown,
  ): Promise<Item> {
    const amended = amendment === undefined ? null : await this.ground(amendment);
    return this.store.write((db) => {
      const unmet = (): string[] => {
        const { basis } = revise(this.frozen.snapshot.basis, acceptedChanges(db, this.round.id));
        return unmetRequests(basis, controlsOf(basis));
      };
      const before = status === 'rejected' ? [] : unmet();
      const item = decideItem(db, actor, this.review.id, seen, { status, reason, amended });
      const fresh = isAccepted(item) ? unmet().filter((message) => !before.includes(message)) : [];
      if (fresh.length === 0) return item;
      throw new InputError({
        message: fresh[0],
        remedy: "Amend the item, or change the county's control and open a new round.",
      });
    });
  }

  /** A draft that no forecast could be made with would stop its whole page from loading. */
  private async usable(given: unknown): Promise<Grounded> {
    const proposed = await this.ground(given);
    if (proposed.proposal.kind !== 'correction') return proposed;
    const { others, items, review } = await this.case();
    const own = [
      ...items.filter(isLive).map((item) => changeOf(item, review)),
      { ...proposed, item: 0, round: review.round, jurisdiction: review.jurisdiction },
    ];
    revise(this.frozen.snapshot.basis, [...others, ...own]);
    return proposed;
  }
}
