/** Applies a review's changes to a forecast's basis. Previews and real forecasts both come through here. */
import { InputError } from '../../base/errors.js';
import { formatNumber, nameKey } from '../../base/words.js';
import { IdIndex } from '../core/ids.js';
import { ACRE_COLUMNS, ACTIVITIES, NOUNS } from '../landuse/activities.js';
import { type Basis, ownersOf } from '../landuse/basis.js';
import { type Controls, totalGranted, type TotalRequest } from '../landuse/controls.js';
import { type Development, measured, type Rates, RESIDENTIAL } from '../landuse/development.js';
import { hasUsualSize } from '../landuse/household-change.js';
import { METRES_IN } from '../core/units.js';
import {
  type Change,
  type Field,
  type Grounded,
  type ProposalOf,
  sizeInWords,
  targetOf,
} from './proposal.js';

/** By item: why it could not be used. */
export type LeftOut = Map<number, string>;

/** Each by zone. */
export type ZoneFigures = Partial<Record<Field, Float64Array>>;

export function figuresOf({ base, households, developable }: Basis): Required<ZoneFigures> {
  const [population, retail_jobs, other_jobs] = base;
  const [residential_acres, retail_acres, other_acres] = developable;
  return {
    population,
    households: households.households,
    retail_jobs,
    other_jobs,
    residential_acres,
    retail_acres,
    other_acres,
  };
}

/** Less than this apart, two figures are one that was saved with other rounding. */
const same = (a: number, b: number): boolean => Math.abs(a - b) <= 0.05 + 0.001 * Math.abs(b);

/**
 * The figures with their corrections. One whose figure has since changed in the project's files is left
 * out: it would undo newer data, or a scenario's own.
 */
export function corrected<Figures extends ZoneFigures>(
  figures: Figures,
  zones: IdIndex,
  changes: Change[],
  leftOut: LeftOut,
): Figures {
  const result = { ...figures };
  for (const { item, proposal, footing } of changes) {
    if (proposal.kind !== 'correction' || !figures[proposal.field]) continue;
    const { field, value } = proposal;
    const zone = zones.indexOf(proposal.zone);
    const input = figures[field]![zone];
    if (zone < 0) leftOut.set(item, `There is no longer a zone ${proposal.zone}.`);
    else if (same(input, footing.input!) || same(input, value))
      result[field] = result[field]!.with(zone, value);
    else
      leftOut.set(
        item,
        `The project's files had ${formatNumber(footing.input!, 1)} when it was made, and now have ${formatNumber(input, 1)}.`,
      );
  }
  return result;
}

/** A development's parts, by zone. Its zones and use must be known. */
export function developmentsOf(
  { proposal, footing }: Grounded,
  rates: Rates,
  zones: IdIndex,
): Development[] {
  const development = proposal as ProposalOf<'development'>;
  const { use, unit, year, name, closure } = development;
  const size = closure ? -development.size : development.size;
  const sizes = {
    dwellings: { dwellings: size },
    acres: { acres: size },
    floor_area: { floorArea: size },
    jobs: {
      direct: ACTIVITIES.map((activity) => (activity === rates.jobs[use]?.activity ? size : 0)),
    },
  };
  // The unit is the one that the reviewer saw, whatever the project's is now.
  const own = { ...rates, squareFeetAUnit: footing.metric ? METRES_IN.feet ** -2 : 1 };
  return footing.shares!.map(([id, share]) => ({
    zone: zones.indexOf(id),
    year,
    name: name || sizeInWords(development, footing.metric),
    ...measured({ use, ...sizes[unit] }, own, share),
  }));
}

function requestOf({ jurisdiction, proposal }: Change, { places }: Basis): TotalRequest {
  const { activity, year, value } = proposal as ProposalOf<'total'>;
  return {
    jurisdiction: places.jurisdictions.findIndex((name) => nameKey(name) === nameKey(jurisdiction)),
    activity: ACTIVITIES.indexOf(activity),
    year,
    value,
  };
}

