/** Desire lines, and districts as named circles. */
import type { LayerSpecification } from 'maplibre-gl';
import { byZoom, INK } from './expressions.js';

const FLOW = '#b23a48';

export function flowLines(): LayerSpecification {
  return {
    id: 'flows',
    type: 'line',
    source: 'flows',
    filter: ['has', 'width'],
    layout: { 'line-cap': 'round' },
    paint: {
      'line-color': FLOW,
      'line-opacity': 0.6,
      'line-width': byZoom((scale) => ['*', ['get', 'width'], scale]),
    },
  };
}

export function districtLayers(): LayerSpecification[] {
  const points = { source: 'flows', filter: ['has', 'radius'] as ['has', string] };
  return [
    {
      id: 'districts',
      type: 'circle',
      ...points,
      paint: {
        'circle-color': '#ffffff',
        'circle-opacity': 0.9,
        'circle-stroke-color': INK,
        'circle-stroke-width': 1.2,
        'circle-radius': byZoom((scale) => ['*', ['get', 'radius'], scale ** 0.6]),
      },
    },
    {
      id: 'district-names',
      type: 'symbol',
      ...points,
      layout: {
        'text-field': ['get', 'name'],
        'text-font': ['sans-serif'],
        'text-size': 13,
        'text-variable-anchor': ['top', 'bottom', 'left', 'right'],
        'text-radial-offset': ['+', 0.2, ['/', ['get', 'radius'], 14]],
        'symbol-sort-key': ['-', ['get', 'radius']],
      },
      paint: { 'text-color': INK, 'text-halo-color': '#ffffff', 'text-halo-width': 2 },
    },
  ];
}
