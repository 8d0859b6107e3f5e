/** A jurisdiction's review on paper: one page of HTML with no scripts and no outside files. */
import { formatNumber } from '../../base/words.js';
import type { Effect } from '../review/effects.js';
import { type Figures, type Measure, MEASURES } from '../review/figures.js';
import { isLive, isUndecided, type DoubtedItem } from '../review/item.js';
import { describe, FIELDS } from '../review/proposal.js';
import { type Content, htmlTable, Markup, markup } from './html.js';
import { type MapContent, zoneMaps } from './packet-map.js';

const STYLE = new Markup(`
@page{margin:16mm 14mm}
body{font:13px/1.45 system-ui,sans-serif;color:#1d2a33;max-width:720px;margin:32px auto;padding:0 16px;print-color-adjust:exact}
h1{margin:0;font-size:24px}h2{margin:22px 0 4px;font-size:16px;break-after:avoid}p{margin:4px 0 8px}.quiet{color:#52626d}
table{border-collapse:collapse;width:100%;font-variant-numeric:tabular-nums}tr,figure,.signing{break-inside:avoid}
th,td{padding:3px 6px;text-align:right;border-bottom:1px solid #d5dbdf;vertical-align:top}
.zones td{padding:1px 4px;font-size:11px;white-space:nowrap}.zones th{padding:1px 4px}
th{font-size:11.5px;color:#52626d;vertical-align:bottom}th:first-child,td:first-child{text-align:left}
small{color:#176b87;font-weight:600}.items :is(th,td){text-align:left}.items td{overflow-wrap:anywhere}.items td:last-child{width:34%}
.items td:first-child{white-space:nowrap}.typed{white-space:pre-wrap;color:#52626d}
figure{margin:18px 0 0}figcaption{display:flex;flex-wrap:wrap;gap:2px 12px;margin-bottom:5px;font-size:12px}figcaption b{flex:1 0 100%;font-size:14px}
figcaption i{display:inline-block;width:16px;height:11px;margin-right:4px;border:1px solid #9aa3a8;vertical-align:-2px}figcaption .outline{border:2px dashed #b8420f}
svg{display:block;border:1px solid #d5dbdf}text{font-size:11px;font-weight:600;text-anchor:middle;paint-order:stroke;stroke:#fff;stroke-width:2.5px;fill:#1d2a33}
.road{font-size:9px;font-weight:400;font-style:italic;fill:#52626d}.scale{text-anchor:start;font-weight:400}
.lines{display:grid;grid-template-columns:3fr 2fr;gap:38px 24px;margin-top:40px}.lines div{border-top:1px solid;font-size:11.5px;color:#52626d}
.hint{background:#eaf3f6;padding:8px 12px;margin-bottom:20px;border-radius:6px}@media print{.hint{display:none}body{margin:0 auto;padding:0}}`);

export interface Packet {
  region: string;
  round: { name: string; due: string | null };
  review: { jurisdiction: string; county: string; signed: string | null; signed_by: string | null };
  years: number[];
  /** As the round opened, and with every live change. */
  draft: Figures;
  now: Figures;
  items: DoubtedItem[];
  effects: Effect[];
  ids: string[];
  map: Omit<MapContent, 'zones' | 'title'> & { shapes: MapContent['zones'][number]['shape'][] };
  printed: string;
}

const ANSWERS = {
  draft: 'Not submitted yet',
  submitted: 'Waiting for an answer',
  withdrawn: 'Withdrawn',
  accepted: 'Accepted',
  amended: 'Accepted with a change',
  rejected: 'Rejected',
};

const titled = (measure: Measure): string =>
  FIELDS[measure][0].toUpperCase() + FIELDS[measure].slice(1);

function withDifference(now: number, draft: number): Content {
  const change = Math.round(now) - Math.round(draft);
  return markup`${change ? markup`<small>(${change < 0 ? '−' : '+'}${formatNumber(Math.abs(change))})</small> ` : ''}${formatNumber(now)}`;
}

