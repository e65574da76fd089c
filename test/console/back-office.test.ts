import { readFileSync } from 'node:fs';
import pg from 'pg';
import { expect, it } from 'vitest';
import { cleanUp } from '../support/clean-up.js';
import { ADMIN_KEY } from '../support/server.js';
import { consoleUnderTest, fill, follow, notices, panel, press, send, table, textOf } from './browser.js';

const app = consoleUnderTest();

async function requestWithdrawal(trader, asset: string, amount: string) {
  const input = { accountId: trader.accountId, asset, amount, destination: 'Bank 1', idempotencyKey: amount };
  await app.server.must(trader, 'requestWithdrawal', 'RequestWithdrawalInput', input);
}

it('lets an admin set an exchange up, and logs each step', async () => {
  const page = await app.open('admin/markets', ADMIN_KEY);
  for (const Code of ['GOLD', 'CHF']) {
    await press(page, 'Create an asset');
    await send(page, { Code });
    await textOf(table(page, 'Assets')).toContain(Code);
  }
  await press(page, 'Create a market');
  const grid = { 'Tick size': '0.05', 'Lot size': '0.001' };
  await send(page, { Symbol: 'GOLD/CHF', 'Base asset': 'GOLD', 'Quote asset': 'CHF', ...grid, 'Taker rate': '0.07' });
  const row = page.getByRole('row', { name: /GOLD\/CHF Open/ });
  await textOf(row).toContain('0.05 0.001 0.00 0.07');

  // Another admin halts the market while the form is open, and saving must not undo that.
  await press(row, 'Edit');
  await app.server.must(app.server.admin, 'updateMarket', 'UpdateMarketInput', { symbol: 'GOLD/CHF', state: 'HALTED' });
  await press(page, 'Add a tier');
  await page.getByLabel('Maker rate').last().fill('-0.01');
  await page.getByLabel('Taker rate').last().fill('0.03');
  await send(page, { Tier: 'vip' });
  await textOf(table(page, 'Commission tiers')).toBe('GOLD/CHF vip -0.01 0.03');
  expect(await app.server.admin.ask('{ market(symbol: "GOLD/CHF") { state takerCommissionRate } }')).toEqual({
    state: 'HALTED',
    takerCommissionRate: '0.0007',
  });

  await follow(page, 'Users');
  await press(page, 'Create a user');
  await send(page, { Name: 'Zürich desk' });
  const key = await page.getByLabel('API key').inputValue();
  expect(await app.server.client(key).ask('{ viewer { name } }')).toEqual({ name: 'Zürich desk' });
  await page.keyboard.press('Escape');
  await fill(page, { 'Search users': 'zürich' });
  await textOf(table(page, 'Users')).toMatch(/^Zürich desk #\d+$/);
  await table(page, 'Users').getByRole('link').click();
  await press(page, 'Deposit');
  await send(page, { Asset: 'CHF', Amount: '2500' });
  await textOf(table(page, 'Totals')).toBe('CHF 2,500.00 0.00 2,500.00');
  await press(page, 'Adjust');
  await send(page, { Asset: 'CHF', Amount: '-0.5', Reason: 'Bank fee' });
  await textOf(table(page, 'Totals')).toContain('2,499.50');
  await press(page, 'Freeze');
  await send(page);
  await textOf(table(page, 'Accounts')).toContain('Frozen');

  await follow(page, 'Audit log');
  await textOf(table(page, 'Audit log')).toMatch(
    /freezeAccount.*Bank fee.*deposit.*createUser.*updateMarket.*createMarket/,
  );
});

it('moves funds to the last digit, and shows it in the statement and its export', async () => {
  const market = await app.server.market({}, { baseDecimals: 18 });
  const me = await app.server.trader();
  await app.server.deposit(me.accountId, market.base, '9007199254740993');
  const page = await app.open('accounts', me.key);
  await press(page, 'Open an account');
  await send(page, { Name: 'Savings' });
  await textOf(page.getByLabel('Account', { exact: true })).toContain('Savings');
  await press(page, 'Transfer');
  await send(page, { Amount: '0.000000000000000001' });
  await textOf(table(page, 'Balances')).toContain('9,007,199,254,740,992.999999999999999999');

  await page.getByLabel('Account', { exact: true }).selectOption({ index: 1 });
  await app.server.settled();
  await follow(page, 'Statement');
  await textOf(page.locator('.tiles')).toContain(`Closing balance 0.000000000000000001 ${market.base}`);
  await table(page, 'Entries').getByRole('button').click();
  await textOf(page.getByRole('dialog')).toMatch(/Kind Transfer .* To Savings/);
  await page.keyboard.press('Escape');
  const [download] = await Promise.all([page.waitForEvent('download'), press(page, 'Export CSV')]);
  expect(readFileSync(await download.path(), 'utf8')).toContain('TRANSFER,0.000000000000000001,0.000000000000000001');
  await fill(page, { 'Last day': '2020-01-01' });
  await textOf(page.getByRole('main')).toContain('No entries in this period.');
});

it('holds a withdrawal until an admin approves it', async () => {
  const market = await app.server.market();
  const me = await app.server.trader(market, '100');
  const page = await app.open('accounts', me.key);
  await press(page, 'Withdraw');
  await send(page, { Asset: market.quote, Amount: '101', 'Pay to': '<b>Bank</b>' });
  await textOf(page.getByRole('alert')).toMatch(/available/);
  await send(page, { Amount: '40' });
  await textOf(table(page, 'Balances')).toContain(`${market.quote} 60.00 40.00 100.00`);

  const admin = await app.open('admin/withdrawals', ADMIN_KEY);
  await press(admin.getByRole('row', { name: '<b>Bank</b>' }), 'Approve');
  await send(admin);
  await textOf(table(page, 'Balances')).toContain(`${market.quote} 60.00 0.00 60.00`);
  await follow(page, 'Movements');
  await textOf(table(page, 'Movements')).toMatch(/Withdrawal -40.00 .* Completed/);
});

it('offers a key only what it may do, and signs out when it is revoked', async () => {
  const me = await app.server.trader(await app.server.market());
  const page = await app.open('accounts/keys', me.key);
  await press(page, 'Create a key');
  await send(page, { Name: 'Reader' });
  const reader = await app.open('accounts', await page.getByLabel('API key', { exact: true }).inputValue());
  await page.keyboard.press('Escape');

  await textOf(table(reader, 'Balances')).toContain('1,000,000.00');
  expect(await reader.getByRole('main').getByRole('button').count()).toBe(0);
  await textOf(reader.getByRole('navigation', { name: 'Pages' })).toBe('Balances Movements Statement');
  await reader.goto(`${app.server.url}/#/admin`);
  await textOf(reader.getByRole('main')).toBe('This page needs a key with the ADMIN scope.');
  await follow(reader, 'Trade');
  await textOf(panel(reader, 'New order')).toContain('This key may not trade.');

  await press(page.getByRole('row', { name: 'Reader' }), 'Revoke');
  await send(page);
  await textOf(notices(reader)).toContain('You are signed out.');
});

it('reports the commission earned, and a trial balance that agrees', async () => {
  const market = await app.server.market({ makerCommissionRate: '-0.0005', takerCommissionRate: '0.002' });
  await (await app.server.trader(market)).sell('10 @ 100');
  await (await app.server.trader(market)).buy('10 @ 100');
  await app.server.settled();
  const page = await app.open('admin/commission', ADMIN_KEY);
  await textOf(table(page, 'Commission')).toContain(`${market.symbol} 1 2.00 0.50 1.50`);
  await follow(page, 'Trial balance');
  await textOf(table(page, 'Totals')).toContain(`${market.quote} 2,000,000.00 2,000,000.00 0.00`);
});

it('turns red when the ledger is corrupted, leads to the entry at fault, and turns green when it is mended', async () => {
  const market = await app.server.market();
  const victim = await app.server.trader(market, '100');
  await requestWithdrawal(victim, market.base, '1');
  const page = await app.open('admin', ADMIN_KEY);
  const verdict = panel(page, 'Verdict');
  async function colour() {
    const [red, green] = (await verdict.getByRole('heading').evaluate((heading) => getComputedStyle(heading).color))
      .match(/\d+/g)!
      .map(Number);
    return red > green ? 'red' : 'green';
  }
  await press(page, 'Run now');
  await textOf(table(page, 'Sums')).toContain(`${market.quote} 0.00 Zero`);
  await textOf(verdict).toContain('The ledger is balanced');
  expect(await colour()).toBe('green');

  const database = new pg.Client(app.server.env.DATABASE_URL);
  await database.connect();
  cleanUp(() => database.end());
  await database.query('SET session_replication_role = replica');
  const tamper = (units: number) =>
    database.query(
      `UPDATE ledger_entries SET amount_units = amount_units + $1 WHERE account_id = $2 AND asset = $3
       RETURNING journal_sequence || '-' || line AS id`,
      [units, victim.accountId, market.quote],
    );
  const [entry] = (await tamper(7_000_000_000)).rows;
  // Run from elsewhere, so that the page must hear of it by itself.
  await app.server.reconcile();
  await textOf(verdict).toContain('The ledger does not reconcile');
  expect(await colour()).toBe('red');

  await press(page.getByRole('row', { name: /^Posting / }).first(), 'Show entries');
  const drillDown = page.getByRole('dialog');
  await textOf(drillDown).toContain('Expected 100.00 Found 107.00 Difference +7.00');
  await textOf(table(drillDown, 'Entries')).toMatch(new RegExp(`^${entry.id} At fault .* Deposit .* \\+107.00 100.00`));
  await page.keyboard.press('Escape');

  await follow(page, 'Withdrawals');
  await textOf(page.getByRole('alert')).toContain('The ledger does not reconcile.');
  await press(page.getByRole('row', { name: 'Bank 1' }), 'Approve');
  await send(page);
  await textOf(page.getByRole('dialog').getByRole('alert')).toMatch(/reconcil/);
  await page.keyboard.press('Escape');

  await tamper(-7_000_000_000);
  await follow(page, 'See what is wrong');
  await press(page, 'Run now');
  await textOf(verdict).toContain('The ledger is balanced');
  await textOf(table(page, 'History')).toMatch(/Balanced.*Break.*Balanced/);
});
