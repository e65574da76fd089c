import { setTimeout as sleep } from 'node:timers/promises';
import { createPostgresBackend, type IQueueBackend, type Job, Queue, runMigrations, Worker } from 'bullmq';
import { Redis } from 'ioredis';
import type pg from 'pg';
import type { Database } from '../database/connect.js';
import { repeat } from '../database/repeat.js';
import { Outage } from '../journal/errors.js';

/** What each queue's jobs carry. */
export interface JobData {
  /** A range of the journal. It is a summons, not the work itself: the ledger's cursor says what is still to post. */
  MQE_MATCHED_ORDERS: { after: number; through: number };
  RECONCILIATIONS: { isFull: boolean; requestId?: string };
  /** The backtest's row has the request, and gets the progress and the result. */
  BACKTESTS: { id: number };
}

export type QueueName = keyof JobData;
export type QueueOf<Data> = Queue<Job<Data, unknown>, unknown, string, Data, unknown, string, IQueueBackend, unknown>;

export interface QueueCounts {
  readonly name: string;
  readonly waiting: number;
  readonly active: number;
  readonly delayed: number;
  readonly failed: number;
}

export interface QueueOptions {
  /** Without it, BullMQ keeps its queues in PostgreSQL. */
  readonly redisUrl: string | undefined;
  onError(error: unknown): void;
}

const QUEUE_NAMES: readonly QueueName[] = ['MQE_MATCHED_ORDERS', 'RECONCILIATIONS', 'BACKTESTS'];
const JOB_OPTIONS = { removeOnComplete: true, removeOnFail: 100 };
const PATIENCE_MS = 5000;

/** BullMQ, on whichever backend is set. */
export class Queues {
  /** Aborted once `close` is called, for jobs that are too long to wait for. */
  readonly closing = new AbortController();
  private readonly queues = new Map<QueueName, QueueOf<unknown>>();
  private readonly workers: Pick<Worker, 'waitUntilReady'>[] = [];
  private readonly stops: (() => Promise<void>)[] = [];

  private constructor(
    private readonly databaseUrl: string,
    private readonly options: QueueOptions,
  ) {}

  static async open({ url, pool }: Database, options: QueueOptions): Promise<Queues> {
    if (options.redisUrl === undefined) {
      const client = await pool.connect();
      await runMigrations(client).finally(() => client.release(true));
    } else {
      await checkRedis(options.redisUrl);
    }
    const queues = new Queues(url, options);
    await queues.connect().catch(async (error: unknown) => {
      await queues.close();
      throw error;
    });
    return queues;
  }

  /** A queue or worker whose first connection fails stays broken for good, so a start waits for this, or fails. */
  async connect(): Promise<void> {
    const parts = [...QUEUE_NAMES.map((name) => this.queue(name)), ...this.workers];
    await Promise.all(parts.map((part) => part.waitUntilReady()));
  }

  queue<Name extends QueueName>(name: Name): QueueOf<JobData[Name]> {
    let queue = this.queues.get(name);
    if (queue === undefined) {
      const { redisUrl, onError } = this.options;
      const options = { defaultJobOptions: JOB_OPTIONS };
      queue = (
        redisUrl === undefined
          ? new Queue(name, { ...options, connection: this.postgres() }, createPostgresBackend)
          : new Queue(name, { ...options, connection: this.redis(redisUrl) })
      ) as QueueOf<unknown>;
      queue.on('error', onError);
      this.queues.set(name, queue);
    }
    return queue as QueueOf<JobData[Name]>;
  }

  /** Takes the queue's jobs one at a time, until `close`. */
  work<Name extends QueueName>(name: Name, process: (job: Job<JobData[Name]>) => Promise<unknown>): void {
    const { redisUrl, onError } = this.options;
    const options = { runRetryDelay: 500, drainDelay: 1 };
    const worker =
      redisUrl === undefined
        ? new Worker(name, process, { ...options, connection: this.postgres() }, createPostgresBackend)
        : new Worker(name, process, { ...options, connection: this.redis(redisUrl) });
    worker.on('error', onError);
    worker.on('failed', (_job, error) => onError(error));
    this.workers.push(worker);
    this.stops.push(() => worker.close());
  }

  /** Runs a chore that looks after the queues, again and again until `close`. */
  every(pauseMs: number, chore: () => Promise<void>): void {
    this.stops.push(repeat(pauseMs, chore, this.options.onError));
  }

  counts(): Promise<QueueCounts[]> {
    const countsOf = async (name: QueueName): Promise<QueueCounts> => {
      const counts = await this.queue(name).getJobCounts('waiting', 'active', 'delayed', 'failed');
      const { waiting = 0, active = 0, delayed = 0, failed = 0 } = counts;
      return { name, waiting, active, delayed, failed };
    };
    return patiently(Promise.all(QUEUE_NAMES.map(countsOf)));
  }

  /** Lets running jobs finish, for a while. One that is cut short loses nothing. */
  async close(): Promise<void> {
    this.closing.abort();
    const closing = Promise.all(this.stops.map((stop) => stop())).then(() =>
      Promise.all(Array.from(this.queues.values(), (queue) => queue.close())),
    );
    await patiently(closing).catch(this.options.onError);
  }

  private postgres(): { connectionString: string } & Pick<pg.PoolConfig, 'max' | 'keepAlive' | 'onConnect'> {
    // BullMQ does not listen to a connection while it checks its schema, so losing one then would end the process.
    const onConnect = (client: pg.ClientBase): void => void client.on('error', this.options.onError);
    return { connectionString: this.databaseUrl, max: 2, keepAlive: true, onConnect };
  }

  private redis(url: string): { url: string; retryStrategy: () => number } {
    return { url, retryStrategy: () => 250 };
  }
}

/** BullMQ waits for ever for a Redis that is away. */
export async function patiently<Result>(work: Promise<Result>): Promise<Result> {
  const done = new AbortController();
  const timeout = sleep(PATIENCE_MS, undefined, { signal: done.signal }).then(() => {
    throw new Outage('UNAVAILABLE', 'The job queues are not answering.');
  });
  return Promise.race([work, timeout]).finally(() => done.abort());
}

/** BullMQ would only keep trying, so a wrong URL is found here, at the start. */
async function checkRedis(url: string): Promise<void> {
  const redis = new Redis(url, { lazyConnect: true, retryStrategy: () => null });
  let cause = 'no answer';
  redis.on('error', (error: NodeJS.ErrnoException) => (cause = error.message || (error.code ?? cause)));
  try {
    await redis.ping();
  } catch {
    throw new Error(`Cannot connect to Redis: ${cause}`);
  } finally {
    redis.disconnect();
  }
}
