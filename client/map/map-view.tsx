import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { MapSource } from './layers.js';
import { type Frame, type MapEvents, ResultMap, type Shown } from './result-map.js';

interface Props {
  /** The map is made again when this changes. */
  source: MapSource;
  frame: Frame;
  shown: Shown;
  events: MapEvents;
}

export function MapView({ source, frame, shown, events }: Props): JSX.Element {
  const container = useRef<HTMLDivElement>(null);
  const view = useRef<ResultMap | undefined>(undefined);
  const latest = useRef(events);
  latest.current = events;
  useEffect(() => {
    try {
      view.current = new ResultMap(container.current!, source, frame, {
        onSelect: (feature, place) => latest.current.onSelect(feature, place),
        onZoom: (zoom) => latest.current.onZoom?.(zoom),
        onError: (message) => latest.current.onError(message),
      });
    } catch {
      return events.onError('This browser cannot draw the map: it needs WebGL 2.');
    }
    events.onMade?.(view.current.map);
    // For the browser's console and for automation.
    Object.assign(window, { map: view.current.map });
    return () => {
      // Removing a map clears its place from the address, which the next run's map should keep.
      const { hash } = location;
      view.current?.map.remove();
      history.replaceState(null, '', hash);
    };
  }, [source]);
  useEffect(
    () => view.current?.show(shown),
    [source, shown.theme, shown.connectors, shown.selected, shown.sketch, shown.focus],
  );
  return <div class="map" ref={container} />;
}
