import { setTimeout as sleep } from 'node:timers/promises';
import { parse } from 'csv-parse/sync';
import { beforeAll, describe, expect, it } from 'vitest';
import { connectDatabase } from '../../src/database/connect.js';
import { transaction } from '../../src/database/transaction.js';
import { readCursor } from '../../src/journal/cursors.js';
import { codeOf } from '../support/api-client.js';
import { cleanUp } from '../support/clean-up.js';
import { startServer } from '../support/server.js';

let server, admin;
beforeAll(async () => {
  server = await startServer();
  admin = server.admin;
});

const MOVEMENT = 'movement { id kind status amount reason } error { code }';
const mutate = (client, name, type, input, selection = MOVEMENT) =>
  client.ask(`mutation ($input: ${type}!) { ${name}(input: $input) { ${selection} } }`, { input });
let keyCount = 0;
const once = (input) => ({ idempotencyKey: `key ${++keyCount}`, ...input });
const withdraw = (trader, asset, amount) =>
  mutate(trader, 'requestWithdrawal', 'RequestWithdrawalInput', once({ accountId: trader.accountId, asset, amount }));
const decide = (name, id, reason?) => mutate(admin, name, 'DecideWithdrawalInput', { id, reason });
const adjust = (input) => mutate(admin, 'adjustBalance', 'AdjustBalanceInput', once(input));
const openAccount = async (trader, name) =>
  (await server.must(trader, 'openAccount', 'OpenAccountInput', { name }, 'account { id }')).account.id;

/** An instant that no command shares. */
async function instant() {
  await sleep(5);
  const now = new Date().toISOString();
  await sleep(5);
  return now;
}

async function csv(client, path) {
  const response = await client.get(path);
  expect(response.status).toBe(200);
  const bytes = Buffer.from(await response.arrayBuffer());
  expect([...bytes.subarray(0, 3)]).toEqual([0xef, 0xbb, 0xbf]);
  return parse(bytes, { bom: true, columns: true });
}

describe('accounts', () => {
  it('of one user move funds at once, and add up to their totals', async () => {
    const market = await server.market();
    const trader = await server.trader(market, '100');
    const savings = await openAccount(trader, 'Rainy 100% day');
    const input = once({ fromAccountId: trader.accountId, toAccountId: savings, asset: market.quote, amount: '30.5' });
    await mutate(trader, 'transfer', 'TransferInput', input);
    await trader.buy('1 @ 10');

    const user = await admin.ask(
      `{ user(id: ${trader.userId}) { totals { total held } accounts { nodes { balances { total } } } } }`,
    );
    expect(user.totals).toEqual([
      { total: '100', held: '0' },
      { total: '100', held: '10' },
    ]);
    expect(user.accounts.nodes.map(({ balances }) => balances.at(-1).total)).toEqual(['69.5', '30.5']);
    const search = async (text) =>
      (await admin.ask('query ($text: String) { accounts(search: $text) { nodes { id } } }', { text })).nodes;
    expect([await search('rainy 100%'), await search('%'), await search('r_iny')]).toEqual([
      [{ id: savings }],
      [{ id: savings }],
      [],
    ]);
    const { name } = await trader.ask('{ viewer { name } }');
    expect((await admin.ask(`{ users(search: "${name.toUpperCase()}") { nodes { id } } }`)).nodes).toEqual([
      { id: trader.userId },
    ]);
  });

  it('that are frozen lose their orders and let nothing out, until they are unfrozen', async () => {
    const market = await server.market();
    const trader = await server.trader(market, '100');
    const { order } = await trader.buy('1 @ 10');
    const { movement } = await withdraw(trader, market.quote, '1');
    const input = { accountId: trader.accountId };
    expect(await mutate(admin, 'freezeAccount', 'AccountInput', input, 'account { frozen }')).toEqual({
      account: { frozen: true },
    });

    expect(await trader.ask(`{ order(id: ${order.id}) { endReason } }`)).toEqual({ endReason: 'ACCOUNT_FROZEN' });
    const transfer = once({
      fromAccountId: trader.accountId,
      toAccountId: await openAccount(trader, 'Other'),
      asset: market.quote,
      amount: '1',
    });
    const attempts = [
      await trader.buy('1 @ 10'),
      await withdraw(trader, market.quote, '1'),
      await decide('approveWithdrawal', movement.id),
      await mutate(trader, 'transfer', 'TransferInput', transfer),
    ];
    expect(attempts.map(({ error }) => error.code)).toEqual(Array(4).fill('ACCOUNT_FROZEN'));
    await server.must(admin, 'unfreezeAccount', 'AccountInput', input);
    expect((await trader.buy('1 @ 10')).error).toBeNull();
  });
});

