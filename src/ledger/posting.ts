import type pg from 'pg';
import { BulkTable, overwrite, type Queryable } from '../database/bulk.js';
import { historyProjection } from '../history/projection.js';
import { project, type Projection } from '../journal/cursors.js';
import type { Commit } from '../journal/format.js';
import { endOf } from '../journal/store.js';
import { writeCommissionDays } from './commission-report.js';
import { entriesOf, type Entry, type Holding, Holdings } from './entries.js';

const ledgerEntries = new BulkTable<Entry>('ledger_entries', {
  journal_sequence: ['bigint', (entry) => entry.journalSequence],
  line: ['int', (entry) => entry.line],
  account_id: ['int', (entry) => entry.accountId],
  asset: ['text', (entry) => entry.asset],
  kind: ['text', (entry) => entry.kind],
  cause_id: ['bigint', (entry) => entry.causeId],
  amount_units: ['numeric', (entry) => entry.amountUnits],
  balance_after_units: ['numeric', (entry) => entry.balanceAfterUnits],
  occurred_at: ['milliseconds', (entry) => entry.occurredAtMs],
});

const balances = new BulkTable<Holding>(
  'balances',
  {
    account_id: ['int', (holding) => holding.accountId],
    asset: ['text', (holding) => holding.asset],
    amount_units: ['numeric', (holding) => holding.amountUnits],
  },
  overwrite('account_id, asset', ['amount_units']),
);

/** It never looks at the live balances in the journal, so that reconciliation compares two independent results. */
export const ledgerProjection: Projection = {
  name: 'ledger',
  tables: ['ledger_entries', 'balances', 'commission_days'],
  write,
};

/**
 * Posts everything up to the end of the given commit. The history goes first, so an entry's cause is always there.
 * While it writes one stretch of the journal, the ledger posts the stretch before, from the same decoded commits.
 */
export async function settle(pool: pg.Pool, through: number): Promise<void> {
  let posting: Promise<unknown> = Promise.resolve();
  let hasFailed = false;
  async function onWritten(atHand: readonly Commit[]): Promise<void> {
    await posting;
    if (!hasFailed)
      posting = project(pool, ledgerProjection, endOf(atHand), { atHand }).catch(() => (hasFailed = true));
  }
  await project(pool, historyProjection, through, { onWritten }).finally(() => posting);
  // What another process gave the history, and what failed above: this time the failure is thrown.
  await project(pool, ledgerProjection, through);
}

async function write(client: pg.ClientBase, commits: readonly Commit[]): Promise<void> {
  const entries = entriesOf(commits);
  if (entries.length === 0) return;
  const holdings = await holdingsBefore(client, entries);
  holdings.add(entries);
  await ledgerEntries.append(client, entries);
  await balances.merge(client, holdings.all());
  await writeCommissionDays(client, commits);
}

async function holdingsBefore(client: Queryable, entries: readonly Entry[]): Promise<Holdings> {
  const holdings = new Holdings();
  for (const { accountId, asset } of entries) holdings.of(accountId, asset);
  const touched = holdings.all();
  const { rows } = await client.query<{ account_id: number; asset: string; amount_units: string }>(
    'SELECT * FROM balances JOIN unnest($1::int[], $2::text[]) AS touched (account_id, asset) USING (account_id, asset)',
    [touched.map(({ accountId }) => accountId), touched.map(({ asset }) => asset)],
  );
  for (const row of rows) holdings.of(row.account_id, row.asset).amountUnits = BigInt(row.amount_units);
  return holdings;
}
