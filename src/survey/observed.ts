/** What a cleaned survey shows of modes, trip lengths and times of day, for calibration to aim at. */
import { type Table, tableFromRows } from '../../base/table.js';
import { MINUTES_A_DAY } from '../core/clock.js';
import { sum } from '../core/matrix.js';
import type { Traits } from '../households/table.js';
import { isInbound, MODES, type Purpose, PURPOSES, type Trip } from './cleaning.js';

export interface WeightedTrip extends Trip {
  purpose: Purpose;
  weight: number;
  /** Its household's. */
  traits: Traits;
}

export const weightOf = (trips: WeightedTrip[]): number => sum(trips.map(({ weight }) => weight));

function byPurpose(trips: WeightedTrip[]): [Purpose, WeightedTrip[]][] {
  return PURPOSES.map((purpose): [Purpose, WeightedTrip[]] => [
    purpose,
    trips.filter((trip) => trip.purpose === purpose),
  ]).filter(([, own]) => weightOf(own) > 0);
}

/** Shares sum to one for each purpose, and within it for each combination of the dimensions in `by`. */
export function modeShares(trips: WeightedTrip[], by: string[]): Table {
  const rows = byPurpose(trips).flatMap(([purpose, all]) => {
    const segments = new Map<string, WeightedTrip[]>();
    for (const trip of all) {
      const key = by.map((name) => trip.traits[name]).join('\n');
      if (!segments.get(key)?.push(trip)) segments.set(key, [trip]);
    }
    return [...segments]
      .sort(([a], [b]) => a.localeCompare(b, 'en', { numeric: true }))
      .flatMap(([, own]) =>
        MODES.flatMap((mode) => {
          const some = own.filter((trip) => trip.mode === mode);
          return some.length > 0
            ? [
                [
                  purpose,
                  ...by.map((name) => own[0].traits[name] ?? null),
                  mode,
                  some.length,
                  weightOf(some),
                  weightOf(some) / weightOf(own),
                ],
              ]
            : [];
        }),
      );
  });
  return tableFromRows(['purpose', ...by, 'mode', 'records', 'trips', 'share'], rows);
}

export const LENGTHS = {
  distance: ({ distance }: Trip): number => distance,
  minutes: ({ origin, destination }: Trip): number => destination.time - origin.time,
};

/** A slip in one diary must not make a table of a million empty rows. */
const MOST_BINS = 200;

/** Bins run from `from` up to but not including `to`. The last is open if there are longer trips. */
export function tripLengths(
  trips: WeightedTrip[],
  widths: Record<keyof typeof LENGTHS, number>,
): Table {
  const rows = (['distance', 'minutes'] as const).flatMap((measure) =>
    byPurpose(trips.filter((trip) => LENGTHS[measure](trip) >= 0)).flatMap(([purpose, own]) => {
      const bins: number[] = [];
      for (const trip of own) {
        const bin = Math.min(
          Math.floor(LENGTHS[measure](trip) / widths[measure] + 1e-9),
          MOST_BINS,
        );
        bins[bin] = (bins[bin] ?? 0) + trip.weight;
      }
      const total = weightOf(own);
      return Array.from(bins, (weight = 0, bin) => [
        purpose,
        measure,
        bin * widths[measure],
        bin < MOST_BINS ? (bin + 1) * widths[measure] : null,
        weight,
        weight / total,
      ]);
    }),
  );
  return tableFromRows(['purpose', 'measure', 'from', 'to', 'trips', 'share'], rows);
}

/** The weighted mean of those trips that have the measure, or null. */
export function meanLength(trips: WeightedTrip[], measure: keyof typeof LENGTHS): number | null {
  const known = trips.filter((trip) => LENGTHS[measure](trip) >= 0);
  return weightOf(known) > 0
    ? sum(known.map((trip) => trip.weight * LENGTHS[measure](trip))) / weightOf(known)
    : null;
}

/** As a preset's `time_of_day`, by each trip's midpoint. `periodAt` takes a minute of the day. */
export function timeOfDay(
  trips: WeightedTrip[],
  periods: string[],
  periodAt: (minute: number) => string,
): Table {
  const midpoint = ({ origin, destination }: Trip): number => (origin.time + destination.time) / 2;
  const rows = byPurpose(trips.filter((trip) => midpoint(trip) >= 0)).flatMap(([purpose, own]) =>
    periods.map((period) => {
      const within = own.filter(
        (trip) => periodAt(Math.floor(midpoint(trip)) % MINUTES_A_DAY) === period,
      );
      const shares = [false, true].map(
        (inbound) => weightOf(within.filter((trip) => isInbound(trip) === inbound)) / weightOf(own),
      );
      return [purpose, period, ...shares];
    }),
  );
  return tableFromRows(['timing', 'period', 'outbound', 'inbound'], rows);
}
