import { sum } from '../core/matrix.js';

/** By zone: trips a day. */
export interface TripEnds {
  productions: Float64Array;
  attractions: Float64Array;
}

/** What a purpose's formulas give, with what is known apart from them. All are by zone, then by station. */
export interface Generated extends TripEnds {
  /** Special generators' and stations' trip ends. They are added as they are, and never scaled. */
  given?: TripEnds;
  /** Where attractions are balanced area by area: the areas, and each zone's (−1 for a station). */
  areas?: { names: string[]; of: number[] };
}

export interface Balanced extends TripEnds {
  /** Productions ÷ attractions before balancing, in all and in each area. */
  ratio: number;
  areaRatios?: Record<string, number | null>;
  /** The areas that produce trips but attract none. The others take their trips. */
  barren: string[];
}

/** By area: what its formula's attractions must come to, for its trip ends to match. */
function areaNeeds(
  { productions, attractions, given }: Generated,
  members: number[][],
  left: number,
): number[] {
  const within = (values: Float64Array | undefined, zones: number[]): number =>
    values ? sum(zones.map((zone) => values[zone])) : 0;
  const own = members.map((zones) =>
    within(attractions, zones) > 0
      ? Math.max(
          0,
          within(productions, zones) +
            within(given?.productions, zones) -
            within(given?.attractions, zones),
        )
      : 0,
  );
  // Whatever no area can settle by itself, such as the stations' surplus, is shared among them all.
  const weights = sum(own) > 0 ? own : members.map((zones) => within(attractions, zones));
  return weights.map((weight) => (weight / sum(weights)) * left);
}

/**
 * Scales attractions to the productions' total. Trips that do not start at home are counted from
 * households but start where they are attracted, which `startAtAttractions` asks for.
 */
export function balanceTripEnds(ends: Generated, startAtAttractions: boolean): Balanced {
  const { productions, attractions, given, areas } = ends;
  const plus = (values: Float64Array, more?: Float64Array): Float64Array =>
    more ? values.map((value, zone) => value + more[zone]) : values;
  const [produced, attracted] = [
    plus(productions, given?.productions),
    plus(attractions, given?.attractions),
  ];
  const ratio = sum(produced) / (sum(attracted) || 1);
  const left = Math.max(0, sum(produced) - sum(given?.attractions ?? []));
  const zones = [...attractions.keys()];
  const members = areas
    ? areas.names.map((_, area) => zones.filter((zone) => areas.of[zone] === area))
    : [zones];
  const totalIn = (values: Float64Array, area: number): number =>
    sum(members[area].map((zone) => values[zone]));
  const scaled = attractions.slice();
  if (sum(attractions) > 0) {
    areaNeeds(ends, members, left).forEach((need, area) => {
      const factor = need / (totalIn(attractions, area) || 1);
      for (const zone of members[area]) scaled[zone] *= factor;
    });
  }
  // With nothing left for the formula's attractions, the given ones are all there is to meet the productions.
  const ending = plus(scaled, given?.attractions);
  const shortfall = given && sum(ending) > 0 ? sum(produced) / sum(ending) : 1;
  const pattern = left > 0 ? scaled : attractions;
  const share = given ? sum(productions) / sum(pattern) : 1;
  const starting =
    startAtAttractions && sum(pattern) > 0 ? pattern.map((trips) => trips * share) : productions;
  return {
    productions: plus(starting, given?.productions),
    attractions: ending.map((trips) => trips * shortfall),
    ratio,
    areaRatios:
      areas &&
      Object.fromEntries(
        areas.names.map((name, area) => [
          name,
          totalIn(attracted, area) > 0 ? totalIn(produced, area) / totalIn(attracted, area) : null,
        ]),
      ),
    barren:
      areas?.names.filter(
        (_, area) => totalIn(attracted, area) === 0 && totalIn(produced, area) > 0,
      ) ?? [],
  };
}
