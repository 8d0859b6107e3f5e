/** The demo's people. A whole population is made up, then counted as a census would and sampled as a survey would. */
import type { Table } from '../../base/table.js';
import { sum } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import { table } from './layers.js';
import { gap, type Point } from './plane.js';

export interface DemoPlace {
  centre: Point;
  town: string;
  population: number;
  households: number;
  income: number;
  jobs: number;
  retail: number;
}

export interface DemoPerson {
  age: number;
  works: boolean;
  studies: boolean;
}

export interface DemoHousehold {
  zone: number;
  people: DemoPerson[];
  income: number;
  vehicles: number;
  flat: boolean;
}

const SAMPLE_SIZE = 1500;

const count = <T>(items: T[], test: (item: T) => boolean): number => items.filter(test).length;
const workersIn = ({ people }: DemoHousehold): number => count(people, ({ works }) => works);
const pupilsIn = ({ people }: DemoHousehold): number =>
  count(people, ({ age }) => age >= 5 && age <= 18);

function poisson(mean: number, random: Random): number {
  let [value, product] = [0, random()];
  for (; product > Math.exp(-mean); value++) product *= random();
  return value;
}

function household(place: DemoPlace, zone: number, random: Random): DemoHousehold {
  const central = Math.exp(-gap(place.centre, [0, 0]) / 2.5);
  const size =
    1 + Math.min(7, poisson(Math.max(0, place.population / place.households - 1), random));
  const between = (least: number, most: number): number =>
    Math.floor(least + (most - least + 1) * random());
  const head =
    size <= 2 && random() < 0.32
      ? between(65, 90)
      : between(size > 2 ? 27 : 20, size > 2 ? 56 : 64);
  const people = Array.from({ length: size }, (_, i): DemoPerson => {
    const isPartner = i === 1 && (head >= 65 || random() < 0.85);
    const age = i === 0 ? head : isPartner ? Math.max(19, head + between(-4, 3)) : between(0, 21);
    const studies = age >= 5 && (age <= 17 || (age <= 24 && random() < 0.4));
    return {
      age,
      studies,
      works: age >= 18 && random() < (age >= 65 ? 0.12 : studies ? 0.35 : 0.8),
    };
  });
  const workers = count(people, ({ works }) => works);
  const income =
    100 *
    Math.round(
      (place.income * (0.55 + 0.4 * workers) * -Math.log(random() * random() + 1e-9)) / 200,
    );
  const flat = random() < 0.1 + 0.65 * central - 0.04 * (size - 2);
  const drivers = count(people, ({ age }) => age >= 18);
  const owns = 1 - 0.35 * central - 0.5 * Math.exp(-income / 25_000);
  return {
    zone,
    people,
    income,
    flat,
    vehicles:
      count(Array<number>(drivers).fill(0), () => random() < owns) + +(!flat && random() < 0.15),
  };
}

export function populationOf(places: DemoPlace[], random: Random): DemoHousehold[][] {
  return places.map((place, zone) =>
    Array.from({ length: place.households }, () => household(place, zone, random)),
  );
}

/** About `wanted` of them, each drawn with a chance in proportion to its `odds`. */
export function sampled(
  all: DemoHousehold[],
  wanted: number,
  random: Random,
  odds: (own: DemoHousehold) => number = () => 1,
): DemoHousehold[] {
  const total = sum(all.map(odds));
  return all.filter((own) => random() < (wanted * odds(own)) / total);
}

function censusColumns<Area>(
  homesOf: (area: Area) => DemoHousehold[],
): Record<string, (area: Area) => number> {
  const homes = (test: (own: DemoHousehold) => boolean) => (area: Area) =>
    count(homesOf(area), test);
  const aged = (least: number, most: number) => (area: Area) =>
    sum(homesOf(area).map(({ people }) => count(people, ({ age }) => age >= least && age <= most)));
  return {
    HOMES: homes(() => true),
    ...Object.fromEntries(
      [1, 2, 3, 4].map((size) => [
        `SIZE${size}`,
        homes(({ people }) => Math.min(people.length, 4) === size),
      ]),
    ),
    INC_LOW: homes(({ income }) => income < 35_000),
    INC_MID: homes(({ income }) => income >= 35_000 && income < 100_000),
    INC_HIGH: homes(({ income }) => income >= 100_000),
    FLATS: homes(({ flat }) => flat),
    ...Object.fromEntries(
      [0, 1, 2].map((workers) => [
        `WORK${workers}`,
        homes((own) => Math.min(workersIn(own), 2) === workers),
      ]),
    ),
    UNDER18: aged(0, 17),
    AGE18_64: aged(18, 64),
    OVER64: aged(65, 200),
  };
}

/** A household's and its people's rows, as the sample and the survey both have them. */
export function householdFiles(
  homes: DemoHousehold[],
  own: Record<string, (home: DemoHousehold) => string | number>,
): [Table, Table] {
  const people = homes.flatMap(({ people: members }, home) =>
    members.map((person, i) => ({ ...person, home, number: i + 1 })),
  );
  return [
    table(homes, {
      SERIAL: (_, i) => i + 1,
      ...own,
      PERSONS: ({ people: members }) => members.length,
      HINC: ({ income }) => income,
      EARNERS: workersIn,
      PUPILS: pupilsIn,
      CARS: ({ vehicles }) => vehicles,
      FLAT: ({ flat }) => +flat,
    }),
    table(people, {
      SERIAL: ({ home }) => home + 1,
      PERSON: ({ number }) => number,
      AGE: ({ age }) => age,
      WORKS: ({ works }) => +works,
      STUDENT: ({ studies }) => +studies,
    }),
  ];
}

export function censusFiles(
  places: DemoPlace[],
  homes: DemoHousehold[][],
  random: Random,
): [string, Table][] {
  const towns = [...new Set(places.map(({ town }) => town))].sort();
  const byTown = new Map(
    towns.map((town) => [town, homes.filter((_, zone) => places[zone].town === town).flat()]),
  );
  const all = homes.flat();
  const sample = sampled(all, SAMPLE_SIZE, random);
  const lifeCycle = ({ people }: DemoHousehold): number =>
    people.some(({ age }) => age >= 65) ? 3 : people.some(({ age }) => age < 18) ? 2 : 1;
  const [households, persons] = householdFiles(sample, {
    WEIGHT: () => Math.round(all.length / sample.length),
    CYCLE: lifeCycle,
  });
  return [
    [
      'census_zones.csv',
      table([...places.keys()], {
        TAZ: (zone) => zone + 1,
        TOWN: (zone) => places[zone].town,
        ...censusColumns((zone: number) => homes[zone]),
      }),
    ],
    [
      'census_towns.csv',
      table(towns, { TOWN: (town) => town, ...censusColumns((town: string) => byTown.get(town)!) }),
    ],
    ['sample_households.csv', households],
    ['sample_persons.csv', persons],
  ];
}
