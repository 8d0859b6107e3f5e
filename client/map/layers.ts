/** The map's style. Tiles give the geometry, and each feature's state gives its colour and width. */
import type {
  ExpressionSpecification as Expression,
  LayerSpecification,
  SourceSpecification,
  StyleSpecification,
} from 'maplibre-gl';
import type { LayerInfo, RunInfo } from '../api.js';
import { archiveAt } from '../published.js';
import { byZoom, INK, isSelected, state } from './expressions.js';
import { districtLayers, flowLines } from './flow-layers.js';
import { TRANSIT_SOURCES, transitLayers } from './transit-layers.js';

/** What a map is drawn from: a run, or one jurisdiction's part of a frozen forecast. */
export interface MapSource
  extends
    Pick<RunInfo, 'units' | 'drive_on' | 'basemap'>,
    Partial<Pick<RunInfo, 'jurisdiction_points'>> {
  /** The address of its tiles, without the layer. */
  tiles: string;
  /** Whether each layer there is a PMTiles archive. */
  archived?: boolean;
  /** For readers who find their way by streets: roads are dark, and named from further out. */
  streets?: boolean;
  layers: Record<string, Pick<LayerInfo, 'bounds'>>;
}

export const SKETCH = '#b0186b';

const WATER = '#bcd6e2';
const DRAWN = [
  'zones',
  'links',
  'water',
  'places',
  'developable',
  'jurisdictions',
  ...TRANSIT_SOURCES,
];

const width: Expression = ['number', state('width'), -1];
const hasBand: Expression = ['>=', width, 0];
const band = (scale: number): Expression => [
  'max',
  ['*', width, scale],
  Math.min(0.55 * scale, 1.2),
];
const isA = (type: string): Expression => ['in', type, ['geometry-type']];

/** Road layers hide connectors unless asked. */
export const ROAD_LAYERS = ['roads', 'band-edges', 'selected-link', 'bands'];
export const WITHOUT_CONNECTORS: Expression = ['>', ['get', 'rank'], 0];

function linkLayers(run: MapSource): LayerSpecification[] {
  const side = run.drive_on === 'left' ? -1 : 1;
  const from = { source: 'links', 'source-layer': 'links', filter: WITHOUT_CONNECTORS };
  const layout = {
    'line-join': 'round',
    'line-cap': 'round',
    'line-sort-key': ['get', 'rank'] as Expression,
  } as const;
  const offset = byZoom((scale) => [
    'case',
    hasBand,
    ['*', side, ['+', ['/', band(scale), 2], 0.18 * scale]],
    0,
  ]);
  const outlined = (
    id: string,
    colour: string,
    shown: Expression,
    extra: number,
  ): LayerSpecification => ({
    id,
    type: 'line',
    ...from,
    layout,
    paint: {
      'line-color': colour,
      'line-offset': offset,
      'line-width': byZoom((scale) => ['case', shown, ['+', band(scale), extra], 0]),
    },
  });
  return [
    {
      id: 'roads',
      type: 'line',
      ...from,
      layout,
      paint: {
        'line-color': run.streets ? '#55626a' : ['step', ['get', 'rank'], '#cfd3d4', 4, '#b4babd'],
        'line-width': byZoom((scale) => [
          'case',
          hasBand,
          0,
          ['*', scale, ['step', ['get', 'rank'], 0.55, 4, 1, 5, 1.4]],
        ]),
      },
    },
    outlined('band-edges', '#ffffff', hasBand, 1.2),
    outlined('selected-link', INK, isSelected, 5),
    {
      id: 'bands',
      type: 'line',
      ...from,
      layout,
      paint: {
        'line-color': ['string', state('colour'), 'transparent'],
        'line-offset': offset,
        'line-width': byZoom((scale) => ['case', hasBand, band(scale), 0]),
      },
    },
  ];
}

