/** Whoever can write to the project's folder acts as staff. */
import { existsSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../base/errors.js';
import { writeFiles } from '../base/output.js';
import { openSource } from '../base/source.js';
import { distinctNames, type Table, tableOf, textColumn } from '../base/table.js';
import { aligned, counted, nameKey, quoted, safeFileName, suggestion } from '../base/words.js';
import { requireWritable, writeTable } from '../src/formats/write.js';
import { dashboardOf, itemsTableOf } from '../src/project/review/dashboard.js';
import { Desk, shownItem } from '../src/project/review/desk.js';
import { type Actor, historyOf, historyTable } from '../src/project/review/history.js';
import {
  type Issued,
  issueLink,
  linkAddress,
  linksOf,
  publishedRuns,
  revokeLinks,
  setPublished,
} from '../src/project/review/links.js';
import { packetOf, proposalsOf, readReturned, worksheetOf } from '../src/project/review/papers.js';
import { doubtedItems, totalsWith } from '../src/project/review/preview.js';
import {
  allRounds,
  getRound,
  type Review,
  reviewsIn,
  type Round,
  select,
} from '../src/project/review/records.js';
import { closeRound, reopenReview } from '../src/project/review/rounds.js';
import { ReviewStore } from '../src/project/review/store.js';
import { Run, runsFolder } from '../src/project/run-folder.js';
import type { Item } from '../src/review/item.js';
import { describe } from '../src/review/proposal.js';
import type { Terminal } from './terminal.js';

export interface Flags {
  round?: number;
  by?: string;
  name?: string;
  due?: string;
  days?: number;
  url: string;
  out?: string;
  scenario?: string;
  threads?: number;
  runs?: string;
  accept?: boolean;
  reject?: boolean;
  amend?: number;
  year?: number;
  reason?: string;
  again?: boolean;
  itemVersion?: number;
  staff?: boolean;
  undo?: boolean;
  decimal?: '.' | ',';
  encoding?: string;
}

function refuse(message: string, remedy?: string): never {
  throw new InputError({ message, remedy });
}

function login(): string {
  try {
    return userInfo().username;
  } catch {
    return '';
  }
}

const day = (time: string | null): string => time?.slice(0, 10) ?? '–';

export class ReviewActions {
  private readonly store: ReviewStore;
  private readonly actor: Actor;

  constructor(
    private readonly project: string,
    private readonly flags: Flags,
    private readonly terminal: Terminal,
  ) {
    if (!existsSync(join(project, 'model.yaml')))
      throw new InputError({
        file: project,
        message: 'There is no project here.',
        remedy: 'Name a folder that has a model.yaml.',
      });
    if (flags.url !== undefined && !/^https?:\/\/[^\s#?]+$/i.test(flags.url))
      refuse(
        `${quoted(flags.url)} is not a web address.`,
        'Give it in full, as in https://example.org/forecast.',
      );
    this.store = new ReviewStore(project);
    this.actor = { role: 'staff', name: flags.by ?? login() };
  }

  async open(): Promise<void> {
    const { name, due, days, scenario, threads, url, out } = this.flags;
    const { openRound } = await import('../src/project/review/open-round.js');
    if (out) requireWritable(out, 'table');
    const { warn, progress: onProgress } = this.terminal;
    const opened = await openRound(
      this.project,
      this.actor,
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
    this.terminal.result(
      { round: opened.round, ...(written ? { out } : { links }) },
      `Round ${opened.round.id} is open. Send each jurisdiction its own link; they cannot be shown again.`,
      ...(written
        ? [`The links are in ${out}.`]
        : aligned(links.map(({ jurisdiction, link }) => [jurisdiction, link]))),
    );
  }

  async status(): Promise<void> {
    const { round, jurisdictions } = await dashboardOf(
      this.store,
      (await this.round()).id,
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
    this.terminal.result(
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

  async items(): Promise<void> {
    const { id } = await this.round();
    if (this.flags.out) return this.write(await itemsTableOf(this.store, id));
    const { items } = await dashboardOf(this.store, id, totalsWith);
    const lines = items.flatMap(
      ({ jurisdiction, item: { id: number, status, proposed, amended, reason, doubts } }) => [
        `${number}. ${jurisdiction}, ${status}: ${describe(proposed)}`,
        ...Object.entries({
          Note: proposed.proposal.note,
          'Amended to': amended && describe(amended),
          Reason: reason,
          'Take care': doubts.join(' '),
        }).flatMap(([label, text]) =>
          text ? `   ${label}: ${text.replaceAll('\n', '\n   ')}` : [],
        ),
      ],
    );
    this.terminal.result(
      { items: items.map(({ jurisdiction, item }) => ({ jurisdiction, ...shownItem(item) })) },
      ...(lines.length > 0 ? lines : ['There are no items yet.']),
    );
  }

  async decide(id: string): Promise<void> {
    const { accept, reject, amend, year, reason = '', again, itemVersion } = this.flags;
    const [item] = await this.store.read((db) =>
      select<Item>(db, 'SELECT * FROM items WHERE id = ?', id),
    );
    if (!item)
      refuse(`There is no item ${quoted(id)}.`, 'List them with `desireline review items`.');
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
    const desk = await Desk.open(this.store, item.review);
    const decided = await desk.decide(
      this.actor,
      { id: item.id, version: itemVersion ?? item.version },
      { status: isAmended ? 'amended' : accept ? 'accepted' : 'rejected', reason: reason.trim() },
      isAmended ? { ...proposal, ...figure, ...(year && { year }) } : undefined,
    );
    await this.warnOfDoubts(desk, (other) => other.id === item.id);
    this.terminal.result(
      { item: shownItem(decided) },
      `Item ${item.id} is ${decided.status}: ${describe(decided.amended ?? decided.proposed)}.`,
    );
  }

  async history(): Promise<void> {
    const { round, out } = this.flags;
    const entries = await this.store.read((db) =>
      historyOf(db, { round: round && getRound(db, round).id }),
    );
    if (out) return this.write(historyTable(entries));
    const lines = entries.flatMap(({ at, role, name, action, jurisdiction, item, was, became }) => [
      `${at.slice(0, 19)}Z  ${name ? `${name} (${role})` : role} ${action}${item ? ` item ${item}` : ''}${jurisdiction ? `, ${jurisdiction}` : ''}`,
      ...Object.entries({ before: was, after: became }).flatMap(([label, text]) =>
        text ? `    ${label}: ${text.replaceAll('\n', '\n    ')}` : [],
      ),
    ]);
    this.terminal.result({ history: entries }, ...lines);
  }

  async packets(jurisdiction?: string): Promise<void> {
    const { id } = await this.round();
    const reviews =
      jurisdiction === undefined
        ? await this.store.read((db) => reviewsIn(db, id))
        : [await this.review(jurisdiction)];
    const stems = distinctNames(
      reviews.map((review) => safeFileName(`${review.jurisdiction} round ${id}`)),
    );
    const files = new Map<string, Uint8Array | string>();
    for (const [i, review] of reviews.entries()) {
      this.terminal.progress({
        step: 'Writing packets',
        fraction: i / reviews.length,
        detail: review.jurisdiction,
      });
      const [own, stem] = [
        await (await Desk.open(this.store, review.id)).case(),
        join(this.flags.out!, stems[i]),
      ];
      // One that is there may have been filled in.
      if (existsSync(`${stem} worksheet.xlsx`))
        this.terminal.warn({
          file: `${stem} worksheet.xlsx`,
          message: 'It is there already, and was left as it is.',
        });
      else files.set(`${stem} worksheet.xlsx`, await worksheetOf(own));
      files.set(`${stem} packet.html`, await packetOf(own));
    }
    await writeFiles(files);
    this.terminal.result(
      { files: [...files.keys()] },
      `Wrote ${counted(files.size, 'file')} to ${this.flags.out}.`,
    );
  }

  async import(jurisdiction: string, file: string): Promise<void> {
    const desk = await Desk.open(this.store, (await this.review(jurisdiction)).id);
    const { proposals, warnings } = await proposalsOf(
      await desk.case(),
      await readReturned(openSource(file), this.flags),
    );
    warnings.forEach(this.terminal.warn);
    const { added, updated, known, missing } = await desk.import(this.actor, proposals);
    for (const message of missing) this.terminal.warn({ message });
    await this.warnOfDoubts(desk, ({ status }) => status === 'submitted');
    this.terminal.result(
      { added, updated, known, proposals: proposals.map(({ proposal }) => proposal) },
      ...proposals.map(describe),
      `Submitted for ${desk.review.jurisdiction}: ${added} new, ${updated} changed, ${known} there already.`,
    );
  }

  async link(jurisdiction: string): Promise<void> {
    const review = await this.review(jurisdiction);
    this.printLink(
      'reviewer',
      await this.store.write((db) => issueLink(db, this.actor, review, this.flags.days)),
    );
  }

  async staffLink(name: string): Promise<void> {
    if (!name.trim()) refuse('The link has no name.', 'Name whoever it is for.');
    this.printLink(
      'staff',
      await this.store.write((db) => issueLink(db, this.actor, name.trim(), this.flags.days)),
    );
  }

  /** A jurisdiction's links are stopped in every round, since an old one still reads its review. */
  async revoke(name: string): Promise<void> {
    const holders = await this.store.read((db): (Review | string)[] =>
      this.flags.staff
        ? linksOf(db, null).map((link) => link.name)
        : allRounds(db).flatMap(({ id }) => reviewsIn(db, id)),
    );
    const names = holders.map((holder) =>
      typeof holder === 'string' ? holder : holder.jurisdiction,
    );
    const own = holders.filter((_, i) => nameKey(names[i]) === nameKey(name));
    if (own.length === 0)
      refuse(
        `There is no ${this.flags.staff ? 'staff link' : 'jurisdiction'} ${quoted(name)}.`,
        suggestion(name, [...new Set(names)]),
      );
    const revoked = await this.store.write((db) =>
      own.reduce((count: number, holder) => count + revokeLinks(db, this.actor, holder), 0),
    );
    this.terminal.result({ revoked }, `Revoked ${counted(revoked, 'link')}.`);
  }

  async reopen(jurisdiction: string): Promise<void> {
    const review = await this.review(jurisdiction);
    await this.store.write((db) => reopenReview(db, this.actor, review.id));
    this.terminal.result(
      { jurisdiction: review.jurisdiction },
      `${review.jurisdiction} may make changes.`,
    );
  }

  async close(): Promise<void> {
    const { id } = await this.round();
    await this.store.write((db) => closeRound(db, this.actor, id));
    const waiting = (await dashboardOf(this.store, id, totalsWith)).items.filter(
      ({ item }) => item.status === 'submitted',
    );
    if (waiting.length > 0)
      this.terminal.warn({
        message: `There is no decision yet on ${counted(waiting.length, 'item')}.`,
        remedy: 'They can still be decided.',
      });
    this.terminal.result({ round: id }, `Round ${id} is closed.`);
  }

  async publish(name: string): Promise<void> {
    const { undo } = this.flags;
    const published = await this.store.read(publishedRuns);
    if (undo && !published.has(name))
      refuse(`The run ${quoted(name)} is not published.`, suggestion(name, [...published.keys()]));
    const finished = undo
      ? undefined
      : new Run(runsFolder(this.project, this.flags), name).manifest.finished;
    await this.store.write((db) => setPublished(db, this.actor, name, finished));
    this.terminal.result(
      { run: name, published: !undo },
      undo
        ? `${name} needs a staff link again.`
        : `${name} is open to anyone who reaches the server, until it is made again.`,
    );
  }

  private async round(): Promise<Round> {
    const { round } = this.flags;
    const found = await this.store.read((db) =>
      round ? getRound(db, round) : allRounds(db).at(0),
    );
    return found ?? refuse('There is no round yet.', 'Open one with `desireline review open`.');
  }

  private async review(name: string): Promise<Review> {
    const { id } = await this.round();
    const reviews = await this.store.read((db) => reviewsIn(db, id));
    const found = reviews.find(({ jurisdiction }) => nameKey(jurisdiction) === nameKey(name));
    return (
      found ??
      refuse(
        `Round ${id} has no jurisdiction ${quoted(name)}.`,
        suggestion(
          name,
          reviews.map(({ jurisdiction }) => jurisdiction),
        ),
      )
    );
  }

  private async warnOfDoubts(desk: Desk, include: (item: Item) => boolean): Promise<void> {
    for (const { id, doubts } of doubtedItems(await desk.case()).filter(include))
      for (const message of doubts) this.terminal.warn({ at: `item ${id}`, message });
  }

  private printLink(role: Actor['role'], { name, token, expires }: Issued): void {
    const link = linkAddress(this.flags.url, role, token);
    this.terminal.result({ name, link, expires }, link);
    this.terminal.note(
      `It lasts until ${day(expires)}. Any earlier link for ${name} no longer works.`,
    );
  }

  private async write(table: Table): Promise<void> {
    const out = this.flags.out!;
    await writeTable(out, table, { warn: this.terminal.warn });
    this.terminal.result(
      { out, rows: table.rowCount },
      `Wrote ${counted(table.rowCount, 'row')} to ${out}.`,
    );
  }
}
