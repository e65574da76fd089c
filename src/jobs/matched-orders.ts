// Both ends of MQE_MATCHED_ORDERS. A job that is repeated, lost, retried or out of order changes no result, because
// the worker takes nothing from it: it posts from the ledger's cursor to the journal's end.

import { setTimeout as sleep } from 'node:timers/promises';
import type pg from 'pg';
import { readCursor } from '../journal/cursors.js';
import type { Commit } from '../journal/format.js';
import { headSequence } from '../journal/store.js';
import { settle } from '../ledger/posting.js';
import type { JobData, Queues } from './queues.js';

/** A job and a posting's transaction each cost milliseconds, so under load one job covers many commits. */
const PAUSE_BETWEEN_JOBS_MS = 200;
const LOST_JOB_CHECK_MS = 1000;

/** Returns the function that queues a commit for the ledger: at once when idle, otherwise with those that follow it. */
export function matchedOrdersDispatcher(queues: Queues, onError: (error: unknown) => void): (commit: Commit) => void {
  let pending: JobData['MQE_MATCHED_ORDERS'] | null = null;
  let isSending = false;

  async function send(): Promise<void> {
    isSending = true;
    while (pending !== null) {
      const range = pending;
      pending = null;
      await queues.queue('MQE_MATCHED_ORDERS').add('post', range).catch(onError);
      await sleep(PAUSE_BETWEEN_JOBS_MS);
    }
    isSending = false;
  }

  return ({ firstSequence, lastSequence }) => {
    pending = { after: pending?.after ?? firstSequence - 1, through: lastSequence };
    if (!isSending) void send();
  };
}

/** Posts whenever a job comes, and queues one itself when the ledger stands still short of the journal's end. */
export function workOnMatchedOrders(queues: Queues, pool: pg.Pool): void {
  let isPosting = false;
  queues.work('MQE_MATCHED_ORDERS', async () => {
    isPosting = true;
    try {
      await settle(pool, await headSequence(pool));
    } finally {
      isPosting = false;
    }
  });

  let lastSeen = -1;
  async function replaceLostJob(): Promise<void> {
    const { sequence: after } = await readCursor(pool, 'ledger');
    const through = await headSequence(pool);
    const isStuck = after < through && after === lastSeen && !isPosting;
    lastSeen = after;
    if (isStuck) await queues.queue('MQE_MATCHED_ORDERS').add('post', { after, through });
  }
  queues.every(LOST_JOB_CHECK_MS, replaceLostJob);
}
