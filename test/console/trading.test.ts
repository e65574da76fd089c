import { expect, it } from 'vitest';
import { freePort } from '../support/free-port.js';
import { ADMIN_KEY, startServer } from '../support/server.js';
import { consoleUnderTest, fill, notices, panel, press, send, table, textOf } from './browser.js';

const app = consoleUnderTest({ RECORDINGS_DIR: 'examples/recordings' });

async function marketWithTraders(server = app.server) {
  const market = await server.market({ makerCommissionRate: '0.001', takerCommissionRate: '0.002' });
  return {
    market,
    route: `trade?market=${market.symbol}`,
    me: await server.trader(market),
    other: await server.trader(market),
  };
}

it('shows a live book, trades and candles to anybody, and more after signing in', async () => {
  const { route, me, other } = await marketWithTraders();
  const page = await app.open(route);
  await textOf(panel(page, 'Order book')).toContain('No asks Spread – No bids');
  await textOf(panel(page, 'Chart')).toContain('The first trade will start the chart.');
  await textOf(page.getByRole('navigation')).toBe('Trade GraphiQL');

  await other.sell('10 @ 1001.5');
  await other.sell('5 @ 1002');
  await me.buy('4 @ 1001.5');
  await textOf(page.getByRole('group', { name: 'asks' })).toBe('1,001.50 6 6 1,002.00 5 11');
  await textOf(table(page, 'Trades')).toMatch(/^\S+ ↑ 1,001.50 4$/);
  await textOf(panel(page, 'Chart')).toContain('C 1,001.50 Volume 4');

  await press(page.getByRole('banner'), 'Sign in');
  await send(page, { 'API key or token': 'not-a-key' });
  await textOf(page.getByRole('dialog').getByRole('alert')).toMatch(/key|credentials/);
  await send(page, { 'API key or token': me.key });
  await textOf(page.getByRole('navigation')).toBe('Trade Accounts Backtest GraphiQL');
  await press(page, 'Sign out');
  await page.reload();
  await textOf(panel(page, 'New order')).toContain('Sign in to trade.');
});

it('takes the key out of a link, and keeps it over a reload', async () => {
  const page = await app.open('');
  await page.goto(`${app.server.url}/#key=${ADMIN_KEY}`);
  await textOf(page.getByRole('navigation')).toContain('Admin');
  expect(page.url()).toBe(`${app.server.url}/#/`);
  await page.reload();
  await textOf(page.getByRole('navigation')).toContain('Admin');

  await page.goto(`${app.server.url}/#key=wrong`);
  await textOf(notices(page)).toContain('You are signed out.');
  await textOf(page.getByRole('navigation')).toBe('Trade GraphiQL');
});

it('prices, places, amends and cancels an order, and says why it refuses one', async () => {
  const { market, route, me, other } = await marketWithTraders();
  await other.sell('4 @ 100');
  const page = await app.open(route, me.key);
  const ticket = panel(page, 'New order');

  await page.getByRole('group', { name: 'asks' }).getByRole('button').press('Enter');
  await fill(ticket, { Quantity: '1,000' });
  await textOf(ticket.getByRole('alert')).toContain('not a plain number');
  await fill(ticket, { Quantity: '99999' });
  await textOf(ticket.getByRole('alert')).toMatch(/available/);
  await fill(ticket, { Quantity: '10' });
  await textOf(ticket).toContain(`Value 1,000.00 ${market.quote} Commission 1.40 ${market.quote} You pay 1,001.40`);
  await ticket.getByLabel('Quantity').press('Enter');
  await textOf(notices(page)).toContain(`Bought 4 ${market.base}.`);
  await textOf(table(page, 'Open orders')).toContain('Buy Limit 100.00 – 10 4 Partially filled');

  await press(page, 'Amend');
  await send(page, { Price: '99.999' });
  await textOf(page.getByRole('dialog').getByRole('alert')).toContain('0.01');
  await send(page, { Price: '99' });
  await textOf(page.getByRole('group', { name: 'bids' })).toBe('99.00 6 6');
  await other.sell('1 @ 99');
  await textOf(table(page, 'Open orders')).toContain('99.00 – 10 5');
  await textOf(notices(page)).toContain(`bought 1 ${market.symbol} at 99.`);

  await press(page, 'Cancel');
  await textOf(panel(page, 'Your orders')).toContain('No open orders.');
  await page.getByLabel('Fills').check();
  await textOf(table(page, 'Fills')).toMatch(/Maker 99.00 1 0.099 .* Taker 100.00 4 0.80/);
});

it('leaves a trailing stop where it has moved to while its quantity was being amended', async () => {
  const { route, me, other } = await marketWithTraders();
  async function tradeAt(price: string) {
    await other.sell(`1 @ ${price}`);
    await me.buy(`1 @ ${price}`);
  }
  await tradeAt('100');
  await me.sell('', { type: 'STOP_MARKET', quantity: '5', trailingOffset: '10' });
  const page = await app.open(route, me.key);
  await press(page, 'Amend');
  await tradeAt('105');
  await textOf(page.locator('.activity tbody')).toContain('95.00 5 0');
  await send(page, { Quantity: '3' });
  await textOf(table(page, 'Open orders')).toContain('95.00 3 0 Untriggered');
});

it('places an order once, though its answer is lost and it is sent again', async () => {
  const { market, route, me } = await marketWithTraders();
  const page = await app.open(route, me.key);
  let isLost = false;
  await page.route('**/graphql', async (request) => {
    if (isLost || !request.request().postData()?.includes('placeOrder')) return request.continue();
    isLost = true;
    await request.fetch();
    return request.abort();
  });
  await fill(panel(page, 'New order'), { Price: '10', Quantity: '1' });
  await press(page, `Buy ${market.base}`);
  await textOf(page.getByRole('alert')).toContain('may have been carried out');
  await press(page, `Buy ${market.base}`);
  await textOf(notices(page)).toContain('rests at 10.00');
  expect((await me.balances())[market.quote].held).toBe('10.02');
});

