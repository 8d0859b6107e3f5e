import type { FeatureCollection, Geometry, Position } from 'geojson';
import {
  type GeoJSONSource,
  LngLatBounds,
  Map as MapLibre,
  NavigationControl,
  ScaleControl,
  setWorkerUrl,
} from 'maplibre-gl';
import workerUrl from 'maplibre-gl/dist/maplibre-gl-worker.mjs?url';
import type { LayerInfo } from '../api.js';
import { formatted, signed } from '../format.js';
import { headersFor } from '../session.js';
import { REPLACED, tellReplaced, versionHeader } from '../versions.js';
import type { Theme } from '../views/theme.js';
import { type MapSource, mapStyle, ROAD_LAYERS, WITHOUT_CONNECTORS } from './layers.js';
import { featureAt, valueLabels } from './placement.js';

setWorkerUrl(workerUrl);

export interface Shown {
  theme?: Theme;
  connectors: boolean;
  selected: string;
  sketch?: FeatureCollection;
  /** The map moves to this whenever it changes. */
  focus?: Geometry;
}

export interface MapEvents {
  onSelect(feature: string, place: Position): void;
  onZoom?(zoom: number): void;
  onError(message: string): void;
  onMade?(map: MapLibre): void;
}

/** What the map opens on. */
export interface Frame {
  bounds: LayerInfo['bounds'];
  padding: Record<'top' | 'right' | 'bottom' | 'left', number>;
  /** Whether the address keeps the place, so that a link shares it. */
  inAddress: boolean;
}

/** One run on a MapLibre map. */
export class ResultMap {
  readonly map: MapLibre;
  private readonly side: number;
  private wanted: Shown = { connectors: false, selected: '' };
  private applied?: Shown;
  private labelled = '';

  constructor(
    container: HTMLElement,
    private readonly run: MapSource,
    { bounds, padding, inAddress }: Frame,
    events: MapEvents,
  ) {
    this.side = run.drive_on === 'left' ? -1 : 1;
    const shared = inAddress && location.hash.includes('map=');
    const map = (this.map = new MapLibre({
      container,
      hash: inAddress && 'map',
      bounds: shared ? undefined : (bounds ?? undefined),
      fitBoundsOptions: { padding, maxZoom: 15 },
      transformRequest: (url) => ({ url, headers: { ...headersFor(url), ...versionHeader(url) } }),
      ...(matchMedia('(prefers-reduced-motion: reduce)').matches && { fadeDuration: 0 }),
      dragRotate: false,
      maxPitch: 0,
      maxZoom: 18,
      attributionControl: run.basemap ? {} : false,
    }));
    map.touchZoomRotate.disableRotation();
    map.keyboard.disableRotation();
    map.addControl(
      new ScaleControl({ unit: run.units === 'km' ? 'metric' : 'imperial' }),
      'bottom-right',
    );
    map.addControl(new NavigationControl({ showCompass: false }), 'bottom-right');
    this.loadStyle(run, events);

    const select = (spot: { x: number; y: number }): void => {
      if (this.applied?.theme)
        events.onSelect(
          featureAt(map, spot, this.applied.theme, this.side),
          map.unproject([spot.x, spot.y]).toArray(),
        );
    };
    map.on('click', ({ point }) => select(point));
    map
      .getCanvas()
      .setAttribute(
        'aria-label',
        'Map. Arrow keys move it, plus and minus zoom, and Enter inspects its centre.',
      );
    map
      .getCanvas()
      .addEventListener(
        'keydown',
        ({ key }) => key === 'Enter' && select(map.project(map.getCenter())),
      );
    map.on('zoom', () => events.onZoom?.(map.getZoom()));
    events.onZoom?.(map.getZoom());
    map.on('idle', () => this.label());
  }

  show(wanted: Shown): void {
    const { map, applied } = this;
    this.wanted = wanted;
    if (!applied) return;
    const { theme, connectors, selected } = wanted;
    const target = (
      layer: string,
      id?: number,
    ): { source: string; sourceLayer: string; id?: number } => ({
      source: layer,
      sourceLayer: layer,
      id,
    });
    const mark = (feature: string, on: boolean): void => {
      const [, layer, id] = /^(\w+)\/(\d+)$/.exec(feature) ?? [];
      if (layer && map.getSource(layer)?.type === 'vector')
        map.setFeatureState(target(layer, Number(id)), { selected: on });
    };
    if (theme !== applied.theme) {
      if (applied.theme && (applied.theme.layer !== theme?.layer || theme.colours.length === 0))
        map.removeFeatureState(target(applied.theme.layer));
      theme?.colours.forEach((colour, id) =>
        map.setFeatureState(target(theme.layer, id), { colour, width: theme.widths?.[id] ?? -1 }),
      );
      map.setPaintProperty('roads', 'line-opacity', theme?.layer === 'zones' ? 0.45 : 1);
      this.showLandUse(theme);
      this.showTransit(theme?.transit);
      void map
        .getSource<GeoJSONSource>('flows')
        ?.setData({ type: 'FeatureCollection', features: theme?.flows ?? [] });
    }
    for (const layer of ROAD_LAYERS) map.setFilter(layer, connectors ? null : WITHOUT_CONNECTORS);
    if (wanted.sketch && wanted.sketch !== applied.sketch)
      void map.getSource<GeoJSONSource>('sketch')?.setData(wanted.sketch);
    if (wanted.focus && wanted.focus !== applied.focus) this.moveTo(wanted.focus);
    mark(applied.selected, false);
    mark(selected, true);
    this.applied = wanted;
    this.labelled = '';
  }

