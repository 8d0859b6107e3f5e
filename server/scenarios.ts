/** Saving and running scenarios: for staff alone. */
import { relative } from 'node:path';
import express, { Router } from 'express';
import { LIMITS } from '../base/limits.js';
import { scenarioNames } from '../src/project/settings/scenarios.js';
import { requireStaff } from './access.js';
import type { ServerContext } from './context.js';
import { HttpError, withFilesNamed } from './http.js';
import type { Runner } from './runner.js';

export function scenarioRoutes(
  { store: { project }, workers }: ServerContext,
  runner: Runner,
): Router {
  return Router()
    .use((_, response, next) => (response.set('Cache-Control', 'no-store'), next()))
    .use(requireStaff, express.json({ limit: LIMITS.requestBytes }))
    .get(
      '/',
      (_, response) =>
        void response.json({ scenarios: scenarioNames(project), run: runner.latest ?? null }),
    )
    .post('/', async (request, response) => {
      const saving = workers.run(response, 'saveSketch', project, request.body ?? {});
      response.json({
        file: await withFilesNamed(saving, (problem) => ({
          ...problem,
          file: problem.file && relative(project, problem.file),
        })),
      });
    })
    .post('/:scenario/run', ({ params: { scenario } }, response) => {
      if (!scenarioNames(project).includes(scenario))
        throw new HttpError(404, 'There is no such scenario.');
      response.status(202).json(runner.start(scenario));
    })
    .delete('/:scenario/run', async ({ params: { scenario } }, response) => {
      if (runner.latest?.scenario !== scenario)
        throw new HttpError(404, 'That scenario is not running.');
      await runner.cancel();
      response.json(runner.latest);
    });
}
