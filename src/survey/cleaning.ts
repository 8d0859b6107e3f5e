/** TRPC's rules for turning a travel diary's legs into the trips that a model counts. */
import { sum } from '../core/matrix.js';

export const ACTIVITIES = [
  'home',
  'work',
  'school',
  'university',
  'shop',
  'transfer',
  'other',
] as const;
export type Activity = (typeof ACTIVITIES)[number];

export const MODES = [
  'drive_alone',
  'shared_ride',
  'vanpool',
  'bus',
  'train',
  'school_bus',
  'walk',
  'bike',
  'other',
] as const;
export type Mode = (typeof MODES)[number];

export interface End {
  activity: Activity;
  /** What its address is known to be, where the survey says. */
  place?: Activity;
  zone: string | null;
  /** Minutes from the midnight before the travel day; NaN if not known. */
  time: number;
}

export interface Trip {
  /** The diary's rows that it is made from. */
  legs: number[];
  origin: End;
  destination: End;
  mode: Mode;
  /** For transit: how its rider got to it, and from it. */
  access?: Mode;
  egress?: Mode;
  /** NaN if not known. */
  distance: number;
  /** Whether a child of school age came too. */
  withChild: boolean;
}

export interface Traveller {
  isAdult: boolean;
  isStudent: boolean;
}

export interface CleaningSettings {
  /** A stop on the way to or from work is ignored if it is shorter than this. */
  shortStopMinutes: number;
  /** Of two modes on one trip, the one that it is given; undefined for that of the longer leg. */
  prevailing: (a: Mode, b: Mode) => Mode | undefined;
}

export const RULES = {
  unweighted: 'Trips of households with no weight were dropped',
  home_address: 'An end called home was at another address, and was relabelled',
  home_loop: 'A trip from home to home became home-based other',
  transit_legs: 'Legs joined by a change of mode became one trip',
  work_stops: 'A trip to or from work was joined across short stops',
  school_escort:
    'A trip to school by an adult who is no student, with a child, became home-based other',
  school_visit: 'The same without a child became home-based other',
  college: 'A trip to school by an adult student alone became home-based university',
} as const;

/** By rule: the trips that it made or changed, and the records that it did away with. */
export type Tally = Record<keyof typeof RULES, { changed: number; removed: number }>;

export function emptyTally(): Tally {
  return Object.fromEntries(
    Object.keys(RULES).map((rule) => [rule, { changed: 0, removed: 0 }]),
  ) as Tally;
}

const isTransit = ({ mode }: Trip): boolean => mode === 'bus' || mode === 'train';

/** The mode that no other on the trip prevails over; of several, the one that goes furthest. */
function mainMode(legs: Trip[], { prevailing }: CleaningSettings): Mode {
  const byDistance = legs.every(({ distance }) => distance >= 0);
  const lengthOf = (mode: Mode): number =>
    sum(
      legs
        .filter((leg) => leg.mode === mode)
        .map(({ distance, origin, destination }) =>
          byDistance ? distance : destination.time - origin.time || 0,
        ),
    );
  const modes = [...new Set(legs.map(({ mode }) => mode))];
  const unbeaten = modes.filter((mode) =>
    modes.every((other) => other === mode || prevailing(mode, other) !== other),
  );
  return (unbeaten.length > 0 ? unbeaten : modes).reduce((best, mode) =>
    lengthOf(mode) > lengthOf(best) ? mode : best,
  );
}

function joined(legs: Trip[], mode: Mode): Trip {
  const [first, last] = [legs[0], legs.at(-1)!];
  const trip: Trip = {
    legs: legs.flatMap((leg) => leg.legs),
    origin: first.origin,
    destination: last.destination,
    mode,
    distance: sum(legs.map(({ distance }) => distance)),
    withChild: legs.some(({ withChild }) => withChild),
  };
  if (!isTransit(trip)) return trip;
  return {
    ...trip,
    access: isTransit(first) ? first.access : first.mode,
    egress: isTransit(last) ? last.egress : last.mode,
  };
}

