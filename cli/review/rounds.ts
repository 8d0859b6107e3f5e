/** The commands that open, follow and close a round. */
import { tableOf, textColumn } from '../../base/table.js';
import { aligned, counted } from '../../base/words.js';
import { requireWritable, writeTable } from '../../src/formats/write.js';
import { dashboardOf } from '../../src/project/review/dashboard.js';
import { historyOf, historyTable } from '../../src/project/review/history.js';
import { linkAddress } from '../../src/project/review/links.js';
import { totalsWith } from '../../src/project/review/preview.js';
import { getRound } from '../../src/project/review/records.js';
import { closeRound, reopenReview } from '../../src/project/review/rounds.js';
import { day, type Context } from './context.js';

export async function open(context: Context): Promise<void> {
  const { name, due, days, scenario, threads, url, out } = context.flags;
  const { openRound } = await import('../../src/project/review/open-round.js');
  if (out) requireWritable(out, 'table');
  const { warn, progress: onProgress } = context.terminal;
  const opened = await openRound(
    context.project,
    context.actor,
    { name, due, days, scenario },
    { threads, warn, onProgress },
  );
  const links = opened.links.map((link) => ({
    jurisdiction: link.name,
    link: linkAddress(url, 'reviewer', link.token),
    expires: link.expires,
  }));
  const columns = (['jurisdiction', 'link', 'expires'] as const).map((key) =>
    textColumn(
      key,
      links.map((link) => link[key]),
    ),
  );
  // The links exist nowhere else, so if they cannot be written they are printed.
  const written =
    out &&
    (await writeTable(out, tableOf(columns)).then(
      () => true,
      (error: Error) => warn({ message: error.message }),
    ));
  context.terminal.result(
    { round: opened.round, ...(written ? { out } : { links }) },
    `Round ${opened.round.id} is open. Send each jurisdiction its own link; they cannot be shown again.`,
    ...(written
      ? [`The links are in ${out}.`]
      : aligned(links.map(({ jurisdiction, link }) => [jurisdiction, link]))),
  );
}

export async function status(context: Context): Promise<void> {
  const { round, jurisdictions } = await dashboardOf(
    context.store,
    (await context.round()).id,
    totalsWith,
  );
  const rows = jurisdictions.map(
    ({ jurisdiction, link, looked, submitted, signed, counts, changed_since_signed }) => [
      ...[
        jurisdiction,
        link.state,
        day(looked),
        day(submitted),
        counts.submitted,
        counts.accepted + counts.amended,
        counts.rejected,
      ],
      day(signed) + (changed_since_signed ? ' (changed since)' : ''),
    ],
  );
  context.terminal.result(
    { round, jurisdictions },
    `Round ${round.id}, ${round.name}: ${round.closed ? `closed ${day(round.closed)}` : 'open'}${round.due ? `, due ${round.due}` : ''}.`,
    ...aligned([
      [
        'Jurisdiction',
        'Link',
        'Looked',
        'Submitted',
        'Waiting',
        'Accepted',
        'Rejected',
        'Signed off',
      ],
      ...rows,
    ]),
  );
}

export async function history(context: Context): Promise<void> {
  const { round, out } = context.flags;
  const entries = await context.store.read((db) =>
    historyOf(db, { round: round && getRound(db, round).id }),
  );
  if (out) return context.write(historyTable(entries));
  const lines = entries.flatMap(({ at, role, name, action, jurisdiction, item, was, became }) => [
    `${at.slice(0, 19)}Z  ${name ? `${name} (${role})` : role} ${action}${item ? ` item ${item}` : ''}${jurisdiction ? `, ${jurisdiction}` : ''}`,
    ...Object.entries({ before: was, after: became }).flatMap(([label, text]) =>
      text ? `    ${label}: ${text.replaceAll('\n', '\n    ')}` : [],
    ),
  ]);
  context.terminal.result({ history: entries }, ...lines);
}

export async function reopen(context: Context, jurisdiction: string): Promise<void> {
  const review = await context.review(jurisdiction);
  await context.store.write((db) => reopenReview(db, context.actor, review.id));
  context.terminal.result(
    { jurisdiction: review.jurisdiction },
    `${review.jurisdiction} may make changes.`,
  );
}

export async function close(context: Context): Promise<void> {
  const { id } = await context.round();
  await context.store.write((db) => closeRound(db, context.actor, id));
  const waiting = (await dashboardOf(context.store, id, totalsWith)).items.filter(
    ({ item }) => item.status === 'submitted',
  );
  if (waiting.length > 0)
    context.terminal.warn({
      message: `There is no decision yet on ${counted(waiting.length, 'item')}.`,
      remedy: 'They can still be decided.',
    });
  context.terminal.result({ round: id }, `Round ${id} is closed.`);
}