  private moveTo(shape: Geometry): void {
    const numbers = 'coordinates' in shape ? (shape.coordinates as Position[][][]).flat(3) : [];
    const bounds = new LngLatBounds();
    for (let i = 0; i < numbers.length; i += 2) bounds.extend([numbers[i], numbers[i + 1]]);
    // Room for the panel on one side and the inspector on the other.
    const side = Math.min(360, this.map.getCanvas().clientWidth / 3);
    this.map.fitBounds(bounds, {
      padding: { left: side, right: side, top: 80, bottom: 80 },
      maxZoom: Math.max(this.map.getZoom(), 13.5),
      duration: 600,
    });
  }

  private showTransit(transit: Theme['transit']): void {
    const { map } = this;
    for (const id of map.getLayersOrder().filter((layer) => layer.startsWith('transit_')))
      map.setLayoutProperty(id, 'visibility', transit ? 'visible' : 'none');
    const set = (source: string, id: number, state: object): void =>
      void map.setFeatureState({ source, sourceLayer: source, id }, state);
    transit?.segments.forEach((segment, id) => set('transit_segments', id, segment));
    transit?.radii.forEach((radius, id) => set('transit_stops', id, { radius }));
  }

  private showLandUse(theme?: Theme): void {
    const { map, run } = this;
    const { jurisdictions, parcels } = theme ?? {};
    for (const [layer, shown] of Object.entries({
      jurisdictions,
      'jurisdiction-edges': jurisdictions,
      developable: parcels,
      places: !jurisdictions && !theme?.flows?.some(({ geometry }) => geometry.type === 'Point'),
    })) {
      if (map.getLayer(layer))
        map.setLayoutProperty(layer, 'visibility', shown ? 'visible' : 'none');
    }
    parcels?.forEach((colour, id) =>
      map.setFeatureState({ source: 'developable', sourceLayer: 'developable', id }, { colour }),
    );
    const features = (jurisdictions ?? []).flatMap(({ name, total, change }, j) => {
      const [coordinates, properties] = [
        run.jurisdiction_points?.[j],
        { name, total: `${formatted(total, 0)} (${signed(change)})`, order: -total },
      ];
      return coordinates
        ? [
            {
              type: 'Feature' as const,
              properties,
              geometry: { type: 'Point' as const, coordinates },
            },
          ]
        : [];
    });
    void map.getSource<GeoJSONSource>('totals')?.setData({ type: 'FeatureCollection', features });
  }

  private loadStyle(run: MapSource, events: MapEvents): void {
    const { map } = this;
    const own = mapStyle(run);
    if (!run.basemap) map.setStyle(own);
    else {
      map.setStyle(run.basemap, {
        // Our ids come last and win. With no glyph address, all text is drawn from local fonts.
        transformStyle: (_, base) => ({
          version: 8,
          ...(base.sprite && { sprite: base.sprite }),
          sources: { ...base.sources, ...own.sources },
          layers: [
            ...base.layers.map((layer) => ({ ...layer, id: `basemap-${layer.id}` })),
            ...own.layers,
          ],
        }),
      });
    }
    let fellBack = !run.basemap;
    map.on('error', ({ error }) => {
      if ((error as { status?: number }).status === REPLACED) return tellReplaced();
      if (this.applied || fellBack)
        return events.onError(`Part of the map did not load: ${error.message}`);
      fellBack = true;
      events.onError('The basemap did not load, so the map is drawn without it.');
      map.setStyle(own, { diff: false });
    });
    map.on('style.load', () => {
      this.applied = { connectors: false, selected: '', focus: this.wanted.focus };
      this.show(this.wanted);
    });
  }

  /** Text cannot follow feature state, so labels are laid out for each view. */
  private label(): void {
    const { map } = this;
    const theme = this.applied?.theme;
    const view = map.getBounds().toString();
    if (!theme || view === this.labelled) return;
    this.labelled = view;
    void map
      .getSource<GeoJSONSource>('labels')
      ?.setData({ type: 'FeatureCollection', features: valueLabels(map, theme, this.side) });
  }
}
