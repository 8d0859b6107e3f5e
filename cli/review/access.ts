/** The commands that say who may see what. */
import { counted, nameKey, quoted, suggestion } from '../../base/words.js';
import type { Actor } from '../../src/project/review/history.js';
import {
  type Issued,
  issueLink,
  linkAddress,
  linksOf,
  publishedRuns,
  revokeLinks,
  setPublished,
} from '../../src/project/review/links.js';
import { allRounds, type Review, reviewsIn } from '../../src/project/review/records.js';
import { Run, runsFolder } from '../../src/project/run-folder.js';
import { day, refuse, type Context } from './context.js';

function printLink(context: Context, role: Actor['role'], { name, token, expires }: Issued): void {
  const link = linkAddress(context.flags.url, role, token);
  context.terminal.result({ name, link, expires }, link);
  context.terminal.note(
    `It lasts until ${day(expires)}. Any earlier link for ${name} no longer works.`,
  );
}

export async function link(context: Context, jurisdiction: string): Promise<void> {
  const review = await context.review(jurisdiction);
  printLink(
    context,
    'reviewer',
    await context.store.write((db) => issueLink(db, context.actor, review, context.flags.days)),
  );
}

export async function staffLink(context: Context, name: string): Promise<void> {
  if (!name.trim()) refuse('The link has no name.', 'Name whoever it is for.');
  printLink(
    context,
    'staff',
    await context.store.write((db) =>
      issueLink(db, context.actor, name.trim(), context.flags.days),
    ),
  );
}

/** A jurisdiction's links are stopped in every round, since an old one still reads its review. */
export async function revoke(context: Context, name: string): Promise<void> {
  const holders = await context.store.read((db): (Review | string)[] =>
    context.flags.staff
      ? linksOf(db, null).map((link) => link.name)
      : allRounds(db).flatMap(({ id }) => reviewsIn(db, id)),
  );
  const names = holders.map((holder) =>
    typeof holder === 'string' ? holder : holder.jurisdiction,
  );
  const own = holders.filter((_, i) => nameKey(names[i]) === nameKey(name));
  if (own.length === 0)
    refuse(
      `There is no ${context.flags.staff ? 'staff link' : 'jurisdiction'} ${quoted(name)}.`,
      suggestion(name, [...new Set(names)]),
    );
  const revoked = await context.store.write((db) =>
    own.reduce((count: number, holder) => count + revokeLinks(db, context.actor, holder), 0),
  );
  context.terminal.result({ revoked }, `Revoked ${counted(revoked, 'link')}.`);
}

export async function publish(context: Context, name: string): Promise<void> {
  const { undo } = context.flags;
  const published = await context.store.read(publishedRuns);
  if (undo && !published.has(name))
    refuse(`The run ${quoted(name)} is not published.`, suggestion(name, [...published.keys()]));
  const finished = undo
    ? undefined
    : new Run(runsFolder(context.project, context.flags), name).manifest.finished;
  await context.store.write((db) => setPublished(db, context.actor, name, finished));
  context.terminal.result(
    { run: name, published: !undo },
    undo
      ? `${name} needs a staff link again.`
      : `${name} is open to anyone who reaches the server, until it is made again.`,
  );
}
