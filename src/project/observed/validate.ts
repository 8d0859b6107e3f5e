/** Sets a run beside what was observed. */
import { numbersOf, requireColumn, textsOf } from '../../../base/columns.js';
import type { Layer } from '../../../geo/layer.js';
import { coincidence, modelledShares } from '../../calibration/compare.js';
import type { Observed, TrafficTotals } from '../../calibration/observed.js';
import type { Validation } from '../../calibration/validation.js';
import { compareIds } from '../../core/ids.js';
import { addScaled, marginOf, sum } from '../../core/matrix.js';
import type { Project } from '../load/project.js';
import { isFuture } from '../settings/model-schema.js';
import type { Demand } from '../run/demand-results.js';
import { periodShares } from '../run/fixed-shares.js';
import type { Pass } from '../run/loops.js';
import { type Counted, countStatistics } from './count-results.js';
import {
  intrazonalShare,
  lengthsOf,
  type Loaded,
  resultsOf,
  tripsByMode,
  vehicleSharesOf,
} from './modelled.js';
import { areaOf } from './totals.js';

function flowRows(
  { districts }: Project,
  { flows }: Observed,
  demand: Demand,
): Validation['flows'] {
  return flows.flatMap((group) => {
    const [{ ids }, trips] = [districts!.index, new Float64Array(group.trips.length)];
    for (const { tally } of resultsOf(demand, group)) addScaled(trips, tally.flows, 1);
    const [made, seen] = [trips, group.trips].map((cells) =>
      marginOf(
        cells.map((count, cell) => (group.trips[cell] >= 0 ? count : 0)),
        ids.length,
      ),
    );
    return Array.from(trips, (count, cell) => ({
      count,
      cell,
      from: Math.floor(cell / ids.length),
    }))
      .filter(({ count, cell, from }) => seen[from] > 0 && count + group.trips[cell] > 0)
      .map(({ count, cell, from }) => ({
        purpose: group.purpose,
        from: ids[from],
        to: ids[cell % ids.length],
        trips: count,
        observed_trips: group.trips[cell],
        model: count / (made[from] || 1),
        observed: group.trips[cell] / seen[from],
      }));
  });
}

function periodRows(
  { parameters }: Project,
  { periods }: Observed,
  demand: Demand,
): Validation['periods'] {
  return periods.flatMap((group) => {
    const results = resultsOf(demand, group);
    const trips = demand.vehicles.map((tables, p) =>
      results.length === 0
        ? sum(tables.map(sum))
        : sum(
            results.map(
              ({ purpose, tally }) =>
                tally.distributed *
                sum(Object.values(periodShares(parameters, purpose)[p]) as number[]),
            ),
          ),
    );
    const given = Object.keys(parameters.periods).flatMap((period, p) =>
      group.shares.has(period) ? { period, trips: trips[p] } : [],
    );
    return given.map((own) => ({
      purpose: results.length > 0 ? group.purpose : undefined,
      period: own.period,
      model: own.trips / (sum(given.map((other) => other.trips)) || 1),
      observed: group.shares.get(own.period),
    }));
  });
}

/** The region, each area, facility and class, and then any other part that was observed. */
function trafficRows(
  { parameters, compiled }: Project,
  { traffic }: Observed,
  loaded: Loaded,
): Validation['traffic'] {
  const usual: Partial<TrafficTotals>[] = [
    {},
    ...[...new Set(compiled.links.map(areaOf))].sort(compareIds).map((area) => ({ area })),
    ...Object.keys(parameters.facilities).map((facility) => ({ facility, facilities: [facility] })),
    ...Object.keys(parameters.classes).map((vehicle) => ({ vehicle, classes: [vehicle] })),
  ];
  const parts = new Map(
    [...usual, ...traffic].map((own) => [
      JSON.stringify([own.area, own.facility, own.vehicle]),
      own,
    ]),
  );
  return [...parts.values()].flatMap((own) => {
    const totals = loaded.totals(own);
    const [vmt, hours, delay] = (['vmt', 'hours', 'delay'] as const).map((name) => ({
      model: totals[name],
      observed: own[name]! >= 0 ? own[name] : undefined,
    }));
    return totals.vmt > 0 || own.vmt !== undefined
      ? {
          area: own.area,
          facility: own.facility,
          vehicle: own.vehicle,
          is_group: !usual.some(
            (other) => other.facility === own.facility && other.vehicle === own.vehicle,
          ),
          vmt,
          hours,
          delay,
        }
      : [];
  });
}

