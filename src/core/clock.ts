/** Times of day, as diaries, timetables and spreadsheets write them. */

export const MINUTES_A_DAY = 1440;

/** With or without a date before it: Excel keeps a time as one on 30 December 1899. */
const CLOCK =
  /^(?:\d{4}-\d\d-\d\d[T ])?(\d{1,3}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?\s*(?:([ap])\.?m\.?)?$/i;

/** Minutes from midnight, or NaN. Hours may pass 24. */
export function clockMinutes(text: string): number {
  const [, hours, minutes, seconds = 0, half] = CLOCK.exec(text) ?? [];
  if (half && !(+hours >= 1 && +hours <= 12)) return NaN;
  const hour = half ? (+hours % 12) + (/p/i.test(half) ? 12 : 0) : +hours;
  return 60 * hour + +minutes + Math.round(+seconds) / 60;
}

export function clockText(minutes: number): string {
  const seconds = Math.round(60 * minutes);
  return [seconds / 3600, (seconds / 60) % 60, seconds % 60]
    .map((part) => `${Math.floor(part)}`.padStart(2, '0'))
    .join(':');
}

/** Minutes from midnight. The end is later than the start, and so may be in the next day. */
export type Span = [start: number, end: number];

/** Reads "06:00-09:00". */
export function spanIn(text: string): Span | undefined {
  const ends = text
    .trim()
    .split(/\s*[-–]\s*/)
    .map(clockMinutes);
  if (ends.length !== 2 || !ends.every((end) => end <= 2 * MINUTES_A_DAY)) return undefined;
  const [start, end] = ends;
  const span: Span = [start, end > start ? end : end + MINUTES_A_DAY];
  return span[1] > start && span[1] - start <= MINUTES_A_DAY ? span : undefined;
}
