/** Observed households and trips. */
import { InputError } from '../../../base/errors.js';
import type {
  ModeShares,
  Observed,
  TripLengths,
  VehicleShares,
} from '../../calibration/observed.js';
import { grouped, type IdIndex } from '../../core/ids.js';
import { sum } from '../../core/matrix.js';
import { VEHICLES } from '../../households/vehicles.js';
import { usedBy } from '../households/traits.js';
import type { LoadContext } from '../load/context.js';
import { districtsIn } from '../load/districts.js';
import type { Mapping } from '../load/mapping.js';
import { ALL } from '../settings/choice-parameters.js';
import { modesIn } from '../settings/choice-structure.js';
import { amountsIn, byPurpose, readEach, refuseRepeats, sharesOf } from './sheets.js';

/** The survey step's names for what the presets have as one nest. */
const SURVEY_MODES = { transit: ['bus', 'train'] };

/** A last bin that is this many times as wide as the one before is open. */
const OPEN_WIDTHS = 5;

function modeShares(context: LoadContext, mapping: Mapping): ModeShares[] {
  const { values } = context.parameters;
  mapping.require('mode');
  mapping.ids('mode');
  const known = [...new Set([values.modes, values.nests, values.classes].flatMap(Object.keys))];
  const [modes, segments, given] = [
    mapping.coded(
      'mode',
      known,
      known.includes('transit') && !known.includes('bus') ? SURVEY_MODES : {},
    ) ?? [],
    mapping
      .coded('segment', [ALL, ...Object.keys(values.segments)])
      ?.map((name) => (name === ALL ? null : name)),
    amountsIn(mapping, 'trips', 'share'),
  ];
  return byPurpose(context, mapping, [segments]).map(({ rows, ...group }) => {
    if (given.field === 'share') refuseRepeats(mapping, 'mode', rows);
    const [shares, segment] = [
      sharesOf(mapping, rows, modes, given),
      segments?.[rows[0]] ?? undefined,
    ];
    const plain = group.purposes.find((name) => !Object.hasOwn(values.choices, name));
    mapping.refuse(
      'segment',
      segment && plain ? rows.slice(0, 1) : [],
      () => `is ${segment}, but ${plain} has no mode choice, and so no segments`,
      'Leave it empty.',
    );
    const all = new Map(
      [...shares.keys()].map((name) => [
        name,
        modesIn(values, name).length > 0 ? modesIn(values, name) : [name],
      ]),
    );
    // A nest stands for those of its modes that no smaller one names.
    const isOwn = (mode: string, own: string[]): boolean =>
      [...all.values()].every((other) => !other.includes(mode) || other.length >= own.length);
    return {
      ...group,
      segment,
      shares,
      members: new Map(
        [...all].map(([name, own]) => [name, own.filter((mode) => isOwn(mode, own))]),
      ),
    };
  });
}

function vehicleShares({ parameters: { values } }: LoadContext, mapping: Mapping): VehicleShares[] {
  mapping.require('vehicles');
  const segments =
    mapping.ids('segment')?.map((name) => name ?? ALL) ?? mapping.rows.map(() => ALL);
  const [given, vehicles] = [
    amountsIn(mapping, 'households', 'share'),
    (mapping.ids('vehicles') ?? []).map(
      (text) => /^(\d+)( ?\+| or more)?$/.exec(text ?? '0')?.[1] ?? null,
    ),
  ];
  mapping.refuse(
    'vehicles',
    mapping.rows.filter((row) => vehicles[row] === null),
    () => 'is not a whole number',
    'Write it as in 2 or 3+.',
  );
  const capped = vehicles.map((count) => `${Math.min(Number(count), VEHICLES.at(-1)!)}`);
  const tests = Object.values(values.segments).map(({ test }) => `(${test})`);
  return [...grouped(mapping.rows, segments)].map(([segment, rows]) => {
    refuseRepeats(mapping, 'vehicles', given.field === 'share' ? rows : []);
    const [shares, position] = [
      sharesOf(mapping, rows, capped, given),
      Object.keys(values.segments).indexOf(segment),
    ];
    const test =
      segment === ALL
        ? '1'
        : position < 0
          ? segment
          : [...tests.slice(0, position).map((own) => `not ${own}`), tests[position]].join(' and ');
    mapping.refuse(
      'segment',
      usedBy([test], 'vehicles') ? rows.slice(0, 1) : [],
      () => `is ${segment}, which depends on vehicles`,
      'Give a test such as workers == 0, or income < 35000.',
    );
    const lacking = [...Array(Math.max(shares.size, 2)).keys()].find(
      (count) => !shares.has(`${count}`),
    );
    mapping.refuse(
      'vehicles',
      lacking === undefined ? [] : rows.slice(0, 1),
      () => `has no row for ${lacking} in ${segment}`,
      'Give each number from 0. The last stands for that many or more.',
    );
    return {
      segment,
      test,
      shares: Array.from(shares, (_, count) => shares.get(`${count}`)!),
      place: mapping.place(rows[0]),
    };
  });
}

