/** Says in a town planner's words what some changes do to a jurisdiction's forecast. */
import { counted, formatNumber, listed } from '../../base/words.js';
import { IdIndex } from '../core/ids.js';
import { sum } from '../core/matrix.js';
import { ACTIVITIES, type Activity, NOUNS, POPULATION } from '../landuse/activities.js';
import { type Ledger, periodDue } from '../landuse/allocation.js';
import { occupied } from '../landuse/development.js';
import type { Forecast } from '../landuse/forecast.js';
import { type Change, sizeInWords, zonesOf } from './proposal.js';
import { developmentsOf, unmetRequests } from './revise.js';

export interface Effect {
  text: string;
  /** Whether the change does less, or other, than its author probably meant. */
  caution?: boolean;
}

export interface Effects {
  effects: Effect[];
  /** Where the difference shows best. */
  focus?: { measure: Activity; year: number };
}

/** One activity in one jurisdiction, without and with the changes. */
interface Comparison {
  before: Forecast;
  after: Forecast;
  j: number;
  a: number;
  /** The zones that the changes name. */
  named: Set<number>;
}

/** Less than this rounds to nobody. */
const NOTABLE = 0.5;
const whole = (value: number): string => formatNumber(Math.abs(value));
const signed = (value: number): string => `${value < 0 ? '−' : '+'}${whole(value)}`;

function gain({ before, after, a }: Comparison, i: number, zone: number): number {
  return after.amounts[i][a][zone] - before.amounts[i][a][zone];
}

/** By period: how much more of something the jurisdiction has with the changes. */
function more(
  { before, after, j, a }: Comparison,
  of: (ledger: Ledger, zones: number[]) => number,
): number[] {
  const zones = after.input.members[j];
  return after.ledgers.map((period, p) => of(period[a], zones) - of(before.ledgers[p][a], zones));
}

/** By year: how much has moved. */
function movement(comparison: Comparison): number[] {
  const { years, members } = comparison.after.input;
  return years.map((_, i) =>
    sum(members[comparison.j].map((zone) => Math.abs(gain(comparison, i, zone)))),
  );
}

function totalEffects({ before, after, j, a }: Comparison): Effect[] {
  const { places, outlook } = after.basis;
  const { years } = outlook;
  const shift = (p: number, town: number): number =>
    after.input.controls[p][a][town] - before.input.controls[p][a][town];
  const periods = [...after.ledgers.keys()].filter((p) => Math.abs(shift(p, j)) >= NOTABLE);
  if (periods.length === 0) return [];
  const asked = outlook.requests.findLast(
    (request) =>
      request.jurisdiction === j &&
      request.activity === a &&
      periods.includes(years.indexOf(request.year) - 1),
  );
  const p = periods.find((own) => years[own + 1] === asked?.year) ?? periods.at(-1)!;
  const [was, now] = [before, after].map(({ input }) => input.controls[p][a][j]);
  const held = outlook.requests.filter(
    ({ jurisdiction, activity, year }) =>
      jurisdiction === j && activity === a && !periods.includes(years.indexOf(year) - 1),
  );
  const others =
    (periods.length > 1
      ? ` Those for ${listed(periods.filter((own) => own !== p).map((own) => years[own + 1]))} move too.`
      : '') +
    (held.length > 0 ? ` What was asked for ${listed(held.map(({ year }) => year))} stands.` : '');
  return [
    {
      text: `${places.jurisdictions[j]}'s total for ${years[p + 1]} ${now > was ? 'rises' : 'falls'} from ${whole(was)} to ${whole(now)} ${NOUNS[a]}.${others}`,
    },
    {
      text: `The total for ${places.counties[places.countyOf[j]]} is fixed, so the rest of it gets ${whole(now - was)} ${now > was ? 'fewer' : 'more'}.`,
    },
  ];
}

