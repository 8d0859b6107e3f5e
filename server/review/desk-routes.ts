/** One jurisdiction's review, open to its own reviewer and to staff. */
import express, { type Request, type Response, Router } from 'express';
import { z } from 'zod';
import { describeProblem } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { safeFileName } from '../../base/words.js';
import { itemsTableOf } from '../../src/project/review/dashboard.js';
import { Desk, shownItem } from '../../src/project/review/desk.js';
import { historyOf, historyTable } from '../../src/project/review/history.js';
import { type Seen, submitItems, withdrawItem } from '../../src/project/review/items.js';
import { issueLink, MOST_DAYS, revokeLinks } from '../../src/project/review/links.js';
import { doubtedItems } from '../../src/project/review/preview.js';
import { Conflict, getItem } from '../../src/project/review/records.js';
import { markLooked, reopenReview, signOff } from '../../src/project/review/rounds.js';
import { parsed } from '../../src/review/ground.js';
import { DECISIONS } from '../../src/review/item.js';
import { describe, LONGEST_NOTE, typedText } from '../../src/review/proposal.js';
import { actorOf, isStaff, linkOf, refusal, requireStaff } from '../access.js';
import { HttpError, sendPage, withFilesNamed } from '../http.js';
import { addTileRoutes } from '../tiles.js';
import type { ServerContext } from '../context.js';
import { formatIn, idIn, sendFile, sendTable } from './context.js';
import { describeMap, ownMap } from './own-map.js';

const version = z.int({ error: 'must be that of the item as you last saw it' });
export const BODIES = {
  preview: z.strictObject({
    item: z.int().optional(),
    proposal: z.unknown().optional(),
    zone: z.string().optional(),
  }),
  add: z.strictObject({ proposal: z.unknown(), key: z.string().max(100).optional() }),
  edit: z.strictObject({ version, proposal: z.unknown() }),
  withdraw: z.strictObject({ version }),
  submit: z.strictObject({ items: z.array(z.object({ id: z.int(), version })) }),
  signOff: z.strictObject({
    signer: typedText(200).refine(Boolean, 'must be named'),
    stamp: z.string(),
  }),
  decide: z.strictObject({
    version,
    status: z.enum(DECISIONS),
    reason: typedText(LONGEST_NOTE),
    proposal: z.unknown().optional(),
  }),
  link: z.strictObject({ days: z.int().min(1).max(MOST_DAYS).optional() }),
};

const deskOf = (response: Response): Desk => response.locals.desk as Desk;
const seenIn = ({ params }: Request, body: { version: number }): Seen => ({
  id: idIn(params.item),
  version: body.version,
});

function readingRoutes(context: ServerContext): Router {
  const { store, runs, workers, basemap } = context;
  const routes = Router();

  routes.get('/', async (request, response) => {
    const { round, review } = deskOf(response);
    if (!isStaff(response) && !review.looked)
      await store.write((db) => markLooked(db, actorOf(request, response), review.id));
    const items = doubtedItems(await deskOf(response).case());
    response.json({ round: { ...round, folder: undefined }, review, items: items.map(shownItem) });
  });

  routes.get('/facts', async (_, response) => {
    const desk = deskOf(response);
    response.json({ ...(await desk.facts()), map: await describeMap(ownMap(desk), basemap) });
  });

  routes.post('/preview', async (request, response) => {
    const [desk, { item, proposal, zone }] = [
      deskOf(response),
      parsed(BODIES.preview, request.body ?? {}),
    ];
    if (item !== undefined) await store.read((db) => getItem(db, desk.review.id, item));
    const proposed = proposal === undefined ? undefined : await desk.ground(proposal);
    const question = {
      item,
      proposed,
      zone: zone === undefined ? undefined : await desk.zoneIndex(zone),
    };
    const preview = await workers.run(response, 'previewOf', await desk.case(), question);
    response.json({ ...preview, description: proposed && describe(proposed) });
  });

  addTileRoutes(routes, '/tiles', runs, (_, response) => Promise.resolve(ownMap(deskOf(response))));

  routes.get('/history', async (_, response) => {
    response.json(await store.read((db) => historyOf(db, { review: deskOf(response).review.id })));
  });

  routes.get('/history.:format', async ({ params }, response) => {
    const { id, jurisdiction } = deskOf(response).review;
    const entries = await store.read((db) => historyOf(db, { review: id }));
    await sendTable(
      context,
      response,
      `${jurisdiction} history`,
      params.format,
      historyTable(entries),
    );
  });

  routes.get('/items.:format', async ({ params }, response) => {
    const { id, round, jurisdiction } = deskOf(response).review;
    await sendTable(
      context,
      response,
      `${jurisdiction} changes`,
      params.format,
      await itemsTableOf(store, round, id),
    );
  });

  routes.get('/zones.:format', async ({ params }, response) => {
    const [desk, format] = [
      deskOf(response),
      formatIn(params.format, ['gpkg', 'zip', 'geojson', 'fgb', 'csv', 'xlsx']),
    ];
    const bytes = await workers.run(response, 'zonesFileOf', await desk.case(), `zones.${format}`);
    sendFile(response, `${desk.review.jurisdiction} zones.${format}`, bytes);
  });

  routes.get('/worksheet.xlsx', async (_, response) => {
    const desk = deskOf(response);
    sendFile(
      response,
      `${desk.review.jurisdiction} worksheet.xlsx`,
      await workers.run(response, 'worksheetOf', await desk.case()),
    );
  });

  routes.get('/packet.html', async (_, response) => {
    sendPage(response, await workers.run(response, 'packetOf', await deskOf(response).case()));
  });
  return routes;
}