function tripLengths(context: LoadContext, mapping: Mapping): TripLengths[] {
  const measures = mapping.coded('measure', ['distance', 'minutes'], {
    distance: [context.model.units],
    minutes: ['time'],
  });
  const groups = byPurpose(context, mapping, [measures]).map((group) => ({
    ...group,
    measure: (measures?.[group.rows[0]] ?? 'distance') as TripLengths['measure'],
  }));
  if (!mapping.has('from')) {
    const { amounts } = amountsIn(mapping, 'mean', 'from');
    return groups.map(
      ({ rows, ...group }) => (
        refuseRepeats(mapping, 'purpose', rows),
        { ...group, bins: [], mean: amounts[rows[0]] }
      ),
    );
  }
  const [starts, ends, { amounts, field, isLost }] = [
    mapping.numbers('from') ?? [],
    mapping.numbers('to', { optional: true }),
    amountsIn(mapping, 'trips', 'share'),
  ];
  return groups.map(({ rows, ...group }) => {
    rows.sort((a, b) => starts[a] - starts[b]);
    refuseRepeats(mapping, 'from', rows);
    const total = sum(rows.map((row) => amounts[row]));
    const bins = rows.map((row, i) => ({
      from: starts[row],
      to: ends?.[row] || (starts[rows[i + 1]] ?? Infinity),
      share: amounts[row] / total,
    }));
    mapping.refuse(
      'from',
      rows.filter((_, i) => Math.abs(bins[i].from - (bins[i - 1]?.to ?? 0)) > 1e-9).slice(0, 1),
      (row) => `is ${starts[row]}, which is not where the bin before it ends`,
      'The bins must run from 0 with no gap or overlap.',
    );
    mapping.refuse(
      field,
      (total === 0 && !isLost) || rows.length < 2 ? rows.slice(0, 1) : [],
      () => 'gives no distribution',
      'Give trips in two bins or more, or only a `mean`.',
    );
    // One that ends at 99 or 999 is open.
    const [before, last] = bins.slice(-2);
    if (last && last.to - last.from > OPEN_WIDTHS * (before.to - before.from)) last.to = Infinity;
    return { ...group, bins };
  });
}

function flows(context: LoadContext, mapping: Mapping, districts?: IdIndex): Observed['flows'] {
  if (!districts)
    throw new InputError(
      context.settings.problem(
        ['observed', 'district_flows'],
        'The zones have no `district`.',
        'Map it under `zones.columns`.',
      ),
    );
  mapping.require('from', 'to');
  const [[from, to], { amounts }] = [
    ['from', 'to'].map((field) => districtsIn(mapping, field, districts)),
    amountsIn(mapping, 'trips'),
  ];
  return byPurpose(context, mapping).map(({ rows, ...group }) => {
    const trips = new Float64Array(districts.ids.length ** 2).fill(NaN);
    for (const row of rows) {
      const cell = from[row] * districts.ids.length + to[row];
      trips[cell] = (trips[cell] || 0) + amounts[row];
    }
    return { ...group, trips };
  });
}

function periodShares(context: LoadContext, mapping: Mapping): Observed['periods'] {
  mapping.require('period');
  mapping.ids('period');
  const periods = mapping.coded('period', Object.keys(context.parameters.values.periods)) ?? [];
  const [given, field] = [
    amountsIn(mapping, 'trips', 'share', 'outbound'),
    mapping.has('timing') ? 'timing' : 'purpose',
  ];
  const back = given.field === 'outbound' ? mapping.numbers('inbound') : undefined;
  const amounts = given.amounts.map((amount, row) => amount + (back?.[row] ?? 0));
  return byPurpose(context, mapping, [], field).map(({ rows, ...group }) => ({
    ...group,
    purposes: mapping.has(field) ? group.purposes : [],
    shares: sharesOf(mapping, rows, periods, { ...given, amounts }),
  }));
}

export async function loadTravel(
  context: LoadContext,
  districts?: IdIndex,
): Promise<
  Pick<Observed, 'trips' | 'modes' | 'vehicles' | 'lengths' | 'intrazonal' | 'flows' | 'periods'>
> {
  return {
    trips: await readEach(context, 'trips', (mapping) => {
      const { amounts } = amountsIn(mapping, 'trips');
      return byPurpose(context, mapping).map(({ rows, ...group }) => ({
        ...group,
        trips: sum(rows.map((row) => amounts[row])),
      }));
    }),
    intrazonal: await readEach(context, 'intrazonal_shares', (mapping) => {
      const { amounts } = amountsIn(mapping, 'share');
      mapping.refuse(
        'share',
        mapping.rows.filter((row) => amounts[row] > 1),
        (row) => `is ${amounts[row]}`,
        'It must be from 0 to 1. Divide a percentage by 100.',
      );
      return byPurpose(context, mapping).map(
        ({ rows, ...group }) => (
          refuseRepeats(mapping, 'purpose', rows),
          { ...group, share: amounts[rows[0]] }
        ),
      );
    }),
    modes: await readEach(context, 'mode_shares', (mapping) => modeShares(context, mapping)),
    vehicles: await readEach(context, 'vehicle_shares', (mapping) =>
      vehicleShares(context, mapping),
    ),
    lengths: await readEach(context, 'trip_lengths', (mapping) => tripLengths(context, mapping)),
    flows: await readEach(context, 'district_flows', (mapping) =>
      flows(context, mapping, districts),
    ),
    periods: await readEach(context, 'time_of_day', (mapping) => periodShares(context, mapping)),
  };
}
