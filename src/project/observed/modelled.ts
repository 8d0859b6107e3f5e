/** One loop's results, read off as each kind of observation was made. Calibration and validation share these. */
import { binnedMean, rebinned, spreadOf } from '../../calibration/compare.js';
import type {
  Count,
  Purposes,
  TrafficTotals,
  TripLengths,
  VehicleShares,
} from '../../calibration/observed.js';
import { addScaled, sum } from '../../core/matrix.js';
import { MILES_PER } from '../../core/units.js';
import { BINS_A_MINUTE, BINS_A_UNIT, LENGTH_BINS } from '../../demand/choices/plan.js';
import type { RoadLink } from '../../network/network.js';
import type { Households } from '../households/model.js';
import type { Project } from '../load/project.js';
import type { PeriodResult } from '../run/assignment.js';
import type { Demand, PurposeResult } from '../run/demand-results.js';
import { areaOf } from './totals.js';

export function resultsOf(
  { purposes: all }: Demand,
  { purposes }: Pick<Purposes, 'purposes'>,
): PurposeResult[] {
  return all.filter(({ name }) => purposes.includes(name));
}

/** By mode. */
export function tripsByMode(results: PurposeResult[], segment?: string): Record<string, number> {
  const trips: Record<string, number> = {};
  for (const { tally } of results)
    for (const [mode, count] of Object.entries(
      (segment ? tally.segments[segment] : tally.modes) ?? {},
    ))
      trips[mode] = (trips[mode] ?? 0) + count;
  return trips;
}

export function intrazonalShare(results: PurposeResult[]): number {
  return (
    sum(results.map(({ tally }) => tally.intrazonal)) /
    (sum(results.map(({ tally }) => tally.distributed)) || 1)
  );
}

/** In the observed bins. Both means are by those bins, so that they are alike. `spreads` are standard deviations, in miles and minutes. */
export function lengthsOf(
  { model }: Project,
  results: PurposeResult[],
  { measure, bins, mean }: TripLengths,
): {
  shares: number[];
  mean: number;
  observedMean: number;
  spreads: Record<TripLengths['measure'], number>;
} {
  const [all, miles] = [new Float64Array(2 * LENGTH_BINS), MILES_PER[model.units]];
  for (const { tally } of results) addScaled(all, tally.lengths, 1);
  const [distance, minutes] = [all.subarray(0, LENGTH_BINS), all.subarray(LENGTH_BINS)];
  const shares =
    measure === 'distance'
      ? rebinned(distance, 1 / BINS_A_UNIT, bins)
      : rebinned(minutes, 1 / BINS_A_MINUTE, bins);
  const exact =
    sum(
      results.map(({ tally }) => (measure === 'distance' ? tally.miles / miles : tally.minutes)),
    ) / (sum(results.map(({ tally }) => tally.measured)) || 1);
  return {
    shares,
    mean: mean === undefined ? binnedMean(bins, shares) : exact,
    observedMean:
      mean ??
      binnedMean(
        bins,
        bins.map(({ share }) => share),
      ),
    spreads: {
      distance: spreadOf(distance, miles / BINS_A_UNIT),
      minutes: spreadOf(minutes, 1 / BINS_A_MINUTE),
    },
  };
}

/** By the observed numbers of vehicles. */
export function vehicleSharesOf(
  households: Households,
  { test, shares, place }: VehicleShares,
): number[] {
  const counts = households.byVehicles(test, place);
  return shares.map(
    (_, own) =>
      sum(counts.slice(own, own < shares.length - 1 ? own + 1 : undefined)) / (sum(counts) || 1),
  );
}

/** The day's traffic. */
export class Loaded {
  private readonly arcs: Map<RoadLink, number>;
  /** By class: each arc's vehicles, their minutes, and those minutes on a clear road. */
  private readonly byClass: Float64Array[][];

  constructor(
    private readonly project: Project,
    periods: Pick<PeriodResult, 'volumes' | 'times'>[],
  ) {
    const { links } = project.compiled;
    this.arcs = new Map(links.map((link, arc) => [link, arc]));
    this.byClass = periods[0].volumes.map((_, c) => {
      const [vehicles, minutes, clear] = [0, 1, 2].map(() => new Float64Array(links.length));
      periods.forEach(({ volumes, times }, p) =>
        links.forEach(({ conditions }, arc) => {
          const volume = volumes[c][arc];
          if (volume === 0) return;
          vehicles[arc] += volume;
          minutes[arc] += volume * times[arc];
          clear[arc] += volume * conditions[p].freeTime;
        }),
      );
      return [vehicles, minutes, clear];
    });
  }

  volumeAt({ parts }: Pick<Count, 'parts'>): number {
    return sum(
      parts.map(
        ([link, weight]) =>
          weight * sum(this.byClass.map(([vehicles]) => vehicles[this.arcs.get(link)!])),
      ),
    );
  }

  totals({
    area,
    facilities,
    classes,
  }: Partial<TrafficTotals>): Pick<TrafficTotals, 'vmt' | 'hours' | 'delay'> {
    const totals = { vmt: 0, hours: 0, delay: 0 };
    const chosen = Object.keys(this.project.parameters.classes).flatMap((name, c) =>
      classes?.includes(name) === false ? [] : [this.byClass[c]],
    );
    this.project.compiled.links.forEach((link, arc) => {
      if ((area && areaOf(link) !== area) || facilities?.includes(link.facility) === false) return;
      for (const [vehicles, minutes, clear] of chosen) {
        totals.vmt += vehicles[arc] * link.length;
        totals.hours += minutes[arc] / 60;
        totals.delay += (minutes[arc] - clear[arc]) / 60;
      }
    });
    return totals;
  }
}

/** NaN where the links have none. */
export function benchmarkAt({ parts, benchmark }: Count): number {
  return benchmark ?? sum(parts.map(([link, weight]) => weight * (link.benchmark ?? NaN)));
}
