/** A survey's times and periods. */
import { InputError } from '../../../base/errors.js';
import { quoted } from '../../../base/words.js';
import { clockMinutes, clockText, MINUTES_A_DAY, spanIn } from '../../core/clock.js';
import type { Settings } from '../settings/settings.js';

/** Minutes from midnight, or NaN. A bare number needs its `form`, since 730 could be 7:30 or 12:10. */
export function minutesIn(text: string, form?: 'hhmm' | 'minutes' | 'hours'): number {
  if (/^1899-12-3[01]$/.test(text)) return 0;
  if (text.includes(':')) return clockMinutes(text) < 2 * MINUTES_A_DAY ? clockMinutes(text) : NaN;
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
  const clock = (minute: number): string => clockText(minute).replace(/^0|:00$/g, '');
  for (const [name, range] of Object.entries(periods)) {
    const refusal = (message: string, remedy: string): InputError =>
      new InputError(settings.problem(['periods', name], message, remedy));
    const ends = spanIn(range)?.map((minutes) => minutes % MINUTES_A_DAY);
    if (!ends?.every(Number.isInteger))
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
