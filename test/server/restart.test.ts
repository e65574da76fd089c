import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { connectDatabase } from '../../src/database/connect.js';
import { clusterFolder } from '../../src/server/embedded/embedded-database.js';
import { findPostmaster } from '../../src/server/embedded/postmaster.js';
import { tamper } from '../journal/support/engine.js';
import { codeOf } from '../support/api-client.js';
import { cleanUp } from '../support/clean-up.js';
import { runCli, spawnCli } from '../support/cli.js';
import { freshDatabaseUrl } from '../support/database.js';
import { freePort } from '../support/free-port.js';
import { ORDER, ORDER_PAYLOAD, startServer } from '../support/server.js';
import { temporaryFolder } from '../support/temporary-folder.js';

const PLACE = `mutation ($input: PlaceOrderInput!) { placeOrder(input: $input) { ${ORDER_PAYLOAD} } }`;

/** What is not a log line. */
const plainLines = ({ stderr }) => stderr.split('\n').filter((line) => line !== '' && !line.startsWith('{'));

it('starts again after kill -9 with everything in its place, and stops gracefully', { timeout: 180_000 }, async () => {
  const DATA_DIR = join(temporaryFolder(), 'data');
  const env = { DATA_DIR, PORT: String(await freePort()), SNAPSHOT_INTERVAL_COMMANDS: '10' };
  const first = await startServer({ env });
  const market = await first.market({ makerCommissionRate: '0.001', takerCommissionRate: '0.002' });
  const [seller, buyer] = [await first.trader(market), await first.trader(market)];
  const demoted = (await seller.sell('5 @ 100', { clientOrderId: 'demoted' })).order;
  await seller.sell('10 @ 100', { clientOrderId: 'ahead' });
  await first.waitFor(/Took a snapshot/);
  await first.must(seller, 'amendOrder', 'AmendOrderInput', { orderId: demoted.id, quantity: '6' });
  const filled = (await buyer.buy('3 @ 100', { clientOrderId: 'filled' })).order;
  const cancelled = (await seller.sell('1 @ 99')).order;
  await first.must(seller, 'cancelOrder', 'CancelOrderInput', { orderId: cancelled.id });
  const rates = { symbol: market.symbol, makerCommissionRate: '0.01', takerCommissionRate: '0.02' };
  await first.must(first.admin, 'updateMarket', 'UpdateMarketInput', rates);
  const deposit = { accountId: buyer.accountId, asset: market.quote, amount: '5', idempotencyKey: 'wire' };
  const pay = () => first.must(first.admin, 'deposit', 'DepositInput', deposit, 'movement { id }');
  const paid = await pay();
  const picture = () =>
    Promise.all([
      seller.balances(),
      buyer.balances(),
      seller.ask(`{ account(id: "${seller.accountId}") { orders { nodes { ${ORDER} } } } }`),
      seller.ask(
        `{ market(symbol: "${market.symbol}") { takerCommissionRate book { lastUpdateId asks { price quantity } } } }`,
      ),
    ]);
  const before = await picture();
  const tied = await buyer.socket(PLACE, { input: buyer.order('BUY', '1 @ 1', { cancelOnDisconnect: true }) });

  await first.stop('SIGKILL');
  expect(findPostmaster(clusterFolder(DATA_DIR))).toBeDefined();
  const second = await startServer({ env: first.env });

  // The order that was tied to a connection came and went, which are two updates of the book.
  before[3].book.lastUpdateId += 2;
  expect(await picture()).toEqual(before);
  expect(second.output.stderr).toMatch(/"snapshotSequence":[1-9]/);
  expect(await buyer.ask(`{ order(id: "${tied.data.placeOrder.order.id}") { endReason } }`)).toEqual({
    endReason: 'DISCONNECTED',
  });
  expect((await buyer.buy('3 @ 100', { clientOrderId: 'filled' })).order).toEqual(filled);
  expect(await pay()).toEqual(paid);

  // The makers keep their places and the rates that they were placed at, and every counter goes on.
  expect(await buyer.buy('9 @ 100')).toMatchObject({
    order: { id: '6', commission: '18' },
    fills: [
      { sequence: 2, quantity: '7' },
      { sequence: 3, quantity: '2' },
    ],
  });
  expect(await seller.ask(`{ order(id: "${demoted.id}") { commission } }`)).toEqual({ commission: '0.2' });
  expect(await second.reconcile()).toMatchObject({ balanced: true });

  const [rival, snapshot] = await Promise.all([
    runCli(['serve'], { env: { ...env, PORT: '0' } }),
    runCli(['snapshot'], { env }),
  ]);
  expect([rival.code, plainLines(rival)]).toEqual([
    1,
    [expect.stringMatching(/^evenbook: The data folder .* is in use by process/)],
  ]);
  const { journalSequence } = await second.admin.ask('{ settlement { journalSequence } }');
  expect(snapshot.stdout).toBe(`The latest snapshot is at command ${journalSequence}.\n`);

  // The signal comes while the commit of the first orders is held up.
  const { pool, close } = await connectDatabase(readFileSync(join(DATA_DIR, 'database-url'), 'utf8').trim());
  cleanUp(close);
  const blocker = await pool.connect();
  await blocker.query('BEGIN; LOCK TABLE journal IN SHARE MODE');
  const client = second.client(seller.key);
  const answers = Array.from({ length: 50 }, () => client.socket(PLACE, { input: seller.order('SELL', '1 @ 200') }));
  await client.socket('{ __typename }');
  const stopping = second.stop();
  await second.waitFor(/Stopping/);
  expect(codeOf(await seller.http(PLACE, { input: seller.order('SELL', '1 @ 200') }))).toBe('UNAVAILABLE');
  expect((await fetch(`${second.url}/readyz`)).status).toBe(503);
  await blocker.query('COMMIT').finally(() => blocker.release());

  for (const { data } of await Promise.all(answers)) expect(data.placeOrder.order.status).toBe('OPEN');
  const stopped = await stopping;
  expect([stopped.code, plainLines(stopped), stopped.stderr.includes('"error"')]).toEqual([0, [], false]);
  expect(findPostmaster(clusterFolder(DATA_DIR))).toBeUndefined();
});

