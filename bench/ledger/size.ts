// The ledger at one million entries and at ten million, both with 100,000 accounts.

import { settle } from '../../dist/ledger/posting.js';
import { reconcile } from '../../dist/ledger/reconciliation/reconcile.js';
import { balanceAt, openStatement, statementEntries } from '../../dist/ledger/statements.js';
import { median, printBounded } from '../measure.js';
import { withRig } from '../server/rig.js';
import { JournalWriter } from './journal.js';

const ACCOUNTS = 100_000;
const ENTRIES_OF_DEPOSITS = 4 * ACCOUNTS;
const BUSY_ACCOUNT_ID = 3;
const PAGE_SIZE = 50;

async function medianMs(rounds: number, work: (share: number) => Promise<unknown>): Promise<number> {
  const times: number[] = [];
  for (let round = 0; round < rounds; round++) {
    const startMs = performance.now();
    await work(round / rounds);
    times.push(performance.now() - startMs);
  }
  return median(times);
}

async function measure(
  writer: JournalWriter,
  newEntries: number,
  firstTradeMs: number,
): Promise<Record<string, number>> {
  const { database } = writer;
  const { pool } = database;
  await writer.trade(newEntries / 8);
  const lastTradeMs = Date.now();
  await settle(pool, writer.sequence);
  await pool.query('VACUUM ANALYZE');

  const check = async (isFull: boolean): Promise<void> => {
    const run = await reconcile(database, { isFull });
    if (!run.isBalanced || run.isFull !== isFull) throw new Error('The ledger does not reconcile.');
  };
  return {
    // From a different time each round, with the opening and closing balances.
    page: await medianMs(500, async (share) => {
      const fromMs = firstTradeMs + share * 0.9 * (lastTradeMs - firstTradeMs);
      const statement = await openStatement(pool, BUSY_ACCOUNT_ID, 'USD', { fromMs });
      for (const sequence of [statement.afterSequence, statement.throughSequence])
        await balanceAt(pool, statement, sequence);
      if ((await statementEntries(pool, statement, undefined, PAGE_SIZE)).length < PAGE_SIZE)
        throw new Error('A short page.');
    }),
    full: await medianMs(3, () => check(true)),
    scheduled: await medianMs(3, () => writer.trade(1000).then(() => check(false))),
  };
}

export function run(): Promise<void> {
  return withRig(async (rig) => {
    const writer = await JournalWriter.open(rig, ACCOUNTS);
    const firstTradeMs = Date.now();
    const small = await measure(writer, 1_000_000 - ENTRIES_OF_DEPOSITS, firstTradeMs);
    const large = await measure(writer, 9_000_000, firstTradeMs);

    const rows = [
      ['page', 'A page of a statement', 2],
      ['full', 'A full reconciliation', 12],
      ['scheduled', 'Posting 1,000 new trades and a scheduled reconciliation', 2],
    ] as const;
    for (const [name, what, most] of rows) {
      const [before = NaN, after = NaN] = [small[name], large[name]];
      printBounded(`${what}, ${before.toFixed(1)} ms and then ${after.toFixed(1)} ms`, after / before, 'x', most);
    }
    const { rows: sizes } = await writer.database.pool.query<{ size: string }>(
      'SELECT pg_size_pretty(pg_database_size(current_database())) AS size',
    );
    console.log(`  The database, with 1.2 million trades of two orders each: ${sizes[0]?.size}`);
  });
}
