import { afterEach, beforeAll, describe, expect, it } from 'vitest';
import { connectDatabase } from '../../src/database/connect.js';
import { historyProjection } from '../../src/history/projection.js';
import { rebuild } from '../../src/journal/cursors.js';
import { ledgerProjection } from '../../src/ledger/posting.js';
import { reconcile } from '../../src/ledger/reconciliation/reconcile.js';
import { isBroken, storeReconciliation } from '../../src/ledger/reconciliation/runs.js';
import { verifyLedger } from '../../src/ledger/verify.js';
import { cleanUp } from '../support/clean-up.js';
import { runCli } from '../support/cli.js';
import { seededRandom } from '../support/random.js';
import { startServer } from '../support/server.js';

let server, database, market, buyer, seller, withdrawal;

// Whole units, so that a figure in the database reads like the one in the API.
beforeAll(async () => {
  server = await startServer();
  database = await connectDatabase(server.env.DATABASE_URL);
  cleanUp(database.close);
  market = await server.market(
    { tickSize: '1', makerCommissionRate: '0.01', takerCommissionRate: '0.02' },
    { baseDecimals: 0, quoteDecimals: 0 },
  );
  [buyer, seller] = [await server.trader(market, '10000'), await server.trader(market, '10000')];
  await seller.sell('30 @ 100');
  await buyer.buy('10 @ 100');
  await buyer.buy('5 @ 100');
  const input = { accountId: buyer.accountId, asset: market.quote, amount: '70', idempotencyKey: 'out' };
  withdrawal = (await server.must(buyer, 'requestWithdrawal', 'RequestWithdrawalInput', input, 'movement { id }'))
    .movement;
  await server.settled();
});

afterEach(async () => {
  for (const projection of [historyProjection, ledgerProjection]) await rebuild(database.pool, projection);
  expect((await reconcile(database, { isFull: true })).isBalanced).toBe(true);
});

/** As somebody with full rights over the database could, past its triggers. */
const corrupt = (sql) => database.pool.query(`BEGIN; SET LOCAL session_replication_role = replica; ${sql}; COMMIT`);
const quoteOf = (trader) => `account_id = ${trader.accountId} AND asset = '${market.quote}'`;
const entry = (trader, kind, tradeId) => `${quoteOf(trader)} AND kind = '${kind}' AND cause_id = ${tradeId}`;

async function entryId(where) {
  return (await database.pool.query(`SELECT journal_sequence || '-' || line AS id FROM ledger_entries WHERE ${where}`))
    .rows[0].id;
}

/** Each discrepancy of a full run, as "KIND account asset expected actual entry". */
async function found() {
  const { balanced, discrepancies } = await server.reconcile();
  expect(balanced).toBe(discrepancies.length === 0);
  for (const { message, account, asset, actual } of discrepancies) {
    for (const fact of [account && `Account ${account.id} `, asset?.code, actual])
      expect(message).toContain(fact ?? '');
  }
  const names = { [buyer.accountId]: 'buyer', [seller.accountId]: 'seller', 2: 'commission' };
  return discrepancies.map(({ kind, account, asset, expected, actual, firstEntry }) =>
    [kind, names[account?.id], asset.code === market.quote ? 'quote' : 'base', expected, actual, firstEntry?.id]
      .filter(Boolean)
      .join(' '),
  );
}

