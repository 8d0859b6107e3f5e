/** A project as staff sketch it, before it is saved as a scenario. */
import type { Feature, LineString, Position } from 'geojson';
import { useState } from 'preact/hooks';
import type { Picked, RunInfo } from '../api.js';
import { linkName } from '../format.js';
import { fetchColumn, fetchFeature } from '../results.js';
import { recalled, remember } from '../session.js';

export interface NewRoad {
  line: Position[];
  name: string;
  facility: string;
  lanes: number;
}

/** Of one direction. */
export interface LinkEdit {
  label: string;
  line: Position[];
  ids: { link: string; from: string; to: string };
  /** Without it, the link is closed. */
  set?: { lanes?: number; toll?: number };
}

export interface Sketch {
  name: string;
  roads: NewRoad[];
  edits: LinkEdit[];
  /** The road that is being drawn. */
  drawing?: Position[];
  /** The name that it was last saved under, which it may replace without asking. */
  savedAs?: string;
}

export const NO_SKETCH: Sketch = { name: '', roads: [], edits: [], savedAs: undefined };

/** It outlives a reload. */
export function useSketch(): [Sketch, (change: Partial<Sketch>) => void] {
  const [sketch, setSketch] = useState(() => recalled<Sketch>('sketch') ?? NO_SKETCH);
  const change = (part: Partial<Sketch>): void =>
    setSketch((before) => {
      const next = { ...before, ...part };
      remember('sketch', { ...next, drawing: undefined });
      return next;
    });
  return [sketch, change];
}

const lineOf = ({ geometry }: Picked): Position[] =>
  (geometry as LineString | null)?.coordinates ?? [];

/** A click on a road takes its nearer end, and so starts or finishes the new one. A click elsewhere is a bend. */
export async function afterClick(
  run: RunInfo,
  { drawing = [], roads }: Sketch,
  feature: string,
  place: Position,
): Promise<Partial<Sketch>> {
  const [layer, id] = feature.split('/');
  if (layer !== 'links')
    return drawing.length > 0
      ? { drawing: [...drawing, place.map((degrees) => +degrees.toFixed(6))] }
      : {};
  const line = lineOf(await fetchFeature(run, layer, id));
  const away = ([lon, lat]: Position): number =>
    Math.hypot((lon - place[0]) * Math.cos((lat * Math.PI) / 180), lat - place[1]);
  const [end] = [line[0], line.at(-1)!]
    .sort((a, b) => away(a) - away(b))
    .map((point) => point.slice(0, 2));
  if (drawing.length === 0 || end.join() === drawing[0].join()) return { drawing: [end] };
  const facility = run.facilities.includes('major_arterial') ? 'major_arterial' : run.facilities[0];
  return {
    drawing: undefined,
    roads: [
      ...roads,
      { line: [...drawing, end], name: `New road ${roads.length + 1}`, facility, lanes: 2 },
    ],
  };
}

/** A link, and then its reverse, if it has one. That may have another id. */
export async function directionsOf(run: RunInfo, row: number): Promise<Picked[]> {
  const [ids, from, to] = await Promise.all(
    ['link_id', 'from', 'to'].map((name) => fetchColumn(run, 'links', name)),
  );
  const reverses = [...ids.keys()].filter(
    (other) => from[other] === to[row] && to[other] === from[row],
  );
  const back = reverses.find((other) => ids[other] === ids[row]) ?? reverses.at(0);
  return Promise.all([row, back ?? []].flat().map((own) => fetchFeature(run, 'links', own)));
}

const idsOf = ({ properties: { link_id, from, to } }: Picked): LinkEdit['ids'] => ({
  link: `${link_id}`,
  from: `${from}`,
  to: `${to}`,
});

export function editOf(edits: LinkEdit[], link: Picked): LinkEdit | undefined {
  return edits.find(({ ids }) => JSON.stringify(ids) === JSON.stringify(idsOf(link)));
}

/** A change joins any earlier one of the same link. Without `set`, the links are closed. */
export function withEdit(edits: LinkEdit[], links: Picked[], set: LinkEdit['set']): LinkEdit[] {
  const earlier = links.map((link) => editOf(edits, link));
  return [
    ...edits.filter((edit) => !earlier.includes(edit)),
    ...links.map((link, l) => ({
      label: linkName(link),
      line: lineOf(link),
      ids: idsOf(link),
      set: set && { ...earlier[l]?.set, ...set },
    })),
  ];
}

export function describeEdit({ label, set }: LinkEdit): string {
  const parts = [
    !set && 'closed',
    set?.lanes !== undefined && `${set.lanes} ${set.lanes === 1 ? 'lane' : 'lanes'}`,
    set?.toll !== undefined && `toll ${set.toll}`,
  ];
  return `${label}: ${parts.filter(Boolean).join(', ')}`;
}

export function shapesOf({ roads, edits, drawing = [] }: Sketch): Feature[] {
  const feature = (geometry: Feature['geometry']): Feature => ({
    type: 'Feature',
    properties: { active: true, wide: true },
    geometry,
  });
  const lines = [...roads, ...edits, { line: drawing }]
    .map(({ line }) => line)
    .filter((line) => line.length > 0);
  return lines.flatMap((line) => [
    ...(line.length > 1 ? [feature({ type: 'LineString', coordinates: line })] : []),
    ...[line[0], line.at(-1)!].map((coordinates) => feature({ type: 'Point', coordinates })),
  ]);
}

/** What the server saves. */
export function bodyOf({ name, roads, edits }: Sketch, parent: string, replace: boolean): object {
  return {
    name,
    parent,
    add_links: roads.map((road) => ({ ...road, name: road.name || undefined })),
    change_links: edits.flatMap(({ ids, set }) => (set ? { ...ids, set } : [])),
    remove_links: edits.flatMap(({ ids, set }) => (set ? [] : ids)),
    replace,
  };
}
