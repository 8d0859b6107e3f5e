/** Times of day, as diaries and spreadsheets write them. */
import { InputError } from '../../../base/errors.js';
import { quoted } from '../../../base/words.js';
import { MINUTES_A_DAY } from '../../survey/observed.js';
import type { Settings } from '../settings/settings.js';

/** With or without a date before it: Excel keeps a time as one on 30 December 1899. */
const CLOCK =
  /^(?:\d{4}-\d\d-\d\d[T ])?(\d{1,2}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?\s*(?:([ap])\.?m\.?)?$/i;

/** Minutes from midnight, or NaN. A bare number needs its `form`, since 730 could be 7:30 or 12:10. */
export function minutesIn(text: string, form?: 'hhmm' | 'minutes' | 'hours'): number {
  if (/^1899-12-3[01]$/.test(text)) return 0;
  const [, hours, minutes, seconds = 0, half] = CLOCK.exec(text) ?? [];
  if (hours !== undefined) {
    const hour = half
      ? +hours >= 1 && +hours <= 12
        ? (+hours % 12) + (/p/i.test(half) ? 12 : 0)
        : NaN
      : +hours;
    return hour < 48 ? 60 * hour + +minutes + Math.round(+seconds) / 60 : NaN;
  }
  const number = /^\d+(\.\d+)?$/.test(text) ? Number(text) : NaN;
  const forms = {
    hhmm:
      Number.isInteger(number) && number % 100 < 60
        ? 60 * Math.floor(number / 100) + (number % 100)
        : NaN,
    minutes: number,
    hours: 60 * number,
  };
  return form && forms[form] < 2 * MINUTES_A_DAY ? forms[form] : NaN;
}

/** By minute of the day: its period. The periods must cover the day once. */
export function periodsByMinute(periods: Record<string, string>, settings: Settings): string[] {
  const names = new Array<string | undefined>(MINUTES_A_DAY).fill(undefined);
  const clock = (minute: number): string =>
    `${Math.floor(minute / 60)}:${`${minute % 60}`.padStart(2, '0')}`;
  for (const [name, range] of Object.entries(periods)) {
    const refusal = (message: string, remedy: string): InputError =>
      new InputError(settings.problem(['periods', name], message, remedy));
    const ends = range.split(/\s*[-–]\s*/).map((text) => minutesIn(text) % MINUTES_A_DAY);
    if (ends.length !== 2 || !ends.every(Number.isInteger))
      throw refusal(`${quoted(range)} is not a period.`, 'Write it as in 06:00-09:00.');
    let minute = ends[0];
    do {
      if (names[minute])
        throw refusal(
          `${clock(minute)} is in both ${names[minute]} and ${name}.`,
          'End one where the next starts.',
        );
      names[minute] = name;
      minute = (minute + 1) % MINUTES_A_DAY;
    } while (minute !== ends[1]);
  }
  const gap = names.indexOf(undefined);
  if (gap >= 0)
    throw new InputError(
      settings.problem(['periods'], `${clock(gap)} is in no period.`, 'Cover the whole day.'),
    );
  return names as string[];
}
