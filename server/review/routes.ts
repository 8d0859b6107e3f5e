import express, { Router } from 'express';
import { LIMITS } from '../../base/limits.js';
import { isStaff, linkOf, requireLink } from '../access.js';
import type { ServerContext } from '../context.js';
import { deskRoutes } from './desk-routes.js';
import { staffRoutes } from './staff-routes.js';

export function reviewRoutes(context: ServerContext): Router {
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
    .use(staffRoutes(context));
}
