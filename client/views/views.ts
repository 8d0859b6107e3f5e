import type { RunEntry } from '../api.js';
import { countsView } from './counts.js';
import { householdsView } from './households.js';
import { landUseView } from './land-use.js';
import type { View } from './theme.js';
import { trafficView } from './traffic.js';
import { transitView } from './transit.js';
import { travelView } from './travel.js';
import { zonesView } from './zones.js';

const hasTravel = ({ kind }: RunEntry): boolean => kind === 'travel';

export const VIEWS: {
  name: string;
  label: string;
  paint: View;
  suits: (run: RunEntry) => boolean;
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
];

/** A run and a view that go together. The run is kept if there is one of that name, and else the view. */
export function pairing(
  runs: RunEntry[],
  runName: string,
  viewName: string,
): { run?: RunEntry; view: (typeof VIEWS)[number] } {
  const wanted = VIEWS.find(({ name }) => name === viewName) ?? VIEWS[0];
  const run = runs.find(({ name }) => name === runName) ?? runs.find(wanted.suits) ?? runs.at(0);
  return { run, view: [wanted, ...VIEWS].find(({ suits }) => run && suits(run)) ?? wanted };
}