describe('a full reconciliation finds and names', () => {
  it('a changed balance', async () => {
    await corrupt(`UPDATE balances SET amount_units = amount_units + 5 WHERE ${quoteOf(buyer)}`);
    expect(await found()).toEqual([
      'ASSET_SUM quote 0 5',
      'STORED_BALANCE buyer quote 8470 8475',
      'LIVE_BALANCE buyer quote 8470 8475',
    ]);
  });

  it('a lost balance', async () => {
    await corrupt(`DELETE FROM balances WHERE ${quoteOf(buyer)}`);
    expect(await found()).toEqual([
      'ASSET_SUM quote 0 -8470',
      'STORED_BALANCE buyer quote 8470 0',
      'LIVE_BALANCE buyer quote 8470 0',
    ]);
  });

  it('two changed balances that cancel in the sum', async () => {
    await corrupt(`UPDATE balances SET amount_units = amount_units + 5 WHERE ${quoteOf(buyer)};
      UPDATE balances SET amount_units = amount_units - 5 WHERE ${quoteOf(seller)}`);
    expect(await found()).toEqual([
      ...['STORED_BALANCE buyer quote 8470 8475', 'STORED_BALANCE seller quote 11485 11480'],
      ...['LIVE_BALANCE buyer quote 8470 8475', 'LIVE_BALANCE seller quote 11485 11480'],
    ]);
  });

  it('a changed entry, as the first posting at fault', async () => {
    await corrupt(`UPDATE ledger_entries SET amount_units = -999 WHERE ${entry(buyer, 'TRADE', 1)}`);
    const id = await entryId(entry(buyer, 'TRADE', 1));
    expect(await found()).toEqual([
      `POSTING buyer quote -1000 -999 ${id}`,
      `STORED_BALANCE buyer quote 8471 8470 ${id}`,
      `RUNNING_BALANCE buyer quote 9001 9000 ${id}`,
    ]);
  });

  it("two changed entries that cancel in one account's balance", async () => {
    await corrupt(`UPDATE ledger_entries SET amount_units = amount_units + 1 WHERE ${entry(buyer, 'TRADE', 1)};
      UPDATE ledger_entries SET amount_units = amount_units - 1 WHERE ${entry(buyer, 'TRADE', 2)}`);
    const [first, second] = [await entryId(entry(buyer, 'TRADE', 1)), await entryId(entry(buyer, 'TRADE', 2))];
    expect(await found()).toEqual([
      `POSTING buyer quote -1000 -999 ${first}`,
      `POSTING buyer quote -500 -501 ${second}`,
      `RUNNING_BALANCE buyer quote 9001 9000 ${first}`,
    ]);
  });

  it('a changed running balance', async () => {
    await corrupt(`UPDATE ledger_entries SET balance_after_units = 1 WHERE ${entry(seller, 'TRADE', 1)}`);
    expect(await found()).toEqual([`RUNNING_BALANCE seller quote 11000 1 ${await entryId(entry(seller, 'TRADE', 1))}`]);
  });

  it('a trade that was not posted', async () => {
    await corrupt(`DELETE FROM ledger_entries WHERE kind IN ('TRADE', 'COMMISSION') AND cause_id = 2`);
    expect(await found()).toEqual(
      expect.arrayContaining(['POSTING buyer base 5 0', 'POSTING seller quote 500 0', 'POSTING commission quote 15 0']),
    );
  });

  it('a trade that was posted twice', async () => {
    const id = await entryId(entry(buyer, 'TRADE', 2));
    await corrupt(`INSERT INTO ledger_entries SELECT journal_sequence, line + 100, account_id, asset, kind, cause_id, amount_units,
      balance_after_units + amount_units, occurred_at FROM ledger_entries WHERE kind IN ('TRADE', 'COMMISSION') AND cause_id = 2`);
    expect(await found()).toContain(`POSTING buyer quote -500 -1000 ${id}`);
  });

  it("a commission that every table agrees on, but that is not the order's rate", async () => {
    const shift = (account, units) => `
      UPDATE ledger_entries SET amount_units = amount_units + ${units} WHERE (journal_sequence, line) IN
        (SELECT journal_sequence, min(line) FROM ledger_entries WHERE ${entry(account, 'COMMISSION', 2)} GROUP BY 1);
      UPDATE ledger_entries SET balance_after_units = balance_after_units + ${units} WHERE ${entry(account, 'COMMISSION', 2)};
      UPDATE balances SET amount_units = amount_units + ${units} WHERE ${quoteOf(account)};
      UPDATE live_balances SET total_units = total_units + ${units} WHERE ${quoteOf(account)}`;
    await corrupt(
      `UPDATE trades SET taker_commission_units = 9 WHERE id = 2; ${shift(buyer, 1)}; ${shift({ accountId: 2 }, -1)}`,
    );
    expect(await found()).toEqual(['COMMISSION buyer quote 10 9']);
  });

  it('an individual commission that was not charged, and a fill whose order is gone', async () => {
    await corrupt(`UPDATE orders SET details = '{"individualCommissionUnits": {"$": "40"}}' WHERE id = 1;
      DELETE FROM orders WHERE id = 3`);
    expect(await found()).toEqual(['COMMISSION seller quote 40 15', 'COMMISSION buyer quote 10']);
  });

  it('a ledger that differs from the live balances', async () => {
    await corrupt(`UPDATE live_balances SET total_units = 8000 WHERE ${quoteOf(buyer)}`);
    expect(await found()).toEqual(['LIVE_BALANCE buyer quote 8000 8470']);
  });

  it('holds that are not those of the open orders and pending withdrawals', async () => {
    await corrupt(`UPDATE orders SET end_reason = 'REQUESTED' WHERE account_id = ${seller.accountId};
      UPDATE movements SET status = 'REJECTED' WHERE id = ${withdrawal.id}`);
    expect(await found()).toEqual(['HOLD buyer quote 0 70', 'HOLD seller base 0 15']);
  });

  it('a customer below zero', async () => {
    await corrupt(`UPDATE balances SET amount_units = -3 WHERE ${quoteOf(seller)}`);
    expect(await found()).toContain('NEGATIVE_BALANCE seller quote 0 -3');
  });
});

