/** The climb that slows trucks on each link, from heights along it. */
import type { Link, Network } from './network.js';

export interface Profile {
  /** Metres, at even steps from the link's start to its end. */
  heights: ArrayLike<number>;
  stepMetres: number;
}

/** Metres up, and metres along. */
export interface Climb {
  rise: number;
  run: number;
}

/** Anything gentler counts as level, and ends a climb. */
const LEAST_SLOPE = 0.01;
const LEVEL: Climb = { rise: 0, run: 0 };
/** Trucks are down to their crawl speed well within this many links. */
const MOST_LINKS_BACK = 200;

/** The link's unbroken climbs, the first of them starting from `before`, and the one still going at its end. */
function climbsOn(
  { heights, stepMetres }: Profile,
  before: Climb,
): { steepest: Climb; last: Climb } {
  let [steepest, last] = [LEVEL, before];
  for (let i = 1; i < heights.length; i++) {
    const rise = heights[i] - heights[i - 1];
    last =
      rise >= LEAST_SLOPE * stepMetres && rise > 0
        ? { rise: last.rise + rise, run: last.run + stepMetres }
        : LEVEL;
    if (last.rise > steepest.rise) steepest = last;
  }
  return { steepest, last };
}

/**
 * For each link, its highest unbroken climb, counted from where that began: a hill is as long for a
 * truck however many links it is drawn with. `continues` says whether one link carries on another's road.
 */
export function findClimbs<L extends Link>(
  network: Network<L>,
  profiles: Map<L, Profile>,
  continues: (before: L, after: L) => boolean,
): Map<L, Climb> {
  const known = new Map<L, { steepest: Climb; last: Climb }>();
  const climbs = (link: L, depth: number): { steepest: Climb; last: Climb } => {
    const profile = profiles.get(link);
    if (!profile || known.has(link)) return known.get(link) ?? { steepest: LEVEL, last: LEVEL };
    const startsUphill =
      profile.heights[1] - profile.heights[0] >= LEAST_SLOPE * profile.stepMetres &&
      profile.stepMetres > 0;
    const feeders = startsUphill && depth < MOST_LINKS_BACK ? network.linksAt(link.from) : [];
    const before = feeders
      .filter((other) => other.to === link.from && other.from !== link.to && continues(other, link))
      .map((other) => climbs(other, depth + 1).last)
      .reduce((best, climb) => (climb.rise > best.rise ? climb : best), LEVEL);
    return known.set(link, climbsOn(profile, before)).get(link)!;
  };
  return new Map([...profiles.keys()].map((link) => [link, climbs(link, 0).steepest]));
}
