/** The roads as a printable map. */
import type { Position } from 'geojson';
import { boundsOf } from '../../geo/layer.js';
import { localPlane } from '../../geo/measure.js';
import { grouped } from '../core/ids.js';
import { type DistanceUnit, METRES_IN } from '../core/units.js';
import { key } from './charts.js';
import { type Content, markup } from './html.js';
import { fixed } from './sheets.js';

export interface Band {
  shape?: Position[];
  /** Its width. */
  amount: number;
  /** Its colour. */
  value: number;
}

/** Each class is for values under its limit. */
export type Classes = [limit: number, colour: string, label: string][];

export const CONGESTION: Classes = [
  [0.5, '#5b9db5', 'V/C under 0.5'],
  [0.7, '#f0c04a', '0.5 to 0.7'],
  [0.85, '#ee8a2e', '0.7 to 0.85'],
  [1, '#cf3a27', '0.85 to 1'],
  [Infinity, '#5e0f4e', '1 and over'],
];
export const ERRORS: Classes = [
  [0.6, '#1f5b99', 'Over 40% too low'],
  [0.85, '#74add1', '15% to 40% too low'],
  [1.15, '#77756e', 'Within 15%'],
  [1.4, '#f4a259', '15% to 40% too high'],
  [Infinity, '#b8420f', 'Over 40% too high'],
];

const [WIDTH, MOST_HEIGHT, MARGIN, WIDEST] = [820, 700, 24, 6];

/** `backdrop` is drawn faintly beneath. `side` is 1 where traffic keeps right. */
export function roadMap(
  caption: string,
  bands: Band[],
  backdrop: Band[],
  classes: Classes,
  units: DistanceUnit,
  side: number,
): Content {
  const placed = (some: Band[]): Required<Band>[] =>
    some.filter((band): band is Required<Band> => Boolean(band.shape));
  const bounds = boundsOf(
    placed(bands).map(({ shape }) => ({ type: 'LineString', coordinates: shape })),
  );
  if (!bounds) return markup`<p>The network has no coordinates, so there is no map.</p>`;
  const flatten = localPlane((bounds[1] + bounds[3]) / 2);
  const [[west, south], [east, north]] = [bounds.slice(0, 2), bounds.slice(2)].map(flatten);
  const scale = Math.min(
    (WIDTH - 2 * MARGIN) / (east - west || 1),
    (MOST_HEIGHT - 2 * MARGIN) / (north - south || 1),
  );
  const [left, height] = [
    (WIDTH - scale * (east - west)) / 2,
    Math.ceil(scale * (north - south) + 2 * MARGIN),
  ];
  const pathOf = ({ shape }: Required<Band>, offset: number): string => {
    const points = shape
      .map(flatten)
      .map(([x, y]) => [left + scale * (x - west), MARGIN + scale * (north - y)]);
    const [dx, dy] = [0, 1].map((axis) => points.at(-1)![axis] - points[0][axis]);
    const shift = (side * offset) / (Math.hypot(dx, dy) || 1);
    return `M${[...new Set(points.map(([x, y]) => `${(x - shift * dy).toFixed(1)} ${(y + shift * dx).toFixed(1)}`))].join(' ')}`;
  };
  const [drawn, largest] = [
    placed(bands).sort((a, b) => a.amount - b.amount),
    bands.reduce((most, { amount }) => Math.max(most, amount), 1),
  ];
  const least = backdrop.length > 0 ? 2 : 0.4;
  const styleOf = ({ amount, value }: Band): string =>
    `${Math.round(5 * (least + ((WIDEST - least) * amount) / largest)) / 5} ${(classes.find(([limit]) => !(value >= limit)) ?? classes.at(-1)!)[1]}`;
  const paths = [...grouped(drawn.keys(), drawn.map(styleOf))].map(([style, own]) => {
    const [width, colour] = style.split(' ');
    return markup`<path stroke="${colour}" stroke-width="${width}" d="${own.map((band) => pathOf(drawn[band], Number(width) / 2)).join('')}"/>`;
  });
  const pixels = scale * METRES_IN[units === 'km' ? 'kilometres' : 'miles'];
  const length = [100, 50, 20, 10, 5, 2, 1, 0.5, 0.2].find((own) => own * pixels < 150) ?? 0.1;
  return markup`<figure class="map"><figcaption>${caption} The widest is ${fixed(largest)} vehicles a day.</figcaption>
<svg viewBox="0 0 ${WIDTH} ${height}" role="img" aria-label="${caption}"><g fill="none" stroke-linecap="round" stroke-linejoin="round">
<path stroke="#d5dadd" stroke-width=".6" d="${placed(backdrop)
    .map((band) => pathOf(band, 0))
    .join('')}"/>${paths}
<path stroke="#1d2a33" d="M8 ${height - 12}v4h${(length * pixels).toFixed(1)}v-4"/></g><text x="${(length * pixels + 14).toFixed(0)}" y="${height - 7}">${length} ${units === 'km' ? 'km' : 'mi'}</text></svg>
${key(classes.map(([, colour, label]) => [colour, label]))}</figure>`;
}