/** A new fall from one year to the next is seldom what was meant. */
function declineEffects({ before, after, j, a }: Comparison): Effect[] {
  const { places, outlook } = after.basis;
  const [was, now] = [before, after].map(({ input }) => [
    sum(input.members[j].map((zone) => input.base[a][zone])),
    ...input.controls.map((period) => period[a][j]),
  ]);
  const i = now.findIndex(
    (total, own) => total - now[own + 1] >= NOTABLE && was[own + 1] >= was[own],
  );
  if (i < 0) return [];
  const text = `${places.jurisdictions[j]} now shrinks from ${whole(now[i])} ${NOUNS[a]} in ${outlook.years[i]} to ${whole(now[i + 1])} in ${outlook.years[i + 1]}. If it should not, ask for a different total for that year.`;
  return [{ text, caution: true }];
}

function householdEffects({ before, after, j, a }: Comparison, focus: number): Effect[] {
  const { places, outlook } = after.basis;
  const i = before.basis.households.households.every(
    (count, zone) => count === after.basis.households.households[zone],
  )
    ? focus
    : 0;
  const [was, now] = [before, after].map(({ households }) =>
    sum(places.members[j].map((zone) => households[i].households[zone])),
  );
  if (a !== POPULATION || Math.round(was) === Math.round(now)) return [];
  return [
    {
      text: `${places.jurisdictions[j]} has ${whole(now)} households in ${outlook.years[i]}, instead of ${whole(was)}. They follow from each zone's people and its household size.`,
    },
  ];
}

function zoneEffects(comparison: Comparison, i: number): Effect[] {
  const { before, after, j, a, named } = comparison;
  const { places, outlook } = after.basis;
  const [town, year] = [places.jurisdictions[j], outlook.years[i]];
  const effects: Effect[] = [];
  const sumOf = (zones: number[]): number => sum(zones.map((zone) => gain(comparison, i, zone)));
  const moved = (zones: number[], sign: number): number[] =>
    zones
      .filter((zone) => sign * gain(comparison, i, zone) > 1e-3)
      .sort((x, y) => sign * (gain(comparison, i, y) - gain(comparison, i, x)));
  const size = (zone: number): number => Math.abs(gain(comparison, i, zone));
  const most = (zones: number[]): string =>
    listed(
      zones
        .slice(0, 3)
        .map((zone) => `zone ${places.zones[zone]} (${signed(gain(comparison, i, zone))})`),
    );
  for (const zone of [...named]
    .filter((own) => size(own) >= NOTABLE)
    .sort((x, y) => size(y) - size(x))
    .slice(0, 2)) {
    const [was, now] = [before, after].map(({ amounts }) => amounts[i][a][zone]);
    effects.push({
      text: `Zone ${places.zones[zone]} has ${whole(now)} ${NOUNS[a]} in ${year}, instead of ${whole(was)}.`,
    });
  }
  const rest = places.members[j].filter((zone) => !named.has(zone));
  const other = named.size > 0 ? 'other ' : '';
  const fixed =
    i > 0 &&
    Math.abs(after.input.controls[i - 1][a][j] - before.input.controls[i - 1][a][j]) < NOTABLE;
  const lead = fixed && named.size > 0 ? `${town}'s total stays the same, so by` : 'By';
  const sign = Math.sign(sumOf(rest));
  const zones = moved(rest, sign);
  if (Math.abs(sumOf(rest)) >= NOTABLE) {
    const where = `${counted(zones.length, `${other}zone`)}${zones.length > 3 ? `, most of all` : ':'} ${most(zones)}`;
    effects.push({
      text: `${lead} ${year}, ${whole(sumOf(rest))} ${NOUNS[a]} ${sign < 0 ? 'are taken from' : 'go to'} ${where}.`,
    });
  }
  return effects;
}

