import type { FeatureCollection, Geometry, Position } from 'geojson';
import type { Map as MapLibre } from 'maplibre-gl';
import type { JSX } from 'preact';
import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import { useChoices } from './address.js';
import { type RunInfo, useLoaded } from './api.js';
import { MapView } from './map/map-view.js';
import { pictureOf } from './map/picture.js';
import type { Frame } from './map/result-map.js';
import { RegionChanges } from './panel/compare.js';
import { saveAs } from './panel/file-link.js';
import { Inspector } from './panel/inspector.js';
import { Notice } from './panel/notice.js';
import { Panel } from './panel/panel.js';
import { Search } from './panel/search.js';
import { RegionTravel } from './panel/travel.js';
import { fetchColumn, fetchFeature, fetchRun, isPublished, useRuns } from './results.js';
import { useSelection } from './selection.js';
import { hasToken } from './session.js';
import { useRunning } from './studio/running.js';
import { afterClick, NO_SKETCH, shapesOf, useSketch } from './studio/sketch.js';
import { pairing } from './views/views.js';

const PANEL_PIXELS = 324;

function frameOf({ layers, comparison }: RunInfo): Frame {
  const boxes = [layers.zones.bounds, layers.links.bounds].filter((box) => box !== null);
  const edge = (side: number): number =>
    (side < 2 ? Math.min : Math.max)(...boxes.map((box) => box[side]));
  return {
    bounds: boxes.length > 0 ? [edge(0), edge(1), edge(2), edge(3)] : null,
    padding: {
      top: 20,
      right: 20 + (comparison && innerWidth > 1100 ? PANEL_PIXELS : 0),
      bottom: 20,
      left: 20 + (innerWidth > 2 * PANEL_PIXELS ? PANEL_PIXELS : 0),
    },
    inAddress: true,
  };
}

