// Reads the ledger. A time becomes a point in the journal first, and every query after that is a walk along the index
// on account, asset and sequence, so its cost does not grow with the ledger.

import { setTimeout as sleep } from 'node:timers/promises';
import type { Queryable } from '../database/bulk.js';
import { readCursor } from '../journal/cursors.js';
import { Outage } from '../journal/errors.js';
import { sequenceBefore } from '../journal/store.js';
import { type Entry, ENTRY_COLUMNS, entryOf, type EntryRow, type Holding } from './entries.js';

export type EntryKey = Pick<Entry, 'journalSequence' | 'line'>;

/** One account's entries in one asset, for the commands after one and up to another. */
export interface Statement {
  readonly accountId: number;
  readonly asset: string;
  readonly afterSequence: number;
  readonly throughSequence: number;
}

const LONGEST_WAIT_FOR_POSTING_MS = 3000;

const BALANCE_AT = `SELECT balance_after_units AS amount FROM ledger_entries
  WHERE account_id = holding.account_id AND asset = holding.asset AND journal_sequence <= $1
  ORDER BY journal_sequence DESC, line DESC LIMIT 1`;

/**
 * The last command from strictly before the time, once it is posted: figures for a time must not be short of it.
 * With no time, the last that is posted.
 */
export async function postedBefore(client: Queryable, timeMs?: number | null): Promise<number> {
  if (timeMs == null) return (await readCursor(client, 'ledger')).sequence;
  const sequence = await sequenceBefore(client, timeMs);
  const deadlineMs = performance.now() + LONGEST_WAIT_FOR_POSTING_MS;
  while ((await readCursor(client, 'ledger')).sequence < sequence) {
    if (performance.now() > deadlineMs)
      throw new Outage('UNAVAILABLE', 'The ledger is not posted up to that time yet.');
    await sleep(50);
  }
  return sequence;
}

export async function openStatement(
  client: Queryable,
  accountId: number,
  asset: string,
  { fromMs, toMs }: { fromMs?: number | null; toMs?: number | null },
): Promise<Statement> {
  const throughSequence = await postedBefore(client, toMs);
  const afterSequence = fromMs == null ? 0 : Math.min(throughSequence, await sequenceBefore(client, fromMs));
  return { accountId, asset, afterSequence, throughSequence };
}

export async function balanceAt(client: Queryable, { accountId, asset }: Statement, sequence: number): Promise<bigint> {
  const { rows } = await client.query<{ amount: string }>(
    `SELECT amount FROM (SELECT $2::int AS account_id, $3::text AS asset) AS holding, LATERAL (${BALANCE_AT}) AS latest`,
    [sequence, accountId, asset],
  );
  return BigInt(rows[0]?.amount ?? 0);
}

/** Oldest first. */
export async function statementEntries(
  client: Queryable,
  { accountId, asset, afterSequence, throughSequence }: Statement,
  after: EntryKey | undefined,
  take: number,
): Promise<Entry[]> {
  const start =
    after && after.journalSequence > afterSequence ? after : { journalSequence: afterSequence + 1, line: -1 };
  const { rows } = await client.query<EntryRow>(
    `SELECT ${ENTRY_COLUMNS} FROM ledger_entries
      WHERE account_id = $1 AND asset = $2 AND (journal_sequence, line) > ($3, $4) AND journal_sequence <= $5
      ORDER BY journal_sequence, line LIMIT $6`,
    [accountId, asset, start.journalSequence, start.line, throughSequence, take],
  );
  return rows.map(entryOf);
}

/** Newest first, in the given assets. */
export async function latestEntries(
  client: Queryable,
  accountId: number,
  assets: readonly string[],
  before: EntryKey | undefined,
  take: number,
): Promise<Entry[]> {
  const { rows } = await client.query<EntryRow>(
    `SELECT ${ENTRY_COLUMNS} FROM unnest($2::text[]) AS wanted (code), LATERAL (
        SELECT * FROM ledger_entries WHERE account_id = $1 AND asset = code AND (journal_sequence, line) < ($3, $4)
        ORDER BY journal_sequence DESC, line DESC LIMIT $5) AS entry
      ORDER BY journal_sequence DESC, line DESC LIMIT $5`,
    [accountId, assets, before?.journalSequence ?? Number.MAX_SAFE_INTEGER, before?.line ?? 0, take],
  );
  return rows.map(entryOf);
}

export async function entriesByKey(client: Queryable, keys: readonly EntryKey[]): Promise<Entry[]> {
  const { rows } = await client.query<EntryRow>(
    `SELECT ${ENTRY_COLUMNS} FROM ledger_entries
      JOIN unnest($1::bigint[], $2::int[]) AS wanted (journal_sequence, line) USING (journal_sequence, line)`,
    [keys.map(({ journalSequence }) => journalSequence), keys.map(({ line }) => line)],
  );
  return rows.map(entryOf);
}

/** The balances that had an entry by the given command, by account and asset: one account's, or everybody's in pages. */
export async function holdingsAt(
  client: Queryable,
  sequence: number,
  { accountId, after, take }: { accountId?: number; after?: Omit<Holding, 'amountUnits'> | undefined; take?: number },
): Promise<Holding[]> {
  const { rows } = await client.query<{ account_id: number; asset: string; amount: string }>(
    `SELECT account_id, asset, amount FROM balances AS holding, LATERAL (${BALANCE_AT}) AS latest
      WHERE ($2::int IS NULL OR account_id = $2) AND (account_id, asset) > ($3, $4)
      ORDER BY account_id, asset LIMIT $5`,
    [sequence, accountId, after?.accountId ?? 0, after?.asset ?? '', take],
  );
  return rows.map((row) => ({ accountId: row.account_id, asset: row.asset, amountUnits: BigInt(row.amount) }));
}

export interface TrialTotal {
  readonly asset: string;
  readonly debitUnits: bigint;
  readonly creditUnits: bigint;
}

export async function trialTotals(client: Queryable, sequence: number): Promise<TrialTotal[]> {
  const { rows } = await client.query<{ asset: string; debit: string; credit: string }>(
    `SELECT asset, sum(greatest(-amount, 0)) AS debit, sum(greatest(amount, 0)) AS credit
      FROM balances AS holding, LATERAL (${BALANCE_AT}) AS latest GROUP BY asset ORDER BY asset`,
    [sequence],
  );
  return rows.map(({ asset, debit, credit }) => ({ asset, debitUnits: BigInt(debit), creditUnits: BigInt(credit) }));
}