describe("an admin's cancelAllOrders", () => {
  it("reaches other people's orders only when it says so", async () => {
    const market = await server.market();
    const trader = await server.trader(market);
    await trader.buy('1 @ 1');
    const cancel = (more) =>
      `mutation { cancelAllOrders(input: { market: "${market.symbol}" ${more} }) { cancelledCount } }`;
    expect(await admin.ask(cancel(''))).toEqual({ cancelledCount: 0 });
    expect(codeOf(await trader.http(cancel('allUsers: true')))).toBe('FORBIDDEN');
    expect(await admin.ask(cancel('allUsers: true'))).toEqual({ cancelledCount: 1 });
  });
});

describe('money', () => {
  it('is withdrawn in two steps, and each is decided once', async () => {
    const market = await server.market();
    const trader = await server.trader(market, '100');
    const [first, second] = [await withdraw(trader, market.quote, '60'), await withdraw(trader, market.quote, '40')];
    expect((await withdraw(trader, market.quote, '0.01')).error.code).toBe('INSUFFICIENT_FUNDS');
    expect((await admin.ask('{ withdrawals(status: PENDING, first: 2) { nodes { amount } } }')).nodes).toEqual([
      { amount: '40' },
      { amount: '60' },
    ]);
    expect((await server.reconcile()).balanced).toBe(true);

    expect((await decide('approveWithdrawal', first.movement.id)).movement.status).toBe('COMPLETED');
    expect((await decide('rejectWithdrawal', second.movement.id, 'Wrong bank')).movement).toMatchObject({
      status: 'REJECTED',
      reason: 'Wrong bank',
    });
    expect((await decide('approveWithdrawal', second.movement.id)).error.code).toBe('WITHDRAWAL_NOT_PENDING');
    expect((await trader.balances())[market.quote]).toEqual({ total: '40', held: '0', available: '40' });
    expect((await server.reconcile()).balanced).toBe(true);
  });

  it('is corrected by a new posting that carries its reason', async () => {
    const market = await server.market();
    const trader = await server.trader(market, '100');
    const correction = { accountId: trader.accountId, asset: market.quote, reason: 'Booked twice' };
    expect((await adjust({ ...correction, amount: '-101' })).error.code).toBe('INSUFFICIENT_FUNDS');
    await adjust({ ...correction, amount: '-25' });
    await server.settled();

    const { ledgerEntries } = await trader.ask(`{ account(id: ${trader.accountId}) {
      ledgerEntries(asset: "${market.quote}") { nodes { kind amount balanceAfter movement { reason } } } } }`);
    expect(ledgerEntries.nodes).toEqual([
      { kind: 'ADJUSTMENT', amount: '-25', balanceAfter: '75', movement: { reason: 'Booked twice' } },
      { kind: 'DEPOSIT', amount: '100', balanceAfter: '100', movement: { reason: null } },
    ]);
  });

  it("is charged by the account's tier, and reported by market and day", async () => {
    const commissionTiers = [{ tier: 'maker', makerCommissionRate: '-0.001', takerCommissionRate: '0.001' }];
    const market = await server.market({ makerCommissionRate: '0.001', takerCommissionRate: '0.003', commissionTiers });
    const [maker, taker] = [await server.trader(market), await server.trader(market)];
    await maker.sell('10 @ 100');
    await server.must(admin, 'setAccountTier', 'SetAccountTierInput', { accountId: maker.accountId, tier: 'maker' });
    await maker.sell('20 @ 100');
    await taker.buy('30 @ 100');

    expect((await server.reconcile()).balanced).toBe(true);
    const figures = { charged: '10', rebated: '2', earned: '8' };
    const report = (more = '') =>
      admin.ask(
        `{ commissionReport(market: "${market.symbol}" ${more}) { nodes { charged rebated earned tradeCount } } }`,
      );
    expect((await report()).nodes).toEqual([{ ...figures, tradeCount: 2 }]);
    expect((await report('to: "2020-01-01T00:00:00Z"')).nodes).toEqual([]);
    expect(await csv(admin, `/exports/commission.csv?market=${market.symbol}`)).toMatchObject([
      { ...figures, asset: market.quote },
    ]);
  });
});