export function App(): JSX.Element {
  const [given, chooseByName] = useChoices();
  const [[zoom, setZoom], [mapError, setMapError], [focus, setFocus]] = [
    useState(11),
    useState(''),
    useState<Geometry>(),
  ];
  const [[list, listAgain], [sketch, setSketch], map] = [
    useRuns(),
    useSketch(),
    useRef<MapLibre | undefined>(undefined),
  ];
  const runs = list.value ?? [];
  const { run: entry, against, view } = pairing(runs, given);
  const name = against ? `${against.name}..${entry!.name}` : entry?.name;
  const info = useLoaded(`${name} ${entry?.finished} ${against?.finished}`, async () =>
    name ? fetchRun(name) : undefined,
  );
  // The last run's map stays while the next one loads, but is painted only if it suits the view.
  const drawn = info.value;
  const run = (
    against
      ? drawn?.comparison
      : runs.some((own) => own.name === drawn?.name && view.suits(own, runs))
  )
    ? drawn
    : undefined;
  const showError = ({ message }: Error): void => setMapError(message);
  const { selected, choose, ...selection } = useSelection(
    run,
    given.selected,
    chooseByName,
    showError,
  );
  const choices = { ...given, view: view.name, selected };
  const { connectors, tool } = choices;
  const source = useMemo(
    () =>
      drawn && {
        ...drawn,
        tiles: `tiles/${encodeURIComponent(drawn.name)}`,
        archived: isPublished,
      },
    [drawn],
  );
  const paintedFrom = { ...choices, selected: view.followsSelection?.(choices) ? selected : '' };
  const painted = useLoaded(
    JSON.stringify([run?.version, paintedFrom]),
    async () =>
      run && {
        run,
        theme: await view.paint(run, choices, (layer, field) => fetchColumn(run, layer, field)),
      },
  );
  // One run's values must never be drawn on another's features.
  const theme = painted.value?.run === run ? painted.value?.theme : undefined;
  const running = useRunning(hasToken() && !isPublished, (scenario) => {
    const isSketch = given.view === 'tools' && given.tool === 'sketch';
    if (isSketch) setSketch(NO_SKETCH);
    listAgain();
    if (given.view === 'tools')
      choose({
        run: scenario,
        against: '',
        view: isSketch ? 'compare' : 'traffic',
        selected: '',
        show: '',
      });
  });
  const isSketching = view.name === 'tools' && tool === 'sketch' && hasToken();
  const marks = useMemo(
    (): FeatureCollection => ({
      type: 'FeatureCollection',
      features: isSketching ? shapesOf(sketch) : (theme?.marks ?? []),
    }),
    [isSketching && sketch, theme],
  );

  useEffect(() => {
    if (drawn) document.title = `${drawn.summary.name}, ${drawn.name} · Desireline`;
    setMapError('');
    const closeOnEscape = ({ key }: KeyboardEvent): void =>
      void (key === 'Escape' && (choose({ selected: '' }), setSketch({ drawing: undefined })));
    addEventListener('keydown', closeOnEscape);
    return () => removeEventListener('keydown', closeOnEscape);
  }, [drawn]);

  const goTo = (feature: string): void => {
    const [layer, id] = feature.split('/');
    choose({ selected: feature });
    fetchFeature(run!, layer, id).then(
      ({ geometry }) => setFocus(geometry ?? undefined),
      showError,
    );
  };
  const onSelect = (feature: string, place: Position): void => {
    const spot = place.map((degrees) => degrees.toFixed(5)).join();
    if (isSketching && sketch.drawing)
      afterClick(run!, sketch, feature, place).then(setSketch, showError);
    else if (view.name === 'tools' && tool === 'path')
      choose(choices.from && !choices.to ? { to: spot } : { from: spot, to: '' });
    else choose({ selected: feature });
  };
  const savePicture = (): void => {
    const scenario = against ? `${entry!.name} against ${against.name}` : `Scenario ${entry!.name}`;
    const stale = [...new Set([entry, against])].flatMap((own) =>
      own?.stale.length ? `Stale: ${own.name} is older than its inputs` : [],
    );
    pictureOf(map.current!, [run!.summary.name, scenario, ...stale], theme!, run!.units).then(
      (picture) => saveAs(picture, `${entry!.name}-${view.name}.png`),
      showError,
    );
  };

  const missing =
    run && !list.loading && choices.run && choices.run !== entry?.name
      ? `There is no run ${choices.run}, so this is ${entry?.name}.`
      : '';
  const error =
    list.error || info.error || (!painted.loading && painted.error) || mapError || missing;
  const noRuns =
    list.value?.length === 0 &&
    'This project has no runs yet. Make one with `desireline run`, then reload.';
  const unplaced =
    run &&
    !run.layers.links.bounds &&
    'The network has no coordinates, so there are no roads to draw.';
  const working = against
    ? 'Comparing the runs…'
    : view.name === 'tools' && tool === 'uses' && selected
      ? 'Tracing its traffic through every assignment…'
      : 'Loading…';
  const status =
    noRuns ||
    (!theme || info.loading || (painted.loading && view.name === 'tools')
      ? working
      : (selection.isLost && `What was selected is not in ${run!.name}.`) ||
        theme.empty ||
        unplaced);
  const isInspected =
    selected && view.name !== 'tools' && (view.name !== 'land' || selected.startsWith('zones/'));
  return (
    <main
      aria-busy={list.loading || info.loading || painted.loading || selection.loading}
      class={isSketching && sketch.drawing ? 'drawing' : ''}
    >
      {entry && (
        <Panel
          {...{
            runs,
            entry,
            against,
            run,
            choices,
            choose,
            goTo,
            theme,
            zoom,
            sketch,
            setSketch,
            running,
          }}
          title={drawn?.summary.name}
          savePicture={theme && savePicture}
        />
      )}
      {run && <Search run={run} goTo={goTo} />}
      {drawn && (
        <MapView
          source={source!}
          frame={frameOf(drawn)}
          shown={{
            theme,
            connectors: Boolean(connectors) && view.name === 'traffic',
            selected,
            focus,
            sketch: marks,
          }}
          events={{
            onSelect,
            onZoom: setZoom,
            onError: setMapError,
            onMade: (made) => (map.current = made),
          }}
        />
      )}
      {run && isInspected && (
        <Inspector run={run} choices={choices} onClose={() => choose({ selected: '' })} />
      )}
      {run && view.name === 'travel' && choices.purpose && !selected && (
        <RegionTravel {...{ run, choices, choose }} />
      )}
      {run?.comparison && !selected && <RegionChanges run={run} goTo={goTo} />}
      {error ? <Notice text={error} alert /> : status && <Notice text={status} />}
    </main>
  );
}
