import type pg from 'pg';
import { coalesce } from '../database/coalesce.js';
import type { State } from '../exchange/state.js';
import { Outage } from './errors.js';
import type { Commit } from './format.js';
import { applyCommit, recover, type Recovered, type RecoveryOptions } from './recovery.js';
import { commitsBetween, headSequence, missing } from './store.js';

/** Called while the state is exactly as the commit left it. It must not throw. */
export type CommitListener = (commit: Commit, state: State) => void;

/**
 * This process's copy of the exchange. It moves by following the journal or, in the active engine, by the sequencer.
 * Either way, readers and listeners see it only when it is just what the journal holds.
 */
export class Replica {
  /** May be ahead of the journal. Outside `read`, trust only what never changes, such as a market's listing. */
  state: State;
  /** The last durable command in the state. */
  sequence: number;
  readonly snapshotSequence: number;

  private condition: 'durable' | 'ahead' | 'spoiled' = 'durable';
  private waitingReads: (() => void)[] = [];
  private readonly listeners: CommitListener[] = [];

  private constructor(
    private readonly pool: pg.Pool,
    private readonly options: RecoveryOptions,
    recovered: Recovered,
  ) {
    this.state = recovered.state;
    this.sequence = recovered.sequence;
    this.snapshotSequence = recovered.snapshotSequence;
  }

  static async load(pool: pg.Pool, options: RecoveryOptions): Promise<Replica> {
    return new Replica(pool, options, await recover(pool, options));
  }

  /** Looks at the state now or, while a commit is in flight, as soon as that is durable. Copy what you keep. */
  read<Result>(look: (state: State) => Result): Promise<Result> {
    return new Promise((resolve, reject) => {
      const attempt = (): void => {
        try {
          if (this.condition === 'spoiled') throw new Outage('UNAVAILABLE');
          resolve(look(this.state));
        } catch (error) {
          reject(error);
        }
      };
      if (this.condition === 'ahead') this.waitingReads.push(attempt);
      else attempt();
    });
  }

  onCommit(listener: CommitListener): void {
    this.listeners.push(listener);
  }

  /** Applies everything that the journal held when it was called. Not for use while a sequencer drives the state. */
  readonly follow = coalesce(async () => {
    if (this.condition === 'spoiled') {
      // Only as far as listeners have heard, so that they hear of a commit whose outcome was unknown.
      this.state = (await recover(this.pool, this.options, this.sequence)).state;
      this.condition = 'durable';
    }
    const head = await headSequence(this.pool);
    // The database has been put back to an earlier time. Going on from here would leave a gap in it.
    if (head < this.sequence) throw missing(head + 1);
    for await (const commits of commitsBetween(this.pool, this.sequence, head)) {
      for (const commit of commits) {
        this.condition = 'spoiled';
        applyCommit(this.state, commit);
        this.confirm(commit);
      }
    }
  });

  /** The sequencer is about to run commands. */
  runAhead(): State {
    this.condition = 'ahead';
    return this.state;
  }

  /** What the state has gained is durable. Null when it has gained nothing. */
  confirm(commit: Commit | null): void {
    this.condition = 'durable';
    if (commit !== null) {
      this.sequence = commit.lastSequence;
      for (const listener of this.listeners) listener(commit, this.state);
    }
    this.releaseReads();
  }

  /** What the state has gained may not be durable. Nothing is read until `follow` has loaded it again. */
  spoil(): void {
    this.condition = 'spoiled';
    this.releaseReads();
  }

  private releaseReads(): void {
    for (const attempt of this.waitingReads.splice(0)) attempt();
  }
}
