/** Rounds, links and publishing: for staff alone. */
import { relative } from 'node:path';
import { Router } from 'express';
import { z } from 'zod';
import { describeProblem, InputError, type Problem } from '../../base/errors.js';
import { dashboardOf, itemsTableOf } from '../../src/project/review/dashboard.js';
import { shownItem } from '../../src/project/review/desk.js';
import { historyOf, historyTable, record } from '../../src/project/review/history.js';
import {
  issueLink,
  isValid,
  linksOf,
  MOST_DAYS,
  publishedRuns,
  revokeLinks,
  setPublished,
} from '../../src/project/review/links.js';
import { allRounds, getRound, now } from '../../src/project/review/records.js';
import type { RoundDetails } from '../../src/project/review/open-round.js';
import { closeRound } from '../../src/project/review/rounds.js';
import { forecastRunName, Run } from '../../src/project/run-folder.js';
import { scenarioNames } from '../../src/project/settings/scenarios.js';
import { parsed } from '../../src/review/ground.js';
import { typedText } from '../../src/review/proposal.js';
import { actorOf, requireStaff, STARTUP_LINK } from '../access.js';
import type { ServerContext } from '../context.js';
import { withFilesNamed } from '../http.js';
import { idIn, sendTable } from './context.js';

export const staffLink = z.strictObject({
  name: typedText(120).refine(Boolean, 'must be given'),
  days: z.int().min(1).max(MOST_DAYS).optional(),
});

function roundRoutes(context: ServerContext): Router {
  const { store, runs, workers } = context;
  const { project } = store;
  const inProject = (problem: Problem): Problem => ({
    ...problem,
    file: problem.file && relative(project, problem.file),
  });
  const routes = Router();

  routes.get('/rounds', async (_, response) => {
    response.json({ rounds: await store.read(allRounds), scenarios: scenarioNames(project) });
  });

  routes.post('/rounds', async (request, response) => {
    const opening = workers.run(
      response,
      'openRound',
      project,
      actorOf(request, response),
      (request.body ?? {}) as RoundDetails,
    );
    const { warnings, ...opened } = await withFilesNamed(opening, inProject);
    response.json({ ...opened, warnings: warnings.map(inProject).map(describeProblem) });
  });

  routes.get('/rounds/:round', async ({ params }, response) => {
    const { items, ...dashboard } = await dashboardOf(store, idIn(params.round), (...args) =>
      workers.run(response, 'totalsWith', ...args),
    );
    const name = forecastRunName(dashboard.round.scenario);
    const run = runs.names().includes(name) ? runs.open(name).run : undefined;
    response.json({
      ...dashboard,
      items: items.map(({ jurisdiction, item }) => ({ jurisdiction, ...shownItem(item) })),
      forecast: run
        ? { run: name, finished: run.manifest.finished, stale: await run.missesDecisions(project) }
        : null,
    });
  });

  routes.post('/rounds/:round/close', async (request, response) => {
    await store.write((db) =>
      closeRound(db, actorOf(request, response), idIn(request.params.round)),
    );
    response.json({});
  });

  routes.post('/rounds/:round/forecast', async ({ params }, response) => {
    const { scenario } = await store.read((db) => getRound(db, idIn(params.round)));
    const { warnings } = await withFilesNamed(
      workers.run(response, 'forecast', project, { scenario, runs: runs.folder }),
      inProject,
    );
    response.json({ run: forecastRunName(scenario), warnings: warnings.map(describeProblem) });
  });

  routes.get('/rounds/:round/items.:format', async ({ params }, response) => {
    await sendTable(
      context,
      response,
      `round ${idIn(params.round)} changes`,
      params.format,
      await itemsTableOf(store, idIn(params.round)),
    );
  });

  routes.get('/rounds/:round/history.:format', async ({ params }, response) => {
    const entries = await store.read((db) =>
      historyOf(db, { round: getRound(db, idIn(params.round)).id }),
    );
    await sendTable(
      context,
      response,
      `round ${idIn(params.round)} history`,
      params.format,
      historyTable(entries),
    );
  });
  return routes;
}

function accessRoutes({ store, runs, gate }: ServerContext): Router {
  const routes = Router();

  routes.get('/access', async (_, response) => {
    const [links, published] = await store.read(
      (db) => [linksOf(db, null), publishedRuns(db)] as const,
    );
    const described = runs.names().flatMap((name) => {
      try {
        return {
          name,
          published: published.get(name) === new Run(runs.folder, name).manifest.finished,
        };
      } catch (error) {
        if (error instanceof InputError) return [];
        throw error;
      }
    });
    response.json({
      staff: [gate.startupLink ?? [], links].flat().filter(isValid),
      runs: described,
    });
  });

  routes.post('/staff-links', async (request, response) => {
    const { name, days } = parsed(staffLink, request.body);
    response.json(await store.write((db) => issueLink(db, actorOf(request, response), name, days)));
  });

  routes.delete('/staff-links/:link', async (request, response) => {
    const [id, actor, startup] = [
      idIn(request.params.link),
      actorOf(request, response),
      gate.startupLink,
    ];
    await store.write((db) => {
      const link = linksOf(db, null).find((own) => own.id === id && !own.revoked);
      if (link) revokeLinks(db, actor, link.name);
      if (id !== STARTUP_LINK || !startup) return;
      startup.revoked = now();
      record(db, actor, { action: 'revoked a link', before: { link: id, for: startup.name } });
    });
    response.json({});
  });

  routes.put('/published/:run', async (request, response) => {
    const { name, manifest } = runs.open(request.params.run).run;
    await store.write((db) =>
      setPublished(db, actorOf(request, response), name, manifest.finished),
    );
    response.json({});
  });

  routes.delete('/published/:run', async (request, response) => {
    await store.write((db) => setPublished(db, actorOf(request, response), request.params.run));
    response.json({});
  });
  return routes;
}

export function staffRoutes(context: ServerContext): Router {
  return Router().use(requireStaff, roundRoutes(context), accessRoutes(context));
}
