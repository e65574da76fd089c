// The services of docker-compose.yml as local processes, with a second worker. All but the last test leave them running.

import { spawnSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, describe, expect, it } from 'vitest';
import { DatabaseProxy } from '../../bench/chaos/database-proxy.js';
import { Deployment, metricOf, SECRETS } from '../../bench/chaos/deployment.js';
import { codeOf, eventually } from '../support/api-client.js';
import { cleanUp } from '../support/clean-up.js';
import { runCli } from '../support/cli.js';
import { freshDatabaseUrl } from '../support/database.js';
import { exchangeAt, ORDER_PAYLOAD } from '../support/server.js';
import { temporaryFolder } from '../support/temporary-folder.js';

const RATE_LIMIT = 300;
const PLACE = `mutation ($input: PlaceOrderInput!) { placeOrder(input: $input) { ${ORDER_PAYLOAD} } }`;

const readiness = async ({ url }) => (await fetch(`${url}/readyz`)).status;

describe.skipIf(spawnSync('redis-server', ['--version']).error)(
  'the split shape (needs redis-server)',
  { timeout: 120_000 },
  () => {
    let deployment, proxy, one, two;

    const allReady = () =>
      eventually(async () => {
        for (const program of deployment.programs) expect(await readiness(program)).toBe(200);
      });

    async function engines() {
      const active = await eventually(async () => (await deployment.activeEngine()) ?? expect.fail('None is active.'));
      return { active, standby: deployment.engines.find((engine) => engine !== active) };
    }

    async function marketWithSeller() {
      const market = await one.market();
      const [seller, buyer] = [await one.trader(market), await one.trader(market)];
      await seller.sell('1000 @ 100');
      const trades = (after) =>
        `subscription { trades(market: "${market.symbol}", after: ${after}) { sequence quantity } }`;
      return { market, seller, buyer, trades };
    }

    beforeAll(async () => {
      proxy = await DatabaseProxy.open(await freshDatabaseUrl());
      cleanUp(() => proxy.close());
      const settings = { RATE_LIMIT: String(RATE_LIMIT) };
      deployment = new Deployment({ databaseUrl: proxy.url, folder: temporaryFolder(), settings });
      cleanUp(() => deployment.stop());
      await deployment.start('split');
      await (await deployment.addService('worker')).start();
      await allReady();
      [one, two] = deployment.gateways.map(({ url }) => exchangeAt(url, SECRETS.ADMIN_KEY));
    }, 180_000);

    it('has one active engine, and serves the API on gateways alone', async () => {
      const active = await Promise.all(deployment.engines.map((engine) => metricOf(engine, 'engine_active')));
      expect(active.sort()).toEqual([0, 1]);
      for (const { url } of [...deployment.engines, ...deployment.workers])
        expect((await fetch(`${url}/graphql`)).status).toBe(404);
      expect(await runCli(['serve', '--role', 'gateway'])).toMatchObject({
        code: 1,
        stderr: 'evenbook: --role gateway needs DATABASE_URL and REDIS_URL.\n',
      });
    });

    it('lets a client read its own writes through another gateway', async () => {
      const { buyer } = await marketWithSeller();
      const elsewhere = two.client(buyer.key);
      for (let count = 1; count <= 30; count++) {
        const { order } = await buyer.buy(count % 2 ? '1 @ 100' : '1 @ 99');
        const query = `{ order(id: "${order.id}") { status } }`;
        expect((await elsewhere[count % 3 ? 'http' : 'socket'](query)).data).toEqual({
          order: { status: order.status },
        });
      }
      expect((await buyer.buy('1000000 @ 100')).error).toMatchObject({ code: 'INSUFFICIENT_FUNDS' });
    });

    it("runs a connection's commands in the order that it sent them", async () => {
      const { buyer } = await marketWithSeller();
      const cancel = 'mutation ($input: CancelOrderInput!) { cancelOrder(input: $input) { order { status } } }';
      const answers = Array.from({ length: 50 }, (_, index) => {
        const clientOrderId = `order ${index}`;
        void buyer.socket(PLACE, { input: buyer.order('BUY', '1 @ 1', { clientOrderId }) });
        return buyer.socket(cancel, { input: { accountId: buyer.accountId, clientOrderId } });
      });
      for (const { data } of await Promise.all(answers))
        expect(data.cancelOrder.order).toEqual({ status: 'CANCELLED' });
    });

    it('refuses a revoked key on every gateway, and ends its subscriptions there', async () => {
      const trader = await one.trader();
      const { key, apiKey } = await one.must(
        trader,
        'createApiKey',
        'CreateApiKeyInput',
        { name: 'Bot', scopes: ['READ'] },
        'key { id } apiKey',
      );
      const bot = two.client(apiKey);
      const stream = await bot.subscribe(`subscription { fills(accountId: "${trader.accountId}") { id } }`);

      await one.must(trader, 'revokeApiKey', 'RevokeApiKeyInput', { id: key.id });
      expect(codeOf(await bot.http('{ viewer { id } }'))).toBe('UNAUTHENTICATED');
      await eventually(() => expect(stream.errors).toMatchObject([{ extensions: { code: 'UNAUTHENTICATED' } }]));
    });

    it('gives a key one allowance for all gateways', async () => {
      const { buyer } = await marketWithSeller();
      const inputs = Array(RATE_LIMIT * 0.9).fill(buyer.order('BUY', '1 @ 1'));
      const batch = (client) =>
        client.http('mutation ($inputs: [PlaceOrderInput!]!) { placeOrders(inputs: $inputs) { error { code } } }', {
          inputs,
        });
      // Either batch fits alone. Both fit only if they arrive most of a second apart, as on a busy machine.
      await eventually(async () => {
        const codes = (await Promise.all([buyer, two.client(buyer.key)].map(batch))).map(codeOf);
        await sleep(1000);
        expect(codes.sort()).toEqual(['RATE_LIMITED', undefined]);
      });
    });

    it("cancels a killed gateway's tied orders but not another's, and resumes its subscriptions elsewhere", async () => {
      const { buyer, trades } = await marketWithSeller();
      const [doomed, safe] = [two.client(buyer.key), one.client(buyer.key)];
      const tie = async (client) =>
        (await client.socket(PLACE, { input: buyer.order('BUY', '1 @ 1', { cancelOnDisconnect: true }) })).data
          .placeOrder.order.id;
      const [kept, lost] = [await tie(safe), await tie(doomed)];
      const before = await doomed.subscribe(trades(0));
      await buyer.buy('1 @ 100');
      await before.received(1);

      await deployment.gateways[1].stop();
      const restarting = deployment.gateways[1].start();
      await buyer.buy('2 @ 100');
      const [after] = await Promise.all([safe.subscribe(trades(1)), buyer.buy('3 @ 100')]);
      await buyer.buy('4 @ 100');
      expect([...before.events, ...(await after.received(3))]).toEqual(
        [1, 2, 3, 4].map((n) => ({ sequence: n, quantity: `${n}` })),
      );

      const endOf = async (id) => (await buyer.ask(`{ order(id: "${id}") { endReason } }`)).endReason;
      await eventually(async () => expect(await endOf(lost)).toBe('DISCONNECTED'));
      expect(await endOf(kept)).toBeNull();
      await restarting;
      await allReady();
    });

    /** Strikes while an order's commit is on its way, and retries that order until it is answered. */
    async function failOver(strike) {
      const { buyer, trades } = await marketWithSeller();
      const stream = await two.client().subscribe(trades(0));
      const { active, standby } = await engines();
      const input = buyer.order('BUY', '7 @ 100', { clientOrderId: 'in flight' });
      const holding = proxy.holdNext('journal');
      const placing = buyer.http(PLACE, { input });
      const commit = await holding;
      const struckAtMs = performance.now();
      await strike(active, commit);

      const { errors } = await placing;
      expect(errors).toMatchObject([
        { message: expect.stringMatching(/Retry with the same/), extensions: { code: 'OUTCOME_UNKNOWN' } },
      ]);
      await eventually(() => buyer.ask(PLACE, { input }));
      const takeoverMs = Math.round(performance.now() - struckAtMs);
      expect(await metricOf(standby, 'engine_active')).toBe(1);

      async function expectOneTrade() {
        await buyer.buy('1 @ 100');
        expect(await stream.received(2)).toEqual([
          { sequence: 1, quantity: '7' },
          { sequence: 2, quantity: '1' },
        ]);
      }
      return { old: active, commit, takeoverMs, expectOneTrade };
    }

    it('takes over within five seconds of a kill, and runs the command in flight once', async () => {
      const { old, takeoverMs, expectOneTrade } = await failOver(async (engine, commit) => {
        const killing = engine.stop();
        commit.release();
        await killing;
      });
      console.log(`An order was acknowledged ${takeoverMs} ms after the active engine was killed.`);
      expect(takeoverMs).toBeLessThan(5000);
      await expectOneTrade();
      await old.start();
      await allReady();
    });

    it('replaces a paused engine, which commits nothing when it wakes and becomes the standby', async () => {
      const { old, commit, takeoverMs, expectOneTrade } = await failOver((engine) => engine.signal('SIGSTOP'));
      console.log(`An order was acknowledged ${takeoverMs} ms after the active engine was paused.`);
      commit.release();
      old.signal('SIGCONT');

      await eventually(() => expect(old.output).toMatch(/Another engine has taken over[^]*The engine is standby/));
      expect([await metricOf(old, 'engine_active'), await readiness(old)]).toEqual([0, 200]);
      await expectOneTrade();
    });

    it('answers reads and refuses commands while Redis is away, and goes on when it is back empty', async () => {
      const { buyer } = await marketWithSeller();
      await deployment.redis.stop();
      await eventually(async () => expect(await readiness(deployment.gateways[0])).toBe(503));
      expect(codeOf(await buyer.http(PLACE, { input: buyer.order('BUY', '1 @ 100') }))).toBe('UNAVAILABLE');
      expect(Object.keys(await buyer.balances())).toHaveLength(2);

      await deployment.startRedisEmpty();
      await allReady();
      expect((await buyer.buy('1 @ 100')).fills).toMatchObject([{ sequence: 1 }]);
    });

    it('posts once with two workers at it, and lets either of them reconcile', async () => {
      const { buyer } = await marketWithSeller();
      for (let count = 0; count < 50; count++) await buyer.buy('1 @ 100');
      await one.settled();
      const reconciliations = await Promise.all([one, two, one, two].map((gateway) => gateway.reconcile()));
      expect(reconciliations).toMatchObject(Array(4).fill({ balanced: true }));

      await deployment.workers[0].stop('SIGTERM');
      await buyer.buy('1 @ 100');
      await one.settled();
      expect(await two.reconcile()).toMatchObject({ balanced: true });
      await deployment.workers[0].start();
    });

    it('hands over on a graceful stop without leaving any outcome unknown', async () => {
      const { buyer } = await marketWithSeller();
      const { active } = await engines();
      const holding = proxy.holdNext('journal');
      const placing = buyer.buy('1 @ 100');
      const commit = await holding;
      const stopping = active.stop('SIGTERM');
      await eventually(() => expect(active.output).toMatch(/Stopping/));
      commit.release();

      expect((await placing).order.status).toBe('FILLED');
      await stopping;
      const { fills } = await eventually(() => buyer.buy('1 @ 100'));
      expect(fills).toMatchObject([{ sequence: 2 }]);
      expect(deployment.programs.filter(({ crashCount }) => crashCount > 0)).toEqual([]);
    });
  },
);
