/** "Why this number?": a zone's forecast in plain words, from the tables that a forecast writes. */
import { rowsWhere, textsOf } from '../../base/columns.js';
import { type Cell, cellAt, findColumn, type Table } from '../../base/table.js';
import { formatNumber } from '../../base/words.js';
import { ACRE_COLUMNS, ACTIVITIES, NOUNS } from './activities.js';

export interface ForecastTables {
  forecast: Table;
  allocation: Table;
  totals: Table;
}

export interface PeriodStory {
  from: number;
  to: number;
  start: number;
  end: number;
  /** The most that the zone could have held at the period's end. */
  ceiling: number;
  text: string;
}

export interface Explanation {
  zone: string;
  jurisdiction: string;
  /** Where its acres go. */
  land: string;
  activities: { activity: string; noun: string; summary: string; periods: PeriodStory[] }[];
}

type Row = Record<string, Cell>;

const whole = (value: Cell): string =>
  formatNumber(Math.abs(Number(value)), Math.abs(Number(value)) < 10 ? 1 : 0);
const notable = (value: Cell): boolean => Math.abs(Number(value)) >= 0.05;
const percent = (share: number): string =>
  share > 0 && share < 0.005 ? 'under 1%' : `${formatNumber(100 * share)}%`;

function rowAt(table: Table, row: number): Row {
  return Object.fromEntries(table.columns.map((column) => [column.name, cellAt(column, row)]));
}

function rowsWith(table: Table, name: string, value: string): Row[] {
  const texts = textsOf(findColumn(table, name)!);
  return rowsWhere(table.rowCount, (row) => texts[row] === value).map((row) => rowAt(table, row));
}

function landStory(zone: Row): string {
  const free = ACRE_COLUMNS.map(
    (name, a) => `${whole(zone[name])} for ${['homes', 'shops', 'other workplaces'][a]}`,
  ).join(', ');
  const taken = Object.keys(zone)
    .filter((name) => name.startsWith('less_') && notable(zone[name]))
    .map((name) => `${name.slice('less_'.length).replaceAll('_', ' ')} (${whole(zone[name])})`);
  const size =
    zone.acres === null
      ? 'Its developable acres'
      : `Of its ${whole(zone.acres)} acres, those free to build on`;
  return `${size} are ${free}.${taken.length > 0 ? ` Left out: ${taken.join(', ')}.` : ''}`;
}

function periodStory(own: Row, town: Row, noun: string, a: number): string {
  const name = `${town.jurisdiction}`;
  const growth = Number(town.control) - Number(town.start) + Number(town.closed);
  const projects = own.projects ? ` (${own.projects})` : '';
  const lines: string[] = [];
  if (notable(own.closed))
    lines.push(`Closures${projects} take away ${whole(own.closed)} ${noun}.`);
  if (growth <= 0) {
    lines.push(
      notable(growth)
        ? `${name} loses ${whole(growth)} ${noun}, and this zone its share of ${whole(own.allocated)}.`
        : `${name} does not grow.`,
    );
  } else {
    lines.push(
      `${name} ${notable(town.closed) ? 'needs' : 'grows by'} ${whole(growth)} ${noun}${notable(town.closed) ? ' to reach its total' : ''}.`,
    );
    if (notable(own.local))
      lines.push(`Known developments here${projects} bring ${whole(own.local)}.`);
    const rest = growth - Number(town.local);
    const elsewhere = Number(town.local) - Number(own.local);
    if (notable(elsewhere) && notable(rest))
      lines.push(`Known developments in other zones take ${whole(elsewhere)}.`);
    const reach = `This zone's access to ${a === 0 ? 'jobs' : 'residents'} is ${percent(Number(own.accessibility))} of the region's best`;
    const room = Number(own.remaining) + Number(own.allocated);
    if (!notable(rest))
      lines.push(`Known developments take all of that growth, so none is shared out.`);
    else if (room <= 0)
      lines.push(
        Number(own.local) > 0
          ? 'That leaves no room here for more.'
          : 'This zone has no land left for them.',
      );
    else if (own.accessibility === 0)
      lines.push(`No ${a === 0 ? 'jobs' : 'residents'} are within its reach, so it gets no share.`);
    else
      lines.push(
        `${reach} and it has room for ${whole(room)}, so it gets ${whole(own.allocated)} of the ${whole(rest)} shared out.`,
      );
    if (own.filled && room > 0) lines.push('That fills it.');
    if (notable(town.unplaced)) lines.push(`${whole(town.unplaced)} fit nowhere in ${name}.`);
  }
  if (notable(own.carried))
    lines.push(
      `Another ${whole(own.carried)} from known developments must wait, since ${name} does not grow enough.`,
    );
  return lines.join(' ');
}

/** `row` is the zone's in the forecast layer. */
export function explainZone(
  { forecast, allocation, totals }: ForecastTables,
  row: number,
  baseYear: number,
): Explanation {
  const zone = rowAt(forecast, row);
  const [id, jurisdiction] = [`${zone.zone}`, `${zone.jurisdiction}`];
  const [entries, town] = [
    rowsWith(allocation, 'zone', id),
    rowsWith(totals, 'jurisdiction', jurisdiction),
  ];
  const activities = ACTIVITIES.map((activity, a) => {
    const own = entries.filter((entry) => entry.activity === activity);
    const periods = own.map((entry, p): PeriodStory => {
      const shared = town.find(
        (other) => other.activity === activity && other.year === entry.year,
      )!;
      const [start, end] = [Number(entry.start), Number(entry.end)];
      return {
        from: p > 0 ? Number(own[p - 1].year) : baseYear,
        to: Number(entry.year),
        start,
        end,
        ceiling: end + Number(entry.remaining),
        text: periodStory(entry, shared, NOUNS[a], a),
      };
    });
    const [{ start }, { end, to }] = [periods[0], periods.at(-1)!];
    const flagged = `${zone.density_flag}`.includes(activity)
      ? ` That is denser than anywhere in ${jurisdiction} today, so it deserves a look.`
      : '';
    const summary = notable(end - start)
      ? `From ${whole(start)} ${NOUNS[a]} in ${baseYear} to ${whole(end)} in ${to}.`
      : `${whole(start)} ${NOUNS[a]} in both ${baseYear} and ${to}.`;
    return { activity, noun: NOUNS[a], summary: summary + flagged, periods };
  });
  return { zone: id, jurisdiction, land: landStory(zone), activities };
}
