import type { Geometry } from 'geojson';
import type { JSX } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import { useChoices } from './address.js';
import {
  type Cell,
  fetchJson,
  type Picked,
  type RunEntry,
  type RunInfo,
  runPath,
  useLoaded,
} from './api.js';
import { MapView } from './map/map-view.js';
import type { Frame } from './map/result-map.js';
import { Inspector } from './panel/inspector.js';
import { Notice } from './panel/notice.js';
import { Panel } from './panel/panel.js';
import { RegionTravel } from './panel/travel.js';
import { pairing } from './views/views.js';

const PANEL_PIXELS = 324;

function frameOf({ layers }: RunInfo): Frame {
  const boxes = [layers.zones.bounds, layers.links.bounds].filter((box) => box !== null);
  const edge = (side: number): number =>
    (side < 2 ? Math.min : Math.max)(...boxes.map((box) => box[side]));
  return {
    bounds: boxes.length > 0 ? [edge(0), edge(1), edge(2), edge(3)] : null,
    padding: {
      top: 20,
      right: 20,
      bottom: 20,
      left: 20 + (innerWidth > 2 * PANEL_PIXELS ? PANEL_PIXELS : 0),
    },
    inAddress: true,
  };
}

export function App(): JSX.Element {
  const [given, choose] = useChoices();
  const [zoom, setZoom] = useState(11);
  const [mapError, setMapError] = useState('');
  const [focus, setFocus] = useState<Geometry>();
  const list = useLoaded('runs', () => fetchJson<RunEntry[]>('api/runs'));
  const runs = list.value ?? [];
  const pair = pairing(runs, given.run, given.view);
  const [name, choices] = [pair.run?.name, { ...given, view: pair.view.name }];
  const info = useLoaded(name ?? '', async () =>
    name ? fetchJson<RunInfo>(runPath(name)) : undefined,
  );
  // The last run stays while the next one loads, unless it does not suit the view.
  const run = runs.some((entry) => entry.name === info.value?.name && pair.view.suits(entry))
    ? info.value
    : undefined;
  const { connectors, selected } = choices;
  const columns = useMemo(() => new Map<string, Cell[]>(), [run]);
  const source = useMemo(
    () => run && { ...run, tiles: `tiles/${encodeURIComponent(run.name)}` },
    [run],
  );
  // Only the travel view is painted from what is selected.
  const paintedFrom = { ...choices, selected: choices.view === 'travel' && selected };
  const painted = useLoaded(JSON.stringify([run?.name, paintedFrom]), async () => {
    if (!run) return undefined;
    const load = async (layer: string, field: string): Promise<Cell[]> => {
      const path = runPath(run.name, 'layers', layer, 'columns', field);
      if (!columns.has(path)) columns.set(path, await fetchJson(path));
      return columns.get(path)!;
    };
    return { run, theme: await pair.view.paint(run, choices, load) };
  });
  // One run's values must never be drawn on another's features.
  const theme = painted.value?.run === run ? painted.value?.theme : undefined;

  useEffect(() => {
    if (run) document.title = `${run.summary.name}, ${run.name} · Desireline`;
    setMapError('');
    const closeOnEscape = ({ key }: KeyboardEvent): void =>
      void (key === 'Escape' && choose({ selected: '' }));
    addEventListener('keydown', closeOnEscape);
    return () => removeEventListener('keydown', closeOnEscape);
  }, [run]);

  const goTo = (feature: string): void => {
    const [layer, id] = feature.split('/');
    choose({ selected: feature });
    fetchJson<Picked>(runPath(run!.name, 'layers', layer, 'features', id)).then(
      ({ geometry }) => setFocus(geometry ?? undefined),
      ({ message }: Error) => setMapError(message),
    );
  };

  const missing =
    run && choices.run && choices.run !== name
      ? `There is no run ${choices.run}, so this is ${name}.`
      : '';
  const error = list.error || info.error || painted.error || mapError || missing;
  const noRuns =
    list.value?.length === 0 &&
    'This project has no runs yet. Make one with `desireline run`, then reload.';
  const unplaced =
    run &&
    !run.layers.links.bounds &&
    'The network has no coordinates, so there are no roads to draw.';
  const status = noRuns || (!theme ? 'Loading…' : theme.empty || unplaced);
  return (
    <main aria-busy={list.loading || info.loading || painted.loading}>
      {run && <Panel {...{ runs, run, choices, choose, goTo, theme, zoom }} />}
      {run && (
        <MapView
          source={source!}
          frame={frameOf(run)}
          shown={{ theme, connectors: Boolean(connectors), selected, focus }}
          events={{
            onSelect: (feature) => choose({ selected: feature }),
            onZoom: setZoom,
            onError: setMapError,
          }}
        />
      )}
      {run && selected && (choices.view !== 'land' || selected.startsWith('zones/')) && (
        <Inspector run={run} choices={choices} onClose={() => choose({ selected: '' })} />
      )}
      {run && choices.view === 'travel' && choices.purpose && !selected && (
        <RegionTravel {...{ run, choices, choose }} />
      )}
      {error ? <Notice text={error} alert /> : status && <Notice text={status} />}
    </main>
  );
}