describe('a break', () => {
  it('reaches subscribers and metrics, and blocks approvals, until the ledger is rebuilt and a run is clean', async () => {
    const runs = await server.admin.subscribe(
      'subscription { reconciliations { balanced discrepancies(first: 1) { nodes { kind } } } }',
    );
    const metrics = async () => (await server.admin.get('/metrics')).text();
    const cli = (...args) => runCli(args, { env: server.env });
    const input = { accountId: seller.accountId, asset: market.base, amount: '1', idempotencyKey: 'blocked' };
    const { movement } = await server.must(
      seller,
      'requestWithdrawal',
      'RequestWithdrawalInput',
      input,
      'movement { id }',
    );
    const approve = () =>
      server.admin.ask(`mutation { approveWithdrawal(input: { id: ${movement.id} }) { error { code } } }`);
    await corrupt(`UPDATE ledger_entries SET amount_units = -999 WHERE ${entry(buyer, 'TRADE', 1)}`);

    expect(await cli('reconcile')).toMatchObject({
      code: 1,
      stdout: expect.stringContaining(`Account ${buyer.accountId} was posted -999`),
    });
    expect(await runs.received(1)).toEqual([{ balanced: false, discrepancies: { nodes: [{ kind: 'POSTING' }] } }]);
    expect(await metrics()).toMatch(/^evenbook_reconciliation_balanced 0$/m);
    expect(await reconcile(database, { isFull: false })).toMatchObject({ isFull: true, isBalanced: false });

    expect((await cli('ledger', 'rebuild')).code).toBe(0);
    expect(await approve()).toEqual({ error: { code: 'LEDGER_NOT_RECONCILED' } });
    expect((await cli('reconcile')).code).toBe(0);
    expect(await metrics()).toMatch(/^evenbook_reconciliation_balanced 1$/m);
    expect(await approve()).toEqual({ error: null });
  });
});