/** All, by mode, and by route. */
function boardingRows({ boardings }: Observed, routes?: Layer): Validation['boardings'] {
  if (!routes) return [];
  const [ids, names, modes] = ['route_id', 'name', 'mode'].map((name) =>
    textsOf(requireColumn(routes, name)),
  );
  const counts = numbersOf(routes, requireColumn(routes, 'boardings'));
  const stated = (route?: string, mode?: string): number | undefined =>
    boardings.find((own) => own.route === route && own.mode === mode)?.boardings;
  const byRoute = ids.map((id, r) => ({
    route: id!,
    name: names[r] ?? undefined,
    mode: modes[r]!,
    model: counts[r],
    observed: stated(id!),
  }));
  // Parts add up to an observed whole only if each was observed.
  const whole = (
    parts: Validation['boardings'],
    mode?: string,
  ): Validation['boardings'][number] => ({
    mode,
    model: sum(parts.map(({ model }) => model)),
    observed:
      stated(undefined, mode) ??
      (parts.length > 0 && parts.every(({ observed }) => observed !== undefined)
        ? sum(parts.map(({ observed }) => observed!))
        : undefined),
  });
  const byMode = [...new Set([...byRoute, ...boardings].flatMap(({ mode }) => mode ?? []))].map(
    (mode) =>
      whole(
        byRoute.filter((own) => own.mode === mode),
        mode,
      ),
  );
  return [whole(byMode), ...byMode, ...byRoute];
}

const NOTHING: Observed = {
  counts: [],
  screenlines: new Map(),
  trips: [],
  modes: [],
  vehicles: [],
  lengths: [],
  intrazonal: [],
  flows: [],
  periods: [],
  traffic: [],
  boardings: [],
};

/** A forecast year is held against nothing. `routes` is transit's layer of them. */
export function validate(
  project: Project,
  { demand, households }: Pass,
  loaded: Loaded,
  counts: Counted[],
  routes?: Layer,
): Validation {
  const observed = isFuture(project) ? NOTHING : project.observed;
  return {
    trips: observed.trips.map((own) => ({
      purpose: own.purpose,
      model: sum(
        resultsOf(demand, own).map(({ produced, fromStations }) => produced - fromStations),
      ),
      observed: own.trips,
    })),
    vehicles: observed.vehicles.flatMap((own) =>
      vehicleSharesOf(households!, own).map((model, count) => ({
        segment: own.segment,
        vehicles: `${count}${count === own.shares.length - 1 ? '+' : ''}`,
        model,
        observed: own.shares[count],
      })),
    ),
    modes: observed.modes.flatMap((own) =>
      [...modelledShares(own, tripsByMode(resultsOf(demand, own), own.segment))].map(
        ([mode, model]) => ({
          purpose: own.purpose,
          segment: own.segment,
          mode,
          model,
          observed: own.shares.get(mode),
        }),
      ),
    ),
    lengths: observed.lengths.map((own) => {
      const { shares, mean, observedMean } = lengthsOf(project, resultsOf(demand, own), own);
      return {
        purpose: own.purpose,
        measure: own.measure,
        model: mean,
        observed: observedMean,
        coincidence:
          own.bins.length > 0
            ? coincidence(
                shares,
                own.bins.map(({ share }) => share),
              )
            : undefined,
        bins: own.bins.map(({ from, to, share }, bin) => ({
          from,
          to: to < Infinity ? to : null,
          model: shares[bin],
          observed: share,
        })),
      };
    }),
    intrazonal: observed.intrazonal.map((own) => ({
      purpose: own.purpose,
      model: intrazonalShare(resultsOf(demand, own)),
      observed: own.share,
    })),
    flows: flowRows(project, observed, demand),
    periods: periodRows(project, observed, demand),
    traffic: trafficRows(project, observed, loaded),
    boardings: boardingRows(observed, routes),
    ...countStatistics({ ...project, observed }, observed === NOTHING ? [] : counts),
  };
}
