import { CHAIN_START, type ChainHead, linkHash, sha256 } from './record.js';
import type { Store } from './store.js';

const PAGE_RECORDS = 500;

export type ChainReport =
  { intact: true; records: number; head: ChainHead } | { intact: false; seq: number; cause: string };

/** Recomputes every link. It shows a changed or missing record, but not a chain that was rebuilt to its end. */
export function verifyChain(store: Store): ChainReport {
  let head = CHAIN_START;
  let records = 0;
  for (let page = store.after(0, PAGE_RECORDS); page.length > 0; page = store.after(head.seq, PAGE_RECORDS)) {
    for (const record of page) {
      if (record.seq !== head.seq + 1) return { intact: false, seq: head.seq + 1, cause: 'the record is missing' };
      if (!linkHash(head.hash, record, sha256(record.payload)).equals(record.hash)) {
        return { intact: false, seq: record.seq, cause: 'the record does not match its hash' };
      }
      head = { seq: record.seq, hash: record.hash };
      records++;
    }
  }
  return { intact: true, records, head };
}
