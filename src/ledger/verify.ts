import type { Queryable } from '../database/bulk.js';
import type { Database } from '../database/connect.js';
import { transaction } from '../database/transaction.js';
import { formatUnits } from '../decimal/decimal.js';
import { readCursor } from '../journal/cursors.js';
import { commitsBetween, endOf, forEachEvent } from '../journal/store.js';
import { addCommissionDays, type CommissionDay } from './commission-report.js';
import { entriesOf, type Entry, ENTRY_COLUMNS, entryOf, type EntryRow, Holdings } from './entries.js';

export interface Verification {
  readonly sequence: number;
  readonly entryCount: number;
  readonly differenceCount: number;
}

/** Things by name, each described in full, so that two are equal when their descriptions are. */
type Descriptions = Map<string, string>;

/** Works the ledger out again from the whole journal, and reports each way in which the stored one differs. */
export function verifyLedger({ pool }: Database, report: (difference: string) => void): Promise<Verification> {
  return transaction(pool, async (client) => {
    await client.query('SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY');
    const { sequence } = await readCursor(client, 'ledger');
    const describer = new Describer();
    const holdings = new Holdings();
    const days = new Map<string, CommissionDay>();
    let entryCount = 0;
    let differenceCount = 0;

    function compare(expected: Descriptions, stored: Descriptions): void {
      for (const name of new Set([...expected.keys(), ...stored.keys()])) {
        if (expected.get(name) === stored.get(name)) continue;
        differenceCount++;
        report(
          `${name}: the journal gives ${expected.get(name) ?? 'none'}; the ledger has ${stored.get(name) ?? 'none'}`,
        );
      }
    }

    let after = -1;
    for await (const commits of commitsBetween(client, 0, sequence)) {
      forEachEvent(commits, (event) => event.kind === 'asset' && describer.decimals.set(event.code, event.decimals));
      const entries = entriesOf(commits);
      holdings.add(entries);
      addCommissionDays(days, commits);
      entryCount += entries.length;
      compare(describer.entries(entries), describer.entries(await storedEntries(client, after, endOf(commits))));
      after = endOf(commits);
    }
    compare(new Map(), describer.entries(await storedEntries(client, after, Number.MAX_SAFE_INTEGER)));
    compare(describer.balances(holdings), describer.balances(await storedHoldings(client)));
    compare(describer.days(days.values()), describer.days(await storedDays(client)));
    return { sequence, entryCount, differenceCount };
  });
}

class Describer {
  readonly decimals = new Map<string, number>();

  entries(entries: readonly Entry[]): Descriptions {
    return new Map(
      entries.map(({ journalSequence, line, kind, causeId, accountId, asset, ...entry }) => [
        `Entry ${journalSequence}-${line}`,
        `${kind} ${causeId}, account ${accountId}, ${this.amount(entry.amountUnits, asset)}, ` +
          `balance ${this.amount(entry.balanceAfterUnits, asset)}, at ${new Date(entry.occurredAtMs).toISOString()}`,
      ]),
    );
  }

  balances(holdings: Holdings): Descriptions {
    return new Map(
      holdings
        .all()
        .map(({ accountId, asset, amountUnits }) => [
          `The ${asset} balance of account ${accountId}`,
          this.amount(amountUnits, asset),
        ]),
    );
  }

  days(days: Iterable<CommissionDay>): Descriptions {
    return new Map(
      Array.from(days, ({ dayMs, market, asset, chargedUnits, rebatedUnits, tradeCount }) => [
        `The commission of ${market} on ${new Date(dayMs).toISOString().slice(0, 10)}`,
        `${this.amount(chargedUnits, asset)} charged and ${this.amount(rebatedUnits, asset)} rebated on ${tradeCount} trades`,
      ]),
    );
  }

  private amount(units: bigint, asset: string): string {
    return `${formatUnits(units, this.decimals.get(asset) ?? 0)} ${asset}`;
  }
}

async function storedEntries(client: Queryable, after: number, through: number): Promise<Entry[]> {
  const { rows } = await client.query<EntryRow>(
    `SELECT ${ENTRY_COLUMNS} FROM ledger_entries WHERE journal_sequence > $1 AND journal_sequence <= $2`,
    [after, through],
  );
  return rows.map(entryOf);
}

async function storedHoldings(client: Queryable): Promise<Holdings> {
  const holdings = new Holdings();
  const { rows } = await client.query<{ account_id: number; asset: string; amount_units: string }>('TABLE balances');
  for (const row of rows) holdings.of(row.account_id, row.asset).amountUnits = BigInt(row.amount_units);
  return holdings;
}

async function storedDays(client: Queryable): Promise<CommissionDay[]> {
  type Row = { day: Date } & Record<'market' | 'asset' | 'charged_units' | 'rebated_units' | 'trade_count', string>;
  const { rows } = await client.query<Row>('TABLE commission_days');
  return rows.map((row) => ({
    dayMs: row.day.getTime(),
    market: row.market,
    asset: row.asset,
    chargedUnits: BigInt(row.charged_units),
    rebatedUnits: BigInt(row.rebated_units),
    tradeCount: Number(row.trade_count),
  }));
}
