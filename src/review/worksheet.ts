/** The worksheet that a jurisdiction fills in. */
import { integerColumn, realColumn, type Table, tableOf, textColumn } from '../../base/table.js';
import { listed } from '../../base/words.js';
import { idColumn } from '../core/ids.js';
import { ACTIVITIES, NOUNS } from '../landuse/activities.js';
import { type Figures, MEASURES } from './figures.js';
import { type Ground, isMetric, usesOf } from './ground.js';
import { FIELD_NAMES, FIELDS, inWords, STAGES, unitInWords } from './proposal.js';
import { figuresOf } from './revise.js';

export type Sheet = [name: string, table: Table];

const titled = (text: string): string => text[0].toUpperCase() + text.slice(1);
const blank = (name: string, rows = 0): Table['columns'][number] =>
  textColumn(name, new Array<null>(rows).fill(null));
const tenths = (value: number): number => Math.round(10 * value) / 10;
export const correctedName = (field: keyof typeof FIELDS): string => `Corrected ${FIELDS[field]}`;
export const requestedName = (a: number): string => `Requested ${NOUNS[a]}`;

function guide(ground: Ground, title: string): Table {
  const { years } = ground.input.outlook;
  const area = unitInWords('floor_area', isMetric(ground.input));
  const lines = [
    'Fill in any of the other sheets, save the file, and import it on your review page or send it to the agency.',
    'Type only in the empty columns. Leave a cell empty if you have no change.',
    '',
    'Developments: one row for each project that is coming.',
    '    Zone: its number on the map. A zone is a small area for which the agency keeps figures.',
    `    Kind: ${listed(usesOf(ground.input).map(inWords), 50)}.`,
    '    Size: a number. Put a minus before it for a closure or demolition.',
    `    Unit: homes or acres if it is residential; otherwise ${area}, jobs or acres.`,
    `    Year: when it opens, from ${years[0] + 1} to ${years.at(-1)}.`,
    `    Status: ${listed(STAGES.map(inWords))}.`,
    '',
    `Zones: correct a figure for ${years[0]} in the column beside it. "Acres free" are vacant, zoned and fit to build on.`,
    "Totals: ask for a different total in the column beside it. Your county's total stays the same.",
    'Comments: anything else, with a zone or without.',
  ];
  return tableOf([textColumn(title, lines)]);
}

/** `draft` is the forecast as the round opened. */
export function worksheet(ground: Ground, draft: Figures, title: string): Sheet[] {
  const { places, outlook } = ground.input;
  const { years } = outlook;
  const [own, today] = [places.members[ground.jurisdiction], figuresOf(ground.shown)];
  const zones = tableOf([
    idColumn(
      'Zone',
      own.map((zone) => places.zones[zone]),
    ),
    ...FIELD_NAMES.flatMap((field) => [
      realColumn(
        `${titled(FIELDS[field])} ${years[0]}`,
        own.map((zone) => (field.endsWith('_acres') ? tenths : Math.round)(today[field][zone])),
      ),
      blank(correctedName(field), own.length),
    ]),
    blank('Comment', own.length),
    ...MEASURES.map((measure) =>
      realColumn(
        `Forecast ${FIELDS[measure]} ${years.at(-1)}`,
        draft.zones[measure].at(-1)!.map(Math.round),
      ),
    ),
  ]);
  const totals = tableOf([
    integerColumn('Year', years.slice(1)),
    ...ACTIVITIES.flatMap((activity, a) => [
      realColumn(`Forecast ${NOUNS[a]}`, draft.controls[activity]!.slice(1).map(Math.round)),
      blank(requestedName(a), years.length - 1),
    ]),
    blank('Reason', years.length - 1),
  ]);
  const empty = (...names: string[]): Table => tableOf(names.map((name) => blank(name)));
  return [
    ['Read me', guide(ground, title)],
    ['Developments', empty('Name', 'Zone', 'Kind', 'Size', 'Unit', 'Year', 'Status', 'Note')],
    ['Zones', zones],
    ['Totals', totals],
    ['Comments', empty('Zone', 'Comment')],
  ];
}
