import type pg from 'pg';
import { apply } from '../exchange/restore.js';
import { State } from '../exchange/state.js';
import { JournalError } from './errors.js';
import type { Commit } from './format.js';
import { loadSnapshot, writeSnapshot } from './snapshots.js';
import { commitEndingAt, commitsBetween, headSequence, missing } from './store.js';

export interface Recovered {
  readonly state: State;
  readonly sequence: number;
  /** The snapshot that it started from, or 0. */
  readonly snapshotSequence: number;
}

export interface RecoveryOptions {
  readonly maxOpenOrders: number;
  warn(message: string): void;
}

/** The exchange as it was at the end of the given commit, or of the last one. */
export async function recover(pool: pg.Pool, options: RecoveryOptions, through?: number): Promise<Recovered> {
  const reached = Math.max(await furthestReader(pool), through ?? 0);
  const head = await headSequence(pool);
  // A journal that has lost its end looks whole. Only what was built from it can tell.
  if (reached > head) throw missing(head + 1);

  const sequence = through ?? head;
  const state = new State(options.maxOpenOrders);
  const snapshotSequence = await loadSnapshot(pool, state, sequence, options.warn);
  if (snapshotSequence > 0) state.timeMs = (await commitEndingAt(pool, snapshotSequence)).timeMs;
  for await (const commits of commitsBetween(pool, snapshotSequence, sequence)) {
    for (const commit of commits) applyCommit(state, commit);
  }
  return { state, sequence, snapshotSequence };
}

export function applyCommit(state: State, { firstSequence, timeMs, entries }: Commit): void {
  state.timeMs = timeMs;
  try {
    for (const events of entries) for (const event of events) apply(state, event);
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message : String(cause);
    throw new JournalError(`The journal's commit at command ${firstSequence} cannot be applied. ${reason}`, { cause });
  }
}

/**
 * Builds the latest state from the last snapshot and the journal, and stores it. Returns its sequence.
 * It never looks at the running engine, so it cannot stall trading or copy a state that is not durable.
 */
export async function takeSnapshot(pool: pg.Pool, warn: (message: string) => void): Promise<number> {
  const { state, sequence, snapshotSequence } = await recover(pool, { maxOpenOrders: 0, warn });
  if (sequence > snapshotSequence) await writeSnapshot(pool, state, sequence);
  return sequence;
}

async function furthestReader(pool: pg.Pool): Promise<number> {
  const { rows } = await pool.query<{ sequence: string }>(
    'SELECT greatest((SELECT max(sequence) FROM cursors), (SELECT max(sequence) FROM snapshots)) AS sequence',
  );
  return Number(rows[0]?.sequence ?? 0);
}
