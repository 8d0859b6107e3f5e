/** Where features are on the screen: for labels beside their bands, and for telling what was clicked. */
import type { Feature, Point, Position } from 'geojson';
import type { Map as MapLibre, MapGeoJSONFeature } from 'maplibre-gl';
import type { Theme } from '../views/theme.js';
import { bandScale } from './expressions.js';

interface Spot {
  x: number;
  y: number;
}

const LABEL_ZOOM = { links: 12.8, zones: 12.3 };
const TEXT_PIXELS = 11.5;
const CLICK_PIXELS = 7;

function linesOf({ geometry }: MapGeoJSONFeature): Position[][] {
  if (geometry.type === 'LineString') return [geometry.coordinates];
  if (geometry.type === 'MultiLineString' || geometry.type === 'Polygon')
    return geometry.coordinates;
  if (geometry.type === 'MultiPolygon') return geometry.coordinates.flat();
  return geometry.type === 'Point' ? [[geometry.coordinates, geometry.coordinates]] : [];
}

function segmentsOf(
  map: MapLibre,
  feature: MapGeoJSONFeature,
): { a: Spot; b: Spot; length: number }[] {
  return linesOf(feature).flatMap((line) => {
    const spots = line.map(([x, y]) => map.project([x, y]));
    return spots
      .slice(1)
      .map((b, i) => ({ a: spots[i], b, length: Math.hypot(b.x - spots[i].x, b.y - spots[i].y) }));
  });
}

/** The value labels for what is in view. `side` is 1 where traffic keeps right and −1 for left. */
export function valueLabels(map: MapLibre, theme: Theme, side: number): Feature<Point>[] {
  if (!theme.labelOrder && map.getZoom() < LABEL_ZOOM[theme.layer]) return [];
  const best = new Map<number, { size: number; label: Feature<Point> }>();
  const layers = theme.layer === 'links' ? ['bands'] : ['zones', 'zone-points'];
  for (const feature of map.queryRenderedFeatures({ layers })) {
    const id = Number(feature.id);
    const segments = segmentsOf(map, feature);
    const size = segments.reduce((sum, { length }) => sum + length, 0);
    // A feature comes in one piece for each tile; the largest gets the label.
    if (!theme.labels[id] || segments.length === 0 || size <= (best.get(id)?.size ?? -1)) continue;
    let [spot, rotation, offset] = [segments[0].a, 0, 0];
    const width = theme.widths?.[id] ?? 0;
    if (theme.layer === 'links') {
      if (size < 24 && !theme.scatter) continue;
      let left = size / 2;
      const { a, b, length } =
        segments.find((segment) => (left -= segment.length) <= 0) ?? segments[0];
      const back = -left / (length || 1);
      spot = { x: b.x - (b.x - a.x) * back, y: b.y - (b.y - a.y) * back };
      // Text stays upright, so on a westbound link its band is on the other hand.
      const upright = b.x >= a.x ? 1 : -1;
      rotation = (Math.atan2(upright * (b.y - a.y), upright * (b.x - a.x)) * 180) / Math.PI;
      offset = side * upright * (0.85 + (width * bandScale(map.getZoom())) / TEXT_PIXELS);
    } else if (size > 0) {
      const mean = (axis: 'x' | 'y'): number =>
        segments.reduce((sum, { a, b, length }) => sum + (length * (a[axis] + b[axis])) / 2, 0) /
        size;
      spot = { x: mean('x'), y: mean('y') };
    }
    const properties = {
      text: theme.labels[id],
      rotation,
      offset: [0, offset],
      order: theme.labelOrder?.[id] ?? -width,
    };
    const coordinates = map.unproject([spot.x, spot.y]).toArray();
    best.set(id, {
      size,
      label: { type: 'Feature', properties, geometry: { type: 'Point', coordinates } },
    });
  }
  return [...best.values()].map(({ label }) => label);
}

/** The feature at a spot, as "layer/id". Of a road's two directions, the one on that side wins. */
export function featureAt(map: MapLibre, { x, y }: Spot, theme: Theme, side: number): string {
  const miss = (feature: MapGeoJSONFeature): number => {
    const segment = theme.transit?.segments[Number(feature.id)];
    const width = segment
      ? segment.width + 2 * segment.offset
      : (theme.widths?.[Number(feature.id)] ?? null);
    const reach = (side * Math.max((width ?? 0) * bandScale(map.getZoom()), 1)) / 2;
    const distances = segmentsOf(map, feature).map(({ a, b, length }) => {
      const [dx, dy] = [(b.x - a.x) / (length || 1), (b.y - a.y) / (length || 1)];
      const along = Math.min(Math.max((x - a.x) * dx + (y - a.y) * dy, 0), length);
      return Math.hypot(a.x + along * dx - reach * dy - x, a.y + along * dy + reach * dx - y);
    });
    return Math.min(...distances) + (width === null ? CLICK_PIXELS : 0);
  };
  const box: [[number, number], [number, number]] = [
    [x - CLICK_PIXELS, y - CLICK_PIXELS],
    [x + CLICK_PIXELS, y + CLICK_PIXELS],
  ];
  const points =
    theme.transit && theme.layer === 'links'
      ? ['transit_lots', 'transit_stops'].filter((id) => map.getLayer(id))
      : [];
  const point = map
    .queryRenderedFeatures([x, y], { layers: points })
    .find(({ state }) => points.length > 0 && state.radius !== 0);
  if (point) return `${point.source}/${point.id}`;
  const lines = theme.transit ? ['transit_segments'] : ['bands', 'roads'];
  const links =
    theme.layer === 'links' && !theme.picks
      ? map.queryRenderedFeatures(box, { layers: lines })
      : [];
  const [link] = links
    .map((feature) => ({ id: feature.id, miss: miss(feature) }))
    .sort((a, b) => a.miss - b.miss);
  if (link) return `${theme.transit ? lines[0] : 'links'}/${link.id}`;
  const [zone] = map.queryRenderedFeatures([x, y], { layers: ['zones', 'zone-points'] });
  return zone ? `zones/${zone.id}` : '';
}
