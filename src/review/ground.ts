/** Checks a proposal against its jurisdiction's part of a frozen forecast. Messages are for the reviewer. */
import type { Polygon } from 'geojson';
import type { z } from 'zod';
import { InputError } from '../../base/errors.js';
import { formatNumber, listed, quoted, suggestion } from '../../base/words.js';
import { IdIndex } from '../core/ids.js';
import { sum } from '../core/matrix.js';
import { ACTIVITIES } from '../landuse/activities.js';
import type { Basis } from '../landuse/basis.js';
import type { Controls } from '../landuse/controls.js';
import { RESIDENTIAL } from '../landuse/development.js';
import {
  type Grounded,
  inWords,
  type ProposalOf,
  proposalSchema,
  UNITS,
  unitInWords,
} from './proposal.js';
import { figuresOf } from './revise.js';

/** One jurisdiction in one round. */
export interface Ground {
  jurisdiction: number;
  /** As the project's files gave it, and with what earlier rounds had changed. */
  input: Basis;
  shown: Basis;
  controls: Controls;
  /** An outline's shares in the jurisdiction's zones, which are counted among its own. */
  locate(shape: Polygon): [zone: number, share: number][];
}

function refuse(message: string, remedy?: string): never {
  throw new InputError({ message, remedy });
}

/** The value as the schema gives it, or an error that names the field at fault. */
export function parsed<Schema extends z.ZodType>(schema: Schema, value: unknown): z.output<Schema> {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const [{ path, message }] = result.error.issues;
  const field = inWords(String(path.findLast((key) => typeof key === 'string') ?? 'request'));
  return refuse(
    /^[a-z]/.test(message) ? `The ${field} ${message}.` : `The ${field} is not valid. ${message}.`,
  );
}

export function usesOf({ rates }: Basis): string[] {
  return [RESIDENTIAL, ...Object.keys(rates.jobs)];
}

export function unitsFor(use: string): (typeof UNITS)[number][] {
  return use === RESIDENTIAL ? ['dwellings', 'acres'] : ['floor_area', 'jobs', 'acres'];
}

export const isMetric = ({ rates }: Basis): boolean => rates.squareFeetAUnit !== 1;

/** The zone's index in the region. */
export function ownZone({ input: { places }, jurisdiction }: Ground, id: string): number {
  const own = places.members[jurisdiction];
  const found = new IdIndex(own.map((zone) => places.zones[zone])).indexOf(id);
  return found >= 0
    ? own[found]
    : refuse(
        `${places.jurisdictions[jurisdiction]} has no zone ${quoted(id)}.`,
        'Choose one of its zones.',
      );
}

function sharesOf(
  ground: Ground,
  { zone, outline }: ProposalOf<'development'>,
): [string, number][] {
  const { places } = ground.input;
  if ((zone === undefined) === (outline === undefined))
    refuse(
      'A development needs either a zone or an outline.',
      'Choose its zone, or draw it on the map.',
    );
  if (!outline) return [[places.zones[ownZone(ground, zone!)], 1]];
  const shares = ground.locate({ type: 'Polygon', coordinates: [[...outline, outline[0]]] });
  const outside = 1 - sum(shares.map(([, share]) => share));
  if (outside > 1e-9)
    refuse(
      `${formatNumber(100 * outside)}% of the outline lies outside the zones of ${places.jurisdictions[ground.jurisdiction]}.`,
      'Draw only the part that is inside.',
    );
  return shares
    .map(([own, share]) => [places.members[ground.jurisdiction][own], share])
    .sort(([a], [b]) => a - b)
    .map(([index, share]) => [places.zones[index], share]);
}

function groundDevelopment(ground: Ground, proposal: ProposalOf<'development'>): Grounded {
  const { use, unit, year, size } = proposal;
  const [uses, { years }, metric] = [
    usesOf(ground.input),
    ground.input.outlook,
    isMetric(ground.input),
  ];
  const shares = sharesOf(ground, proposal);
  if (!uses.includes(use))
    refuse(`There is no kind of development ${quoted(use)}.`, suggestion(use, uses));
  if (!unitsFor(use).includes(unit))
    refuse(
      `The size of ${inWords(use)} development cannot be given in ${unitInWords(unit, metric)}.`,
      `Use one of: ${listed(unitsFor(use).map((other) => unitInWords(other, metric)))}.`,
    );
  if (unit === 'dwellings' && !Number.isInteger(size))
    refuse(`${size} is not a whole number of homes.`, 'Check the size and its unit.');
  if (year <= years[0] || year > years.at(-1)!)
    refuse(
      `The year is ${year}, but it must be from ${years[0] + 1} to ${years.at(-1)}.`,
      year <= years[0]
        ? `For what was there by ${years[0]}, correct today's figures instead.`
        : 'The forecast ends there.',
    );
  const acres = sum(shares.map(([id]) => ground.input.acres[ownZone(ground, id)]));
  if (unit === 'acres' && size > acres + 0.05)
    refuse(
      `${formatNumber(size, 1)} acres is more than the whole zone's ${formatNumber(acres, 1)}.`,
      'Check the size and its unit.',
    );
  return {
    proposal: proposal.outline ? proposal : { ...proposal, zone: shares[0][0] },
    footing: { shares, ...(unit === 'floor_area' && { metric }) },
  };
}

export function grounded(ground: Ground, given: unknown): Grounded {
  const proposal = parsed(proposalSchema, given);
  const { input, shown, controls, jurisdiction } = ground;
  // A cell that shows 5% holds 0.05.
  if (
    'value' in proposal &&
    !Number.isInteger(proposal.value) &&
    !('field' in proposal && proposal.field.endsWith('_acres'))
  )
    refuse(
      `${proposal.value} is not a whole number.`,
      'Give the new figure itself, not a percentage or a difference.',
    );
  switch (proposal.kind) {
    case 'development':
      return groundDevelopment(ground, proposal);
    case 'correction': {
      const { field, value } = proposal;
      const zone = ownZone(ground, proposal.zone);
      if (field.endsWith('_acres') && value > input.acres[zone] + 0.05)
        refuse(
          `${formatNumber(value, 1)} acres is more than the whole zone's ${formatNumber(input.acres[zone], 1)}.`,
          'Check the figure.',
        );
      return {
        proposal: { ...proposal, zone: input.places.zones[zone] },
        footing: { shown: figuresOf(shown)[field][zone], input: figuresOf(input)[field][zone] },
      };
    }
    case 'total': {
      const ends = input.outlook.years.slice(1);
      const totals = controls.totals[ends.indexOf(proposal.year)];
      if (!totals)
        refuse(`There is no total for ${proposal.year}.`, `Use one of: ${listed(ends, 30)}.`);
      return {
        proposal,
        footing: { shown: totals[ACTIVITIES.indexOf(proposal.activity)][jurisdiction] },
      };
    }
    case 'comment': {
      if (!proposal.note) refuse('The comment is empty.', 'Type it in.');
      const zone =
        proposal.zone === undefined
          ? {}
          : { zone: input.places.zones[ownZone(ground, proposal.zone)] };
      return { proposal: { ...proposal, ...zone }, footing: {} };
    }
  }
}
