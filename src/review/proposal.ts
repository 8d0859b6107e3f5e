/** What a jurisdiction can propose, and its description in plain words. */
import { z } from 'zod';
import { counted, formatNumber, listed, nameKey } from '../../base/words.js';
import { ACRE_COLUMNS, ACTIVITIES, NOUNS } from '../landuse/activities.js';

export const LONGEST_NOTE = 4000;
const MOST_CORNERS = 500;

/** What can be corrected in a zone, with the words that a reviewer sees. */
export const FIELDS = {
  population: 'people',
  households: 'households',
  retail_jobs: 'retail jobs',
  other_jobs: 'other jobs',
  [ACRE_COLUMNS[0]]: 'acres free for homes',
  [ACRE_COLUMNS[1]]: 'acres free for shops',
  [ACRE_COLUMNS[2]]: 'acres free for other workplaces',
} as const;
export type Field = keyof typeof FIELDS;
export const FIELD_NAMES = Object.keys(FIELDS) as Field[];

export const STAGES = ['possible', 'proposed', 'approved', 'under_construction', 'built'] as const;
export const UNITS = ['dwellings', 'floor_area', 'acres', 'jobs'] as const;

/** Typed text, less the control codes and broken characters that no spreadsheet can hold. */
export function typedText(longest: number): z.ZodType<string, string | undefined> {
  return z
    .string({ error: 'must be text' })
    .max(longest, `must be at most ${formatNumber(longest)} characters`)
    .default('')
    .transform((text) =>
      text
        .replace(/\r\n?/g, '\n')
        .replace(/(?![\n\t])[\p{Cc}\p{Cs}\ufffe\uffff]/gu, '')
        .trim(),
    );
}

const amount = z
  .number({ error: 'must be a number' })
  .min(0, 'must be 0 or more')
  .max(1e8, 'is too large');
const year = z.int({ error: 'must be a year in four digits' });
const zone = z.union([z.string().max(200), z.int()], { error: 'must be given' }).transform(String);
const note = typedText(LONGEST_NOTE);
const corner = z.tuple([z.number().min(-180).max(180), z.number().min(-90).max(90)]);

export const proposalSchema = z.discriminatedUnion(
  'kind',
  [
    z.strictObject({
      kind: z.literal('development'),
      name: typedText(120),
      zone: zone.optional(),
      outline: z
        .array(corner)
        .min(3, 'needs at least three corners')
        .max(MOST_CORNERS, `may have at most ${MOST_CORNERS} corners`)
        .optional(),
      use: z.string().max(200),
      size: amount.positive('must be above 0'),
      unit: z.enum(UNITS),
      closure: z.boolean().default(false),
      year,
      stage: z.enum(STAGES).default('proposed'),
      note,
    }),
    z.strictObject({
      kind: z.literal('correction'),
      zone,
      field: z.enum(FIELD_NAMES),
      value: amount,
      note,
    }),
    z.strictObject({
      kind: z.literal('total'),
      activity: z.enum(ACTIVITIES),
      year,
      value: amount,
      note,
    }),
    z.strictObject({ kind: z.literal('comment'), zone: zone.optional(), note }),
  ],
  { error: 'must be development, correction, total or comment' },
);

export type Proposal = z.output<typeof proposalSchema>;
export type ProposalOf<Kind> = Extract<Proposal, { kind: Kind }>;

/** What was worked out from the frozen forecast when a proposal was made. */
export interface Footing {
  /** For a development: its zones, and its share in each. */
  shares?: [zone: string, share: number][];
  /** The figure that the reviewer saw, and for a correction the one in the project's files. */
  shown?: number;
  input?: number;
  /** For floor area. */
  metric?: boolean;
}

export interface Grounded {
  proposal: Proposal;
  footing: Footing;
}

/** A proposal as the forecast takes it. Of two with one target, the later in a list stands. */
export interface Change extends Grounded {
  item: number;
  round: number;
  jurisdiction: string;
}

export const inWords = (code: string): string => code.replaceAll('_', ' ');

export function zonesOf({ proposal, footing }: Grounded): string[] {
  const named = 'zone' in proposal && proposal.zone !== undefined ? [proposal.zone] : [];
  return footing.shares?.map(([id]) => id) ?? named;
}

export function unitInWords(unit: (typeof UNITS)[number], metric?: boolean): string {
  if (unit === 'floor_area') return metric ? 'square metres' : 'square feet';
  return unit === 'dwellings' ? 'homes' : unit;
}

export function sizeInWords(
  { size, unit, use }: ProposalOf<'development'>,
  metric?: boolean,
): string {
  if (unit === 'dwellings') return counted(size, 'home');
  if (unit === 'jobs') return counted(size, `${inWords(use)} job`);
  return `${formatNumber(size, 2)} ${unitInWords(unit, metric)} of ${inWords(use)} ${unit === 'acres' ? 'land' : 'space'}`;
}

export function describe(grounded: Grounded): string {
  const { proposal, footing } = grounded;
  const zones = zonesOf(grounded);
  const place = `zone${zones.length > 1 ? 's' : ''} ${listed(zones, 5)}`;
  const figure = (value: number): string => formatNumber(value, value < 100 ? 1 : 0);
  const instead = (value: number): string =>
    `${formatNumber(value, 2)} instead of ${figure(footing.shown!)}`;
  switch (proposal.kind) {
    case 'development': {
      const { name, closure, year: opening, stage } = proposal;
      const what = `${closure ? 'Loss of ' : ''}${sizeInWords(proposal, footing.metric)}`;
      return `${name && `${name}: `}${what} in ${place} in ${opening} (${inWords(stage)})`;
    }
    case 'correction':
      return `Zone ${proposal.zone}, ${FIELDS[proposal.field]} today: ${instead(proposal.value)}`;
    case 'total':
      return `Total ${NOUNS[ACTIVITIES.indexOf(proposal.activity)]} in ${proposal.year}: ${instead(proposal.value)}`;
    case 'comment':
      return zones.length > 0 ? `Comment on ${place}` : 'Comment';
  }
}

/** Two proposals with one target are two versions of one thing. */
export function targetOf(grounded: Grounded): string {
  const { proposal } = grounded;
  const parts = (): unknown[] => {
    switch (proposal.kind) {
      case 'development':
        return [
          nameKey(proposal.name) || proposal.outline,
          proposal.year,
          proposal.use,
          proposal.closure,
        ];
      case 'correction':
        return [proposal.field];
      case 'total':
        return [proposal.activity, proposal.year];
      case 'comment':
        return [proposal.note];
    }
  };
  return JSON.stringify([proposal.kind, zonesOf(grounded), ...parts()]);
}
