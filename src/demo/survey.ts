/** The demo's travel survey, with the faults that real diaries have: split transit trips, short stops and loops. */
import type { Table } from '../../base/table.js';
import { sum } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import { table } from './layers.js';
import {
  type DemoHousehold,
  type DemoPerson,
  type DemoPlace,
  householdFiles,
  sampled,
} from './people.js';
import { gap } from './plane.js';

const SURVEY_SIZE = 1200;
const MPH = { DRIVE: 27, CARPOOL: 26, BUS: 14, SCHOOLBUS: 14, WALK: 3, BIKE: 10 };
const MILES_A_KM_BY_ROAD = 0.8;

type Mode = keyof typeof MPH;

interface Stop {
  activity: string;
  zone: number;
  minutes: number;
}

interface Leg {
  from: Stop;
  to: Stop;
  depart: number;
  arrive: number;
  mode: Mode;
  miles: number;
}

/** A zone by its size and nearness. */
function destination(
  places: DemoPlace[],
  from: number,
  size: (place: DemoPlace) => number,
  reach: number,
  random: Random,
): number {
  const weights = places.map(
    (place) => size(place) * Math.exp(-gap(place.centre, places[from].centre) / reach),
  );
  let left = random() * sum(weights);
  return Math.max(
    0,
    weights.findIndex((weight) => (left -= weight) < 0),
  );
}

/** When each outing starts, and its stops. */
function outings(
  places: DemoPlace[],
  { zone }: DemoHousehold,
  { age, works, studies }: DemoPerson,
  random: Random,
): [start: number, stops: Stop[]][] {
  const stop = (
    activity: string,
    minutes: number,
    size: (place: DemoPlace) => number,
    reach: number,
  ): Stop => ({
    activity,
    minutes: Math.round(minutes),
    zone: destination(places, zone, size, reach, random),
  });
  const shop = (minutes: number): Stop => stop('SHOP', minutes, ({ retail }) => retail, 2.5);
  const errand = (): Stop =>
    stop(
      'OTHER',
      20 + 80 * random(),
      ({ households, jobs, retail }) => households + jobs + 5 * retail,
      3,
    );
  const school = (minutes: number): Stop =>
    stop(
      'SCHOOL',
      minutes,
      ({ households, jobs }) => (age > 18 && studies ? jobs : households),
      age > 18 ? 5 : 1.5,
    );
  const maybe = (chance: number, make: () => Stop): Stop[] => (random() < chance ? [make()] : []);
  const main =
    works && random() < 0.82
      ? [
          ...maybe(0.12, () => shop(5)),
          stop('WORK', 450 + 120 * random(), ({ jobs }) => jobs, 7),
          ...maybe(0.35, errand),
        ]
      : studies && random() < 0.9
        ? [school(390), ...maybe(0.2, errand)]
        : [
            ...maybe(0.04, () => school(30)),
            ...maybe(0.5, () => shop(35)),
            ...maybe(0.6, errand),
            ...maybe(0.3, errand),
          ];
  const evening = [...maybe(0.2, () => shop(30)), ...maybe(0.4, errand)];
  return [
    [works || studies ? 390 + 130 * random() : 510 + 300 * random(), main],
    [1020 + 150 * random(), evening],
  ];
}

function diary(
  places: DemoPlace[],
  home: DemoHousehold,
  person: DemoPerson,
  random: Random,
): Leg[] {
  const legs: Leg[] = [];
  const house: Stop = { activity: 'HOME', zone: home.zone, minutes: 20 };
  const milesBetween = (a: Stop, b: Stop): number =>
    0.3 + MILES_A_KM_BY_ROAD * gap(places[a.zone].centre, places[b.zone].centre);
  let clock = 0;
  const travel = (from: Stop, to: Stop, mode: Mode, miles = milesBetween(from, to)): void => {
    const arrive = clock + Math.ceil(2 + (60 * miles) / MPH[mode]);
    legs.push({ from, to, mode, miles, arrive, depart: clock });
    clock = arrive + to.minutes;
  };
  for (const [start, stops] of outings(places, home, person, random).filter(
    ([, some]) => some.length > 0,
  )) {
    clock = Math.max(clock, Math.round(start));
    const [far, draw] = [Math.max(...stops.map((stop) => milesBetween(house, stop))), random()];
    const byCar: Mode =
      person.age < 17 || random() < (stops.some(({ activity }) => activity === 'WORK') ? 0.12 : 0.5)
        ? 'CARPOOL'
        : 'DRIVE';
    const otherwise: Mode =
      person.age < 18 && stops[0].activity === 'SCHOOL' && draw > 0.6
        ? 'SCHOOLBUS'
        : draw > (home.vehicles > 0 ? 0.98 : 0.5)
          ? 'BUS'
          : byCar;
    const mode: Mode =
      far < 1.2 && draw < 0.5 ? 'WALK' : far < 4 && draw < 0.04 ? 'BIKE' : otherwise;
    [...stops, house].forEach((to, i) => {
      const from = stops[i - 1] ?? house;
      const busStop =
        mode === 'BUS' && random() < 0.5
          ? { activity: 'CHANGE', zone: from.zone, minutes: 6 }
          : undefined;
      if (busStop) travel(from, busStop, 'WALK', 0.2);
      travel(busStop ?? from, to, mode);
    });
  }
  clock = Math.max(clock, 1140);
  if (random() < 0.03) travel(house, house, 'WALK', 1.2);
  return legs;
}

export function surveyFiles(
  places: DemoPlace[],
  homes: DemoHousehold[],
  random: Random,
): [string, Table][] {
  // Small and well-off households answer more readily, which leaves weighting something to mend.
  const surveyed = sampled(
    homes,
    SURVEY_SIZE,
    random,
    ({ people, income }) => (income > 60_000 ? 1.4 : 1) / people.length ** 0.4,
  );
  const legs = surveyed.flatMap((home, h) =>
    home.people.flatMap((person, p) =>
      person.age < 5
        ? []
        : diary(places, home, person, random).map((leg, order) => ({ ...leg, h, p, order })),
    ),
  );
  const clock = (minutes: number): string =>
    `${Math.floor(minutes / 60) % 24}:${`${minutes % 60}`.padStart(2, '0')}`;
  const [households, persons] = householdFiles(surveyed, { TAZ: ({ zone }) => zone + 1 });
  const trips = table(legs, {
    SERIAL: ({ h }) => h + 1,
    PERSON: ({ p }) => p + 1,
    TRIP: ({ order }) => order + 1,
    LEAVE: ({ depart }) => clock(depart),
    ARRIVE: ({ arrive }) => clock(arrive),
    O_PURPOSE: ({ from }) => from.activity,
    D_PURPOSE: ({ to }) => to.activity,
    O_TAZ: ({ from }) => from.zone + 1,
    D_TAZ: ({ to }) => to.zone + 1,
    MODE: ({ mode }) => mode,
    MILES: ({ miles }) => +miles.toFixed(1),
  });
  return [
    ['survey_households.csv', households],
    ['survey_persons.csv', persons],
    ['survey_trips.csv', trips],
  ];
}
