/** The store's rows. Times are ISO 8601, in UTC. */
import { InputError } from '../../../base/errors.js';
import type { Figures } from '../../review/figures.js';
import type { Item } from '../../review/item.js';
import type { Change } from '../../review/proposal.js';
import type { Database } from './store.js';

/** The request made sense once, but someone has changed things since. */
export class Conflict extends InputError {}
export class NotFound extends InputError {}

export interface Round {
  id: number;
  name: string;
  scenario: string;
  /** Its frozen forecast, within the rounds' folder. */
  folder: string;
  opened: string;
  due: string | null;
  closed: string | null;
}

/** One jurisdiction in one round. */
export interface Review {
  id: number;
  round: number;
  /** Among the frozen forecast's jurisdictions. */
  position: number;
  jurisdiction: string;
  county: string;
  looked: string | null;
  submitted: string | null;
  submitted_by: string | null;
  signed: string | null;
  signed_by: string | null;
  signed_totals: Figures['totals'] | null;
}

const JSON_COLUMNS = ['signed_totals', 'proposed', 'amended', 'before', 'after'];

export function select<Row>(
  db: Database,
  sql: string,
  ...values: (string | number | null)[]
): Row[] {
  return db.all(sql, values).map((row) => {
    const filled = JSON_COLUMNS.filter((name) => typeof row[name] === 'string');
    const parsed = filled.map((name) => [name, JSON.parse(row[name] as string) as unknown]);
    return { ...row, ...Object.fromEntries(parsed) } as Row;
  });
}

type Table = 'rounds' | 'reviews' | 'items' | 'links' | 'history';

/** Names of columns come from our own code. Users' text is only ever a bound value. */
function bound(row: object): (string | number | null)[] {
  return Object.values(row).map((value: string | number | object | null | undefined) =>
    typeof value === 'object' && value !== null ? JSON.stringify(value) : (value ?? null),
  );
}

export function insert(db: Database, table: Table, row: object): number {
  const names = Object.keys(row);
  const sql = `INSERT INTO ${table} (${names.join()}) VALUES (${names.map(() => '?').join()})`;
  return Number(db.run(sql, bound(row)).lastInsertRowid);
}

export function update(db: Database, table: Table, id: number, change: object): void {
  const settings = Object.keys(change).map((name) => `${name} = ?`);
  db.run(`UPDATE ${table} SET ${settings.join()} WHERE id = ?`, [...bound(change), id]);
}

function found<Row>([row]: Row[], what: string): Row {
  if (row) return row;
  throw new NotFound({ message: `There is no such ${what}.` });
}

export const now = (): string => new Date().toISOString();

/** The newest first. */
export const allRounds = (db: Database): Round[] =>
  select(db, 'SELECT * FROM rounds ORDER BY id DESC');

export const getRound = (db: Database, id: number): Round =>
  found(select<Round>(db, 'SELECT * FROM rounds WHERE id = ?', id), 'round');

export const getReview = (db: Database, id: number): Review =>
  found(select<Review>(db, 'SELECT * FROM reviews WHERE id = ?', id), 'jurisdiction');

export const reviewsIn = (db: Database, round: number): Review[] =>
  select(db, 'SELECT * FROM reviews WHERE round = ? ORDER BY position', round);

export const getItem = (db: Database, review: number, id: number): Item =>
  found(select<Item>(db, 'SELECT * FROM items WHERE review = ? AND id = ?', review, id), 'item');

export const itemsOf = (db: Database, review: number): Item[] =>
  select(db, "SELECT * FROM items WHERE review = ? AND status != 'withdrawn' ORDER BY id", review);

/** What staff have accepted, as amended, in rounds up to `last`. Comments change no figure. */
export function acceptedChanges(db: Database, last: number = Number.MAX_SAFE_INTEGER): Change[] {
  const rows = select<Item & Pick<Review, 'round' | 'jurisdiction'>>(
    db,
    `SELECT items.*, round, jurisdiction FROM items JOIN reviews ON reviews.id = review
     WHERE status IN ('accepted', 'amended') AND round <= ? ORDER BY items.id`,
    last,
  );
  return rows
    .map((row) => changeOf(row, row))
    .filter(({ proposal }) => proposal.kind !== 'comment');
}

export function changeOf(
  item: Item,
  { round, jurisdiction }: Pick<Review, 'round' | 'jurisdiction'>,
): Change {
  return { ...(item.amended ?? item.proposed), item: item.id, round, jurisdiction };
}
