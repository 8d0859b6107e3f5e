/**
 * review.sqlite, open only for the length of one transaction so that the server and commands can share it.
 *
 * SQLite runs as WebAssembly, which has no file locks. Its own lock is a folder that a killed process
 * leaves behind, and while that exists it never replays a rollback journal. So we hold a lock of our own,
 * clear the folder away, and keep a write-ahead log, which is always replayed.
 */
import {
  copyFileSync,
  existsSync,
  mkdtempSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import sqlite, { type Database } from 'node-sqlite3-wasm';
import { InputError } from '../../../base/errors.js';
import { withLock } from '../../../base/lock.js';
import { MIGRATIONS } from './migrations.js';
import { storeFile } from './paths.js';

export type { Database };

/** "DLRV", which marks the file as ours. */
const APPLICATION_ID = 0x444c5256;

function connected<T>(file: string, action: (db: Database) => T): T {
  if (file !== ':memory:') rmSync(`${file}.lock`, { recursive: true, force: true });
  const db = new sqlite.Database(file);
  try {
    db.exec('PRAGMA locking_mode = EXCLUSIVE');
    return action(db);
  } finally {
    db.close();
  }
}

function transaction<T>(db: Database, action: (db: Database) => T): T {
  db.exec('PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON; BEGIN');
  // On failure, closing the connection rolls back.
  const result = action(db);
  db.exec('COMMIT');
  return result;
}

const isReadOnly = (error: unknown): boolean =>
  ['EACCES', 'EPERM', 'EROFS'].includes((error as NodeJS.ErrnoException).code ?? '');

export class ReviewStore {
  readonly file: string;

  constructor(
    readonly project: string,
    private readonly migrations: readonly string[] = MIGRATIONS,
  ) {
    this.file = storeFile(project);
  }

  /** Never makes a store: with none, `action` sees an empty one. */
  async read<T>(action: (db: Database) => T): Promise<T> {
    if (!existsSync(this.file))
      return connected(':memory:', (db) => (this.migrate(db, 0), action(db)));
    try {
      return await withLock(this.file, () => this.use(this.file, action));
    } catch (error) {
      if (!isReadOnly(error)) throw error;
      return this.readCopy(action);
    }
  }

  /** All of `action` or none. When this returns, it is on the disk. */
  write<T>(action: (db: Database) => T): Promise<T> {
    return withLock(this.file, () => {
      if (!existsSync(this.file)) this.create();
      return this.use(this.file, action);
    });
  }

  /** A project that we may not write to can still be run. */
  private readCopy<T>(action: (db: Database) => T): T {
    const folder = mkdtempSync(join(tmpdir(), 'desireline-'));
    try {
      for (const end of ['', '-wal'].filter((own) => existsSync(this.file + own)))
        writeFileSync(storeFile(folder) + end, readFileSync(this.file + end));
      return this.use(storeFile(folder), action);
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  }

  private create(): void {
    const fresh = `${this.file}-new`;
    for (const stale of [fresh, `${fresh}-journal`, `${fresh}-wal`, `${this.file}-wal`])
      rmSync(stale, { force: true });
    connected(fresh, (db) => this.migrate(db, 0));
    renameSync(fresh, this.file);
  }

  private migrate(db: Database, format: number): void {
    transaction(db, () => {
      for (const step of this.migrations.slice(format)) db.exec(step);
      db.exec(
        `PRAGMA application_id = ${APPLICATION_ID}; PRAGMA user_version = ${this.migrations.length}`,
      );
    });
  }

  private use<T>(file: string, action: (db: Database) => T): T {
    const damaged = new InputError({
      file: this.file,
      message: 'This is not a review store, or it is damaged.',
      remedy: 'Restore it from a backup.',
    });
    try {
      return connected(file, (db) => {
        const setting = (name: string): number => Number(db.get(`PRAGMA ${name}`)![name]);
        const format = setting('user_version');
        if (setting('application_id') !== APPLICATION_ID) throw damaged;
        if (format > this.migrations.length)
          throw new InputError({
            file: this.file,
            message: 'It is from a newer Desireline.',
            remedy: 'Upgrade to open it.',
          });
        if (format < this.migrations.length) {
          db.exec('PRAGMA wal_checkpoint(TRUNCATE)');
          copyFileSync(file, `${file}.format-${format}`);
          this.migrate(db, format);
        }
        return transaction(db, action);
      });
    } catch (error) {
      const isSqlite = error instanceof sqlite.SQLite3Error;
      throw isSqlite && /malformed|not a database/.test(error.message) ? damaged : error;
    }
  }
}
