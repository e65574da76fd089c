import { EventEmitter } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type pg from 'pg';
import { repeat } from '../database/repeat.js';
import { type ClaimArchive, Claims } from './claims.js';
import { JournalError, Outage } from './errors.js';
import { Lease } from './lease.js';
import type { Replica } from './replica.js';
import { Sequencer } from './sequencer.js';
import { endSession, SESSION_REPORT_MS, SessionWatch } from './sessions.js';
import type { Outcome, Submission, Venue } from './venue.js';

const STANDBY_PAUSE_MS = 100;
const RETRY_PAUSE_MS = 250;
const CLAIM_GENERATION_MS = 2000;

export type EngineStatus = 'recovering' | 'standby' | 'active';

interface EngineEvents {
  status: [status: EngineStatus];
  /** Something went wrong that the engine will try to get over. */
  trouble: [cause: unknown];
}

/**
 * Follows the journal until it can take the lease, sequences commands while it holds it, and after losing it, whether
 * to a failed commit or to another engine, goes back to the journal and starts again.
 */
export class Engine extends EventEmitter<EngineEvents> implements Venue {
  status: EngineStatus = 'recovering';
  private lease: Lease | null = null;
  private sequencer: Sequencer | null = null;
  private sessions = new SessionWatch();
  private isStopping = false;
  private running: Promise<void> = Promise.resolve();

  constructor(
    private readonly pool: pg.Pool,
    readonly replica: Replica,
    private readonly archive: ClaimArchive,
    private readonly maxWaitingCommands: number,
  ) {
    super();
  }

  get isReady(): boolean {
    return this.status === 'active' && !this.isStopping;
  }

  /** The epoch that it commits under, while it is active. */
  get epoch(): number | null {
    return this.lease?.epoch ?? null;
  }

  get waitingCount(): number {
    return this.sequencer?.waitingCount ?? 0;
  }

  /** Runs until `stop`. Rejects if the journal turns out to be damaged. */
  run(): Promise<void> {
    return (this.running = this.keepTrying());
  }

  /** Answers the commands that it has taken, and gives up the lease. */
  async stop(): Promise<void> {
    this.isStopping = true;
    await this.sequencer?.close();
    this.lease?.end(null);
    await this.running.catch(() => {});
  }

  catchUp(): Promise<void> | null {
    return this.status === 'active' ? null : Promise.reject(new Outage('UNAVAILABLE'));
  }

  submit(submission: Submission): Promise<Outcome> {
    return this.sequencer?.submit(submission) ?? Promise.reject(new Outage('UNAVAILABLE'));
  }

  keepSessions(sessionIds: readonly string[]): void {
    if (this.status === 'active') this.sessions.hear(sessionIds);
  }

  private async keepTrying(): Promise<void> {
    while (!this.isStopping) {
      try {
        await this.replica.follow();
        const lease = await Lease.take(this.pool);
        if (lease !== null) {
          await this.lead(lease);
          continue;
        }
        this.become('standby');
        await sleep(STANDBY_PAUSE_MS);
      } catch (error) {
        this.become('recovering');
        if (error instanceof JournalError) throw error;
        this.emit('trouble', error);
        await sleep(RETRY_PAUSE_MS);
      }
    }
  }

  private async lead(lease: Lease): Promise<void> {
    const chores: (() => Promise<void>)[] = [];
    try {
      // The engine before could commit until the lease changed hands.
      await this.replica.follow();
      const claims = await Claims.load(this.pool, this.archive, this.replica.sequence);
      if (this.isStopping) return;
      const latestSequence = (): Promise<number> => this.replica.read(() => this.replica.sequence);
      const report = (error: unknown): void => void this.emit('trouble', error);
      this.lease = lease;
      this.sessions = new SessionWatch();
      this.sequencer = new Sequencer(this.replica, lease, claims, this.maxWaitingCommands);
      chores.push(repeat(CLAIM_GENERATION_MS, () => claims.forgetOlder(latestSequence), report));
      chores.push(repeat(SESSION_REPORT_MS, () => this.endSilentSessions(), report));
      this.become('active');

      const cause = await lease.lost;
      if (cause !== null) throw cause;
    } finally {
      this.become('recovering');
      lease.end(null);
      for (const stop of chores) void stop();
      await this.sequencer?.close();
      this.sequencer = this.lease = null;
    }
  }

  private async endSilentSessions(): Promise<void> {
    const sessionIds = await this.replica.read((state) => [...state.ordersBySession.keys()]);
    await Promise.all(this.sessions.silentAmong(sessionIds).map((id) => endSession(this, id)));
  }

  private become(status: EngineStatus): void {
    if (status === this.status) return;
    this.status = status;
    if (!this.isStopping) this.emit('status', status);
  }
}
