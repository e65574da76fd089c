import type { Queryable } from '../database/bulk.js';
import { readCursor } from '../journal/cursors.js';
import { headSequence } from '../journal/store.js';

/** The ledger's progress through the journal. */
export interface Settlement {
  readonly journalSequence: number;
  readonly postedSequence: number;
  /** Why posting has stopped, whether the ledger or the history before it is stuck. */
  readonly alarm: string | null;
}

export async function readSettlement(client: Queryable): Promise<Settlement> {
  const [ledger, history] = [await readCursor(client, 'ledger'), await readCursor(client, 'history')];
  // Read last, so that the ledger never seems to be ahead of it.
  const journalSequence = await headSequence(client);
  return { journalSequence, postedSequence: ledger.sequence, alarm: ledger.alarm ?? history.alarm };
}