it('says when it is disconnected, and catches up by itself', async () => {
  const server = await startServer({ env: { PORT: String(await freePort()) } });
  const { route, me, other } = await marketWithTraders(server);
  await other.sell('10 @ 100');
  const page = await app.open(route, me.key, { url: server.url });
  await textOf(page.getByRole('group', { name: 'asks' })).toBe('100.00 10 10');

  await server.stop();
  await textOf(page.getByRole('alert')).toContain('Disconnected.');
  await textOf(panel(page, 'Order book')).toContain('Last known spread');
  await startServer({ env: server.env });
  await me.buy('12 @ 100');
  await textOf(page.getByRole('group', { name: 'bids' })).toBe('100.00 2 2');
  await textOf(table(page, 'Trades')).toMatch(/^\S+ ↑ 100.00 10$/);
  await textOf(table(page, 'Open orders')).toContain('12 10 Partially filled');
  await textOf(page.getByRole('status')).toBe('Live');
}, 120_000);

it('runs the examples in GraphiQL, a subscription among them', async () => {
  await marketWithTraders();
  const [first] = await app.server.admin.ask('{ markets { symbol base { code } quote { code } } }');
  const market = { symbol: first.symbol, base: first.base.code, quote: first.quote.code };
  const [me, other] = [await app.server.trader(market), await app.server.trader(market)];
  const page = await app.open('graphiql', me.key);
  const result = page.getByLabel('Result Window');

  async function run(example: string) {
    await page.getByRole('tab').getByRole('button', { name: example }).click();
    await textOf(page.getByLabel('Query Editor')).toContain(example);
    await page.getByRole('button', { name: /^Execute/ }).click();
  }
  // GraphiQL's editor loads after its tabs, and ignores a choice made before that.
  await textOf(page.getByLabel('Query Editor')).toContain('query Book');
  await run('Balances');
  await textOf(result).toContain('"available": "1000000"');
  await run('Trades');
  await other.sell('1000 @ 77.77');
  // Nothing tells when the subscription has begun, so trades are made until one shows.
  await expect
    .poll(async () => (await me.buy('1 @ 77.77'), result.innerText()), { timeout: 20_000, interval: 200 })
    .toContain('77.77');
});

it('runs a backtest and plots it, and names the line of a bad order', async () => {
  const page = await app.open('backtest', (await app.server.trader()).key);
  await fill(page, { Recording: 'demo-snapshots.csv' });
  await press(page, 'Run backtest');
  await textOf(table(page, 'Fills')).toMatch(/join Buy .* flat Sell Taker/);
  await textOf(page.locator('.tiles')).toMatch(/Profit after commission [-+][\d,.]+ Commission [\d,.]+ Final position/);
  await page.getByRole('figure').locator('canvas').first().waitFor();

  await fill(page, { 'Orders, as CSV': 'time,id,type,side,price,quantity\n09:31:00,a,limit,hold,1000,1' });
  await press(page, 'Run backtest');
  await textOf(page.getByRole('alert')).toMatch(/2.*hold/);
});

it('offers no backtest to a key that may only read', async () => {
  const { userId } = await app.server.trader();
  const input = { userId, name: 'Reader', scopes: ['READ'] };
  const { apiKey } = await app.server.must(app.server.admin, 'createApiKey', 'CreateApiKeyInput', input, 'apiKey');
  const page = await app.open('backtest', apiKey);
  await textOf(panel(page, 'Set up')).toContain('This key may not run backtests');
});

it('keeps the focus where a keyboard left it', async () => {
  const page = await app.open('admin', ADMIN_KEY);
  const focused = page.locator(':focus');
  await page.getByRole('link', { name: 'Users' }).press('Enter');
  await textOf(page.getByRole('heading', { level: 1 })).toBe('Users');
  await textOf(focused).toBe('Users');
  await page.getByRole('button', { name: 'Create a user' }).press('Enter');
  await expect.poll(() => focused.getAttribute('name')).toBe('name');
  await page.keyboard.press('Escape');
  await textOf(focused).toBe('Create a user');
});

it('fits every page on a phone, and remembers the theme', async () => {
  const { me } = await marketWithTraders();
  const page = await app.open('', ADMIN_KEY, { viewport: { width: 375, height: 700 }, hasTouch: true });
  async function expectToFit(route: string) {
    await page.goto(`${app.server.url}/#/${route}`);
    await page.getByRole('heading', { level: 1 }).waitFor();
    await page.waitForFunction(() => !document.querySelector('[aria-busy]'));
    const widths = await page.evaluate(() => ['html', 'main'].map((name) => document.querySelector(name)!.scrollWidth));
    expect(widths, route).toEqual([375, 375]);
  }
  for (const route of ['trade', 'backtest']) await expectToFit(route);
  for (const section of [`accounts?account=${me.accountId}`, 'admin']) {
    await expectToFit(section);
    const links = await page
      .getByRole('navigation', { name: 'Pages' })
      .getByRole('link')
      .evaluateAll((all) => all.map((link) => link.hash));
    expect(links.length).toBeGreaterThan(3);
    for (const link of links) await expectToFit(link.slice(2));
  }
  await page.goto(`${app.server.url}/#/trade`);
  await press(page, 'Use the dark theme');
  await page.reload();
  expect(await page.evaluate(() => getComputedStyle(document.documentElement).colorScheme)).toBe('dark');
});
