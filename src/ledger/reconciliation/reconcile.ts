import type pg from 'pg';
import type { Queryable } from '../../database/bulk.js';
import type { Database } from '../../database/connect.js';
import type { Reconciliation } from '../../database/generated/client.js';
import { resting } from '../../database/resting.js';
import { transaction } from '../../database/transaction.js';
import { project, readCursor } from '../../journal/cursors.js';
import { headSequence } from '../../journal/store.js';
import { ledgerProjection, settle } from '../posting.js';
import { checkBalances, checkHolds } from './balance-checks.js';
import type { Finding, Scope } from './finding.js';
import { checkPostings } from './posting-checks.js';
import { isBroken, latestReconciliation, type Result, storeReconciliation } from './runs.js';

/** Besides what is new, each run checks this many accounts in turn, so that damage to a quiet one is found early. */
const ACCOUNTS_IN_TURN = 1000;

export interface ReconcileOptions {
  /** Reads everything, and not only what is new since the last run. */
  readonly isFull: boolean;
  readonly requestId?: string | undefined;
  /** For a run that nobody waits for. Asked again and again, whether it may leave the database to trading for a moment. */
  readonly mayRest?: (() => Promise<boolean>) | undefined;
}

/** Posts everything accepted so far, checks the ledger at one point of the journal, and stores the result. */
export async function reconcile(
  database: Database,
  { isFull, requestId, mayRest }: ReconcileOptions,
): Promise<Reconciliation> {
  const startedAt = new Date();
  const previous = await latestReconciliation(database.prisma);
  // Only a clean run can be built on, and only a full run can clear a break.
  const base = isFull || (await isBroken(database.prisma)) ? null : previous;

  const result = await atOnePoint(database.pool, async (snapshot) => {
    const client = mayRest ? resting(snapshot, mayRest) : snapshot;
    const recent = base && (await check(client, base));
    // A full run can say where the trouble began.
    return recent?.findings.length === 0 ? recent : check(client, null);
  });
  return storeReconciliation(database.prisma, { ...result, requestId, startedAt });
}

/** Gives the work a snapshot of the database in which the history and the ledger end at the same command, if they can. */
async function atOnePoint(pool: pg.Pool, work: (client: Queryable) => Promise<Result>): Promise<Result> {
  // A failure to post leaves an alarm, which the run reports.
  const ignoreAlarm = (): void => {};
  await settle(pool, await headSequence(pool)).catch(ignoreAlarm);
  return transaction(pool, async (client) => {
    // Compiling these queries takes longer than it saves.
    await client.query(`SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY; SET LOCAL jit = off;
      SET LOCAL work_mem = '128MB'; SET LOCAL idle_in_transaction_session_timeout = '10min'`);
    await transaction(pool, async (holder) => {
      await holder.query(`SET LOCAL idle_in_transaction_session_timeout = '1min'`);
      // The ledger never passes the history, so holding that one still holds both. Trading needs neither.
      const { sequence } = await readCursor(holder, 'history', 'FOR UPDATE');
      await project(pool, ledgerProjection, sequence).catch(ignoreAlarm);
      await client.query('SELECT');
    });
    return work(client);
  });
}

async function check(client: Queryable, base: Reconciliation | null): Promise<Result> {
  const [history, ledger] = [await readCursor(client, 'history'), await readCursor(client, 'ledger')];
  const afterSequence = Number(base?.sequence ?? 0);
  const accountIds = base && (await accountsToCheck(client, afterSequence, base.id));
  const scope: Scope = { client, afterSequence, throughSequence: ledger.sequence, accountIds };
  const totals = await sumEachAsset(client, base && afterSequence);

  const findings = Object.entries(totals)
    .filter(([, sum]) => sum !== '0')
    .map(([asset, actual]): Finding => ({ kind: 'ASSET_SUM', accountId: null, asset, expected: '0', actual }));
  const isAligned = history.sequence === ledger.sequence;
  const alarm = ledger.alarm ?? history.alarm;
  if (alarm !== null || !isAligned) {
    const subject = alarm ?? `The ledger is at command ${ledger.sequence}, and the history at ${history.sequence}.`;
    findings.push({ kind: 'POSTING_STOPPED', accountId: null, asset: null, expected: null, actual: null, subject });
  }
  // Tables that stand at different commands differ everywhere, which would say nothing.
  if (isAligned) {
    findings.push(...(await checkPostings(scope)), ...(await checkBalances(scope)), ...(await checkHolds(scope)));
  }
  traceToFirstPosting(findings);
  return { sequence: ledger.sequence, isFull: base === null, totals, findings };
}

async function accountsToCheck(client: Queryable, afterSequence: number, turn: number): Promise<number[]> {
  const { rows } = await client.query<{ account_id: number }>(
    `SELECT account_id FROM live_balances WHERE journal_sequence > $1
      UNION SELECT account_id FROM ledger_entries WHERE journal_sequence > $1
      UNION SELECT generate_series(first, first + $3 - 1) FROM (SELECT $2 % (max(id) / $3 + 1) * $3 AS first FROM accounts) AS slice`,
    [afterSequence, turn, ACCOUNTS_IN_TURN],
  );
  return rows.map((row) => row.account_id);
}

/** The stored balances added up or, after a run at which they summed to zero, the entries since. */
async function sumEachAsset(client: Queryable, afterSequence: number | null): Promise<Record<string, string>> {
  const amounts = afterSequence === null ? 'balances' : 'ledger_entries WHERE journal_sequence > $1';
  const { rows } = await client.query<{ asset: string; sum: string }>(
    `SELECT asset, sum(amount_units) FROM (
        SELECT code AS asset, 0 AS amount_units FROM assets UNION ALL SELECT asset, amount_units FROM ${amounts}
      ) AS amounts GROUP BY asset`,
    afterSequence === null ? [] : [afterSequence],
  );
  return Object.fromEntries(rows.map(({ asset, sum }) => [asset, sum]));
}

/** Gives each wrong balance the earliest wrong posting that was found for the same account and asset. */
function traceToFirstPosting(findings: readonly Finding[]): void {
  const placed = findings
    .filter(({ journalSequence }) => journalSequence != null)
    .sort((a, b) => Number(a.journalSequence) - Number(b.journalSequence));
  for (const finding of findings) {
    if (finding.journalSequence != null || finding.accountId === null || finding.kind === 'HOLD') continue;
    const first = placed.find(({ accountId, asset }) => accountId === finding.accountId && asset === finding.asset);
    finding.journalSequence = first?.journalSequence;
    finding.line = first?.line;
  }
}
