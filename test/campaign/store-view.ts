import { join } from 'node:path';
import Sqlite from 'better-sqlite3';

/** Looks at a store from outside, with none of the product's code, and remembers each record as first seen. */
export function storeView(dataDir) {
  const seen = [];
  function open(work, readonly = true) {
    const db = new Sqlite(join(dataDir, 'store.sqlite'), { readonly, fileMustExist: true, timeout: 200 });
    try {
      return work(db);
    } finally {
      db.close();
    }
  }
  const after = (seq) => open((db) => db.prepare('SELECT * FROM records WHERE seq > ? ORDER BY seq').all(seq));
  return {
    seen,
    snapshot() {
      try {
        seen.push(...after(seen.at(-1)?.seq ?? 0));
      } catch (error) {
        // The daemon is recovering the file. The next snapshot takes these records.
        if (!error.code?.startsWith('SQLITE_BUSY')) throw error;
      }
      return seen;
    },
    records: () => after(0),
    integrity: () => open((db) => db.pragma('integrity_check', { simple: true })),
    cursor: (name) =>
      Number(open((db) => db.prepare('SELECT value FROM state WHERE key = ?').pluck().get(`cursor/${name}`)) ?? 0),
    /** Returns whether it worked. With room left in its write-ahead log, SQLite would not notice a full disk. */
    emptyLog: () => open((db) => db.pragma('wal_checkpoint(TRUNCATE)')[0].busy === 0, false),
  };
}
