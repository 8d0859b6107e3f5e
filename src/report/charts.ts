/** The report's charts, as SVG. */
import { type Content, type Markup, markup } from './html.js';
import { fixed } from './sheets.js';

export const [MODEL, OBSERVED] = ['#176b87', '#d55e00'];

/** Round ticks from 0 that reach `largest`, at most five steps of them. */
function ticksTo(largest: number): number[] {
  const power = 10 ** Math.floor(Math.log10(largest / 5));
  const step = power * ([1, 2, 5].find((factor) => factor * power * 5 >= largest) ?? 10);
  return Array.from({ length: Math.ceil(largest / step) + 1 }, (_, i) => i * step);
}

export function key(entries: [colour: string, label: string][]): Markup {
  return markup`<p class="key">${entries.map(([colour, label]) => markup`<span><i style="background:${colour}"></i>${label}</span> `)}</p>`;
}

export function scatter(pairs: { volume: number; count: number; half?: string }[]): Markup {
  const ticks = ticksTo(
    pairs.reduce((most, { volume, count }) => Math.max(most, volume, count), 1),
  );
  const [x, y] = [
    (v: number): number => 70 + (370 * v) / ticks.at(-1)!,
    (v: number): number => 380 - (370 * v) / ticks.at(-1)!,
  ];
  const grid = ticks.map(
    (v) => markup`<path d="M70 ${y(v)}H440M${x(v)} 10V380" stroke="#e1e6e9"/>
<text x="64" y="${y(v) + 4}" text-anchor="end">${fixed(v)}</text><text x="${x(v)}" y="396" text-anchor="middle">${fixed(v)}</text>`,
  );
  const dots = pairs.map(
    ({ volume, count, half }) =>
      markup`<circle cx="${x(count).toFixed(1)}" cy="${y(volume).toFixed(1)}" r="2.5" fill="${half === 'held_out' ? OBSERVED : MODEL}"/>`,
  );
  return markup`<figure class="scatter"><svg viewBox="0 0 470 420" role="img" aria-label="Model volume against count">${grid}
<path d="M70 380L440 10" stroke="#52626d"/><g fill-opacity=".55">${dots}</g>
<text x="255" y="415" text-anchor="middle">Count, vehicles a day</text>
<text transform="translate(12 195) rotate(-90)" text-anchor="middle">Model, vehicles a day</text></svg>
${
  pairs.some(({ half }) => half)
    ? key([
        [MODEL, 'Fitted'],
        [OBSERVED, 'Held out'],
      ])
    : ''
}</figure>`;
}

export interface Bin {
  from: number;
  to: number | null;
  model: number;
  observed?: number;
}

/** Shares for each unit of length, so that uneven bins compare. The thin tail is cut off. */
export function lengthChart(caption: string, unit: string, all: Bin[]): Content {
  const beyond = (first: number): number =>
    Math.max(
      ...(['model', 'observed'] as const).map((side) =>
        all.slice(first).reduce((total, bin) => total + (bin[side] ?? 0), 0),
      ),
    );
  const bins = all
    .filter((_, b) => b < 2 || beyond(b) > 0.015)
    .map((bin, b) => ({ ...bin, to: bin.to ?? 2 * bin.from - all[b - 1].from }));
  const height = ({ from, to }: (typeof bins)[number], share = 0): number =>
    (100 * share) / (to - from);
  const [across, up] = [
    ticksTo(bins.at(-1)!.to),
    ticksTo(
      Math.max(...bins.flatMap((bin) => [height(bin, bin.model), height(bin, bin.observed)]), 0.1),
    ),
  ];
  const [x, y] = [
    (v: number): string => (32 + (218 * v) / across.at(-1)!).toFixed(1),
    (v: number): string => (120 - (112 * v) / up.at(-1)!).toFixed(1),
  ];
  const steps = (side: 'model' | 'observed'): string =>
    bins.map((bin) => `L${x(bin.from)} ${y(height(bin, bin[side]))}H${x(bin.to)}`).join('');
  return markup`<figure><figcaption>${caption}</figcaption><svg viewBox="0 0 262 152" role="img" aria-label="${caption}">
${up.map((v) => markup`<path d="M32 ${y(v)}H250" stroke="#e1e6e9"/><text x="28" y="${Number(y(v)) + 3}" text-anchor="end">${+v.toFixed(2)}%</text>`)}
${across.map((v) => markup`<text x="${x(v)}" y="134" text-anchor="middle">${+v.toFixed(2)}</text>`)}<text x="141" y="149" text-anchor="middle">${unit}</text>
<path d="M32 120${steps('model')}V120Z" fill="${MODEL}" fill-opacity=".55"/>
${all[0].observed === undefined ? '' : markup`<path d="M${steps('observed').slice(1)}" fill="none" stroke="${OBSERVED}" stroke-width="1.8"/>`}</svg></figure>`;
}
