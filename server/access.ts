/** Who is asking, and which runs they may see. Tokens come only in the Authorization header. */
import type { Request, RequestHandler, Response } from 'express';
import type { Actor } from '../src/project/review/history.js';
import {
  hashOf,
  inDays,
  isValid,
  type Link,
  linkFor,
  newToken,
  publishedRuns,
} from '../src/project/review/links.js';
import type { ReviewStore } from '../src/project/review/store.js';
import { typedText } from '../src/review/proposal.js';
import { HttpError } from './http.js';
import type { OpenRun } from './open-run.js';
import type { RunStore } from './run-store.js';

const STARTUP_LINK_DAYS = 7;
/** The id of the staff link that `serve` prints, which is kept in memory only. */
export const STARTUP_LINK = 0;
const PROXY_HEADERS = ['forwarded', 'x-forwarded-for', 'x-forwarded-host', 'x-real-ip', 'via'];

/** The runs that one request may see. */
export interface VisibleRuns {
  names(): string[];
  open(name: string): OpenRun;
}

export function linkOf(response: Response): Link | undefined {
  return response.locals.link as Link | undefined;
}

export const isStaff = (response: Response): boolean => linkOf(response)?.review === null;

export function refusal(response: Response): HttpError {
  if (linkOf(response)) return new HttpError(403, 'Your link does not give access to this.');
  response.set('WWW-Authenticate', 'Bearer');
  return new HttpError(
    401,
    'This needs a valid link. If yours has expired or been replaced, ask the agency for a new one.',
  );
}

export const requireLink: RequestHandler = (_, response, next) =>
  next(linkOf(response) ? undefined : refusal(response));
export const requireStaff: RequestHandler = (_, response, next) =>
  next(isStaff(response) ? undefined : refusal(response));

/** Named staff links carry their own name. Everyone else says who they are in X-Name, URL-encoded. */
export function actorOf(request: Request, response: Response): Actor {
  const { id, review, name } = linkOf(response)!;
  const typed = new URLSearchParams(
    `name=${(request.get('X-Name') ?? '').replaceAll('+', '%2B')}`,
  ).get('name')!;
  const isNamed = review === null && id !== STARTUP_LINK;
  return {
    role: review === null ? 'staff' : 'reviewer',
    link: id,
    name: isNamed ? name : typedText(120).parse(typed.slice(0, 120)),
  };
}

export class Gate {
  private startup?: { hash: string; link: Link };

  /** `shared` is whether the server can be reached from other machines. */
  constructor(
    private readonly reviews: ReviewStore,
    private readonly runs: RunStore,
    private readonly shared: boolean,
  ) {}

  get startupLink(): Link | undefined {
    return this.startup?.link;
  }

  issueStartupToken(): string {
    const token = newToken();
    const link = {
      id: STARTUP_LINK,
      review: null,
      name: 'The link that the server printed',
      expires: inDays(STARTUP_LINK_DAYS),
      revoked: null,
    };
    this.startup = { hash: hashOf(token), link };
    return token;
  }

  /** A proxy on this machine brings in requests from anywhere. */
  isLocal(request: Request): boolean {
    return !this.shared && !PROXY_HEADERS.some((name) => request.headers[name] !== undefined);
  }

  readonly identify: RequestHandler = (request, response, next) => {
    const token = /^Bearer +([\w-]{20,200})$/i.exec(request.headers.authorization ?? '')?.[1];
    const found = (link?: Link): void => ((response.locals.link = link), next());
    if (!token) next();
    else if (hashOf(token) === this.startup?.hash) found([this.startup.link].find(isValid));
    else this.reviews.read((db) => linkFor(db, token)).then(found, next);
  };

  /** Those who may not see a run are not told whether it exists. */
  readonly visibleRuns = async (request: Request, response: Response): Promise<VisibleRuns> => {
    const { runs } = this;
    if (this.isLocal(request) || isStaff(response)) return runs;
    const published = await this.reviews.read(publishedRuns);
    const open = (name: string): OpenRun | undefined => {
      const run = published.has(name) && runs.names().includes(name) ? runs.open(name) : undefined;
      return run?.run.manifest.finished === published.get(name) ? run : undefined;
    };
    const refuse = (): never => {
      throw refusal(response);
    };
    return {
      open: (name) => open(name) ?? refuse(),
      names() {
        const names = runs.names().filter(open);
        return names.length > 0 ? names : refuse();
      },
    };
  };
}
