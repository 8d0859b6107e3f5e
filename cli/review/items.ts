/** The commands that take in proposals and decide them. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { writeFiles } from '../../base/output.js';
import { openSource } from '../../base/source.js';
import { distinctNames } from '../../base/table.js';
import { counted, quoted, safeFileName } from '../../base/words.js';
import { dashboardOf, itemsTableOf } from '../../src/project/review/dashboard.js';
import { Desk, shownItem } from '../../src/project/review/desk.js';
import {
  packetOf,
  proposalsOf,
  readReturned,
  worksheetOf,
} from '../../src/project/review/papers.js';
import { doubtedItems, totalsWith } from '../../src/project/review/preview.js';
import { reviewsIn, select } from '../../src/project/review/records.js';
import type { Item } from '../../src/review/item.js';
import { describe } from '../../src/review/proposal.js';
import { refuse, type Context } from './context.js';

async function warnOfDoubts(
  context: Context,
  desk: Desk,
  include: (item: Item) => boolean,
): Promise<void> {
  for (const { id, doubts } of doubtedItems(await desk.case()).filter(include))
    for (const message of doubts) context.terminal.warn({ at: `item ${id}`, message });
}

export async function items(context: Context): Promise<void> {
  const { id } = await context.round();
  if (context.flags.out) return context.write(await itemsTableOf(context.store, id));
  const { items } = await dashboardOf(context.store, id, totalsWith);
  const lines = items.flatMap(
    ({ jurisdiction, item: { id: number, status, proposed, amended, reason, doubts } }) => [
      `${number}. ${jurisdiction}, ${status}: ${describe(proposed)}`,
      ...Object.entries({
        Note: proposed.proposal.note,
        'Amended to': amended && describe(amended),
        Reason: reason,
        'Take care': doubts.join(' '),
      }).flatMap(([label, text]) => (text ? `   ${label}: ${text.replaceAll('\n', '\n   ')}` : [])),
    ],
  );
  context.terminal.result(
    { items: items.map(({ jurisdiction, item }) => ({ jurisdiction, ...shownItem(item) })) },
    ...(lines.length > 0 ? lines : ['There are no items yet.']),
  );
}

export async function decide(context: Context, id: string): Promise<void> {
  const { accept, reject, amend, year, reason = '', again, itemVersion } = context.flags;
  const [item] = await context.store.read((db) =>
    select<Item>(db, 'SELECT * FROM items WHERE id = ?', id),
  );
  if (!item) refuse(`There is no item ${quoted(id)}.`, 'List them with `desireline review items`.');
  const isAmended = amend !== undefined || year !== undefined;
  if (!accept && !reject && !isAmended)
    refuse('There is no decision.', 'Give --accept, --reject, or --amend or --year.');
  if (item.decided && !again)
    refuse(`Item ${id} has been ${item.status} already.`, 'Add --again to change that.');
  const { proposal } = item.amended ?? item.proposed;
  if (isAmended && (proposal.kind === 'comment' || (year !== undefined && !('year' in proposal))))
    refuse(`A ${proposal.kind} has no ${year === undefined ? 'figure' : 'year'} to amend.`);
  const figure =
    amend === undefined ? {} : { [proposal.kind === 'development' ? 'size' : 'value']: amend };
  const desk = await Desk.open(context.store, item.review);
  const decided = await desk.decide(
    context.actor,
    { id: item.id, version: itemVersion ?? item.version },
    { status: isAmended ? 'amended' : accept ? 'accepted' : 'rejected', reason: reason.trim() },
    isAmended ? { ...proposal, ...figure, ...(year && { year }) } : undefined,
  );
  await warnOfDoubts(context, desk, (other) => other.id === item.id);
  context.terminal.result(
    { item: shownItem(decided) },
    `Item ${item.id} is ${decided.status}: ${describe(decided.amended ?? decided.proposed)}.`,
  );
}

export async function packets(context: Context, jurisdiction?: string): Promise<void> {
  const { id } = await context.round();
  const reviews =
    jurisdiction === undefined
      ? await context.store.read((db) => reviewsIn(db, id))
      : [await context.review(jurisdiction)];
  const stems = distinctNames(
    reviews.map((review) => safeFileName(`${review.jurisdiction} round ${id}`)),
  );
  const files = new Map<string, Uint8Array | string>();
  for (const [i, review] of reviews.entries()) {
    context.terminal.progress({
      step: 'Writing packets',
      fraction: i / reviews.length,
      detail: review.jurisdiction,
    });
    const [own, stem] = [
      await (await Desk.open(context.store, review.id)).case(),
      join(context.flags.out!, stems[i]),
    ];
    // One that is there may have been filled in.
    if (existsSync(`${stem} worksheet.xlsx`))
      context.terminal.warn({
        file: `${stem} worksheet.xlsx`,
        message: 'It is there already, and was left as it is.',
      });
    else files.set(`${stem} worksheet.xlsx`, await worksheetOf(own));
    files.set(`${stem} packet.html`, await packetOf(own));
  }
  await writeFiles(files);
  context.terminal.result(
    { files: [...files.keys()] },
    `Wrote ${counted(files.size, 'file')} to ${context.flags.out}.`,
  );
}

export async function importWorksheet(
  context: Context,
  jurisdiction: string,
  file: string,
): Promise<void> {
  const desk = await Desk.open(context.store, (await context.review(jurisdiction)).id);
  const { proposals, warnings } = await proposalsOf(
    await desk.case(),
    await readReturned(openSource(file), context.flags),
  );
  warnings.forEach(context.terminal.warn);
  const { added, updated, known, missing } = await desk.import(context.actor, proposals);
  for (const message of missing) context.terminal.warn({ message });
  await warnOfDoubts(context, desk, ({ status }) => status === 'submitted');
  context.terminal.result(
    { added, updated, known, proposals: proposals.map(({ proposal }) => proposal) },
    ...proposals.map(describe),
    `Submitted for ${desk.review.jurisdiction}: ${added} new, ${updated} changed, ${known} there already.`,
  );
}