/** Why a development or total no longer fits the project, whose files may have changed since the round. */
function misfit(
  change: Change,
  basis: Basis,
  zones: IdIndex,
  owners: number[],
): string | undefined {
  const { jurisdiction, proposal, footing } = change;
  if (proposal.kind === 'total') {
    if (requestOf(change, basis).jurisdiction < 0)
      return `There is no longer a jurisdiction ${jurisdiction}.`;
    if (basis.outlook.years.indexOf(proposal.year) < 1)
      return `No period ends in ${proposal.year} now.`;
  }
  if (proposal.kind !== 'development') return undefined;
  if (proposal.use !== RESIDENTIAL && !Object.hasOwn(basis.rates.jobs, proposal.use))
    return `There is no longer a jobs rate for ${proposal.use}.`;
  if (proposal.year <= basis.outlook.years[0])
    return `The base year is now ${basis.outlook.years[0]}, and should count it already.`;
  const gone = footing.shares!.find(
    ([id]) =>
      nameKey(basis.places.jurisdictions[owners[zones.indexOf(id)]] ?? '') !==
      nameKey(jurisdiction),
  );
  return gone && `${jurisdiction} no longer has a zone ${gone[0]}.`;
}

/** The changes that no later one replaces. */
export function standing(changes: Change[], leftOut: LeftOut = new Map()): Change[] {
  const keys = changes.map((change) => `${nameKey(change.jurisdiction)} ${targetOf(change)}`);
  const last = new Map(keys.map((key, i) => [key, changes[i]]));
  return changes.filter((change, i) => {
    const { item } = last.get(keys[i])!;
    if (item !== change.item) leftOut.set(change.item, `${REPLACED} ${item}.`);
    return item === change.item;
  });
}
const REPLACED = 'It is replaced by item';

/** Being replaced is the one reason that needs no warning. */
export const isReplaced = (reason: string): boolean => reason.startsWith(REPLACED);

export function revise(basis: Basis, all: Change[]): { basis: Basis; leftOut: LeftOut } {
  const leftOut: LeftOut = new Map();
  const [zones, owners] = [new IdIndex(basis.places.zones), ownersOf(basis.places)];
  const changes = standing(all, leftOut).filter((change) => {
    const reason = misfit(change, basis, zones, owners);
    if (reason) leftOut.set(change.item, reason);
    return !reason;
  });
  const figures = corrected(figuresOf(basis), zones, changes, leftOut);
  if (!figures.households.some((_, zone) => hasUsualSize(figures, zone)))
    throw new InputError({
      message: 'With these corrections, no zone has households of a usual size.',
      remedy: 'Correct people and households together.',
    });
  const ofKind = (kind: string): Change[] =>
    changes.filter(({ proposal }) => proposal.kind === kind);
  const developable = ACRE_COLUMNS.map((name) => figures[name]);
  // Corrected land keeps the density that its zoning gave.
  const capacity = developable.map((acres, a) =>
    acres.map((now, zone) => {
      const [before, room] = [basis.developable[a][zone], basis.capacity[a][zone]];
      return now === before ? room : now * (before > 0 ? room / before : basis.rates.perAcre[a]);
    }),
  );
  return {
    leftOut,
    basis: {
      ...basis,
      base: ACTIVITIES.map((activity) => figures[activity]),
      households: { ...basis.households, households: figures.households },
      developable,
      capacity,
      developments: [
        ...basis.developments,
        ...ofKind('development').flatMap((change) => developmentsOf(change, basis.rates, zones)),
      ],
      outlook: {
        ...basis.outlook,
        requests: ofKind('total').map((change) => requestOf(change, basis)),
      },
    },
  };
}

/** Says which of a revised basis's requests cannot be met, for the jurisdictions that `include` takes. */
export function unmetRequests(
  { outlook, places }: Basis,
  controls: Controls,
  include: (jurisdiction: number) => boolean = () => true,
): string[] {
  return outlook.requests.flatMap((request) => {
    const { jurisdiction: j, activity, year, value } = request;
    const granted = totalGranted(outlook, controls, request);
    if (!include(j) || Math.abs(granted - value) < 0.5) return [];
    return `${places.jurisdictions[j]} cannot have ${formatNumber(value)} ${NOUNS[activity]} in ${year}, and gets ${formatNumber(granted)}: the total for ${places.counties[places.countyOf[j]]} is fixed, and the rest of it cannot make up the difference.`;
  });
}
