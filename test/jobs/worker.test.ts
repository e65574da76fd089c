import { describe, expect, it } from 'vitest';
import { connectDatabase } from '../../src/database/connect.js';
import { Queues } from '../../src/jobs/queues.js';
import { eventually } from '../support/api-client.js';
import { cleanUp } from '../support/clean-up.js';
import { runCli, spawnCli } from '../support/cli.js';
import { startRedis } from '../support/redis.js';
import { startServer } from '../support/server.js';

/** A server without a worker, and the means to meddle with its queue and tables. */
async function startExchange(REDIS_URL) {
  const server = await startServer({ env: { REDIS_URL }, args: ['--no-worker'] });
  const database = await connectDatabase(server.env.DATABASE_URL);
  cleanUp(database.close);
  const queues = await Queues.open(database, { redisUrl: REDIS_URL, onError() {} });
  cleanUp(() => queues.close());
  const market = await server.market({ takerCommissionRate: '0.002' });
  const [seller, buyer] = [await server.trader(market), await server.trader(market)];
  await seller.sell('1000 @ 100');
  const traded: string[] = [];

  return {
    ...server,
    pool: database.pool,
    queues,
    buyer,
    settlement: () => server.admin.ask('{ settlement { journalSequence postedSequence alarm } }'),
    async trade(...quantities) {
      for (const quantity of quantities) expect((await buyer.buy(`${quantity} @ 100`)).order.status).toBe('FILLED');
      traded.push(...quantities.map(String));
    },
    async startWorker(env = {}) {
      const worker = spawnCli(['worker'], { env: { ...server.env, ...env } });
      await worker.waitFor(/worker is running/);
      return worker;
    },
    /** Every trade so far is in the buyer's ledger once, and in order. */
    async expectPosted() {
      await server.settled();
      const entries = `ledgerEntries(asset: "${market.base}") { nodes { amount balanceAfter } }`;
      const { ledgerEntries } = await buyer.ask(`{ account(id: "${buyer.accountId}") { ${entries} } }`);
      let balance = 0;
      const expected = ['1000000', ...traded].map((amount) => ({
        amount,
        balanceAfter: `${(balance += Number(amount))}`,
      }));
      expect(ledgerEntries.nodes.toReversed()).toEqual(expected);
    },
  };
}

describe.each(['PostgreSQL', 'Redis'])('the worker, with its queues in %s,', (backend) => {
  it(
    'posts everything once and in order, whatever happens to it and its jobs',
    { timeout: 180_000 },
    async (context) => {
      const redis = backend === 'Redis' ? await startRedis(context) : undefined;
      const exchange = await startExchange(redis?.url);
      const { admin, pool, queues, trade, settlement, expectPosted } = exchange;
      const queue = queues.queue('MQE_MATCHED_ORDERS');

      // While it is down, trading goes on and matched orders wait.
      await trade(1, 2, 3);
      expect(await settlement()).toMatchObject({ postedSequence: 0, alarm: null });
      const counts = await admin.ask('{ queues { name waiting } }');
      expect(counts.find(({ name }) => name === 'MQE_MATCHED_ORDERS').waiting).toBeGreaterThan(0);

      // Its jobs come backward, twice over, and with one that names commands which do not exist.
      const ranges = (await queue.getWaiting()).map(({ data }) => data).sort((a, b) => b.after - a.after);
      await queue.drain();
      for (const range of [{ after: 500, through: 900 }, ...ranges, ...ranges]) await queue.add('post', range);
      const worker = await exchange.startWorker({ RECONCILE_INTERVAL_SECONDS: '1' });
      await trade(4);
      await expectPosted();

      // Reconciliation runs on its schedule, also after the queues have lost everything.
      const reconciliations = await admin.subscribe('subscription { reconciliations { balanced } }');
      await reconciliations.received(1);
      if (redis) {
        await redis.kill();
        await trade(5);
        await redis.restart();
      } else {
        await queues.queue('RECONCILIATIONS').obliterate({ force: true });
      }
      await reconciliations.received(reconciliations.events.length + 3);
      expect(reconciliations.events).not.toContainEqual({ balanced: false });
      await expectPosted();

      // The jobs are lost while it is dead, and with no schedule nothing else would post.
      await worker.stop('SIGKILL');
      await trade(6, 7);
      const { journalSequence } = await settlement();
      await eventually(async () =>
        expect((await queue.getWaiting()).map(({ data }) => data.through)).toContain(journalSequence),
      );
      await queue.drain();
      await queues.queue('RECONCILIATIONS').obliterate({ force: true });
      const successor = await exchange.startWorker();
      await expectPosted();

      // A posting that cannot be made stops the line there, and is tried again until it can.
      await pool.query('ALTER TABLE ledger_entries ADD CONSTRAINT unlucky CHECK (amount_units <> 13e9)');
      await trade(8, 13, 9);
      const alarm = `The ledger cannot get past command ${journalSequence + 1}: `;
      await successor.waitFor(new RegExp(`"level":"error".*${alarm}.*unlucky`));
      expect(await settlement()).toEqual({
        journalSequence: journalSequence + 3,
        postedSequence: journalSequence + 1,
        alarm: expect.stringContaining(alarm),
      });
      expect(await (await admin.get('/metrics')).text()).toMatch(/^evenbook_settlement_alarm 1$/m);
      expect((await exchange.reconcile()).discrepancies).toMatchObject([{ kind: 'POSTING_STOPPED' }]);
      await pool.query('ALTER TABLE ledger_entries DROP CONSTRAINT unlucky');
      await expectPosted();
      expect((await settlement()).alarm).toBeNull();
      expect(await exchange.reconcile()).toMatchObject({ balanced: true });
      expect((await successor.stop()).code).toBe(0);

      const verify = () => runCli(['ledger', 'verify'], { env: exchange.env });
      if (redis)
        return expect(await verify()).toMatchObject({ code: 0, stdout: expect.stringMatching(/ledger agrees/) });
      await pool.query('UPDATE balances SET amount_units = amount_units + 1 WHERE account_id = 2');
      expect(await verify()).toMatchObject({ code: 1, stdout: expect.stringMatching(/Differences: 1\./) });
    },
  );
});
