/** Everything that a project has observed. */
import type { Observed } from '../../calibration/observed.js';
import type { Network, RoadLink } from '../../network/network.js';
import type { LoadContext } from '../load/context.js';
import type { Transit } from '../transit/load.js';
import { loadCounts } from './counts.js';
import { loadBoardings, loadTraffic } from './totals.js';
import type { loadTravel } from './travel.js';

/** `travel` is read earlier, since households are divided by its tests. */
export async function loadObserved(
  context: LoadContext,
  travel: Awaited<ReturnType<typeof loadTravel>>,
  network: Network<RoadLink>,
  transit?: Transit,
): Promise<Observed> {
  const [links, routes] = [
    network.links(),
    [...new Set(transit?.supply.service.lines.map(({ route }) => route))],
  ];
  const lacksTransit = context.model.transit && !transit;
  return {
    ...travel,
    ...(await loadCounts(context, links)),
    traffic: await loadTraffic(context, links),
    boardings: lacksTransit ? [] : await loadBoardings(context, routes),
  };
}