function waitingEffects(comparison: Comparison): Effect[] {
  const { after, j, a } = comparison;
  const { years } = after.input;
  const town = after.basis.places.jurisdictions[j];
  const waiting = more(comparison, ({ carried }, zones) => sum(zones.map((zone) => carried[zone])));
  const first = waiting.findIndex((amount) => amount >= NOTABLE);
  if (first < 0) return [];
  const { start, closed } = after.ledgers[first][a];
  const growth =
    after.input.controls[first][a][j] -
    sum(after.input.members[j].map((zone) => start[zone] - closed[zone]));
  const cause =
    growth >= NOTABLE ? `grows by only ${whole(growth)} ${NOUNS[a]}` : `gains no ${NOUNS[a]}`;
  const last = waiting.findLastIndex((amount) => amount >= NOTABLE);
  const end =
    last + 1 < waiting.length
      ? `They have all arrived by ${years[last + 2]}.`
      : `${whole(waiting[last])} are still waiting in ${years.at(-1)}, so they are not in the forecast.`;
  return [
    {
      caution: true,
      text: `In this forecast ${town} ${cause} from ${years[first]} to ${years[first + 1]}, so ${whole(waiting[first])} ${NOUNS[a]} from developments are pushed to a later period. ${end} If they are certain, ask for a higher total.`,
    },
  ];
}

function landEffects(comparison: Comparison): Effect[] {
  const { before, after, j, a } = comparison;
  const { years } = after.input;
  const unplaced = more(comparison, (ledger) => ledger.unplaced[j]);
  const worst = unplaced.indexOf(Math.max(...unplaced));
  const over = sum(
    more(comparison, ({ local, capacity }, zones) =>
      sum(zones.map((zone) => Math.max(0, local[zone] - capacity[zone]))),
    ),
  );
  const closing = ({ input }: Forecast): number =>
    -sum(
      input.local.map(({ zone, year, amounts }) =>
        input.members[j].includes(zone) && periodDue(years, year) >= 0
          ? Math.min(0, amounts[a])
          : 0,
      ),
    );
  const unmet =
    closing(after) -
    closing(before) -
    sum(more(comparison, ({ closed }, zones) => sum(zones.map((zone) => closed[zone]))));
  const texts = [
    unplaced[worst] >= NOTABLE &&
      `By ${years[worst + 1]}, ${whole(unplaced[worst])} ${NOUNS[a]} fit in no zone, because the land runs out. They are not in the forecast. If more land is free, correct it.`,
    over >= NOTABLE &&
      `Developments bring ${whole(over)} more ${NOUNS[a]} than their zones' free land usually holds. They are counted all the same.`,
    unmet >= NOTABLE &&
      `The loss is ${whole(unmet)} more ${NOUNS[a]} than are there to lose, so only those are lost. Later growth can still come to the zone.`,
  ];
  return texts.flatMap((text) => (text ? [{ text, caution: true }] : []));
}

/** How one change's own size becomes people or jobs. */
function conversion(before: Forecast, after: Forecast, change: Change, zones: IdIndex): Effect[] {
  const { proposal, footing } = change;
  const { size } = after.households[0];
  if (proposal.kind === 'correction' && ['population', 'households'].includes(proposal.field)) {
    const zone = zones.indexOf(proposal.zone);
    const [was, now] = [before, after].map(
      ({ amounts, households }) => amounts[0][POPULATION][zone] / households[0].households[zone],
    );
    const other = proposal.field === 'population' ? 'households' : 'people';
    if (now === Infinity || now < 1)
      return [
        {
          text: `That leaves the zone with ${now < 1 ? 'more households than people' : 'people but no households'}. Correct its ${other} too.`,
          caution: true,
        },
      ];
    if (!Number.isFinite(was + now) || Math.abs(now - was) < 0.05) return [];
    return [
      {
        text: `That makes ${now.toFixed(2)} people a household, instead of ${was.toFixed(2)}. If that is not right, correct the zone's ${other} too.`,
      },
    ];
  }
  if (proposal.kind !== 'development' || proposal.unit === 'jobs') return [];
  const parts = developmentsOf(change, after.basis.rates, zones).map((part) =>
    occupied(part, size),
  );
  const amounts = ACTIVITIES.map((_, a) => sum(parts.map((part) => part.amounts[a])));
  const a = amounts.findIndex((amount) => amount !== 0);
  const each =
    proposal.unit === 'dwellings'
      ? `, at ${(Math.abs(amounts[a]) / proposal.size).toFixed(2)} a home as there today`
      : '';
  return a < 0
    ? []
    : [
        {
          text: `For ${sizeInWords(proposal, footing.metric)}, the forecast counts ${whole(amounts[a])} ${NOUNS[a]}${each}.`,
        },
      ];
}