it('says in one line that its port is taken', async () => {
  const port = await freePort();
  const squatter = createServer().listen(port, '127.0.0.1');
  cleanUp(() => squatter.close());
  expect(await runCli(['serve'], { env: { PORT: String(port), DATA_DIR: temporaryFolder() } })).toMatchObject({
    code: 1,
    stderr: `evenbook: Cannot listen on 127.0.0.1:${port}: the port is in use. Stop what uses it, or set PORT.\n`,
  });
});

it(
  'refuses to start beside another engine or on a damaged journal, and gives way to a signal meanwhile',
  { timeout: 180_000 },
  async () => {
    const env = { DATABASE_URL: await freshDatabaseUrl(), PORT: '0' };
    const server = await startServer({ env, args: ['--no-worker'] });
    const trader = await server.trader(await server.market());
    const [patient, impatient] = [1, 2].map(() => spawnCli(['serve', '--no-worker'], { env }));

    await impatient.waitFor(/The engine is standby/);
    expect(await impatient.stop('SIGINT')).toMatchObject({ code: 0, stdout: '' });
    const rival = await patient.exited;
    expect([rival.code, plainLines(rival)]).toEqual([
      1,
      [expect.stringMatching(/^evenbook: Another engine is running/)],
    ]);
    expect((await trader.buy('1 @ 1')).error).toBeNull();
    await server.stop();

    const { pool, close } = await connectDatabase(env.DATABASE_URL);
    await tamper(pool, 'DELETE FROM journal WHERE last_sequence = 2').finally(close);
    const start = await runCli(['serve'], { env });
    expect([start.code, plainLines(start)]).toEqual([
      1,
      ['evenbook: The journal is damaged: command 2 is missing. Restore the database from a backup.'],
    ]);
  },
);

it('logs why a snapshot fails, trades on, and takes the next', async () => {
  const server = await startServer({ env: { SNAPSHOT_INTERVAL_COMMANDS: '10' } });
  const { pool, close } = await connectDatabase(server.env.DATABASE_URL);
  cleanUp(close);
  await pool.query('ALTER TABLE snapshots ADD CONSTRAINT unlucky CHECK (false)');
  const trader = await server.trader(await server.market());
  const trade = async () => {
    for (let count = 0; count < 10; count++) {
      expect((await trader.buy('1 @ 1', { timeInForce: 'IOC' })).error).toBeNull();
    }
  };

  await trade();
  await server.waitFor(/A snapshot could not be taken: .*unlucky/);
  await pool.query('ALTER TABLE snapshots DROP CONSTRAINT unlucky');
  await trade();
  await server.waitFor(/Took a snapshot/);
});
