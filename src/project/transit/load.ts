/** A project's transit, read and laid on its roads. */
import { InputError } from '../../../base/errors.js';
import { listed, nameKey, quoted, suggestion } from '../../../base/words.js';
import { singleLine } from '../../../geo/layer.js';
import { type Span, spanIn } from '../../core/clock.js';
import { idKey } from '../../core/ids.js';
import { MILES_PER } from '../../core/units.js';
import type { CompiledNetwork } from '../../network/compile.js';
import { oriented } from '../../network/lines.js';
import type { Network, RoadLink } from '../../network/network.js';
import type { Guideway } from '../../transit/coded-lines.js';
import { type Access, ACCESSES } from '../../transit/period.js';
import { RoadMatcher } from '../../transit/roads.js';
import { vehiclesOnRoads } from '../../transit/service.js';
import type { TransitTrips } from '../../transit/trips.js';
import type { LoadContext } from '../load/context.js';
import { openMapping, YES_OR_NO } from '../load/mapping.js';
import { loadMatrices, tripsAmong } from '../load/matrix.js';
import type { Zones } from '../load/zones.js';
import type { TransitSpec } from '../settings/transit-schema.js';
import type { TransitContext } from './sources.js';
import { type LoadedSupply, loadSupply } from './supply.js';

export interface Transit {
  supply: LoadedSupply;
  /** By period: the trips that model.yaml gives. */
  trips: TransitTrips[];
  /** By road arc: transit vehicles a day. */
  vehicles: Float64Array;
}

function periodSpans({ parameters: { values, settings } }: LoadContext): Map<string, Span> {
  for (const [key, table, what] of [
    ['skim_period', values.periods, 'period'],
    ['car_class', values.classes, 'class'],
  ] as const)
    if (!Object.hasOwn(table, values.transit[key]))
      throw new InputError(
        settings.problem(
          ['transit', key],
          `There is no ${what} ${quoted(values.transit[key])} for \`transit.${key}\`.`,
          suggestion(values.transit[key], Object.keys(table)),
        ),
      );
  return new Map(
    Object.entries(values.periods).map(([name, { hours = '' }]) => {
      const span = spanIn(hours);
      if (span) return [name, span];
      throw new InputError(
        settings.problem(
          ['periods', name, 'hours'],
          `Transit needs the hours of ${name}, which are ${hours ? quoted(hours) : 'not given'}.`,
          'Write them as in 06:00-09:00.',
        ),
      );
    }),
  );
}

async function loadGuideways(
  context: LoadContext,
  spec: NonNullable<TransitSpec['links']>,
  pointOf: TransitContext['pointOf'],
): Promise<Map<string, Guideway>> {
  const { mapping, geometries } = await openMapping(context, ['transit', 'links'], spec, [
    'from',
    'to',
    'minutes',
    'length',
    'two_way',
  ]);
  mapping.require('from', 'to', 'minutes');
  const [from, to] = ['from', 'to'].map((field) => mapping.ids(field));
  const [minutes, lengths, twoWay] = [
    mapping.numbers('minutes'),
    mapping.numbers('length'),
    mapping.coded('two_way', ['yes', 'no'], YES_OR_NO),
  ];
  for (const [field, ids = []] of Object.entries({ from, to }))
    mapping.refuse(
      field,
      mapping.rows.filter((row) => ids[row] && !pointOf!(ids[row])),
      (row) => `is ${ids[row]}, an unknown node, so no line uses this row`,
      'Correct it, or add it to `network.nodes`.',
      context.problems.warn,
    );
  const ways = new Map<string, Guideway>();
  const repeats = (from && to && minutes ? mapping.rows : []).filter((row) => {
    const ends = [from![row] ?? '', to![row] ?? ''];
    const line = geometries?.[row] ? singleLine(geometries[row]) : undefined;
    return (twoWay?.[row] === 'yes' ? [ends, ends.toReversed()] : [ends]).some((pair) => {
      const [key, [start, end]] = [pair.map(idKey).join(' '), pair.map((node) => pointOf!(node))];
      const isRepeat = ways.has(key) && ways.get(key)!.minutes !== minutes![row];
      ways.set(key, {
        minutes: minutes![row],
        miles: lengths && lengths[row] * MILES_PER[context.model.units],
        shape: line && start && end && oriented(line, start, end),
      });
      return isRepeat;
    });
  });
  mapping.refuse(
    'minutes',
    repeats,
    (row) => `from ${from![row]} to ${to![row]} differs from an earlier row's`,
    'Keep one.',
  );
  return ways;
}

