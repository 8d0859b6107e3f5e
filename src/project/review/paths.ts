import { join } from 'node:path';

export const storeFile = (project: string): string => join(project, 'review.sqlite');

/** Holds each round's frozen forecast. It is apart from the runs, which can be made again. */
export const roundsFolder = (project: string): string => join(project, 'review-rounds');
