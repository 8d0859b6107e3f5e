/**
 * The review store's formats. The step at index N takes a store from format N to N + 1, so a new store
 * takes them all. A released step is never edited: a change is a new step.
 */
export const MIGRATIONS: readonly string[] = [
  `
  CREATE TABLE rounds (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    scenario TEXT NOT NULL,
    folder TEXT NOT NULL,
    opened TEXT NOT NULL,
    due TEXT,
    closed TEXT
  ) STRICT;

  CREATE TABLE reviews (
    id INTEGER PRIMARY KEY,
    round INTEGER NOT NULL REFERENCES rounds,
    position INTEGER NOT NULL,
    jurisdiction TEXT NOT NULL,
    county TEXT NOT NULL,
    looked TEXT,
    submitted TEXT,
    submitted_by TEXT,
    signed TEXT,
    signed_by TEXT,
    signed_totals TEXT,
    UNIQUE (round, position)
  ) STRICT;

  CREATE TABLE items (
    id INTEGER PRIMARY KEY,
    review INTEGER NOT NULL REFERENCES reviews,
    key TEXT,
    version INTEGER NOT NULL,
    status TEXT NOT NULL,
    source TEXT NOT NULL,
    proposed TEXT NOT NULL,
    amended TEXT,
    reason TEXT,
    decided TEXT,
    UNIQUE (review, key)
  ) STRICT;

  CREATE TABLE links (
    id INTEGER PRIMARY KEY,
    hash TEXT NOT NULL UNIQUE,
    review INTEGER REFERENCES reviews,
    name TEXT NOT NULL,
    expires TEXT NOT NULL,
    revoked TEXT
  ) STRICT;

  CREATE TABLE published (run TEXT PRIMARY KEY, finished TEXT NOT NULL) STRICT;

  CREATE TABLE history (
    id INTEGER PRIMARY KEY,
    at TEXT NOT NULL,
    role TEXT NOT NULL,
    name TEXT NOT NULL,
    link INTEGER,
    action TEXT NOT NULL,
    round INTEGER REFERENCES rounds,
    review INTEGER REFERENCES reviews,
    item INTEGER REFERENCES items,
    before TEXT,
    after TEXT
  ) STRICT;
  CREATE INDEX history_by_review ON history (review);
  CREATE TRIGGER history_is_never_changed BEFORE UPDATE ON history
    BEGIN SELECT RAISE(ABORT, 'The history is append-only.'); END;
  CREATE TRIGGER history_is_never_cut BEFORE DELETE ON history
    BEGIN SELECT RAISE(ABORT, 'The history is append-only.'); END;
  `,
];
