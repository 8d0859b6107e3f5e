/** A jurisdiction's zones as printable maps, with close-ups wherever zones are too small to number. */
import type { Geometry, Position } from 'geojson';
import { formatNumber } from '../../base/words.js';
import { boundsOf, linesOf } from '../../geo/layer.js';
import { innerPoint, localPlane } from '../../geo/measure.js';
import { type Content, type Markup, markup } from './html.js';

const [WIDTH, HEIGHT, MARGIN] = [700, 500, 14];
const MOST_CLOSE_UPS = 12;
const RAMP = ['#f6f8d5', '#cfe8b6', '#8fcfb6', '#4bb0c0', '#5b8fcb'];
const [NONE, LOSS] = ['#f1f0ec', '#e9a676'];

export interface MapContent {
  zones: { id: string; shape: Geometry | null; value: number }[];
  roads: { name: string | null; rank: number; shape: Geometry | null }[];
  water: (Geometry | null)[];
  /** Proposed developments. */
  outlines: Position[][];
  title: string;
  metric: boolean;
}

type Point = [number, number];

/** What a map shows: its middle, in metres, and its pixels a metre. */
interface View {
  centre: Point;
  scale: number;
}

/** Hands out room for labels, first come first served. */
class Labels {
  private readonly taken: [x: number, y: number, halfWidth: number, halfHeight: number][] = [];

  claim([x, y]: Point, width: number, height: number): boolean {
    const [w, h] = [width / 2, height / 2];
    const inside = x > w && x < WIDTH - w && y > h && y < HEIGHT - h;
    const free = this.taken.every(
      (box) => Math.abs(box[0] - x) > box[2] + w || Math.abs(box[1] - y) > box[3] + h,
    );
    return inside && free && this.taken.push([x, y, w, h]) > 0;
  }
}

function classesOf(values: number[]): {
  colour: (value: number) => string;
  swatches: [string, string][];
} {
  const gains = values.filter((value) => value >= 0.5).sort((a, b) => a - b);
  const cuts = RAMP.slice(1).map((_, i) =>
    Number(gains[Math.floor(((i + 1) * gains.length) / RAMP.length)]?.toPrecision(1)),
  );
  const limits = [...new Set(cuts)].filter(
    (limit) => limit > gains[0] && limit > 1 && limit <= gains.at(-1)!,
  );
  const colour = (value: number): string =>
    value <= -0.5
      ? LOSS
      : value < 0.5
        ? NONE
        : RAMP[limits.filter((limit) => value >= limit).length];
  const ranges = [1, ...limits].map((from, i): [string, string] => [
    RAMP[i],
    i < limits.length
      ? `${formatNumber(from)} to ${formatNumber(limits[i])}`
      : `${formatNumber(from)} or more`,
  ]);
  const used = new Set(values.map(colour));
  const all: [string, string][] = [[LOSS, 'A loss'], [NONE, 'None'], ...ranges];
  return { colour, swatches: all.filter(([own]) => used.has(own)) };
}

function scaleBar({ scale }: View, metric: boolean): Markup {
  const pixels = scale * (metric ? 1000 : 1609.344);
  const power = 10 ** Math.floor(Math.log10(140 / pixels));
  const length = [5, 2, 1].map((factor) => factor * power).find((own) => own * pixels <= 140)!;
  const unit = metric ? 'km' : length === 1 ? 'mile' : 'miles';
  return markup`<path d="M12 ${HEIGHT - 14}v4h${(length * pixels).toFixed(1)}v-4" fill="none" stroke="#1d2a33"/>
<text x="14" y="${HEIGHT - 16}" class="scale">${formatNumber(length, 3)} ${unit} · north is up</text>`;
}

