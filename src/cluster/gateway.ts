import { randomUUID } from 'node:crypto';
import type pg from 'pg';
import { repeat } from '../database/repeat.js';
import { Outage, type OutageCode } from '../journal/errors.js';
import { readLease } from '../journal/lease.js';
import type { Replica } from '../journal/replica.js';
import type { Outcome, Submission, Venue } from '../journal/venue.js';
import type { Link, Reply } from './link.js';

const POLL_MS = 200;
const REPLY_TIMEOUT_MS = 10_000;

interface Waiting {
  readonly submission: Submission;
  readonly resolve: (outcome: Outcome) => void;
  readonly reject: (outage: Outage) => void;
}

interface Batch {
  readonly epoch: number;
  readonly sentAtMs: number;
  readonly commands: readonly Waiting[];
}

/** Passes commands to the active engine, and follows the journal to answer reads and feed subscribers by itself. */
export class Gateway implements Venue {
  private readonly id = randomUUID();
  private readonly batches = new Map<number, Batch>();
  private outbox: Waiting[] = [];
  private lastBatchId = 0;
  private epoch = 0;
  private hasEngine = false;
  private isListening = false;
  waitingCount = 0;
  readonly stop: () => Promise<void>;

  constructor(
    private readonly pool: pg.Pool,
    readonly replica: Replica,
    private readonly link: Link,
    private readonly maxWaitingCommands: number,
    private readonly onError: (error: unknown) => void,
  ) {
    link.onMessage((channel, message) => {
      if (channel !== link.commits) void this.settle(message as Reply);
      else if ((message as number) > replica.sequence) replica.follow().catch(onError);
    });
    link.subscriber.on('close', () => {
      this.isListening = false;
      this.giveUpOn(() => true);
    });
    this.stop = repeat(POLL_MS, () => this.poll(), onError);
  }

  get isReady(): boolean {
    return this.hasEngine && this.isListening && this.link.isUp;
  }

  catchUp(): Promise<void> {
    return this.replica.follow();
  }

  submit(submission: Submission): Promise<Outcome> {
    if (this.waitingCount >= this.maxWaitingCommands) return Promise.reject(new Outage('OVERLOADED'));
    this.waitingCount++;
    return new Promise((resolve, reject) => {
      if (this.outbox.push({ submission, resolve, reject }) === 1) setImmediate(() => void this.flush());
    });
  }

  keepSessions(sessionIds: readonly string[]): void {
    if (!this.isReady) return;
    this.link.send(this.link.requests(this.epoch), { kind: 'sessions', sessionIds }).catch(this.onError);
  }

  /** Finds the active engine, and follows the journal even when no notice of a commit gets through. */
  private async poll(): Promise<void> {
    this.giveUpOn(({ sentAtMs }) => performance.now() - sentAtMs > REPLY_TIMEOUT_MS);
    try {
      const { epoch, isHeld } = await readLease(this.pool);
      this.epoch = epoch;
      this.giveUpOn((batch) => batch.epoch < epoch);
      await this.replica.follow();
      if (!this.link.isUp) return;
      if (!this.isListening) await this.link.subscriber.subscribe(this.link.commits, this.link.replies(this.id));
      this.isListening = true;
      const [, engines] = await this.link.publisher.pubsub('NUMSUB', this.link.requests(epoch));
      this.hasEngine = isHeld && Number(engines) > 0;
    } catch (error) {
      this.hasEngine = false;
      throw error;
    }
  }

  private async flush(): Promise<void> {
    const { outbox: commands, epoch } = this;
    const batchId = ++this.lastBatchId;
    this.outbox = [];
    this.batches.set(batchId, { epoch, sentAtMs: performance.now(), commands });
    if (!this.isListening || !this.link.isUp) return this.fail(batchId, 'UNAVAILABLE');
    try {
      const submissions = commands.map(({ submission }) => submission);
      const request = { kind: 'commands', gatewayId: this.id, batchId, submissions } as const;
      if ((await this.link.send(this.link.requests(epoch), request)) === 0) this.fail(batchId, 'UNAVAILABLE');
    } catch {
      this.fail(batchId, 'OUTCOME_UNKNOWN');
    }
  }

  private async settle({ batchId, sequence, results }: Reply): Promise<void> {
    const commands = this.take(batchId);
    if (sequence > this.replica.sequence) await this.replica.follow().catch(this.onError);
    commands.forEach(({ resolve, reject }, index) => {
      // A payload is read from this copy, which must therefore have the command.
      const result = (sequence <= this.replica.sequence && results[index]) || 'OUTCOME_UNKNOWN';
      if (typeof result === 'string') reject(new Outage(result));
      else resolve(result);
    });
  }

  private giveUpOn(isHopeless: (batch: Batch) => boolean): void {
    for (const [batchId, batch] of this.batches) if (isHopeless(batch)) this.fail(batchId, 'OUTCOME_UNKNOWN');
  }

  private fail(batchId: number, code: OutageCode): void {
    const outage = new Outage(code);
    for (const { reject } of this.take(batchId)) reject(outage);
  }

  private take(batchId: number): readonly Waiting[] {
    const commands = this.batches.get(batchId)?.commands ?? [];
    this.batches.delete(batchId);
    this.waitingCount -= commands.length;
    return commands;
  }
}