/** The activities that a change is about. The others move only a little, as access to them does. */
function activitiesOf(change: Change, { basis }: Forecast, zones: IdIndex): number[] {
  const { proposal } = change;
  if (proposal.kind === 'total') return [ACTIVITIES.indexOf(proposal.activity)];
  if (proposal.kind === 'correction')
    return [
      /^(retail|other)/.test(proposal.field)
        ? proposal.field.startsWith('retail')
          ? 1
          : 2
        : POPULATION,
    ];
  if (proposal.kind === 'comment') return [];
  const [{ amounts, dwellings }] = developmentsOf(change, basis.rates, zones);
  return [dwellings ? POPULATION : Math.max(0, amounts.findIndex(Boolean))];
}

/** `after` has the `changes`, and `before` is the same without them. */
export function effectsOf(
  before: Forecast,
  after: Forecast,
  j: number,
  changes: Change[],
): Effects {
  const zones = new IdIndex(after.basis.places.zones);
  const effects = changes.length === 1 ? conversion(before, after, changes[0], zones) : [];
  const unmet = unmetRequests(after.basis, after.controls, (town) => town === j);
  effects.push(...unmet.map((text) => ({ text, caution: true })));
  let focus: Effects['focus'];
  for (const a of ACTIVITIES.keys()) {
    const own = changes.filter((change) => activitiesOf(change, after, zones).includes(a));
    if (own.length === 0) continue;
    const named = new Set(own.flatMap(zonesOf).map((id) => zones.indexOf(id)));
    const comparison = { before, after, j, a, named };
    const moved = movement(comparison);
    const i = moved.findIndex((amount) => amount >= 0.95 * Math.max(...moved));
    if (moved[i] >= NOTABLE) focus ??= { measure: ACTIVITIES[a], year: after.input.years[i] };
    const found = [
      ...totalEffects(comparison),
      ...declineEffects(comparison),
      ...waitingEffects(comparison),
      ...landEffects(comparison),
      ...zoneEffects(comparison, i),
      ...householdEffects(comparison, i),
    ];
    const none =
      named.size > 0 && moved[i] < NOTABLE
        ? [{ text: `No zone's number of ${NOUNS[a]} changes in any year.` }]
        : [];
    effects.push(...none, ...found);
  }
  return { effects, focus };
}

/** What decisions on other jurisdictions' requests have done to this one's totals since the round opened. */
export function outsideEffects(opening: Forecast, now: Forecast, j: number): Effect[] {
  const { places, outlook } = now.basis;
  return ACTIVITIES.flatMap((_, a) => {
    const shifts = now.input.controls.map(
      (period, p) => period[a][j] - opening.input.controls[p][a][j],
    );
    const p = shifts.findLastIndex((shift) => Math.abs(shift) >= NOTABLE);
    if (p < 0) return [];
    const text = `Since this round opened, other changes that the agency accepted in ${places.counties[places.countyOf[j]]} have ${shifts[p] > 0 ? 'raised' : 'lowered'} ${places.jurisdictions[j]}'s total for ${outlook.years[p + 1]} by ${whole(shifts[p])} ${NOUNS[a]}.`;
    return [{ text }];
  });
}
