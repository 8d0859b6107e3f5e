/** What a link offers in each period: its lanes, time and capacity, and who may use it at what toll. */
import { MILES_PER } from '../../core/units.js';
import type { Conditions } from '../../network/network.js';
import type { LoadContext } from './context.js';
import type { LinkFields } from './link-fields.js';

/** By row: what is the same all day. Length is in the project's units. */
interface Fixed {
  facility: string[];
  areaType: string[];
  length: Float64Array;
  alpha: Float64Array;
}

type PeriodSupply = (row: number) => Conditions;

function supplyIn(
  { model, parameters }: LoadContext,
  fields: LinkFields,
  { facility, areaType, length, alpha }: Fixed,
): PeriodSupply {
  const { facilities, speeds, classes } = parameters.values;
  const usual = (row: number): Partial<(typeof speeds)[string][string]> =>
    speeds[facility[row]]?.[areaType[row]] ?? {};
  const isRoad = (row: number): boolean => facility[row] !== 'connector';
  const lanes = fields.numbers('lanes', (row) => facilities[facility[row]].lanes, isRoad);
  const givenTime = fields.numbers('free_time');
  const untimed = (row: number): boolean => Number.isNaN(givenTime[row]);
  const speed = fields.numbers(
    'speed',
    (row) => (usual(row).speed_mph ?? NaN) / MILES_PER[model.units],
    (row) => isRoad(row) && untimed(row),
  );
  const laneCapacity = fields.numbers(
    'lane_capacity',
    (row) => usual(row).lane_capacity ?? NaN,
    isRoad,
  );
  const capacity = fields.numbers('capacity', (row) => lanes[row] * laneCapacity[row], isRoad);
  const [preload, hov] = ['preload', 'hov'].map((field) => fields.numbers(field, () => 0));
  const access = Object.entries(classes).map(([name, { occupancy }]) => {
    fields.assume('vehicle_class', name);
    const [toll, open] = [
      fields.numbers('toll', () => 0),
      fields.numbers(
        'open',
        () => 1,
        () => true,
      ),
    ];
    return { toll, isOpen: (row: number) => open[row] !== 0 && occupancy >= hov[row] };
  });

  const inUse = (row: number): boolean => access.some(({ isOpen }) => isOpen(row));
  const timed = (row: number): boolean => inUse(row) && untimed(row) && length[row] !== 0;
  const limited = (row: number): boolean => inUse(row) && alpha[row] > 0 && isRoad(row);
  const lacking = (row: number): string =>
    `is not given, and \`speeds\` has none for ${facility[row]} in ${areaType[row]}`;
  const cause =
    ['capacity', 'lanes', 'lane_capacity'].find((field) => fields.mapping.has(field)) ?? 'capacity';
  fields.refuse(
    'speed',
    (row) => timed(row) && speed[row] === 0,
    () => 'is 0',
    'Give a speed above zero, or leave the link out with a `filter`.',
  );
  fields.refuse(
    'speed',
    (row) => timed(row) && Number.isNaN(speed[row]),
    lacking,
    'Add one under `parameters`.',
  );
  fields.refuse(
    'capacity',
    (row) => limited(row) && Number.isNaN(capacity[row]),
    lacking,
    'Add one under `parameters`.',
  );
  fields.refuse(
    cause,
    (row) => limited(row) && capacity[row] === 0,
    () => 'gives a capacity of 0',
    'Correct it, or close the link with `open`, `direction` or a `filter`.',
  );
  const fullest = Math.max(...Object.values(classes).map(({ occupancy }) => occupancy));
  fields.refuse(
    'hov',
    (row) => hov[row] > fullest,
    (row) => `is ${hov[row]}, more people than any class carries`,
    'Give the fewest people allowed: 2 or 3.',
  );

  return (row) => ({
    lanes: lanes[row],
    freeTime: untimed(row)
      ? speed[row] > 0
        ? (60 * length[row]) / speed[row]
        : 0
      : givenTime[row],
    capacity: alpha[row] > 0 && capacity[row] > 0 ? capacity[row] : Infinity,
    preload: preload[row],
    hov: hov[row],
    tolls: access.map(({ toll }) => toll[row]),
    open: access.map(({ isOpen }) => isOpen(row)),
  });
}

/** By period. The fields are worked out afresh for each only if an expression names `period`. */
export function supplyByPeriod(
  context: LoadContext,
  fields: LinkFields,
  fixed: Fixed,
): PeriodSupply[] {
  const varies = /\bperiod\b/i.test(JSON.stringify(context.model.network.links.columns));
  const { derived } = fields.mapping.scope;
  let supply: PeriodSupply | undefined;
  return Object.keys(context.parameters.values.periods).map((period) => {
    if (supply && !varies) return supply;
    fields.mapping.scope.derived = derived;
    fields.assume('period', period);
    return (supply = supplyIn(context, fields, fixed));
  });
}
