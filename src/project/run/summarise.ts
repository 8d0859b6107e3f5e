import type { Problem } from '../../../base/errors.js';
import { findColumn } from '../../../base/table.js';
import { countFit } from '../../calibration/count-fit.js';
import { type Matrix, sum } from '../../core/matrix.js';
import { MILES_PER } from '../../core/units.js';
import { LENGTH_BINS } from '../../demand/choices/plan.js';
import type { RunSummary } from '../../report/summary.js';
import type { Project } from '../load/project.js';
import type { PeriodResult } from './assignment.js';
import type { Demand } from './demand-results.js';
import { countsPeople } from './fixed-shares.js';
import { type LoadedLink, minutesOn } from './layers.js';

export function summarise(
  project: Project,
  demand: Demand,
  periods: PeriodResult[],
  links: LoadedLink[],
  warnings: Problem[],
): Omit<RunSummary, 'feedback'> {
  const { parameters, zones, network } = project;
  const total = (name: string): number => sum(findColumn(zones.data, name)!.values as Float64Array);
  const milesOn = (some: LoadedLink[]): number =>
    sum(some.map((link) => link.volume * link.length));
  const hoursOn = (some: LoadedLink[]): number => sum(some.map(minutesOn)) / 60;
  const fitOn = (some: LoadedLink[]): RunSummary['counts'] =>
    countFit(some.filter((link) => link.count > 0));
  const diagonal = (trips: Matrix): number =>
    sum(network.centroids.map((_, zone) => trips[zone * (network.centroids.length + 1)]));

  const people = demand.purposes.filter(({ purpose }) => countsPeople(purpose));
  const [produced, distributed] = [
    sum(people.map((p) => p.produced - p.fromStations)),
    sum(people.map((p) => p.tally.distributed - p.fromStations)),
  ];
  const tables = demand.vehicles.flat();
  const [vehicles, intrazonal] = [sum(tables.map(sum)), sum(tables.map(diagonal))];
  const unassigned = sum(periods.flatMap(({ stranded }) => stranded.map(sum)));
  return {
    name: project.name,
    scenario: project.scenario,
    year: project.model.year ?? project.model.land_use?.base_year,
    zones: zones.list.length,
    stations: project.externals.list.length,
    links: links.length,
    households: total('households'),
    population: total('population'),
    jobs: total('jobs'),
    vmt: milesOn(links),
    vkt: milesOn(links) / MILES_PER.km,
    vht: hoursOn(links),
    delay:
      hoursOn(links) -
      sum(
        links.flatMap((link) =>
          link.volumes.map((volume, p) => volume * link.conditions[p].freeTime),
        ),
      ) /
        60,
    trips: {
      produced,
      undistributed: produced - distributed > 1e-9 * produced ? produced - distributed : 0,
      by_mode: Object.fromEntries(
        [...demand.travel.modes].map(([mode, trips]) => [mode, sum(trips)]),
      ),
    },
    vehicle_trips: {
      total: vehicles,
      assigned: vehicles - intrazonal - unassigned,
      intrazonal,
      unassigned,
    },
    purposes: demand.purposes.map(({ name, purpose, produced: own, ratio, areaRatios, tally }) => ({
      ...{
        purpose: name,
        kind: purpose.kind,
        produced: own,
        distributed: tally.distributed,
        intrazonal: tally.intrazonal,
      },
      ...{ balance_ratio: ratio, balance_ratios: areaRatios },
      ...{
        mean_minutes: tally.minutes / (tally.measured || 1),
        mean_miles: tally.miles / (tally.measured || 1),
      },
      ...(countsPeople(purpose) && { by_mode: tally.modes }),
      ...(name in parameters.choices && { by_segment: tally.segments }),
      lengths: {
        distance: [...tally.lengths.subarray(0, LENGTH_BINS)],
        minutes: [...tally.lengths.subarray(LENGTH_BINS)],
      },
    })),
    periods: Object.entries(parameters.periods).map(([period, { label }], p) => ({
      period,
      label,
      vehicle_trips: sum(demand.vehicles[p].map(sum)),
      vmt: sum(links.map((link) => link.volumes[p] * link.length)),
      method: periods[p].method,
      gap: periods[p].gap,
      iterations: periods[p].iterations,
      slices: periods[p].slices?.map(({ name, trips }) => ({ slice: name, vehicle_trips: trips })),
    })),
    facilities: Object.keys(parameters.facilities).flatMap((facility) => {
      const own = links.filter((link) => link.facility === facility);
      return own.length > 0
        ? [{ facility, vmt: milesOn(own), vht: hoursOn(own), counts: fitOn(own) }]
        : [];
    }),
    counts: fitOn(links),
    warnings,
  };
}
