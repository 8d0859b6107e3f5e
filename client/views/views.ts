import type { Choices } from '../address.js';
import type { RunEntry } from '../api.js';
import { isPublished } from '../results.js';
import { countsView } from './counts.js';
import { differenceView } from './difference.js';
import { householdsView } from './households.js';
import { landUseView } from './land-use.js';
import type { View } from './theme.js';
import { toolsView } from './tools.js';
import { trafficView } from './traffic.js';
import { transitView } from './transit.js';
import { travelView } from './travel.js';
import { zonesView } from './zones.js';

const hasTravel = ({ kind }: RunEntry): boolean => kind === 'travel';

/** The runs that one may be compared with. A published map has only its comparison with its parent. */
export function comparable(run: RunEntry, runs: RunEntry[]): RunEntry[] {
  return runs.filter(
    (other) => hasTravel(other) && other !== run && (!isPublished || other.name === run.parent),
  );
}

export const VIEWS: {
  name: string;
  label: string;
  paint: View;
  suits: (run: RunEntry, runs: RunEntry[]) => boolean;
  /** Whether what is selected changes what is painted. */
  followsSelection?: (choices: Choices) => boolean;
}[] = [
  { name: 'traffic', label: 'Traffic', paint: trafficView, suits: hasTravel },
  {
    name: 'transit',
    label: 'Transit',
    paint: transitView,
    suits: ({ layers }) => layers.includes('transit_routes'),
  },
  {
    name: 'travel',
    label: 'Travel',
    paint: travelView,
    followsSelection: () => true,
    suits: ({ layers }) => layers.includes('travel'),
  },
  { name: 'zones', label: 'Zones', paint: zonesView, suits: hasTravel },
  {
    name: 'households',
    label: 'Homes',
    paint: householdsView,
    suits: ({ layers }) => layers.includes('households'),
  },
  { name: 'counts', label: 'Counts', paint: countsView, suits: hasTravel },
  {
    name: 'land',
    label: 'Land use',
    paint: landUseView,
    suits: ({ layers }) => layers.includes('forecast'),
  },
  {
    name: 'compare',
    label: 'Compare',
    paint: differenceView,
    suits: (run, runs) => hasTravel(run) && comparable(run, runs).length > 0,
  },
  {
    name: 'tools',
    label: 'Tools',
    paint: toolsView,
    suits: (run) => hasTravel(run) && !isPublished,
    followsSelection: ({ tool }) => tool === 'uses' || tool === 'reach',
  },
];

/** A run and a view that go together, and for a comparison, the run that it is against. The run is kept if there is one of that name, and else the view. */
export function pairing(
  runs: RunEntry[],
  choices: Pick<Choices, 'run' | 'view'> & { against?: string },
): { run?: RunEntry; against?: RunEntry; view: (typeof VIEWS)[number] } {
  const wanted = VIEWS.find(({ name }) => name === choices.view) ?? VIEWS[0];
  const suited = runs.filter((own) => wanted.suits(own, runs));
  const child =
    wanted.name === 'compare'
      ? suited.findLast(({ parent }) => runs.some(({ name }) => name === parent))
      : undefined;
  const run = runs.find(({ name }) => name === choices.run) ?? child ?? suited.at(0) ?? runs.at(0);
  const view = [wanted, ...VIEWS].find(({ suits }) => run && suits(run, runs)) ?? wanted;
  const others = run && view.name === 'compare' ? comparable(run, runs) : [];
  const against = runs.find(
    (own) =>
      own.name === choices.against &&
      (own === run ? others.length > 0 && !isPublished : others.includes(own)),
  );
  return {
    run,
    view,
    against: against ?? others.find(({ name }) => name === run!.parent) ?? others.at(0),
  };
}