function zoneLayers(run: MapSource): LayerSpecification[] {
  const from = { source: 'zones', 'source-layer': 'zones' };
  const land: Expression = [
    'match',
    ['get', 'area_type'],
    'cbd',
    '#e9e4d9',
    'urban',
    '#f0ece3',
    'suburban',
    '#f7f5ef',
    '#fcfcf9',
  ];
  const colour: Expression = [
    'string',
    state('colour'),
    ['case', isSelected, '#dcebf1', run.basemap ? 'transparent' : land],
  ];
  const shaded: Expression = ['to-boolean', state('colour')];
  return [
    {
      id: 'zones',
      type: 'fill',
      ...from,
      filter: isA('Polygon'),
      paint: { 'fill-color': colour, 'fill-opacity': run.basemap || run.streets ? 0.75 : 1 },
    },
    {
      id: 'zone-edges',
      type: 'line',
      ...from,
      paint: {
        'line-color': ['case', shaded, '#ffffff', '#e9e6de'],
        'line-width': run.streets ? 2 : 0.7,
      },
    },
    {
      id: 'zone-points',
      type: 'circle',
      ...from,
      filter: isA('Point'),
      paint: {
        'circle-color': colour,
        'circle-radius': ['case', shaded, 7, 2.5],
        'circle-stroke-color': ['case', isSelected, INK, '#9aa3a8'],
        'circle-stroke-width': ['case', isSelected, 2.5, 0.8],
      },
    },
  ];
}

function selectedZone(id: string, colour: string, wider: number): LayerSpecification {
  const width: Expression = ['case', ['to-boolean', state('colour')], 2.5 + wider, 1.5];
  return {
    id,
    type: 'line',
    source: 'zones',
    'source-layer': 'zones',
    layout: { 'line-join': 'round' },
    paint: { 'line-color': colour, 'line-width': ['case', isSelected, width, 0] },
  };
}

const HIDDEN = { visibility: 'none' } as const;

function parcelLayer(): LayerSpecification {
  return {
    id: 'developable',
    type: 'fill',
    source: 'developable',
    'source-layer': 'developable',
    layout: HIDDEN,
    paint: { 'fill-color': ['string', state('colour'), 'transparent'] },
  };
}

function jurisdictionLayers(): LayerSpecification[] {
  const outline = (id: string, colour: string, extra: number): LayerSpecification => ({
    id,
    type: 'line',
    source: 'jurisdictions',
    'source-layer': 'jurisdictions',
    layout: { ...HIDDEN, 'line-join': 'round' },
    paint: { 'line-color': colour, 'line-width': byZoom((scale) => 1.6 * scale ** 0.6 + extra) },
  });
  return [
    outline('jurisdiction-edges', '#ffffff', 2.4),
    outline('jurisdictions', INK, 0),
    {
      id: 'jurisdiction-totals',
      type: 'symbol',
      source: 'totals',
      layout: {
        'text-font': ['sans-serif'],
        'text-size': 14,
        'text-field': [
          'format',
          ['get', 'name'],
          {},
          '\n',
          {},
          ['get', 'total'],
          { 'font-scale': 0.88 },
        ],
        'symbol-sort-key': ['get', 'order'],
        'text-max-width': 14,
      },
      paint: { 'text-color': INK, 'text-halo-color': '#ffffff', 'text-halo-width': 3 },
    },
  ];
}

/** What someone has drawn. The points of one that is not `active` sit clear of their zone's label. */
function sketchLayers(): LayerSpecification[] {
  const source = 'sketch';
  const points = (id: string, active: boolean): LayerSpecification => ({
    id,
    type: 'circle',
    source,
    filter: ['all', isA('Point'), ['==', ['get', 'active'], active]],
    paint: {
      'circle-color': SKETCH,
      'circle-radius': active ? 5 : 6,
      'circle-stroke-color': '#ffffff',
      'circle-stroke-width': 2,
      'circle-translate': [0, active ? 0 : -22],
    },
  });
  return [
    {
      id: 'sketch-areas',
      type: 'fill',
      source,
      filter: isA('Polygon'),
      paint: { 'fill-color': SKETCH, 'fill-opacity': 0.2 },
    },
    {
      id: 'sketch-lines',
      type: 'line',
      source,
      paint: { 'line-color': SKETCH, 'line-width': ['case', ['has', 'wide'], 5, 2] },
    },
    points('sketch-corners', true),
    points('sketch-marks', false),
  ];
}