/** The map, and the zones that got their number on it. `order` lists those to number first. */
function drawn(
  content: MapContent,
  view: View,
  metres: (point: Position) => Point,
  order: number[],
): { svg: Markup; numbered: number[] } {
  const pixel = (position: Position): Point => {
    const [x, y] = metres(position);
    return [
      WIDTH / 2 + (x - view.centre[0]) * view.scale,
      HEIGHT / 2 - (y - view.centre[1]) * view.scale,
    ];
  };
  const path = (lines: Position[][]): string =>
    lines
      .map((line) => line.map(pixel))
      .filter((line) =>
        [WIDTH, HEIGHT].every(
          (size, axis) => line.some((p) => p[axis] > 0) && line.some((p) => p[axis] < size),
        ),
      )
      .map((line) => `M${line.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join('L')}`)
      .join('');
  const { zones, roads, water, outlines } = content;
  const { colour } = classesOf(zones.map(({ value }) => value));
  const labels = new Labels();
  const spot = (zone: number): Point => pixel(innerPoint(zones[zone].shape!));
  const numbered = order.filter((zone) =>
    labels.claim(spot(zone), 6.4 * zones[zone].id.length + 5, 13),
  );
  const named = new Set<string>();
  const roadNames = roads
    .toSorted((a, b) => b.rank - a.rank)
    .flatMap(({ name, rank, shape }) => {
      const line = linesOf(shape)[0]?.map(pixel);
      if (!name || rank < 3 || !line || named.has(name) || named.size >= 14) return [];
      const [[ax, ay], [bx, by]] = [
        line[(line.length - 1) >> 1],
        line[((line.length - 1) >> 1) + 1],
      ];
      const [x, y, angle, length] = [
        (ax + bx) / 2,
        (ay + by) / 2,
        Math.atan((by - ay) / (bx - ax)) || 0,
        4.8 * name.length,
      ];
      if (
        !labels.claim([x, y], length * Math.cos(angle) + 9, length * Math.abs(Math.sin(angle)) + 9)
      )
        return [];
      named.add(name);
      return markup`<text class="road" transform="translate(${x.toFixed()} ${y.toFixed()}) rotate(${((180 * angle) / Math.PI).toFixed()})" y="3">${name}</text>`;
    });
  const roadsOf = (major: boolean): string =>
    path(
      roads
        .filter(({ rank }) => rank > 0 && rank >= 4 === major)
        .flatMap(({ shape }) => linesOf(shape)),
    );
  const waterOf = (isArea: boolean): string =>
    path(water.filter((shape) => shape?.type.endsWith('Polygon') === isArea).flatMap(linesOf));
  const zonePaths = zones.map(({ shape }) => path(linesOf(shape)));
  const svg = markup`<svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${content.title}" fill-rule="evenodd" stroke-linejoin="round">
${zonePaths.map((d, zone) => (d ? markup`<path d="${d}" fill="${colour(zones[zone].value)}"/>` : ''))}
<path d="${waterOf(true)}" fill="#cfe2ea"/><path d="${waterOf(false)}" fill="none" stroke="#bcd6e2"/>
<g fill="none" stroke="#7f8a90" stroke-opacity=".45"><path d="${roadsOf(false)}" stroke-width=".6"/><path d="${roadsOf(true)}" stroke-width="2"/></g>
<path d="${zonePaths.join('')}" fill="none" stroke="#1d2a33" stroke-width=".8"/>
<path d="${path(outlines.map((ring) => [...ring, ring[0]]))}" fill="none" stroke="#b8420f" stroke-width="2" stroke-dasharray="4 2"/>
${roadNames}${numbered.map((zone) => markup`<text x="${spot(zone)[0].toFixed()}" y="${(spot(zone)[1] + 4).toFixed()}">${zones[zone].id}</text>`)}
${scaleBar(view, content.metric)}</svg>`;
  return { svg, numbered };
}

export function zoneMaps(content: MapContent): Content {
  const { zones, title, outlines } = content;
  const bounds = boundsOf(zones.map(({ shape }) => shape));
  if (!bounds) return markup`<p>The zones have no shapes, so there is no map.</p>`;
  const metres = localPlane((bounds[1] + bounds[3]) / 2);
  const [low, high] = [metres(bounds.slice(0, 2)), metres(bounds.slice(2))];
  const whole: View = {
    centre: [(low[0] + high[0]) / 2, (low[1] + high[1]) / 2],
    scale: Math.min(
      (WIDTH - 2 * MARGIN) / (high[0] - low[0]),
      (HEIGHT - 4 * MARGIN) / (high[1] - low[1]),
      1,
    ),
  };
  const centres = zones.map(({ shape }) => shape && metres(innerPoint(shape)));
  const all = [...zones.keys()].filter((zone) => centres[zone]);
  const apart = (a: number, b: number): number =>
    Math.hypot(centres[a]![0] - centres[b]![0], centres[a]![1] - centres[b]![1]);
  const maps = [drawn(content, whole, metres, all)];
  const left = (): number[] =>
    all.filter((zone) => !maps.some(({ numbered }) => numbered.includes(zone)));
  for (let wanted = left(); wanted.length > 0 && maps.length <= MOST_CLOSE_UPS; wanted = left()) {
    const gaps = wanted
      .map((zone) =>
        Math.min(...all.map((other) => (other === zone ? Infinity : apart(zone, other)))),
      )
      .sort((a, b) => a - b);
    const scale = Math.min(Math.max(34 / gaps[gaps.length >> 2], 2 * whole.scale), 2);
    const near = (zone: number): number[] =>
      wanted.filter((other) => apart(zone, other) * scale < HEIGHT / 2 - MARGIN);
    const middle = wanted.reduce((best, zone) =>
      near(zone).length > near(best).length ? zone : best,
    );
    const order = new Set([middle, ...wanted, ...all]);
    maps.push(drawn(content, { centre: centres[middle]!, scale }, metres, [...order]));
  }
  const swatches = classesOf(zones.map(({ value }) => value)).swatches.map(
    ([colour, label]) => markup`<span><i style="background:${colour}"></i>${label}</span>`,
  );
  const drawnNote =
    outlines.length > 0
      ? markup`<span><i class="outline"></i>A development that you drew</span>`
      : '';
  return maps.map(
    ({ svg }, i) =>
      markup`<figure><figcaption><b>${title}${i > 0 ? `: close-up ${i}` : ''}</b>${swatches}${drawnNote}</figcaption>${svg}</figure>`,
  );
}
