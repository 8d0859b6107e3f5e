/** Routes side by side on their driving side, stops as circles, and lots. */
import type { LayerSpecification } from 'maplibre-gl';
import { byZoom, INK, isSelected, state } from './expressions.js';

export const TRANSIT_SOURCES = ['transit_segments', 'transit_stops', 'transit_lots'];

/** They are hidden until a theme shows them. `side` is 1 where traffic keeps right. */
export function transitLayers(side: number, hasLots: boolean): LayerSpecification[] {
  const from = (source: string): { source: string; 'source-layer': string } => ({
    source,
    'source-layer': source,
  });
  const [width, offset, radius] = ['width', 'offset', 'radius'].map(
    (name) => ['number', state(name), 0] as ['number', ReturnType<typeof state>, 0],
  );
  const line = (
    id: string,
    colour: string | ReturnType<typeof state>,
    extra: number | ReturnType<typeof state>,
  ): LayerSpecification => ({
    id,
    type: 'line',
    ...from('transit_segments'),
    // An express goes under the stopping routes whose street it shares.
    layout: {
      visibility: 'none',
      'line-join': 'round',
      'line-cap': 'round',
      'line-sort-key': ['-', ['get', 'length']],
    },
    paint: {
      'line-color': colour,
      'line-width': byZoom((scale) => ['+', ['*', width, scale], extra]),
      'line-offset': byZoom((scale) => ['*', side * scale, ['+', offset, ['/', width, 2]]]),
    },
  });
  const lots: LayerSpecification[] = [
    {
      id: 'transit_lots',
      type: 'circle',
      ...from('transit_lots'),
      layout: { visibility: 'none' },
      paint: {
        'circle-color': ['case', isSelected, INK, '#2a5d9f'],
        'circle-radius': 7.5,
        'circle-translate': [0, 17],
        'circle-stroke-color': '#ffffff',
        'circle-stroke-width': 1.2,
      },
    },
    {
      id: 'transit_lot-marks',
      type: 'symbol',
      ...from('transit_lots'),
      layout: {
        visibility: 'none',
        'text-field': 'P',
        'text-font': ['sans-serif'],
        'text-size': 11,
        'text-allow-overlap': true,
        'text-ignore-placement': true,
      },
      paint: { 'text-color': '#ffffff', 'text-translate': [0, 17] },
    },
  ];
  return [
    line(
      'transit_segment-edges',
      ['case', isSelected, INK, '#ffffff'],
      ['case', isSelected, 5, 1.2],
    ),
    line('transit_segments', ['string', state('colour'), 'transparent'], 0),
    {
      id: 'transit_stops',
      type: 'circle',
      ...from('transit_stops'),
      layout: { visibility: 'none' },
      paint: {
        'circle-color': '#ffffff',
        'circle-opacity': 0.8,
        'circle-radius': byZoom((scale) => ['*', radius, scale ** 0.6]),
        'circle-stroke-color': INK,
        'circle-stroke-width': [
          'case',
          isSelected,
          3,
          ['>', radius, 2],
          1,
          ['>', radius, 0],
          0.6,
          0,
        ],
      },
    },
    ...(hasLots ? lots : []),
  ];
}
