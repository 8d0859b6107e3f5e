/** The map as it stands, as a PNG with its title, legend and scale. */
import type { Map as MapLibre } from 'maplibre-gl';
import { formatted } from '../format.js';
import { legendSamples, type Theme } from '../views/theme.js';
import { bandScale, INK } from './expressions.js';

const [MARGIN, PADDING, ROW, KEY_WIDTH] = [14, 14, 20, 34];
const FONT = 'Inter, system-ui, sans-serif';

interface Row {
  text: string;
  font: string;
  /** Draws its key, about a point. */
  key?: (x: number, y: number) => void;
}

function rowsOf(
  pen: CanvasRenderingContext2D,
  titles: string[],
  { legend, layer, flows }: Theme,
  zoom: number,
): Row[] {
  const heading = (text: string): Row[] => (text ? [{ text, font: `600 12px ${FONT}` }] : []);
  const entry = (text: string, key: Row['key']): Row => ({ text, font: `12.5px ${FONT}`, key });
  const bar =
    (colour: string, height: number) =>
    (x: number, y: number): void => {
      pen.fillStyle = colour;
      pen.fillRect(x - 13, y - height / 2, 26, height);
    };
  const ring =
    (radius: number) =>
    (x: number, y: number): void => {
      pen.beginPath();
      pen.arc(x, y, radius, 0, 2 * Math.PI);
      pen.stroke();
    };
  const { title, swatches, bands, circles } = legend;
  return [
    { text: titles[0], font: `600 16px ${FONT}` },
    ...titles.slice(1).map((text) => ({ text, font: `13px ${FONT}` })),
    ...heading(title),
    ...swatches.map(({ colour, label }) => entry(label, bar(colour, layer === 'zones' ? 14 : 6))),
    ...(bands
      ? [
          ...heading(bands.title),
          ...legendSamples(bands.largest).map((value) =>
            entry(
              formatted(value),
              bar(flows ? '#b23a4899' : '#7d8b94', value * bands.pixelsPerUnit * bandScale(zoom)),
            ),
          ),
        ]
      : []),
    ...(circles
      ? [
          ...heading(circles.title),
          ...legendSamples(circles.largest).map((value) =>
            entry(
              formatted(value),
              ring(circles.radius * Math.sqrt(value / circles.largest) * bandScale(zoom) ** 0.6),
            ),
          ),
        ]
      : []),
  ];
}

export async function pictureOf(
  map: MapLibre,
  titles: string[],
  theme: Theme,
  units: string,
): Promise<Blob> {
  const source = map.getCanvas();
  const canvas = Object.assign(document.createElement('canvas'), {
    width: source.width,
    height: source.height,
  });
  const [pen, { clientWidth: width, clientHeight: height }] = [canvas.getContext('2d')!, source];
  pen.fillStyle = '#e9ebe8';
  pen.fillRect(0, 0, canvas.width, canvas.height);
  // WebGL's picture can be read only just after it is drawn.
  await new Promise<void>((resolve) => {
    void map.once('render', () => resolve(pen.drawImage(source, 0, 0)));
    map.triggerRepaint();
  });
  pen.scale(canvas.width / width, canvas.width / width);
  Object.assign(pen, { textBaseline: 'middle', strokeStyle: INK });

  const rows = rowsOf(pen, titles, theme, map.getZoom());
  const widest = Math.max(
    190,
    ...rows.map(
      ({ text, font, key }) => (
        (pen.font = font),
        pen.measureText(text).width + (key ? KEY_WIDTH : 0)
      ),
    ),
  );
  const left = MARGIN + PADDING;
  pen.fillStyle = '#ffffff';
  pen.beginPath();
  pen.roundRect(MARGIN, MARGIN, widest + 2 * PADDING, ROW * (rows.length + 1.5) + 2 * PADDING, 10);
  pen.fill();
  rows.forEach(({ text, font, key }, row) => {
    const y = left + ROW * (row + 0.5);
    key?.(left + 13, y);
    Object.assign(pen, { font, fillStyle: INK }).fillText(text, left + (key ? KEY_WIDTH : 0), y);
  });

  const perPixel =
    map.unproject([0, height / 2]).distanceTo(map.unproject([100, height / 2])) /
    100 /
    (units === 'km' ? 1000 : 1609.344);
  const [length, y] = [legendSamples(130 * perPixel).at(-1)!, left + ROW * (rows.length + 1)];
  pen.stroke(new Path2D(`M${left} ${y - 4}v7h${length / perPixel}v-7`));
  pen.font = `12px ${FONT}`;
  pen.fillText(
    `${formatted(length)} ${units === 'km' ? 'km' : 'mi'}`,
    left + length / perPixel + 6,
    y,
  );
  // A basemap's terms ask for its credit.
  const credit =
    map.getContainer().querySelector('.maplibregl-ctrl-attrib-inner')?.textContent ?? '';
  pen.fillText(credit, width - MARGIN - pen.measureText(credit).width, height - MARGIN);
  return new Promise((resolve) => canvas.toBlob((blob) => resolve(blob!)));
}
