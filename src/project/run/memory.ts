/** What a run will hold at its fullest, which is while destinations are chosen. `docs/performance.md` sets it beside measured peaks. */
import { requireMemory } from '../../../base/memory.js';
import { formatNumber } from '../../../base/words.js';
import type { Project } from '../load/project.js';

/** The program with its libraries, and a link with its layers and its share of an assignment. */
const [FIXED_BYTES, LINK_BYTES] = [500e6, 18_000];

/** In bytes a pair of places. */
const PAIR = {
  /** Door-to-door skims, a matrix to work in, people's trips, and what is being written. */
  always: 44,
  table: 8,
  /** Walking, the skims that are being made, and the households' measures. */
  choices: 48,
  /** For each set of skims: cars by two kinds of path, transit on foot, and transit by way of lots. */
  road: 20,
  walk: 18,
  drive: 44,
};

export function runBytes({
  parameters,
  places,
  tiers,
  compiled,
  transit,
  choices,
  selections,
}: Project): number {
  const [periods, classes, sets, markets, slices] = [
    parameters.periods,
    parameters.classes,
    parameters.skims,
    parameters.peak_markets,
    Object.values(parameters.peak_slices)[0],
  ].map((table) => Object.keys(table ?? {}).length);
  // The markets' cars have tables of their own, and each slice has its times and its shares.
  const peak = parameters.peak_spreading ? classes + 3 * markets + (slices * (1 + markets)) / 2 : 0;
  const diverted = compiled.links.some(({ conditions }) =>
    conditions.some(({ hov, tolls }) => hov > 1 || tolls.some(Boolean)),
  )
    ? 4 * Object.keys(parameters.diversion).length
    : 0;
  const byTransit = transit ? PAIR.walk + (transit.supply.lots.length > 0 ? PAIR.drive : 0) : 0;
  const amongPlaces =
    PAIR.always +
    (transit?.existing ? PAIR.walk : 0) +
    (choices
      ? PAIR.choices + sets * (PAIR.road + byTransit) + (transit ? (periods * PAIR.table) / 2 : 0)
      : byTransit);
  const amongCentroids = PAIR.table * (periods * classes + peak + diverted + selections.size);
  return (
    FIXED_BYTES +
    LINK_BYTES * compiled.links.length +
    amongPlaces * places.length ** 2 +
    amongCentroids * tiers.centroidCount ** 2
  );
}

export function requireRoom(project: Project): void {
  requireMemory(
    runBytes(project),
    `A run of ${formatNumber(project.places.length)} zones and stations`,
    'Assign on coarser zones with `zones.nest_in`, use fewer periods or classes, or run it on a larger machine.',
  );
}