/** Replaces each run of legs that `lengthAt` finds, if it is more than one, by one trip. */
function joinRuns(
  trips: Trip[],
  lengthAt: (start: number) => number,
  modeOf: (legs: Trip[]) => Mode,
  tally: Tally[keyof Tally],
): Trip[] {
  const result: Trip[] = [];
  for (let start = 0; start < trips.length;) {
    const legs = trips.slice(start, (start += lengthAt(start)));
    result.push(legs.length > 1 ? joined(legs, modeOf(legs)) : legs[0]);
    tally.changed += +(legs.length > 1);
    tally.removed += legs.length - 1;
  }
  return result;
}

function withTrueEnds(trip: Trip, tally: Tally): Trip {
  const ends = [trip.origin, trip.destination];
  let [origin, destination] = ends;
  if (ends.every(({ place }) => place === 'home'))
    [origin, destination] = ends.map((end) => ({ ...end, activity: 'home' }));
  else if (ends.every(({ activity }) => activity === 'home')) {
    [origin, destination] = ends.map((end) => ({ ...end, activity: end.place ?? 'home' }));
    tally.home_address.changed += +(origin.activity !== 'home' || destination.activity !== 'home');
  }
  return { ...trip, origin, destination };
}

function withTrueSchool(trip: Trip, { isAdult, isStudent }: Traveller, tally: Tally): Trip {
  const side = (['origin', 'destination'] as const).find((end) => trip[end].activity === 'school');
  if (!side || !isAdult || purposeOf(trip) !== 'home_school' || (isStudent && trip.withChild))
    return trip;
  tally[isStudent ? 'college' : trip.withChild ? 'school_escort' : 'school_visit'].changed++;
  return { ...trip, [side]: { ...trip[side], activity: isStudent ? 'university' : 'other' } };
}

/** `diary` is one person's day, in order. */
export function cleaned(
  diary: Trip[],
  traveller: Traveller,
  settings: CleaningSettings,
  tally: Tally,
): Trip[] {
  const legs = diary.map((trip) => withTrueEnds(trip, tally));
  const throughTransfers = (start: number): number => {
    const end = legs.findIndex((leg, i) => i >= start && leg.destination.activity !== 'transfer');
    return (end < 0 ? legs.length : end + 1) - start;
  };
  // However long the drive to the station, the trip is by transit.
  const ridden = (run: Trip[]): Mode =>
    mainMode(run.some(isTransit) ? run.filter(isTransit) : run, settings);
  const linked = joinRuns(legs, throughTransfers, ridden, tally.transit_legs);

  const throughShortStops = (start: number): number => {
    const goal = ({ home: 'work', work: 'home' } as Partial<Record<Activity, Activity>>)[
      linked[start].origin.activity
    ];
    for (let i = start; goal && i < linked.length; i++) {
      const { activity, time } = linked[i].destination;
      if (activity === goal) return i - start + 1;
      if (
        activity === 'home' ||
        activity === 'work' ||
        !(linked[i + 1]?.origin.time - time < settings.shortStopMinutes)
      )
        break;
    }
    return 1;
  };
  const trips = joinRuns(
    linked,
    throughShortStops,
    (run) => mainMode(run, settings),
    tally.work_stops,
  );
  tally.home_loop.changed += trips.filter(
    ({ origin, destination }) => origin.activity === 'home' && destination.activity === 'home',
  ).length;
  return trips.map((trip) => withTrueSchool(trip, traveller, tally));
}

export const PURPOSES = [
  'home_work',
  'home_shop',
  'home_school',
  'home_university',
  'home_other',
  'non_home',
] as const;
export type Purpose = (typeof PURPOSES)[number];

/** Whether the trip runs from its attraction back to its production, which is the home. */
export const isInbound = ({ origin, destination }: Trip): boolean =>
  destination.activity === 'home' && origin.activity !== 'home';

export function purposeOf(trip: Trip): Purpose {
  const [from, to] = isInbound(trip)
    ? [trip.destination, trip.origin]
    : [trip.origin, trip.destination];
  if (from.activity !== 'home') return 'non_home';
  return PURPOSES.find((purpose) => purpose === `home_${to.activity}`) ?? 'home_other';
}
