/** A feed's fares, from fare_attributes.txt and fare_rules.txt. */
import type { Fare } from '../../transit/service.js';
import { type FeedFiles, Sheet } from './sheet.js';

/** A route's fare, given the fare zones of its stops; undefined if the feed has none for it. */
export type FareFinder = (
  route: string,
  agency: string | null,
  zones: (string | undefined)[],
) => Fare | undefined;

export function readFares(files: FeedFiles): FareFinder {
  const [attributes, rules] = ['fare_attributes.txt', 'fare_rules.txt'].map(
    (name) => new Sheet(files, name),
  );
  const rows = attributes.keyed('fare_id');
  const prices = attributes.numbers('price', [0, Infinity], attributes.rows, true);
  const [transfers, agencies] = [
    attributes.numbers('transfers', [0, Infinity]),
    attributes.optional('agency_id'),
  ];
  const fareRows = rules.resolved('fare_id', rows, 'fare_attributes.txt');
  const [routes, origins, destinations, within] = [
    'route_id',
    'origin_id',
    'destination_id',
    'contains_id',
  ].map((name) => rules.optional(name));
  if (within.some(Boolean))
    files.problems.warn({
      file: rules.file,
      message:
        'Fares by the zones that a trip passes through (contains_id) were taken as for any trip between those zones.',
    });
  const contained = new Map<number, Set<string | undefined>>();
  within.forEach(
    (zone, row) =>
      zone && contained.set(fareRows[row], (contained.get(fareRows[row]) ?? new Set()).add(zone)),
  );
  const ruled = new Set(fareRows);
  const offers = [
    ...rules.rows.map((row) => ({
      fare: fareRows[row],
      route: routes[row],
      from: origins[row],
      to: destinations[row],
    })),
    // A fare with no rules is for every trip, unless others have rules: it is then a pass or a concession.
    ...[...rows.values()].flatMap((fare) =>
      ruled.size > 0 ? [] : { fare, route: null, from: null, to: null },
    ),
  ];
  const unruled = [...rows.values()].filter((fare) => !ruled.has(fare));
  return (route, agency, zones) => {
    const isSold = (fare: number): boolean =>
      !agency || !agencies[fare] || agencies[fare] === agency;
    const ruledOffers = offers.filter(
      (offer) => isSold(offer.fare) && (offer.route ?? route) === route,
    );
    const own =
      ruledOffers.length > 0
        ? ruledOffers
        : unruled.filter(isSold).map((fare) => ({ fare, from: null, to: null }));
    const distinct = [...new Set(zones)];
    const least = (from?: string, to?: string): number =>
      own.reduce((price, offer) => {
        const area = contained.get(offer.fare);
        const applies =
          (offer.from ?? from) === from &&
          (offer.to ?? to) === to &&
          (!area || (area.has(from) && area.has(to)));
        return applies ? Math.min(price, prices[offer.fare]) : price;
      }, Infinity);
    const table = new Map(
      distinct.map((from) => [from, new Map(distinct.map((to) => [to, least(from, to)]))]),
    );
    const known = [...table.values()]
      .flatMap((row) => [...row.values()])
      .filter((price) => price < Infinity);
    if (known.length === 0) return undefined;
    const [price, dearest] = [Math.min, Math.max].map((pick) => known.reduce((a, b) => pick(a, b)));
    const { fare } = own.find((offer) => prices[offer.fare] === price)!;
    return {
      system: `${files.path} ${agencies[fare] ?? agency}`,
      price,
      transfers: transfers[fare] !== 0,
      // A ride with no rule pays the route's highest fare.
      extra:
        dearest > price
          ? (from, to) => Math.min(table.get(from)!.get(to)!, dearest) - price
          : undefined,
    };
  };
}