function labelLayers(run: MapSource): LayerSpecification[] {
  const paint = { 'text-color': INK, 'text-halo-color': '#ffffff', 'text-halo-width': 1.6 };
  const font = { 'text-font': ['sans-serif'], 'text-size': 11.5 };
  const links = { source: 'links', 'source-layer': 'links' };
  const places: LayerSpecification = {
    id: 'places',
    type: 'symbol',
    source: 'places',
    'source-layer': 'places',
    maxzoom: 13.5,
    layout: {
      ...font,
      'text-field': ['get', 'name'],
      'text-size': 14,
      'text-letter-spacing': 0.04,
      'text-offset': [0, -1.2],
    },
    paint: { ...paint, 'text-halo-width': 2.2 },
  };
  const named = run.layers.places ? [places] : [];
  // The last layer's labels are placed first.
  return [
    ...(run.streets ? named : []),
    {
      id: 'road-names',
      type: 'symbol',
      ...links,
      minzoom: run.streets ? 11 : 13.5,
      filter: ['all', ['has', 'name'], WITHOUT_CONNECTORS],
      layout: {
        ...font,
        'symbol-placement': 'line',
        'text-field': ['get', 'name'],
        'text-size': 11,
        'text-padding': 14,
      },
      paint: { ...paint, 'text-color': '#5c6a73' },
    },
    {
      id: 'values',
      type: 'symbol',
      source: 'labels',
      layout: {
        ...font,
        'text-field': ['get', 'text'],
        'text-rotate': ['get', 'rotation'],
        'text-offset': ['get', 'offset'],
        'text-rotation-alignment': 'map',
        'text-padding': 1,
        'symbol-sort-key': ['get', 'order'],
      },
      paint,
    },
    ...(run.streets ? [] : named),
  ];
}

/** The run's own layers, to go on top of any basemap. */
export function mapStyle(run: MapSource): StyleSpecification {
  const tiles = (layer: string): string =>
    run.archived
      ? archiveAt(new URL(`${run.tiles}/${layer}.pmtiles`, document.baseURI).href)
      : new URL(`${run.tiles}/${layer}.json`, document.baseURI).href;
  const water = { source: 'water', 'source-layer': 'water' };
  const waterLayers: LayerSpecification[] = [
    { id: 'water', type: 'fill', ...water, filter: isA('Polygon'), paint: { 'fill-color': WATER } },
    { id: 'streams', type: 'line', ...water, paint: { 'line-color': WATER, 'line-width': 1.2 } },
  ];
  // A band at the very edge of the data can spill into a tile beyond its bounds.
  const sources = Object.entries(run.layers)
    .filter(([layer]) => DRAWN.includes(layer))
    .map(([layer, { bounds }]): [string, SourceSpecification] => {
      const [west, south, east, north] = bounds ?? [0, 0, 0, 0];
      return [
        layer,
        {
          type: 'vector',
          url: tiles(layer),
          bounds: [west - 0.01, south - 0.01, east + 0.01, north + 0.01],
        },
      ];
    });
  return {
    version: 8,
    sources: {
      ...Object.fromEntries(sources),
      labels: { type: 'geojson', data: { type: 'FeatureCollection', features: [] } },
      flows: { type: 'geojson', data: { type: 'FeatureCollection', features: [] } },
      sketch: { type: 'geojson', data: { type: 'FeatureCollection', features: [] } },
      totals: { type: 'geojson', data: { type: 'FeatureCollection', features: [] } },
    },
    layers: [
      ...zoneLayers(run),
      ...(run.layers.developable ? [parcelLayer()] : []),
      ...(run.layers.water ? waterLayers : []),
      ...linkLayers(run),
      // The white edge shows it on dark shades.
      selectedZone('selected-zone-edge', '#ffffff', 3),
      selectedZone('selected-zone', INK, 0),
      ...(run.layers.transit_segments
        ? transitLayers(run.drive_on === 'left' ? -1 : 1, Boolean(run.layers.transit_lots))
        : []),
      ...sketchLayers(),
      flowLines(),
      ...labelLayers(run),
      ...districtLayers(),
      ...(run.layers.jurisdictions ? jurisdictionLayers() : []),
    ],
  };
}
