import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { RunInfo } from '../api.js';
import { type MapEvents, ResultMap, type Shown } from './result-map.js';

export function MapView({
  run,
  shown,
  events,
}: {
  run: RunInfo;
  shown: Shown;
  events: MapEvents;
}): JSX.Element {
  const container = useRef<HTMLDivElement>(null);
  const view = useRef<ResultMap | undefined>(undefined);
  useEffect(() => {
    try {
      view.current = new ResultMap(container.current!, run, events);
    } catch {
      return events.onError('This browser cannot draw the map: it needs WebGL 2.');
    }
    // For the browser's console and for automation.
    Object.assign(window, { map: view.current.map });
    return () => {
      // Removing a map clears its place from the address, which the next run's map should keep.
      const { hash } = location;
      view.current?.map.remove();
      history.replaceState(null, '', hash);
    };
  }, [run]);
  useEffect(() => view.current?.show(shown), [run, shown.theme, shown.connectors, shown.selected]);
  return <div class="map" ref={container} />;
}
