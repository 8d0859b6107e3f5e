/** The generated region's counties, cities and townships, with their history, controls and pipeline. */
import type { Table } from '../../base/table.js';
import type { Layer } from '../../geo/layer.js';
import { patchOf, piecesOf, planeAround, shapeOf } from '../../geo/overlay.js';
import { sum } from '../core/matrix.js';
import type { Demo } from './generate.js';
import { layer, outline, point, polygon, table } from './layers.js';
import { gap, nearest, type Point } from './plane.js';

const BASE_YEAR = 2025;
const PAST = [1990, 2000, 2010, 2020, BASE_YEAR];
const FUTURE = [BASE_YEAR, 2030, 2035, 2040, 2045, 2050];
const COUNTIES = ['Alder County', 'Marlow County'];

// prettier-ignore
const TOWNSHIPS: [string, Point][] = [
  ['Fairhill', [-8, 9]], ['Westbank', [-9, -1]], ['Heron', [-7, -11]], ['Northgate', [7, 9]], ['Foundry', [10, 0]], ['Orchard', [4, -10]],
];

// prettier-ignore
const PIPELINE: [string, Point, year: number, use: string, dwellings: number | null, squareFeet: number | null][] = [
  ['Larch Meadows', [7.5, 2.5], 2028, 'residential', 90, null], ['Depot Yards', [1, -2.5], 2029, 'residential', 180, null],
  ['Northgate Shops', [4.2, 6], 2032, 'retail', null, 40_000], ['Heron Ridge', [-6, -6.5], 2034, 'residential', 70, null],
  ['Foundry closure', [5.2, -7], 2033, 'industrial', null, -150_000], ['Valley Clinic', [-5, -2.6], 2038, 'medical', null, 90_000],
];

/** `amounts` is by zone: people, retail jobs and other jobs. */
export function forecastFiles(
  { region, zones, random }: Demo,
  amounts: number[][],
): [string, Table | Layer][] {
  const seatOf = (at: Point): [string, Point, kind: string] => {
    const city = region.towns.find(({ centre, spread }) => gap(centre, at) < 0.9 * spread + 2);
    const [name, seat] =
      TOWNSHIPS[
        nearest(
          TOWNSHIPS.map(([, centre]) => centre),
          at,
        )
      ];
    return city ? [city.name, city.centre, 'city'] : [`${name} Township`, seat, 'township'];
  };
  const seats = zones.map(({ centre }) => seatOf(centre));
  const places = [...new Map(seats.map((seat) => [seat[0], seat])).values()].map(
    ([name, [x], kind]) => {
      const members = [...zones.keys()].filter((zone) => seats[zone][0] === name);
      const today = [0, 1, 2].map((a) => sum(members.map((zone) => amounts[zone][a])));
      // Growth a year: the core is nearly built out, and its townships grow fastest.
      const rate =
        name === region.towns[0].name
          ? 0.003
          : (kind === 'city' ? 0.006 : 0.011) + 0.005 * random();
      return { name, kind, county: COUNTIES[+(x > -3)], members, today, rate };
    },
  );
  const plane = planeAround([polygon(region.border)]);
  const inYear = (today: number, rate: number, year: number): number =>
    Math.round(today * (1 + rate * (year - BASE_YEAR)));

  const history = places.flatMap((place) =>
    PAST.map((year) => ({ ...place, year, wobble: year < BASE_YEAR ? 0.99 + 0.02 * random() : 1 })),
  );
  const controls = [...new Set(places.map(({ county }) => county))].flatMap((county) =>
    FUTURE.map((year) => {
      const own = places.filter((place) => place.county === county);
      return {
        county,
        year,
        totals: [0, 1, 2].map((a) =>
          sum(own.map(({ today, rate }) => inYear(today[a], 0.92 * rate, year))),
        ),
      };
    }),
  );
  const ages = controls.flatMap(({ county, year, totals: [people] }) => {
    const ageing = (year - BASE_YEAR) / 25;
    const shares = {
      'under 18': 0.23 - 0.025 * ageing,
      '18 to 64': 0.6 - 0.035 * ageing,
      '65 and over': 0.17 + 0.06 * ageing,
    };
    return Object.entries(shares).map(([age, share]) => ({
      county,
      year,
      age,
      people: Math.round(share * people),
    }));
  });
  const [core] = places;
  return [
    [
      'jurisdictions.geojson',
      layer(
        places,
        ({ members }) =>
          shapeOf(
            plane,
            piecesOf(members.flatMap((zone) => patchOf(plane, outline(zones[zone].ring)))),
          ),
        {
          NAME: ({ name }) => name,
          COUNTY: ({ county }) => county,
          KIND: ({ kind }) => kind,
        },
      ),
    ],
    [
      'history.csv',
      table(history, {
        NAME: ({ name }) => name,
        YEAR: ({ year }) => year,
        POP: ({ today, rate, year, wobble }) => inYear(today[0] * wobble, rate, year),
        EMP: ({ today, rate, year, wobble }) => inYear((today[1] + today[2]) * wobble, rate, year),
      }),
    ],
    [
      'local_forecasts.csv',
      table([2030], {
        NAME: () => core.name,
        YEAR: (year) => year,
        POP: (year) => inYear(core.today[0], 1.3 * core.rate, year),
      }),
    ],
    [
      'controls.csv',
      table(controls, {
        COUNTY: ({ county }) => county,
        YEAR: ({ year }) => year,
        POP: ({ totals }) => totals[0],
        RETAIL: ({ totals }) => totals[1],
        OTHER: ({ totals }) => totals[2],
        PCI: ({ year }) => inYear(31_000, 0.009, year),
      }),
    ],
    [
      'ages.csv',
      table(ages, {
        COUNTY: ({ county }) => county,
        YEAR: ({ year }) => year,
        AGE: ({ age }) => age,
        POP: ({ people }) => people,
      }),
    ],
    [
      'pipeline.geojson',
      layer(PIPELINE, ([, at]) => point(at), {
        PROJECT: (row) => row[0],
        YEAR: (row) => row[2],
        USE: (row) => row[3],
        UNITS: (row) => row[4],
        SQFT: (row) => row[5],
      }),
    ],
  ];
}
