// Both ends of the queue of reconciliations, and its schedules.

import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Database } from '../database/connect.js';
import type { PrismaClient, Reconciliation } from '../database/generated/client.js';
import { Outage } from '../journal/errors.js';
import { reconcile } from '../ledger/reconciliation/reconcile.js';
import { patiently, type Queues } from './queues.js';

const SCHEDULE_CHECK_MS = 5000;
const MIDNIGHT_UTC = { pattern: '0 0 * * *', tz: 'UTC' };
const LONGEST_POLL_MS = 250;
/** How long a request waits while no worker is busy with any run. */
const WORKER_WAIT_MS = 15_000;

export interface ReconcilerOptions {
  /** Zero turns the schedules off. */
  readonly intervalMs: number;
  onResult(run: Reconciliation): void;
}

export async function workOnReconciliations(
  queues: Queues,
  database: Database,
  { intervalMs, onResult }: ReconcilerOptions,
): Promise<void> {
  const queue = queues.queue('RECONCILIATIONS');
  queues.work('RECONCILIATIONS', async ({ data }) => {
    const { requestId } = data;
    if (requestId !== undefined && (await findRun(database.prisma, requestId))) return;
    // A scheduled run takes its time, but not so much that it delays the next one, or one that somebody has asked for.
    const hurryAtMs = performance.now() + (requestId === undefined ? intervalMs / 2 : 0);
    const mayRest = async (): Promise<boolean> =>
      performance.now() < hurryAtMs && (await patiently(queue.getWaitingCount()).catch(() => null)) === 0;
    onResult(await reconcile(database, { ...data, mayRest }));
  });

  async function schedule(): Promise<void> {
    if (intervalMs === 0) {
      for (const name of ['recent', 'daily']) await queue.removeJobScheduler(name);
      return;
    }
    await queue.upsertJobScheduler('recent', { every: intervalMs }, { data: { isFull: false } });
    await queue.upsertJobScheduler('daily', MIDNIGHT_UTC, { data: { isFull: true } });
  }
  await patiently(schedule());

  // A Redis that has lost everything has lost the schedules too.
  async function restoreSchedules(): Promise<void> {
    if (intervalMs > 0 && (await queue.getJobSchedulersCount()) < 2) await schedule();
  }
  queues.every(SCHEDULE_CHECK_MS, restoreSchedules);
}

/** Queues a full run and waits for its stored result, queueing it again if the job is lost. */
export async function requestReconciliation(queues: Queues, prisma: PrismaClient): Promise<Reconciliation> {
  const queue = queues.queue('RECONCILIATIONS');
  const requestId = randomUUID();
  let deadlineMs = performance.now() + WORKER_WAIT_MS;

  for (let pauseMs = 10; performance.now() < deadlineMs; pauseMs = Math.min(pauseMs * 1.5, LONGEST_POLL_MS)) {
    const state = await patiently(queue.getJobState(requestId));
    const run = await findRun(prisma, requestId);
    if (run !== null) return run;
    if (state === 'failed')
      throw new Outage('UNAVAILABLE', 'The reconciliation could not finish. The log has the cause.');
    if (state === 'unknown') await patiently(queue.add('requested', { isFull: true, requestId }, { jobId: requestId }));
    else if ((await patiently(queue.getActiveCount())) > 0) deadlineMs = performance.now() + WORKER_WAIT_MS;
    await sleep(pauseMs);
  }
  throw new Outage('UNAVAILABLE', 'No worker has taken the reconciliation. It stays queued, and runs when one does.');
}

function findRun(prisma: PrismaClient, requestId: string): Promise<Reconciliation | null> {
  return prisma.reconciliation.findUnique({ where: { requestId } });
}