describe('a clean run that began before a broken one', () => {
  it('does not clear the break by ending after it', async () => {
    const earlier = new Date();
    await corrupt(`UPDATE balances SET amount_units = 1 WHERE ${quoteOf(buyer)}`);
    await reconcile(database, { isFull: true });
    const clean = { sequence: 1, isFull: true, totals: {}, findings: [], requestId: undefined, startedAt: earlier };
    await storeReconciliation(database.prisma, clean);
    expect(await isBroken(database.prisma)).toBe(true);
  });
});

describe('the database', () => {
  it.each(['ledger_entries', 'journal', 'audit_log'])(
    'refuses to change or delete a row of %s, also after a rebuild',
    async (table) => {
      const column = table === 'journal' ? 'last_sequence' : 'journal_sequence';
      for (const sql of [`UPDATE ${table} SET ${column} = ${column}`, `DELETE FROM ${table}`, `TRUNCATE ${table}`]) {
        await expect(database.pool.query(sql)).rejects.toThrow(`${table} is append-only`);
      }
    },
  );
});

describe('a scheduled run', () => {
  it('does not read old entries again', async () => {
    await corrupt(`UPDATE ledger_entries SET amount_units = -999 WHERE ${entry(buyer, 'TRADE', 1)}`);
    await buyer.buy('1 @ 100');
    expect(await reconcile(database, { isFull: false })).toMatchObject({ isFull: false, isBalanced: true });
  });

  it('finds a fault in what is new, and then reads everything', async () => {
    await buyer.buy('1 @ 100');
    await server.settled();
    await corrupt(
      `UPDATE ledger_entries SET kind = 'TRADE' WHERE ${quoteOf(buyer)} AND kind = 'COMMISSION' AND cause_id = (SELECT max(id) FROM trades)`,
    );
    expect(await reconcile(database, { isFull: false })).toMatchObject({ isFull: true, isBalanced: false });
  });

  it('finds a changed balance in an account that has been quiet', async () => {
    await corrupt(`UPDATE balances SET amount_units = 1 WHERE ${quoteOf(seller)}`);
    expect((await reconcile(database, { isFull: false })).isBalanced).toBe(false);
  });

  it('raises no false alarm while trading goes on, with rebates and odd fills that round', async () => {
    const rates = { makerCommissionRate: '-0.0131', takerCommissionRate: '0.0137' };
    const commissionTiers = [{ tier: 'low', makerCommissionRate: '0.003', takerCommissionRate: '0.0041' }];
    const busy = await server.market(
      { tickSize: '1', ...rates, commissionTiers },
      { baseDecimals: 0, quoteDecimals: 0 },
    );
    const traders = [
      await server.trader(busy, '99999999'),
      await server.trader(busy, '99999999'),
      await server.trader(busy, '99999999'),
    ];
    await server.must(server.admin, 'setAccountTier', 'SetAccountTierInput', {
      accountId: traders[0].accountId,
      tier: 'low',
    });
    const random = seededRandom(5);
    let isTrading = true;
    const trading = traders.map(async (trader) => {
      for (let round = 0; isTrading || round < 20; round++) {
        const terms = () => `${random.between(1, 9)} @ ${random.between(95, 105)}`;
        const inputs = Array.from({ length: 20 }, () =>
          trader.order(random.pick(['BUY', 'SELL']), terms(), { selfTradePrevention: 'NONE' }),
        );
        await trader.socket(
          'mutation ($inputs: [PlaceOrderInput!]!) { placeOrders(inputs: $inputs) { error { code } } }',
          { inputs },
        );
      }
    });

    const runs = [];
    for (let run = 0; run < 6; run++) runs.push(await reconcile(database, { isFull: run === 3 }));
    isTrading = false;
    await Promise.all(trading);
    expect(await found()).toEqual([]);
    expect(runs.map(({ isBalanced }) => isBalanced)).toEqual(Array(6).fill(true));
    expect(runs.at(-1).sequence).toBeGreaterThan(runs[0].sequence);
    expect(await verifyLedger(database, () => {})).toMatchObject({ differenceCount: 0 });
  });
});