async function loadTrips(
  context: LoadContext,
  spec: NonNullable<TransitSpec['trips']>,
  zones: string[],
): Promise<TransitTrips[]> {
  const periods = Object.keys(context.parameters.values.periods);
  const slots = new Map(
    periods.flatMap((period, p) =>
      ACCESSES.map((access): [string, [number, Access]] => [`${period}_${access}`, [p, access]]),
    ),
  );
  const [given, trips] = [
    await loadMatrices(context, ['transit', 'trips'], spec, true),
    periods.map((): TransitTrips => ({})),
  ];
  for (const name of given.matrices.keys()) {
    const [period, access] = slots.get(nameKey(name)) ?? [];
    if (!access)
      throw new InputError({
        file: given.file,
        message: `The matrix ${quoted(name)} names no period and access.`,
        remedy: suggestion(name, [...slots.keys()]),
      });
    trips[period!][access] = tripsAmong(zones, given, name);
  }
  return trips;
}

/** Its vehicles are added to the roads' preloads. */
export async function loadTransit(
  context: LoadContext,
  { list }: Zones,
  network: Network<RoadLink>,
  { links }: CompiledNetwork<RoadLink>,
): Promise<Transit | undefined> {
  const { model, parameters, problems } = context;
  const spec = model.transit!;
  for (const period of (model.outputs.transit_skims ?? []).filter(
    (name) => !Object.hasOwn(parameters.values.periods, name),
  ))
    problems.error(
      context.settings.problem(
        ['outputs', 'transit_skims'],
        `There is no period ${quoted(period)}.`,
        suggestion(period, Object.keys(parameters.values.periods)),
      ),
    );
  const roads = new RoadMatcher(links, parameters.values.transit.snap_metres);
  const pointOf: TransitContext['pointOf'] = (node) =>
    network.findNode(node)?.point ?? network.otherPoints.get(idKey(node));
  const guideways = spec.links && (await loadGuideways(context, spec.links, pointOf));
  const ground = {
    roads,
    guideway: (from: string, to: string) => guideways?.get(`${idKey(from)} ${idKey(to)}`),
  };
  const zones = {
    ids: list.map(({ id }) => id),
    shapes: list.map(
      ({ shape, centre }) =>
        shape ?? (centre ? { type: 'Point' as const, coordinates: centre } : null),
    ),
  };
  const supply = await loadSupply(
    { ...context, periods: periodSpans(context), ground, pointOf },
    spec,
    zones,
    model.units,
  );
  const trips =
    spec.trips && (await problems.attempt(() => loadTrips(context, spec.trips!, zones.ids)));
  if (!supply) return undefined;
  const { periods, transit, skims, choices } = parameters.values;
  const skimmed = new Set([
    transit.skim_period,
    ...Object.values(choices).map((own) => skims[own.skims].outbound),
    ...(model.outputs.transit_skims ?? []),
  ]);
  const idle = Object.keys(periods).filter(
    (name, p) => skimmed.has(name) && !supply.service.lines.some(({ runs }) => runs[p]),
  );
  if (idle.length > 0)
    problems.warn(
      context.settings.problem(
        ['transit'],
        `No line runs in ${listed(idle)}, so the skims for then have no transit.`,
        'Give it service, or skim another period.',
      ),
    );
  const vehicles = new Float64Array(links.length);
  supply.spans.forEach((_, period) => {
    vehiclesOnRoads(supply.service, period, links.length, () => 1).forEach(
      (count, arc) => (vehicles[arc] += count),
    );
    vehiclesOnRoads(
      supply.service,
      period,
      links.length,
      ({ mode }) => supply.weights.modes[mode].pce,
    ).forEach((cars, arc) => {
      const { conditions } = links[arc];
      // Links and periods may share their conditions.
      if (cars > 0)
        links[arc].conditions = conditions.with(period, {
          ...conditions[period],
          preload: conditions[period].preload + cars,
        });
    });
  });
  return { supply, vehicles, trips: trips ?? supply.spans.map(() => ({})) };
}
