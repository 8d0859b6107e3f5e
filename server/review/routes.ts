import express, { type ErrorRequestHandler, Router } from 'express';
import { InputError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { Conflict, NotFound } from '../../src/project/review/records.js';
import { isStaff, linkOf, requireLink } from '../access.js';
import { HttpError } from '../http.js';
import type { ReviewContext } from './context.js';
import { deskRoutes } from './desk-routes.js';
import { staffRoutes } from './staff-routes.js';

/** A problem with no file is in the request. One with a file is in ours, and its path is not shown. */
const explain: ErrorRequestHandler = (error, _request, _response, next) => {
  if (!(error instanceof InputError) || error.problems.some(({ file }) => file)) return next(error);
  next(
    new HttpError(
      error instanceof Conflict ? 409 : error instanceof NotFound ? 404 : 400,
      error.message,
    ),
  );
};

export function reviewRoutes(context: ReviewContext): Router {
  return Router()
    .use((_, response, next) => {
      response.set('Cache-Control', 'no-store');
      next();
    })
    .use(requireLink, express.json({ limit: LIMITS.requestBytes }))
    .get('/me', (_, response) => {
      const { id, review, name, expires } = linkOf(response)!;
      response.json({
        role: isStaff(response) ? 'staff' : 'reviewer',
        link: id,
        name,
        jurisdiction: review,
        expires,
      });
    })
    .use('/jurisdictions/:id', deskRoutes(context))
    .use(staffRoutes(context))
    .use(explain);
}
