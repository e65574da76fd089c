import type { PrismaClient } from '../../database/generated/client.js';
import { refuse } from '../../exchange/refusal.js';
import { checkText } from '../../exchange/values.js';
import {
  type BacktestRequest,
  createBacktest,
  findBacktest,
  hasEnded,
  queueBacktest,
  resultOf,
  UNFINISHED_FOR_A_USER,
} from '../../jobs/backtests.js';
import { findRecording, listRecordings, sizeBytesOf } from '../../jobs/recordings.js';
import type { Context } from '../context.js';
import { failure } from '../errors.js';
import type { BacktestStatus, Resolvers, StartBacktestInput } from '../generated/resolvers.js';
import { idOf } from '../ids.js';
import { LIMITS } from '../limits.js';
import type { Backtest } from '../models.js';
import { page } from '../paging.js';
import type { Poll } from '../streams/polls.js';
import type { View } from '../views.js';
import { itself, orError } from './shared.js';

export const backtestResolvers: Resolvers = {
  Query: {
    async recordings(_, __, { services }) {
      const recordings = await listRecordings(services.recordingsFolder);
      return Promise.all(recordings.map(async (found) => ({ name: found.name, sizeBytes: await sizeBytesOf(found) })));
    },
    backtest: (_, { id }, context) => visibleBacktest(context, id),
  },

  Mutation: {
    startBacktest: (_, { input }, { services, actor: { userId } }) =>
      orError(async () => {
        const request = readRequest(input);
        const recording = await findRecording(services.recordingsFolder, input.recording);
        if (recording === undefined) refuse('NOT_FOUND', 'There is no such recording.', 'recording');
        const backtest = await createBacktest(services.database.prisma, { userId, recording: recording.name, request });
        if (backtest === null) {
          refuse('TOO_MANY_BACKTESTS', `A user may have ${UNFINISHED_FOR_A_USER} backtests that have not ended.`);
        }
        // It is stored, so the worker queues it if this fails.
        await queueBacktest(services.queues, backtest.id).catch(services.report);
        return { backtest };
      }),
  },

  Subscription: {
    backtestProgress: {
      async subscribe(_, { id }, context) {
        const backtest = await visibleBacktest(context, id);
        if (backtest === null) throw failure('NOT_FOUND', 'There is no such backtest.');
        const { polls, database } = context.services;
        const createPoll = (): Poll<Backtest> => pollBacktest(database.prisma, backtest.id);
        const stream = polls.open(`backtest ${backtest.id}`, createPoll, { startsWithLatest: true });
        stream.isLast = hasEnded;
        return stream;
      },
      resolve: itself<Backtest>,
    },
  },

  Backtest: {
    status: ({ status }) => status as BacktestStatus,
    result: ({ id, status }, _, { services }) =>
      status === 'COMPLETED' ? resultOf(services.database.prisma, id) : null,
    createdAt: ({ createdAt }) => createdAt.getTime(),
  },

  BacktestResult: {
    summary: ({ summary }) => ({
      ...summary,
      queue: upper(summary.queue),
      orderCount: summary.orders,
      fillCount: summary.fills,
    }),
    fills: ({ fills }, args) =>
      page<View<'BacktestFill'> & { number: number }>(
        args,
        ({ number }) => [number],
        async ([after] = [0, ''], take) =>
          fills.slice(after, after + take).map((fill, index) => ({
            ...fill,
            number: after + index + 1,
            side: upper(fill.side),
            liquidity: upper(fill.liquidity),
          })),
      ),
  },
};

async function visibleBacktest({ services, actor }: Context, id: string): Promise<Backtest | null> {
  const backtest = await findBacktest(services.database.prisma, idOf(id));
  return actor.isAdmin || backtest?.userId === actor.userId ? backtest : null;
}

/** What is wrong inside the orders or the recording shows only when they are read, as the backtest's failure. */
function readRequest(input: StartBacktestInput): BacktestRequest {
  const { orders, instrument, latencyMs, q, queue } = input;
  if (orders.length > LIMITS.backtestOrdersLength) {
    refuse('INVALID_INPUT', `The orders may have at most ${LIMITS.backtestOrdersLength} characters.`, 'orders');
  }
  if (instrument != null) checkText(instrument, 'instrument');
  if (latencyMs != null && latencyMs < 0) refuse('INVALID_INPUT', 'The latency cannot be negative.', 'latencyMs');
  if (q != null && (q < 0 || q > 1)) refuse('INVALID_INPUT', 'A chance is from 0 to 1.', 'q');
  for (const field of ['tick', 'multiplier'] as const) {
    if ((input[field] ?? 1) <= 0) refuse('INVALID_INPUT', `The ${field} must be above zero.`, field);
  }
  const request = { ...input, recording: null, queue: queue?.toLowerCase() };
  return Object.fromEntries(Object.entries(request).filter(([, value]) => value != null));
}

function pollBacktest(prisma: PrismaClient, id: number): Poll<Backtest> {
  let last: Backtest | null = null;
  return async () => {
    const backtest = await findBacktest(prisma, id);
    if (backtest === null || (backtest.status === last?.status && backtest.progress === last.progress)) return [];
    return [(last = backtest)];
  };
}

function upper<Word extends string>(word: Word): Uppercase<Word> {
  return word.toUpperCase() as Uppercase<Word>;
}