describe('the ledger', () => {
  let market, trader, from, to;
  beforeAll(async () => {
    market = await server.market({ takerCommissionRate: '0.01' });
    trader = await server.trader(market, '1000');
    await (await server.trader(market)).sell('10 @ 10');
    from = await instant();
    await trader.buy('2 @ 10');
    await server.deposit(trader.accountId, market.quote, '7');
    to = await instant();
    await trader.buy('1 @ 10');
    await server.settled();
  });

  it('gives a statement for a period, in pages, each line leading to its cause', async () => {
    const query = `query ($after: String) { account(id: ${trader.accountId}) { statement(asset: "${market.quote}", from: "${from}", to: "${to}") {
      openingBalance closingBalance entries(first: 2, after: $after) {
        nodes { kind amount trade { quantity } movement { amount } } pageInfo { hasNextPage endCursor } } } } }`;
    const first = (await trader.ask(query)).statement;
    const second = (await trader.ask(query, { after: first.entries.pageInfo.endCursor })).statement;

    expect(first).toMatchObject({
      openingBalance: '1000',
      closingBalance: '986.8',
      entries: { pageInfo: { hasNextPage: true } },
    });
    expect([...first.entries.nodes, ...second.entries.nodes]).toEqual([
      { kind: 'TRADE', amount: '-20', trade: { quantity: '2' }, movement: null },
      { kind: 'COMMISSION', amount: '-0.2', trade: { quantity: '2' }, movement: null },
      { kind: 'DEPOSIT', amount: '7', trade: null, movement: { amount: '7' } },
    ]);
    expect(second.entries.pageInfo.hasNextPage).toBe(false);
    expect(codeOf(await trader.http(query.replace(from, '2100-01-01T00:00:00Z')))).toBe('BAD_USER_INPUT');
  });

  it('gives balances as of a past time', async () => {
    const at = async (time) =>
      (await trader.ask(`{ account(id: ${trader.accountId}) { balancesAt(at: "${time}") { amount } } }`)).balancesAt;
    expect(await at('2020-01-01T00:00:00Z')).toEqual([]);
    expect(await at(from)).toEqual([{ amount: '1000' }, { amount: '1000' }]);
    expect(await at(to)).toEqual([{ amount: '1002' }, { amount: '986.8' }]);
  });

  it('gives a trial balance whose debits equal its credits, the same in pages as in a file', async () => {
    const query = `query ($after: String) { trialBalance(at: "${to}") { totals { asset { code } debit credit }
      lines(first: 7, after: $after) { nodes { account { id } asset { code } debit credit } pageInfo { hasNextPage endCursor } } } }`;
    const pages = [await admin.ask(query)];
    while (pages.at(-1).lines.pageInfo.hasNextPage)
      pages.push(await admin.ask(query, { after: pages.at(-1).lines.pageInfo.endCursor }));

    expect(pages[0].totals).toContainEqual({ asset: { code: market.quote }, debit: '1001007', credit: '1001007' });
    expect(pages[0].totals.filter(({ debit, credit }) => debit !== credit)).toEqual([]);
    const rows = await csv(admin, `/exports/trial-balance.csv?at=${to}`);
    expect(rows.map((row) => [row.account_id, row.asset, row.debit, row.credit])).toEqual(
      pages
        .flatMap(({ lines }) => lines.nodes)
        .map(({ account, asset, debit, credit }) => [account.id, asset.code, debit, credit]),
    );
  });

  it("exports every digit, and keeps users' text from becoming a formula", async () => {
    const { quote: asset } = await server.market({}, { quoteDecimals: 18 });
    const accountId = await openAccount(trader, '=HYPERLINK("x", "ü; y")');
    const amount = '12345678901234567890.123456789012345678';
    await adjust({ accountId, asset, amount, reason: '@SUM(A1)' });
    await adjust({ accountId, asset, amount: '-1', reason: '007' });
    await server.settled();

    const rows = await csv(trader, `/exports/statement.csv?accountId=${accountId}&asset=${asset}`);
    expect(rows).toMatchObject([
      { kind: 'OPENING_BALANCE', balance: '0', account_name: `'=HYPERLINK("x", "ü; y")` },
      { amount, balance: amount, note: "'@SUM(A1)" },
      { amount: '-1', note: "'007" },
      { kind: 'CLOSING_BALANCE', balance: '12345678901234567889.123456789012345678' },
    ]);
  });

  it('exports a statement of many pages whole', async () => {
    const busy = await server.trader(market);
    await busy.sell('1500 @ 1', { displayQuantity: '1' });
    await busy.buy('1500 @ 1', { selfTradePrevention: 'NONE' });
    await server.settled();
    const rows = await csv(busy, `/exports/statement.csv?accountId=${busy.accountId}&asset=${market.base}`);
    expect([rows.length, new Set(rows.map((row) => row.entry_id)).size]).toEqual([3003, 3002]);
  });

  it('gives no figure for a time that it has not posted up to', async () => {
    const database = await connectDatabase(server.env.DATABASE_URL);
    cleanUp(database.close);
    const query = `{ account(id: ${trader.accountId}) { balancesAt(at: "2100-01-01T00:00:00Z") { amount } } }`;
    await transaction(database.pool, async (holder) => {
      await readCursor(holder, 'ledger', 'FOR UPDATE');
      await server.deposit(trader.accountId, market.base, '1');
      expect(codeOf(await trader.http(query))).toBe('UNAVAILABLE');
    });
    await server.settled();
    expect((await trader.ask(query)).balancesAt[0]).toEqual({ amount: '1004' });
  });

  it('exports only to those who may read it', async () => {
    const statement = `/exports/statement.csv?accountId=${trader.accountId}&asset=${market.quote}`;
    const other = await server.trader();
    const responses = [
      await server.client().get(statement),
      await other.get(statement),
      await other.get('/exports/trial-balance.csv'),
      await other.get('/exports/commission.csv'),
      await trader.get(`${statement}&from=yesterday`),
    ];
    expect(responses.map(({ status }) => status)).toEqual([401, 404, 403, 403, 400]);
  });
});

