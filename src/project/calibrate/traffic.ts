/** The few regional parameters that are fitted to counts and to observed vehicle miles. None belongs to a link or a zone. */
import type { HeldDial } from '../../calibration/least-squares.js';
import type { Count } from '../../calibration/observed.js';
import { sum } from '../../core/matrix.js';
import { speedUp } from '../../network/network.js';
import type { Project } from '../load/project.js';
import type { Loaded } from '../observed/modelled.js';
import { countsPeople } from '../settings/parameter-schema.js';
import type { Cell, Cells } from './cells.js';

/** A dial goes no further than this many spreads. */
const REACH = 2.5;
/** The standard errors that are allowed to the counts' total, and to a total of vehicle miles. */
const [TOTAL_ERROR, VMT_ERROR] = [0.005, 0.01];

export function trafficDials(
  { parameters, model, compiled, observed }: Project,
  cells: Cells,
): HeldDial[] {
  const { fit, spreads } = model.calibration;
  const held = (own: Cell[], spread: number, also?: () => void): HeldDial[] =>
    spread > 0 && own.some(([, start]) => start > 0)
      ? [{ spread, dial: cells.dial(own, -REACH * spread, REACH * spread, { factor: true, also }) }]
      : [];
  const purposes = Object.entries(parameters.purposes).filter(([, { counted }]) => !counted);
  const rates = [countsPeople, ({ kind }: { kind: string }) => kind === 'commercial'].flatMap(
    (test) =>
      held(
        purposes
          .filter(([, purpose]) => test(purpose))
          .map(([name, { factor = 1 }]) => [['purposes', name, 'factor'], factor]),
        spreads.rates,
      ),
  );
  const hasCounts = observed.counts.length > 0;
  if (!hasCounts || !fit.includes('network'))
    return fit.includes('rates') && (hasCounts || observed.traffic.some(({ vmt }) => vmt > 0))
      ? rates
      : [];
  const used = Object.entries(parameters.facilities)
    .map(([name, facility]) => ({
      name,
      facility,
      links: compiled.links.filter((link) => link.facility === name),
    }))
    .filter(({ links }) => links.length > 0);
  const speeds = used.flatMap(({ name, facility, links }) => {
    let applied = facility.speed_factor ?? 1;
    return held([[['facilities', name, 'speed_factor'], applied]], spreads.speeds, () => {
      speedUp(links, facility.speed_factor! / applied);
      applied = facility.speed_factor!;
    });
  });
  const capacities = held(
    used
      .filter(({ links }) => links.some(({ capacity }) => capacity < Infinity))
      .map(({ name, facility }) => [
        ['facilities', name, 'practical_capacity'],
        facility.practical_capacity ?? 1,
      ]),
    spreads.capacities,
  );
  const weight = held(
    Object.entries(parameters.classes).map(([name, { cost_per_mile }]) => [
      ['classes', name, 'cost_per_mile'],
      cost_per_mile,
    ]),
    spreads.distance_weight,
  );
  return [...(fit.includes('rates') ? rates : []), ...speeds, ...capacities, ...weight];
}

/** Gives each miss ÷ its standard error. A count's is from the model's fit at the `start`, and a station's counts weigh as one. */
export function trafficMisses(
  { observed }: Project,
  counts: Count[],
  start: Loaded,
): (loaded: Loaded) => Float64Array {
  const total = sum(counts.map(({ count }) => count));
  const squares = sum(counts.map((own) => (start.volumeAt(own) - own.count) ** 2));
  const error = Math.max(
    Math.sqrt(squares / new Set(counts.map(({ station }) => station)).size),
    (0.01 * total) / counts.length,
  );
  return (loaded) => {
    const misses = counts.map((own) => loaded.volumeAt(own) - own.count);
    return Float64Array.from([
      ...misses.map((miss) => miss / error),
      ...(counts.length > 0 ? [sum(misses) / total / TOTAL_ERROR] : []),
      ...observed.traffic
        .filter(({ vmt }) => vmt > 0)
        .map((own) => (loaded.totals(own).vmt / own.vmt - 1) / VMT_ERROR),
    ]);
  };
}
