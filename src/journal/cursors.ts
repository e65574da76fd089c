// Tables that follow from the journal are written from a cursor. The cursor moves in the same transaction as the
// rows, so each command is taken once and in order, whoever runs this, however often, and wherever it is interrupted.

import type pg from 'pg';
import type { Queryable } from '../database/bulk.js';
import { transaction } from '../database/transaction.js';
import type { Commit } from './format.js';
import { COMMANDS_IN_A_READ, commitsBetween, endOf, readCommits } from './store.js';

export interface Projection {
  readonly name: 'history' | 'ledger';
  /** The tables that hold nothing but what `write` puts there. */
  readonly tables: readonly string[];
  write(client: pg.ClientBase, commits: readonly Commit[]): Promise<void>;
}

export interface Cursor {
  readonly sequence: number;
  readonly alarm: string | null;
}

export async function readCursor(client: Queryable, name: Projection['name'], lock?: 'FOR UPDATE'): Promise<Cursor> {
  const { rows } = await client.query<{ sequence: string; alarm: string | null }>(
    `SELECT sequence, alarm FROM cursors WHERE name = $1 ${lock ?? ''}`,
    [name],
  );
  if (rows[0] === undefined) throw new Error(`The table of cursors has no row for the ${name}.`);
  return { sequence: Number(rows[0].sequence), alarm: rows[0].alarm };
}

interface Handover {
  /** Commits that have been read already, to use if they are the next. */
  readonly atHand?: readonly Commit[];
  /** Hears of each stretch once it is stored. */
  readonly onWritten?: (commits: readonly Commit[]) => Promise<void>;
}

/** Brings the projection at least to the end of the given commit. Returns where it then stands. */
export async function project(
  pool: pg.Pool,
  projection: Projection,
  through: number,
  { atHand = [], onWritten }: Handover = {},
): Promise<number> {
  let { sequence } = await readCursor(pool, projection.name);
  let suspectThrough = 0;
  while (sequence < through) {
    const isSuspect = sequence < suspectThrough;
    try {
      const stretch = await step(pool, projection, through, (client, after) => {
        if (!isSuspect && atHand[0]?.firstSequence === after + 1) return atHand;
        return readCommits(client, after, through, isSuspect ? 1 : undefined);
      });
      sequence = stretch.sequence;
      if (stretch.commits.length > 0) await onWritten?.(stretch.commits);
    } catch (error) {
      if (isSuspect) throw await raiseAlarm(pool, projection, sequence, error);
      // That stretch again, one commit at a time: everything before the faulty one is written, and the alarm names it.
      suspectThrough = sequence + COMMANDS_IN_A_READ;
    }
  }
  return sequence;
}

/**
 * Empties the projection's tables and writes them again up to its cursor, all in one transaction.
 * Readers see the old rows until it ends, which TRUNCATE would not allow.
 */
export function rebuild(pool: pg.Pool, projection: Projection): Promise<number> {
  return transaction(pool, async (client) => {
    const { sequence } = await readCursor(client, projection.name, 'FOR UPDATE');
    for (const table of projection.tables) {
      await client.query(
        `ALTER TABLE ${table} DISABLE TRIGGER USER; DELETE FROM ${table}; ALTER TABLE ${table} ENABLE TRIGGER USER`,
      );
    }
    for await (const commits of commitsBetween(client, 0, sequence)) await projection.write(client, commits);
    return sequence;
  });
}

function step(
  pool: pg.Pool,
  projection: Projection,
  through: number,
  next: (client: Queryable, after: number) => readonly Commit[] | Promise<readonly Commit[]>,
): Promise<{ sequence: number; commits: readonly Commit[] }> {
  return transaction(pool, async (client) => {
    const { sequence } = await readCursor(client, projection.name, 'FOR UPDATE');
    if (sequence >= through) return { sequence, commits: [] };
    // A process that is paused in the middle of a COPY is not idle, and would keep the lock. PostgreSQL 17 can end it.
    await client.query(
      `SELECT set_config('transaction_timeout', '2min', true) WHERE current_setting('transaction_timeout', true) IS NOT NULL`,
    );
    const commits = await next(client, sequence);
    await projection.write(client, commits);
    await client.query('UPDATE cursors SET sequence = $2, alarm = NULL WHERE name = $1', [
      projection.name,
      endOf(commits),
    ]);
    return { sequence: endOf(commits), commits };
  });
}

/** Raises none if the cursor has moved on, as when only the answer to a commit was lost: no later step might clear it. */
async function raiseAlarm(pool: pg.Pool, { name }: Projection, sequence: number, cause: unknown): Promise<unknown> {
  const { rows } = await pool.query<{ alarm: string }>(
    `UPDATE cursors SET alarm = format('The %s cannot get past command %s: %s', name, sequence, $2::text)
      WHERE name = $1 AND sequence = $3 RETURNING alarm`,
    [name, cause instanceof Error ? cause.message : String(cause), sequence],
  );
  return rows[0] === undefined ? cause : new Error(rows[0].alarm, { cause });
}
