/** What OpenStreetMap's tags say of a way, for a car. */
import { MILES_PER } from '../../core/units.js';

export type Tags = Partial<Record<string, string>>;

/** From the most important. */
export const FACILITIES = [
  'freeway',
  'expressway',
  'major_arterial',
  'minor_arterial',
  'collector',
  'local',
];
const HIGHWAYS = new Map([
  ...['motorway', 'trunk', 'primary', 'secondary', 'tertiary'].map(
    (name, rank) => [name, rank] as const,
  ),
  ...['unclassified', 'residential', 'living_street'].map((name) => [name, 5] as const),
]);
const CLOSED = /^(no|private|agricultural|forestry|delivery|emergency|bus|psv|permit)$/;

/** One direction. Each is undefined where the tags do not say. */
export interface Flow {
  lanes?: number;
  mph?: number;
}

export interface WayFacts {
  facility: string;
  name: string | null;
  /** With the way and against it; undefined where cars may not go. */
  flows: [Flow | undefined, Flow | undefined];
}

const rankOf = ({ highway = '' }: Tags): number =>
  HIGHWAYS.get(highway.replace(/_link$/, '')) ?? Infinity;

/** `least` is the most minor facility that is wanted. */
export function isRoad(tags: Tags, least: string): boolean {
  const access = tags.motorcar ?? tags.motor_vehicle ?? tags.vehicle ?? tags.access ?? '';
  return (
    rankOf(tags) <= FACILITIES.indexOf(least) &&
    tags.area !== 'yes' &&
    !CLOSED.test(access) &&
    tags.oneway !== 'reversible'
  );
}

function mphOf(text = ''): number | undefined {
  const [, number, unit] = /^(\d+(?:\.\d+)?) ?(mph|km\/h)?$/.exec(text) ?? [];
  return Number(number) > 0 ? Number(number) * (unit === 'mph' ? 1 : MILES_PER.km) : undefined;
}

export function factsOf(tags: Tags): WayFacts {
  const { highway = '', junction = '' } = tags;
  const isImplied =
    highway.startsWith('motorway') || junction === 'roundabout' || junction === 'circular';
  const oneway =
    tags['oneway:motorcar'] ??
    tags['oneway:motor_vehicle'] ??
    tags.oneway ??
    (isImplied ? 'yes' : 'no');
  const open = [!/^(-1|reverse)$/.test(oneway), !/^(yes|true|1)$/.test(oneway)];
  const count = (key: string): number | undefined =>
    /^\d{1,2}$/.test(tags[key] ?? '') ? Number(tags[key]) : undefined;
  const flowOf = (side: string, other: string): Flow => {
    const [all, isOneWay] = [count('lanes'), open.includes(false)];
    const through = all && all - (count('lanes:both_ways') ?? 0);
    const lanes =
      count(`lanes:${side}`) ??
      (through &&
        (isOneWay
          ? through - (count(`lanes:${other}`) ?? 0)
          : through - (count(`lanes:${other}`) ?? Math.ceil(through / 2))));
    const reserved =
      ['psv', 'bus']
        .map(
          (kind) =>
            count(`lanes:${kind}:${side}`) ?? (isOneWay ? count(`lanes:${kind}`) : undefined),
        )
        .find(Boolean) ?? 0;
    return {
      lanes: lanes === undefined ? undefined : Math.max(1, lanes - reserved),
      mph: mphOf(tags[`maxspeed:${side}`] ?? tags.maxspeed),
    };
  };
  return {
    // The links of lesser roads are turning lanes at junctions, not ramps.
    facility: /^(motorway|trunk)_link$/.test(highway) ? 'ramp' : FACILITIES[rankOf(tags)],
    name: tags.name ?? tags.ref ?? null,
    flows: [
      open[0] ? flowOf('forward', 'backward') : undefined,
      open[1] ? flowOf('backward', 'forward') : undefined,
    ],
  };
}

/** As `no_left_turn` or `only_straight_on`, if it holds for cars at all times. */
export function restrictionOf(tags: Tags): string | undefined {
  const kind =
    tags['restriction:motorcar'] ??
    (tags.type === 'restriction' || tags.type === 'restriction:motorcar'
      ? tags.restriction
      : undefined);
  return /^(no|only)_/.test(kind ?? '') &&
    !/motorcar|motor_vehicle/.test(tags.except ?? '') &&
    !tags.hour_on &&
    !tags.day_on &&
    !tags.time
    ? kind
    : undefined;
}
