import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { assignTransit, PeriodTransit } from '../../../src/transit/period.js';
import { serviceOf } from '../../../src/transit/service.js';
import { measured, skimMeasures } from '../../../src/transit/skims.js';
import { total } from '../../support/steps.js';

describe('on random networks', () => {
  const STOPS = 6;
  const line = fc.record({
    stops: fc.array(fc.nat(STOPS - 1), { minLength: 2, maxLength: 5 }),
    minutes: fc.array(fc.integer({ min: 0, max: 20 }), { minLength: 4, maxLength: 4 }),
    vehicles: fc.integer({ min: 1, max: 20 }),
    mode: fc.constantFrom('bus', 'rail'),
    price: fc.nat(3),
  });
  const network = fc.record({
    lines: fc.array(line, { minLength: 1, maxLength: 7 }),
    waitCap: fc.constantFrom(Infinity, 4),
    transferPenalty: fc.nat(5),
    wait: fc.constantFrom(1, 2.5),
    walks: fc.array(
      fc.tuple(fc.nat(STOPS - 1), fc.nat(STOPS - 1), fc.integer({ min: 1, max: 9 })),
      { maxLength: 4 },
    ),
    fareMinutes: fc.nat(4),
    stations: fc.boolean(),
  });

  /** Zone z is at stop z, and a walk joins both stops and zones. */
  function supplyOf({ lines, walks, stations, ...weights }) {
    const stops = Array.from({ length: STOPS }, (_, id) => ({ id: `${id}`, point: [id, 0] }));
    const service = serviceOf(
      lines.map((own, id) => {
        const ride = own.minutes.slice(0, own.stops.length - 1);
        return {
          route: {
            id,
            mode: own.mode,
            fare: { system: '', price: own.price, transfers: own.mode === 'bus' },
          },
          calls: own.stops.map((stop) => ({ stop: stops[stop], boards: true, alights: true })),
          segments: ride.map(() => ({ roads: [] })),
          runs: [{ vehicles: own.vehicles, ride, dwell: ride.map(() => 0) }],
        };
      }),
    );
    const from = (place) =>
      [
        ...new Map([
          ...walks.filter(([start]) => start === place).map(([, ...rest]) => rest),
          [place, 0],
        ]),
      ]
        .filter(([stop]) => service.indexOf.has(stops[stop]))
        .map(([stop, minutes]) => [service.indexOf.get(stops[stop]), minutes]);
    const mode = { time_weight: 1, boarding_penalty: 0 };
    return {
      service,
      spans: [[0, 60]],
      lots: [],
      crowding: { weight: 0 },
      walks: {
        zones: stops.map((_, zone) => from(zone)),
        transfers: service.stops.map(({ id }) => from(+id)),
      },
      weights: {
        ...weights,
        walk: 2,
        waitShare: 0.5,
        modes: { bus: mode, rail: { ...mode, station_choice: stations } },
      },
    };
  }
  function skimsOf(given) {
    const parts = new PeriodTransit(
      supplyOf(given),
      { period: 0 },
      { detailed: true, precise: true, threads: 1 },
    )
      .between('zones', 'zones')
      .skims();
    return Object.fromEntries(
      [...skimMeasures(['bus', 'rail'])].map(([name, own]) => [
        name,
        measured(parts, own, new Float64Array(STOPS ** 2)),
      ]),
    );
  }

  /** Tries every set of lines at every stop, for more rounds than a trip can have legs. */
  function byEnumeration({ lines, waitCap, transferPenalty, wait }, destination) {
    let costs = Array(STOPS).fill(Infinity);
    for (let round = 0; round < 2 * STOPS; round++) {
      const onward = (stop) => (stop === destination ? 0 : costs[stop] + transferPenalty);
      costs = costs.map((_, stop) => {
        const offers = lines
          .flatMap(({ stops, minutes, vehicles }) =>
            stops.slice(0, -1).flatMap((at, k) => {
              const ends = stops
                .slice(k + 1)
                .map((end, i) => total(minutes.slice(k, k + i + 1), Number) + onward(end));
              return at === stop ? { frequency: vehicles / 60, cost: Math.min(...ends) } : [];
            }),
          )
          .filter(({ cost }) => cost < Infinity);
        let least = Infinity;
        for (let set = 1; set < 2 ** offers.length; set++) {
          const taken = offers.filter((_offer, i) => set & (1 << i));
          const frequency = total(taken, 'frequency');
          least = Math.min(
            least,
            wait * Math.min(0.5 / frequency, waitCap) +
              total(taken, (offer) => offer.frequency * offer.cost) / frequency,
          );
        }
        return least;
      });
    }
    return costs;
  }

  test('costs are those found by trying every set of lines', () => {
    fc.assert(
      fc.property(network, fc.nat(STOPS - 1), (given, destination) => {
        const { cost } = skimsOf({ ...given, walks: [], fareMinutes: 0, stations: false });
        byEnumeration(given, destination).forEach((expected, origin) => {
          const found = cost[origin * STOPS + destination];
          if (origin === destination || expected === Infinity) expect(found).toBeNaN();
          else expect(found).toBeCloseTo(expected, 7);
        });
      }),
      { numRuns: 150 },
    );
  });

  test('the parts sum to the time, and weighted they sum to the cost', () => {
    fc.assert(
      fc.property(network, (given) => {
        const skims = skimsOf(given);
        for (const cell of [...skims.cost.keys()].filter((own) => skims.cost[own] >= 0)) {
          const {
            time,
            cost,
            in_vehicle_bus: bus,
            in_vehicle_rail: rail,
            first_wait,
            transfer_wait,
            walk,
            boardings,
            fare,
          } = Object.fromEntries(Object.entries(skims).map(([name, cells]) => [name, cells[cell]]));
          expect(time).toBeCloseTo(bus + rail + first_wait + transfer_wait + walk, 8);
          expect(cost).toBeCloseTo(
            bus +
              rail +
              given.wait * (first_wait + transfer_wait) +
              2 * walk +
              given.transferPenalty * (boardings - 1) +
              given.fareMinutes * fare,
            6,
          );
          expect(boardings).toBeGreaterThan(1 - 1e-9);
        }
      }),
      { numRuns: 300 },
    );
  });

  test('no cost rises when a line is added or runs more often', () => {
    fc.assert(
      fc.property(network, line, (given, added) => {
        const [first, ...rest] = given.lines;
        const before = skimsOf(given).cost;
        for (const lines of [
          [...given.lines, added],
          [{ ...first, vehicles: first.vehicles + added.vehicles }, ...rest],
        ])
          skimsOf({ ...given, lines }).cost.forEach(
            (cost, cell) =>
              before[cell] >= 0 && expect(cost).toBeLessThanOrEqual(before[cell] + 1e-7),
          );
      }),
      { numRuns: 300 },
    );
  });

  test('riders are conserved on every vehicle and at every stop, and loads agree with skims', () => {
    const demand = fc
      .array(fc.nat(50), { minLength: STOPS ** 2, maxLength: STOPS ** 2 })
      .map((cells) => Float64Array.from(cells));
    fc.assert(
      fc.property(network, demand, fc.boolean(), (random, trips, walking) => {
        const given = walking ? random : { ...random, walks: [] };
        const [supply, skims] = [supplyOf(given), skimsOf(given)];
        const { loads, stranded } = assignTransit(supply, { period: 0 }, { walk: trips }, 1);
        const carried = trips.map((count, cell) => (skims.cost[cell] >= 0 ? count : 0));
        const effort = { detailed: false, precise: true, threads: 1 };
        expect(
          new PeriodTransit(supply, { period: 0 }, effort)
            .between('zones', 'zones')
            .unserved(trips),
        ).toEqual(trips.map((count, cell) => count - carried[cell]));
        const gained = Array(STOPS).fill(0);
        let minutes = 0;
        supply.service.lines.forEach(({ calls, runs }, own) =>
          calls.forEach(({ stop }, k) => {
            const call = supply.service.firstCall[own] + k;
            expect(loads.riders[call]).toBeCloseTo(
              (k > 0 ? loads.riders[call - 1] : 0) + loads.boardings[call] - loads.alightings[call],
              7,
            );
            gained[stop.id] += loads.boardings[call] - loads.alightings[call];
            minutes += loads.riders[call] * (runs[0].ride[k] ?? 0);
          }),
        );
        carried.forEach((count, cell) => {
          gained[Math.floor(cell / STOPS)] -= count;
          gained[cell % STOPS] += count;
        });
        for (const left of walking ? [total(gained, Number)] : gained)
          expect(left).toBeCloseTo(0, 6);
        const weighted = (skim) =>
          total([...carried.keys()], (cell) => carried[cell] && carried[cell] * skim[cell]);
        expect(total([...stranded], Number)).toBe(
          total([...trips], Number) - total([...carried], Number),
        );
        expect([total([...loads.boardings], Number), minutes]).toEqual([
          expect.closeTo(weighted(skims.boardings), 5),
          expect.closeTo(weighted(skims.in_vehicle), 5),
        ]);
      }),
      { numRuns: 200 },
    );
  });
});
