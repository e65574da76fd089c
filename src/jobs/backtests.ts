// Both ends of the queue of backtests. PostgreSQL has each one's request, progress and result, so every gateway sees
// them, and a job that the queue has lost can be queued again.

import { on } from 'node:events';
import { sep } from 'node:path';
import { Worker as Thread } from 'node:worker_threads';
import type { Backtest as Row, PrismaClient } from '../database/generated/client.js';
import type { BacktestOptions, BacktestResult } from '../replay/index.js';
import { patiently, type Queues } from './queues.js';
import { findRecording } from './recordings.js';

export const UNFINISHED_FOR_A_USER = 3;
const KEPT_FOR_A_USER = 20;
const TIME_LIMIT_MINUTES = 10;
const HEAP_LIMIT_MB = 512;
const FAILURE_LENGTH = 1000;
const LOST_JOB_CHECK_MS = 2000;

const UNFINISHED = { in: ['WAITING', 'RUNNING'] };
const BULKY_COLUMNS = { request: true, result: true } as const;

export type Backtest = Omit<Row, keyof typeof BULKY_COLUMNS>;
export type BacktestRequest = Omit<BacktestOptions, 'recording' | 'strategy' | 'onProgress' | 'signal'>;
export type StoredResult = Omit<BacktestResult, 'orders'>;
export type ThreadMessage = { readonly progress: number } | { readonly result: string };

type Ending = Pick<Row, 'status'> & Partial<Pick<Row, 'progress' | 'failure' | 'result'>>;

export function hasEnded({ status }: Backtest): boolean {
  return !UNFINISHED.in.includes(status);
}

export function findBacktest(prisma: PrismaClient, id: number): Promise<Backtest | null> {
  return prisma.backtest.findUnique({ where: { id }, omit: BULKY_COLUMNS });
}

export async function resultOf(prisma: PrismaClient, id: number): Promise<StoredResult | null> {
  const row = await prisma.backtest.findUnique({ where: { id }, select: { id: true, result: true } });
  return row?.result ? (JSON.parse(row.result) as StoredResult) : null;
}

/** Stores a new backtest, and drops the user's oldest. Null if they have too many that have not ended. */
export function createBacktest(
  prisma: PrismaClient,
  { userId, recording, request }: { userId: number; recording: string; request: BacktestRequest },
): Promise<Backtest | null> {
  return prisma.$transaction(async (client) => {
    // One user's requests take turns, through whichever gateways they come.
    await client.$executeRaw`SELECT pg_advisory_xact_lock(hashtext('backtests'), ${userId}::int)`;
    const earlier = await client.backtest.findMany({ where: { userId }, orderBy: { id: 'desc' }, omit: BULKY_COLUMNS });
    if (earlier.filter((backtest) => !hasEnded(backtest)).length >= UNFINISHED_FOR_A_USER) return null;

    const oldIds = earlier.slice(KEPT_FOR_A_USER - 1).flatMap((backtest) => (hasEnded(backtest) ? backtest.id : []));
    await client.backtest.deleteMany({ where: { id: { in: oldIds } } });
    const data = { userId, recording, request: JSON.stringify(request) };
    return client.backtest.create({ data, omit: BULKY_COLUMNS });
  });
}

/** Does nothing while the queue has the backtest's job already. */
export async function queueBacktest(queues: Queues, id: number): Promise<void> {
  await patiently(queues.queue('BACKTESTS').add('run', { id }, { jobId: jobIdOf(id) }));
}

export function workOnBacktests(queues: Queues, prisma: PrismaClient, folder: string | undefined): void {
  const update = async (id: number, data: Ending): Promise<void> =>
    void (await prisma.backtest.updateMany({ where: { id, status: UNFINISHED }, data }));

  queues.work('BACKTESTS', async ({ data: { id } }) => {
    const row = await prisma.backtest.findUnique({ where: { id, status: UNFINISHED } });
    if (row === null) return;
    const report = (progress: number): Promise<void> => update(id, { status: 'RUNNING', progress });
    await report(0);
    await update(id, await run(row, folder, report, queues.closing.signal));
  });

  async function replaceLostJobs(): Promise<void> {
    for (const { id } of await prisma.backtest.findMany({ where: { status: UNFINISHED }, select: { id: true } })) {
      const state = await patiently(queues.queue('BACKTESTS').getJobState(jobIdOf(id)));
      if (state === 'unknown') await queueBacktest(queues, id);
      if (state === 'failed')
        await update(id, failed("The worker could not finish it. The server's log has the cause."));
    }
  }
  queues.every(LOST_JOB_CHECK_MS, replaceLostJobs);
}

/** On a thread of its own, where neither its time nor its memory is taken from the ledger's posting. */
async function run(
  { recording: name, request }: Row,
  folder: string | undefined,
  report: (progress: number) => Promise<void>,
  closing: AbortSignal,
): Promise<Ending> {
  const recording = await findRecording(folder, name);
  if (recording === undefined) return failed(`The worker's RECORDINGS_DIR has no recording named "${name}".`);

  const thread = new Thread(new URL('./backtest-thread.js', import.meta.url), {
    workerData: { ...(JSON.parse(request) as BacktestRequest), recording: recording.paths },
    resourceLimits: { maxOldGenerationSizeMb: HEAP_LIMIT_MB },
  });
  const timeLimit = AbortSignal.timeout(TIME_LIMIT_MINUTES * 60_000);
  try {
    for await (const event of on(thread, 'message', { signal: AbortSignal.any([closing, timeLimit]) })) {
      const [message] = event as [ThreadMessage];
      if ('result' in message) return { status: 'COMPLETED', progress: 1, result: message.result };
      // Progress that cannot be stored is no reason to give up the work.
      await report(message.progress).catch(() => {});
    }
    return failed('It ended without a result.');
  } catch (error) {
    // The next worker finds it without a job, and begins it again.
    if (closing.aborted) return { status: 'WAITING', progress: 0 };
    if (timeLimit.aborted) return failed(`It took more than ${TIME_LIMIT_MINUTES} minutes.`);
    return failed((error instanceof Error ? error.message : String(error)).replaceAll(`${folder}${sep}`, ''));
  } finally {
    await thread.on('error', () => {}).terminate();
  }
}

function failed(cause: string): Ending {
  return { status: 'FAILED', failure: cause.slice(0, FAILURE_LENGTH).replaceAll('\0', '') };
}

/** BullMQ keeps ids that are whole numbers for itself. */
function jobIdOf(id: number): string {
  return `backtest-${id}`;
}
