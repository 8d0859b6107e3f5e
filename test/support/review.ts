import { serve } from '../../server/server.js';
import { Desk } from '../../src/project/review/desk.js';
import { submitItems } from '../../src/project/review/items.js';
import { openRound } from '../../src/project/review/open-round.js';
import { previewOf } from '../../src/project/review/preview.js';
import { ReviewStore } from '../../src/project/review/store.js';
import { growingVillage } from './land-use.js';

export const STAFF = { role: 'staff', name: 'Staff' };
export const PLANNER = { role: 'reviewer', name: 'Planner' };
export const AWKWARD = `=SUM(A1) <script>window.ran = 1</script> "double" 'single' & é; DROP TABLE items; --`;

export const homes = (size, rest = {}) => ({
  kind: 'development',
  zone: '42',
  use: 'residential',
  unit: 'dwellings',
  size,
  year: 2030,
  ...rest,
});
export const total = (value, rest = {}) => ({
  kind: 'total',
  activity: 'population',
  year: 2030,
  value,
  ...rest,
});
export const correction = (zone, field, value) => ({ kind: 'correction', zone, field, value });

/**
 * A round on the growing village.
 *
 *   People    zones      2020   2025   2030
 *   Lowby     5, 42       800    800  1,200    zone 5 has 700 in 300 homes, and 42 has 100 in 50
 *   Upton     700       3,000  3,500  4,000
 */
export async function reviewed(folder = growingVillage()) {
  const store = new ReviewStore(folder);
  const { round, links } = await openRound(folder, STAFF, {});
  const town = async (name) => {
    const { review: id, token } = links.find((link) => link.name === name);
    const desk = await Desk.open(store, id);
    const submit = async (proposal) => {
      const item = await desk.add(PLANNER, proposal);
      await store.write((db) => submitItems(db, PLANNER, id, [item]));
      return { ...item, version: item.version + 1 };
    };
    return {
      id,
      token,
      desk,
      submit,
      path: `/api/review/jurisdictions/${id}`,
      accept: async (proposal) =>
        desk.decide(STAFF, await submit(proposal), { status: 'accepted', reason: '' }),
      async preview(proposal?) {
        const preview = await previewOf(await desk.case(), {
          proposed: proposal && (await desk.ground(proposal)),
        });
        return { ...preview, text: preview.effects.map(({ text }) => text).join('\n') };
      },
    };
  };
  return { folder, store, round, lowby: await town('Lowby'), upton: await town('Upton') };
}

export const tokenIn = (link) => link.split('#token=')[1];

export function caller(url, token?) {
  return async (method, path, body?, headers = {}) => {
    const isRaw = body instanceof Uint8Array;
    const response = await fetch(url + path, {
      method,
      headers: {
        ...(token && { authorization: `Bearer ${token}` }),
        ...(body && !isRaw && { 'content-type': 'application/json' }),
        ...headers,
      },
      body: isRaw ? body : body && JSON.stringify(body),
    });
    const bytes = Buffer.from(await response.arrayBuffer());
    const isJson = response.headers.get('content-type')?.includes('json') && bytes.length > 0;
    return {
      status: response.status,
      headers: response.headers,
      bytes,
      json: isJson ? JSON.parse(bytes) : undefined,
    };
  };
}

export async function served(options = {}) {
  const round = await reviewed();
  const server = await serve(round.folder, { port: 0, ...options });
  const as = (token?) => caller(server.url, token);
  return { ...round, server, as, staff: as(tokenIn(server.staffUrl)) };
}

/** Every row of every table. */
export const contentsOf = (store) =>
  store.read((db) =>
    Object.fromEntries(
      db
        .all("SELECT name FROM sqlite_schema WHERE type = 'table'")
        .map(({ name }) => [name, db.all(`SELECT * FROM ${name}`)]),
    ),
  );