function proposingRoutes({ store, workers }: ServerContext): Router {
  const routes = Router();

  routes.post('/items', async (request, response) => {
    const { proposal, key } = parsed(BODIES.add, request.body);
    response.json(shownItem(await deskOf(response).add(actorOf(request, response), proposal, key)));
  });

  routes.put('/items/:item', async (request, response) => {
    const body = parsed(BODIES.edit, request.body);
    response.json(
      shownItem(
        await deskOf(response).edit(
          actorOf(request, response),
          seenIn(request, body),
          body.proposal,
        ),
      ),
    );
  });

  routes.post('/items/:item/withdraw', async (request, response) => {
    const seen = seenIn(request, parsed(BODIES.withdraw, request.body));
    response.json(
      shownItem(
        await store.write((db) =>
          withdrawItem(db, actorOf(request, response), deskOf(response).review.id, seen),
        ),
      ),
    );
  });

  routes.post('/submit', async (request, response) => {
    const { items } = parsed(BODIES.submit, request.body);
    await store.write((db) =>
      submitItems(db, actorOf(request, response), deskOf(response).review.id, items),
    );
    response.json({});
  });

  routes.post('/sign-off', async (request, response) => {
    const [desk, { signer, stamp }] = [deskOf(response), parsed(BODIES.signOff, request.body)];
    const preview = await workers.run(response, 'previewOf', await desk.case());
    if (preview.stamp !== stamp)
      throw new Conflict({
        message: 'The totals have changed since you looked at them.',
        remedy: 'Look again before you sign.',
      });
    await store.write((db) =>
      signOff(db, actorOf(request, response), desk.review.id, signer, preview.after.totals),
    );
    response.json({});
  });

  routes.post(
    '/worksheet',
    express.raw({ type: () => true, limit: LIMITS.uploadBytes }),
    async (request, response) => {
      const [desk, name] = [deskOf(response), request.query.name ?? 'worksheet.xlsx'];
      if (
        typeof name !== 'string' ||
        !/\.(xlsx|xlsm|csv)$/i.test(name) ||
        !Buffer.isBuffer(request.body)
      )
        throw new HttpError(
          400,
          'Send the worksheet as an .xlsx file, or one of its sheets as .csv.',
        );
      const returned = await withFilesNamed(
        workers.run(response, 'readUpload', safeFileName(name), request.body),
      );
      // Reads the frozen forecast first, so that a fault in our own files is not shown as one in theirs.
      await workers.run(response, 'previewOf', await desk.case());
      const { proposals, warnings } = await withFilesNamed(
        workers.run(response, 'proposalsOf', await desk.case(), returned),
      );
      const { missing, ...counts } = await desk.import(actorOf(request, response), proposals);
      response.json({ ...counts, warnings: [...warnings.map(describeProblem), ...missing] });
    },
  );
  return routes;
}

function decidingRoutes({ store }: ServerContext): Router {
  const routes = Router();

  routes.post('/items/:item/decision', requireStaff, async (request, response) => {
    const body = parsed(BODIES.decide, request.body);
    response.json(
      shownItem(
        await deskOf(response).decide(
          actorOf(request, response),
          seenIn(request, body),
          body,
          body.proposal,
        ),
      ),
    );
  });

  routes.post('/reopen', requireStaff, async (request, response) => {
    await store.write((db) =>
      reopenReview(db, actorOf(request, response), deskOf(response).review.id),
    );
    response.json({});
  });

  routes.post('/link', requireStaff, async (request, response) => {
    const { days } = parsed(BODIES.link, request.body ?? {});
    response.json(
      await store.write((db) =>
        issueLink(db, actorOf(request, response), deskOf(response).review, days),
      ),
    );
  });

  routes.delete('/link', requireStaff, async (request, response) => {
    response.json({
      revoked: await store.write((db) =>
        revokeLinks(db, actorOf(request, response), deskOf(response).review),
      ),
    });
  });
  return routes;
}

/** Every route here is behind the one check, and takes its review from it. */
export function deskRoutes(context: ServerContext): Router {
  return Router({ mergeParams: true })
    .use(async (request, response, next) => {
      const { id } = request.params;
      if (!isStaff(response) && id !== `${linkOf(response)!.review}`) throw refusal(response);
      response.locals.desk = await Desk.open(context.store, idIn(id));
      next();
    })
    .use(readingRoutes(context), proposingRoutes(context), decidingRoutes(context));
}
