// A project's demand step on clear roads, and the same inputs in the form that plain-trpc.js takes.
import { Problems } from '../../dist/base/errors.js';
import { conditionsOf, segmentShares } from '../../dist/src/project/choices/conditions.js';
import { ChoiceModel } from '../../dist/src/project/choices/model.js';
import { loadProject } from '../../dist/src/project/load/project.js';
import { DemandModel } from '../../dist/src/project/run/demand.js';
import { Highway } from '../../dist/src/project/run/highway.js';
import { ServiceLevels } from '../../dist/src/project/run/service-levels.js';
import { TransitModel } from '../../dist/src/project/run/transit.js';
import { plainDemand } from './plain-trpc.js';

export async function demandCase(folder, scenario = 'base') {
  const problems = new Problems();
  const project = await loadProject(folder, scenario, problems);
  problems.throwIfAny();
  const transit = new TransitModel(project);
  const levels = new ServiceLevels(project, new Highway(project), transit);
  const households = project.households({
    car: () => levels.carTimes(),
    transit: () => transit.weightedTimes(levels),
  });
  const generated = project.generate(households.trips);
  const choosing = Object.keys(project.parameters.choices);
  // Trucks and visitors are no part of the step.
  project.parameters.purposes = Object.fromEntries(
    choosing.map((name) => [name, project.parameters.purposes[name]]),
  );
  const tuned = (threads) =>
    new DemandModel(project, new ChoiceModel(project, transit, threads)).run(
      generated,
      households,
      levels,
      problems.warn,
    );

  const plain = ({ purposes }) => {
    const { columns, skim } = conditionsOf(project, purposes, households, levels, transit);
    const n = project.zones.list.length;
    const column = (name) =>
      columns.get(name)?.() ?? project.zones.data.columns.find((own) => own.name === name).values;
    const matrix = (set, way, measure) => {
      const cells = new Float32Array(n * n);
      for (const { cells: own, width, rowOf } of skim(set, way, measure))
        for (let from = 0; from < n; from++)
          for (let to = 0; to < n; to++)
            cells[from * n + to] += own[(rowOf?.[from] ?? from) * width + to];
      return cells;
    };
    const sets = {};
    for (const set of ['peak', 'off_peak']) {
      const transitBy = (way) =>
        Object.fromEntries(
          ['in_vehicle', 'wait', 'walk', 'drive', 'fare', 'time', 'cost'].map((measure) => [
            measure,
            matrix(set, way, measure),
          ]),
        );
      sets[set] = {
        minutes: matrix(set, 'drive_alone', 'time'),
        miles: matrix(set, 'drive_alone', 'distance'),
        lotMinutes: matrix(set, 'lot.shared_3', 'time'),
        lotMiles: matrix(set, 'lot.shared_3', 'distance'),
        toLot: column(`${set}_lot_minutes`),
        lotFee: column(`${set}_lot_fee`),
        toLotMiles: column(`${set}_lot_miles`),
        near: column(`${set}_walk_share`),
        bus: transitBy('transit_walk'),
        park: transitBy('transit_drive'),
      };
    }
    const [onFoot, all, school] = [
      matrix('peak', 'walk', 'distance'),
      column('all_attractions'),
      column('home_school_attractions'),
    ];
    const named = Object.entries({
      people: 'population',
      daily: 'parking_daily',
      hourly: 'parking_hourly',
      halls: 'group_quarters_students',
      capitol: 'capitol',
      medical: 'medical',
      military: 'military',
      work: 'home_work_attractions',
      shop: 'home_shop_attractions',
    }).map(([key, name]) => [key, column(name)]);
    const [noCar, oneCar] = [column('vehicles_0_share'), column('vehicles_1_share')];
    const zones = project.zones.list.map(({ squareMiles, terminalTime }, z) => ({
      ...Object.fromEntries(named.map(([key, values]) => [key, values[z]])),
      area: squareMiles,
      terminal: terminalTime,
      all: all[z],
      school: school[z],
      noCar: 100 * noCar[z],
      oneCar: 100 * oneCar[z],
      reach: all.reduce(
        (total, count, to) =>
          total +
          (to === z ||
          (sets.peak.bus.cost[z * n + to] < Infinity && sets.peak.bus.time[z * n + to] < 20)
            ? count
            : 0),
        0,
      ),
      nearestSchool: school.reduce(
        (least, count, to) => (count > 0 ? Math.min(least, sets.peak.miles[z * n + to]) : least),
        Infinity,
      ),
    }));
    const ride = () => ({ runs: false, ride: 0.5, wait: 0.5, walk: 0.5, drive: 0.5, fare: 0.5 });
    const way = {
      minutes: 0.5,
      miles: 0.5,
      peakMiles: 0.5,
      onFoot: 0.5,
      near: 0.5,
      far: 0.5,
      lot: { to: 0.5, toMiles: 0.5, fee: 0.5, minutes: 0.5, miles: 0.5 },
      bus: ride(),
      park: ride(),
    };
    const board = (into, skims, cell) => {
      into.runs = skims.cost[cell] < Infinity;
      into.ride = skims.in_vehicle[cell];
      into.wait = skims.wait[cell];
      into.walk = skims.walk[cell];
      into.drive = skims.drive[cell];
      into.fare = skims.fare[cell];
    };
    const wayOf = (set, from, to) => {
      const own = set === 'peak' ? sets.peak : sets.off_peak;
      const cell = from * n + to;
      way.minutes = own.minutes[cell];
      way.miles = own.miles[cell];
      way.peakMiles = sets.peak.miles[cell];
      way.onFoot = onFoot[cell];
      way.near = own.near[from];
      way.far = own.near[to];
      way.lot.to = own.toLot[from];
      way.lot.fee = own.lotFee[from];
      way.lot.toMiles = own.toLotMiles[from];
      way.lot.minutes = own.lotMinutes[cell];
      way.lot.miles = own.lotMiles[cell];
      board(way.bus, own.bus, cell);
      board(way.park, own.park, cell);
      return way;
    };
    const ends = purposes.map((result) => [
      result.name,
      {
        attractions: result.attractions,
        productions: segmentShares(project, households, result).map((shares) =>
          shares.map((share, z) => share * result.productions[z]),
        ),
      },
    ]);
    return () => plainDemand(zones, wayOf, Object.fromEntries(ends));
  };
  return { project, tuned, plain };
}
