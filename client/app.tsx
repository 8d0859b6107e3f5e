import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { useChoices } from './address.js';
import { type Cell, fetchJson, type RunInfo, runPath, useLoaded } from './api.js';
import { MapView } from './map/map-view.js';
import { Inspector } from './panel/inspector.js';
import { Panel } from './panel/panel.js';
import { countsView } from './views/counts.js';
import { trafficView } from './views/traffic.js';
import { zonesView } from './views/zones.js';

const VIEWS = new Map([
  ['traffic', trafficView],
  ['zones', zonesView],
  ['counts', countsView],
]);

/** A message in which `backticks` mark code. */
function Notice({ text, alert }: { text: string; alert?: boolean }): JSX.Element {
  return (
    <p class={`card notice ${alert ? 'alert' : ''}`} role={alert ? 'alert' : 'status'}>
      {text.split('`').map((part, i) => (i % 2 ? <code key={i}>{part}</code> : part))}
    </p>
  );
}

export function App(): JSX.Element {
  const [given, choose] = useChoices();
  const choices = { ...given, view: VIEWS.has(given.view) ? given.view : 'traffic' };
  const [zoom, setZoom] = useState(11);
  const [mapError, setMapError] = useState('');
  const list = useLoaded('runs', async () =>
    (await fetchJson<{ name: string }[]>('api/runs')).map(({ name }) => name),
  );
  const runs = list.value ?? [];
  const name = runs.includes(choices.run) ? choices.run : runs[0];
  const info = useLoaded(name ?? '', async () =>
    name ? fetchJson<RunInfo>(runPath(name)) : undefined,
  );
  const run = info.value;
  const { view, period, column, connectors, selected } = choices;
  const painted = useLoaded([run?.name, view, period, column, connectors].join('\n'), async () => {
    if (!run) return undefined;
    const load = (layer: string, field: string): Promise<Cell[]> =>
      fetchJson(runPath(run.name, 'layers', layer, 'columns', field));
    return { run, theme: await VIEWS.get(view)!(run, choices, load) };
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
      {run && <Panel {...{ runs, run, choices, choose, theme, zoom }} />}
      {run && (
        <MapView
          run={run}
          shown={{ theme, connectors: Boolean(connectors), selected }}
          events={{
            onSelect: (feature) => choose({ selected: feature }),
            onZoom: setZoom,
            onError: setMapError,
          }}
        />
      )}
      {run && selected && (
        <Inspector run={run} selected={selected} onClose={() => choose({ selected: '' })} />
      )}
      {error ? <Notice text={error} alert /> : status && <Notice text={status} />}
    </main>
  );
}