describe('the audit log', () => {
  it("says who did what and when, for an admin's actions alone", async () => {
    const market = await server.market();
    const trader = await server.trader(market);
    const { key, apiKey } = await server.must(
      admin,
      'createApiKey',
      'CreateApiKeyInput',
      { name: 'Desk', scopes: ['ADMIN'], userId: trader.userId },
      'key { id } apiKey',
    );
    await trader.buy('1 @ 1');
    const before = await instant();
    await server.must(server.client(apiKey), 'updateMarket', 'UpdateMarketInput', {
      symbol: market.symbol,
      state: 'HALTED',
    });

    const query = `query ($after: String) { auditLog(first: 3, after: $after) {
      nodes { action details user { id } apiKeyId occurredAt } pageInfo { endCursor } } }`;
    const first = await admin.ask(query);
    const second = await admin.ask(query, { after: first.pageInfo.endCursor });
    expect([...first.nodes, ...second.nodes].map(({ action }) => action)).toEqual([
      ...['updateMarket', 'createApiKey', 'deposit', 'deposit', 'createUser', 'createMarket'],
    ]);
    expect(first.nodes[0]).toMatchObject({ user: { id: trader.userId }, apiKeyId: key.id });
    expect(JSON.parse(first.nodes[0].details)).toEqual({ symbol: market.symbol, state: 'HALTED' });
    expect(first.nodes[0].occurredAt > before).toBe(true);
  });
});
