/** The jurisdiction's zones, shaded by growth or by what some changes do. */
import type { Feature, FeatureCollection, Position } from 'geojson';
import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { formatted, signed } from '../format.js';
import { SKETCH } from '../map/layers.js';
import { MapView } from '../map/map-view.js';
import { Segments, Select } from '../panel/controls.js';
import { Legend } from '../panel/legend.js';
import { Notice } from '../panel/notice.js';
import { amountShading, differenceShading } from '../views/shading.js';
import type { Theme } from '../views/theme.js';
import type { Entry } from './entry.js';
import { type Desk, type Figures, type Measure, MEASURES } from './model.js';

export interface Showing {
  show: 'growth' | 'total' | 'difference';
  measure: Measure;
  year: number;
}

/** What the difference is between, and what to call it. */
export interface Compared {
  before: Figures;
  after: Figures;
  cause: string;
}

function themeOf(
  { facts: { zones, years } }: Desk,
  { before, after, cause }: Compared,
  { show, measure, year }: Showing,
): Theme {
  const [noun, step, all] = [MEASURES[measure], years.indexOf(year), after.zones[measure]];
  const from = (i: number, zone: number): number =>
    ({ total: 0, growth: all[0][zone], difference: before.zones[measure][i][zone] })[show];
  const values = all.map((own, i) => own.map((value, zone) => value - from(i, zone)));
  const { swatches, colour } =
    show === 'difference'
      ? differenceShading(values[step])
      : amountShading(values, show === 'total' ? 'None' : 'No change');
  const titles = {
    total: `${noun} in ${year}`,
    growth: `${noun} added, ${years[0]} to ${year}`,
    difference: `${noun} in ${year}: the difference ${cause}`,
  };
  const figure = (value: number): string =>
    Math.abs(value) < 0.5 ? '' : `\n${show === 'total' ? formatted(value, 0) : signed(value)}`;
  return {
    layer: 'zones',
    colours: values[step].map(colour),
    labels: values[step].map((value, zone) => `Zone ${zones[zone]}${figure(value)}`),
    labelOrder: values[step].map((value) => -Math.abs(value)),
    legend: { title: titles[show], swatches },
  };
}

function sketchOf({ items, facts }: Desk, entry?: Entry): FeatureCollection {
  const feature = (geometry: Feature['geometry'], active = false): Feature => ({
    type: 'Feature',
    properties: { active },
    geometry,
  });
  const ring = (corners: Position[], active?: boolean): Feature =>
    feature(
      corners.length > 2
        ? { type: 'Polygon', coordinates: [[...corners, corners[0]]] }
        : { type: 'LineString', coordinates: corners },
      active,
    );
  const saved = items
    .filter(({ id, status }) => status !== 'rejected' && id !== entry?.item?.id)
    .flatMap((item) => {
      const { kind, outline, zone } = item.amendment?.proposal ?? item.proposal;
      const point =
        kind === 'development' && facts.map.zone_points[facts.zones.indexOf(zone ?? '')];
      return outline ? ring(outline) : point ? feature({ type: 'Point', coordinates: point }) : [];
    });
  const corners = entry?.drawing ? entry.outline : [];
  const drawn =
    corners.length > 0
      ? [ring(corners, true), feature({ type: 'MultiPoint', coordinates: corners }, true)]
      : [];
  return { type: 'FeatureCollection', features: [...saved, ...drawn] };
}

interface Props {
  desk: Desk;
  compared: Compared;
  showing: Showing;
  zone: string;
  entry?: Entry;
  onShow: (change: Partial<Showing>) => void;
  onPick: (zone: string, place: Position) => void;
}

export function ReviewMap({
  desk,
  compared,
  showing,
  zone,
  entry,
  onShow,
  onPick,
}: Props): JSX.Element {
  const { facts, path, items } = desk;
  const [error, setError] = useState('');
  const source = useMemo(() => ({ ...facts.map, tiles: `${path}/tiles`, streets: true }), [facts]);
  const theme = useMemo(
    () => themeOf(desk, compared, showing),
    [compared.before, compared.after, showing],
  );
  const sketch = useMemo(
    () => sketchOf(desk, entry),
    [items, entry?.outline, entry?.drawing, entry?.item],
  );
  const selected = zone ? `zones/${facts.zones.indexOf(zone)}` : '';
  const hasMarks = sketch.features.length > 0;
  const swatches = hasMarks
    ? [...theme.legend.swatches, { colour: SKETCH, label: 'Your developments' }]
    : theme.legend.swatches;
  return (
    <div class={`map-side ${entry?.drawing ? 'drawing' : ''}`}>
      <MapView
        source={source}
        frame={{
          bounds: facts.map.layers.zones.bounds,
          padding: { top: 70, right: 30, bottom: 30, left: 30 },
          inAddress: false,
        }}
        shown={{ theme, sketch, selected, connectors: false }}
        events={{
          onSelect: (feature, place) =>
            onPick(facts.zones[Number(feature.split('/')[1])] ?? '', place),
          onError: setError,
        }}
      />
      <div class="card map-choices">
        <Segments
          label="Show on the map"
          options={[
            ['growth', 'Growth'],
            ['total', 'Total'],
            ['difference', 'Difference'],
          ]}
          value={showing.show}
          onChange={(show) => onShow({ show: show as Showing['show'] })}
        />
        <Select
          label="Map of"
          options={Object.entries(MEASURES)}
          value={showing.measure}
          onChange={(measure) => onShow({ measure: measure as Measure })}
        />
        <Select
          label="Map year"
          options={facts.years.map((year) => [`${year}`, `${year}`])}
          value={`${showing.year}`}
          onChange={(year) => onShow({ year: Number(year) })}
        />
      </div>
      <div class="card map-legend">
        <Legend theme={{ ...theme, legend: { ...theme.legend, swatches } }} zoom={0} />
      </div>
      {error && <Notice text={error} alert />}
    </div>
  );
}
