import { once } from 'node:events';
import { Worker as Thread } from 'node:worker_threads';
import type { Database } from '../database/connect.js';
import { workOnBacktests } from '../jobs/backtests.js';
import { workOnMatchedOrders } from '../jobs/matched-orders.js';
import type { Queues } from '../jobs/queues.js';
import { workOnReconciliations } from '../jobs/reconciliations.js';
import type { Log } from './log.js';
import type { Settings } from './settings.js';
import type { Shutdown } from './shutdown.js';

/** Twice the usual, so that a stretch of the journal is mostly written before the collector has had to copy it. */
const YOUNG_GENERATION_MB = 96;

export interface WorkerThreadData {
  readonly settings: Settings;
  readonly databaseUrl: string;
}

/** The account service's durable half: posts to the ledger and reconciles it, until the queues are closed. */
export async function startWorker(database: Database, queues: Queues, settings: Settings, log: Log): Promise<void> {
  workOnMatchedOrders(queues, database.pool);
  workOnBacktests(queues, database.prisma, settings.RECORDINGS_DIR);
  await workOnReconciliations(queues, database, {
    intervalMs: settings.RECONCILE_INTERVAL_SECONDS * 1000,
    onResult({ id, sequence, isFull, isBalanced }) {
      const facts = { reconciliationId: id, sequence: Number(sequence), isFull };
      if (!isBalanced) log.error(facts, 'Reconciliation found a break.');
    },
  });
  await queues.connect();
}

/** Runs the worker on a thread of its own, where a large posting cannot delay an order. */
export async function startWorkerThread(
  data: WorkerThreadData,
  shutdown: Shutdown,
  fail: (cause: unknown) => void,
): Promise<void> {
  const thread = new Thread(new URL('./worker-thread.js', import.meta.url), {
    workerData: data,
    resourceLimits: { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB },
  });
  const exited = new Promise((resolve) => thread.once('exit', resolve));
  shutdown.add(() => {
    thread.postMessage('stop');
    return exited;
  });
  await once(thread, 'message');
  thread.on('error', fail);
}