function changesSection({ items, effects }: Packet): Content {
  if (items.length === 0)
    return markup`<p>None have been proposed in this round. Any that were accepted earlier are in the forecast already.</p>`;
  const typed = (text: string | null): Content =>
    text ? markup`<div class="typed">${text}</div>` : '';
  return markup`<div class="items">${htmlTable(items, {
    Item: ({ id }) => id,
    'What you proposed': ({ proposed }) =>
      markup`${describe(proposed)}${typed(proposed.proposal.note)}`,
    "The agency's answer": ({ status, amended, reason, doubts }) =>
      markup`<b>${ANSWERS[status]}</b>${amended ? `: ${describe(amended)}` : ''}${typed(reason)}${doubts.map((doubt) => markup`<div><i>${doubt}</i></div>`)}`,
  })}</div>${effects.length > 0 ? markup`<h2>What they do</h2><ul>${effects.map(({ text }) => markup`<li>${text}</li>`)}</ul>` : ''}`;
}

export function packetPage(packet: Packet): string {
  const { region, round, review, years, draft, now, items, ids, map, printed } = packet;
  const [first, last] = [years[0], years.at(-1)!];
  const totals = htmlTable([...years.keys()], {
    Year: (i) => years[i],
    ...Object.fromEntries(
      MEASURES.map((measure) => [
        titled(measure),
        (i: number) => withDifference(now.totals[measure][i], draft.totals[measure][i]),
      ]),
    ),
  });
  const short = MEASURES.flatMap((measure) => {
    const missing = (now.controls[measure]?.at(-1) ?? 0) - now.totals[measure].at(-1)!;
    return missing >= 0.5 ? `${formatNumber(missing)} ${FIELDS[measure]}` : [];
  });
  const zoneColumns = MEASURES.flatMap((measure) =>
    [0, years.length - 1].map(
      (i) =>
        [
          `${titled(measure)} ${years[i]}`,
          (zone: number) =>
            withDifference(now.zones[measure][i][zone], draft.zones[measure][i][zone]),
        ] as const,
    ),
  );
  const { population } = now.zones;
  const maps = zoneMaps({
    ...map,
    title: `People added in each zone, ${first} to ${last}`,
    zones: ids.map((id, zone) => ({
      id,
      shape: map.shapes[zone],
      value: population.at(-1)![zone] - population[0][zone],
    })),
  });
  const basis = items.some(isUndecided)
    ? 'These figures include changes that the agency has not yet decided on.'
    : items.some(isLive)
      ? 'These figures include the changes that the agency accepted.'
      : '';
  return markup`<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">
<title>${review.jurisdiction}: forecast review</title><style>${STYLE}</style>
<p class="hint">To print this or save it as a PDF, press Ctrl+P (⌘P on a Mac).</p>
<h1>${review.jurisdiction}: growth forecast to ${last}</h1>
<p class="quiet">${region} · ${review.county} · ${round.name}${round.due ? `, due ${round.due}` : ''} · printed ${printed}</p>
<p>The agency plans roads and transit from this forecast. It gives ${review.jurisdiction} a total, and shares that among small areas called zones, by their free land and how easy they are to reach.</p>
<h2>Totals</h2>
<p class="quiet">${basis} A number in brackets is a difference from the agency's draft. Retail jobs are those in shops and restaurants.</p>
${totals}
${short.length > 0 ? markup`<p>The agency's total for ${last} is higher by ${short.join(' and ')}, for which there is no free land.</p>` : ''}
<h2>Changes</h2>
${changesSection(packet)}
<div class="signing"><h2>Sign-off</h2>
<p>I have reviewed the forecast for ${review.jurisdiction} with these changes and the zones that follow, and accept it for use in regional planning.</p>
${review.signed ? markup`<p><b>Signed off by ${review.signed_by!} on ${review.signed.slice(0, 10)}.</b></p>` : ''}
<div class="lines"><div>Name</div><div>Title</div><div>Signature</div><div>Date</div></div></div>
${maps}
<h2>Zones</h2>
<div class="zones">${htmlTable([...ids.keys()], { Zone: (zone) => ids[zone], ...Object.fromEntries(zoneColumns) })}</div>
</html>
`.text;
}
