import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { Client } from '../../src/client/index.js';
import { eventually } from '../support/api-client.js';
import { cleanUp } from '../support/clean-up.js';
import { seededRandom } from '../support/random.js';
import { startServer } from '../support/server.js';
import { startProxy } from './proxy.js';

const PLACE = 'mutation ($inputs: [PlaceOrderInput!]!) { placeOrders(inputs: $inputs) { error { code } } }';
const BOOK = `query ($market: String!, $step: Decimal) {
  market(symbol: $market) { book(depth: 5000, step: $step) { lastUpdateId bids { price quantity } asks { price quantity } } }
}`;

let server;
beforeAll(async () => {
  server = await startServer();
});

function connect(url: string, options = {}) {
  const client = new Client({ url, ...options });
  cleanUp(() => client.close());
  return client;
}

function recorder() {
  const [events, errors] = [[], []];
  const sequences = () => events.map(({ sequence }) => sequence);
  return { events, errors, sequences, next: (event) => events.push(event), error: (error) => errors.push(error) };
}

const range = (first: number, last: number) => Array.from({ length: last - first + 1 }, (_, index) => first + index);

/** A market with two traders, and a client of the buyer's behind a proxy. */
async function scene(on = server) {
  const market = await on.market();
  const [buyer, seller] = [await on.trader(market, '100000000'), await on.trader(market, '100000000')];
  const proxy = await startProxy(on.url);
  const client = connect(proxy.url, { key: buyer.key });
  const trade = async () => [await seller.sell('1 @ 100'), await buyer.buy('1 @ 100')];
  const serverBook = async (step?: string) => (await buyer.ask(BOOK, { market: market.symbol, step })).book;
  const agrees = (book, step?: string) =>
    eventually(async () => expect(book.events.at(-1)).toEqual({ ...(await serverBook(step)), isLive: true }));
  const sent = (field: string) => proxy.operations.filter(({ query }) => query.includes(field));
  return { market: market.symbol, buyer, seller, proxy, client, trade, serverBook, agrees, sent };
}

/** Passes every message but the first event of a subscription's field, which `change` replaces. */
function once(field: string, change: (message) => object | null) {
  let isDone = false;
  return (message) => {
    if (isDone || message.payload?.data?.[field] === undefined) return message;
    isDone = true;
    return change(message);
  };
}

describe('under load, with connections cut and messages lost', () => {
  it("returns to the server's book, and gives every trade and fill once", async () => {
    const { market, buyer, seller, proxy, client, agrees, sent } = await scene();
    const [book, grouped, trades, fills] = [recorder(), recorder(), recorder(), recorder()];
    client.book({ market }, book);
    client.book({ market, step: '0.05' }, grouped);
    client.trades({ market, after: 0 }, trades);
    client.fills({ accountId: buyer.accountId, after: 0 }, fills);

    const random = seededRandom(7);
    proxy.toClient = (message) => (message.payload?.data?.depth && random.chance(0.05) ? null : message);
    const orders = (trader, side: string, lowest: number) =>
      range(1, 20).map(() => trader.order(side, `${random.between(1, 9)} @ ${(lowest + random.between(0, 59)) / 100}`));
    for (let round = 1; round <= 120; round++) {
      await Promise.all([
        buyer.socket(PLACE, { inputs: orders(buyer, 'BUY', 970) }),
        seller.socket(PLACE, { inputs: orders(seller, 'SELL', 1000) }),
      ]);
      if (round % 12 !== 0) continue;
      await eventually(() => expect(client.state).toBe('connected'));
      proxy.cut();
    }
    proxy.toClient = (message) => message;
    // A lost update shows only when the next one comes.
    await buyer.buy('1 @ 1');

    await agrees(book);
    await agrees(grouped, '0.05');
    const { lastTradeSequence } = await buyer.ask(`{ market(symbol: "${market}") { lastTradeSequence } }`);
    expect(lastTradeSequence).toBeGreaterThan(500);
    await eventually(() => expect(trades.sequences()).toEqual(range(1, lastTradeSequence)));
    await eventually(() => expect(fills.sequences()).toEqual(range(1, lastTradeSequence)));
    expect(sent('trades(').length).toBeGreaterThan(5);
    expect([book, grouped, trades, fills].flatMap(({ errors }) => errors)).toEqual([]);
  });
});

describe('a local book', () => {
  it.each([
    ['a gap', () => null],
    ['a wrong checksum', (message) => ((message.payload.data.depth.bids[0].quantity = '999'), message)],
  ])('heals after %s, and never shows the wrong book', async (_, change) => {
    const { market, buyer, proxy, client, agrees } = await scene();
    const book = recorder();
    client.book({ market }, book);
    await agrees(book);
    proxy.toClient = once('depth', change);
    await buyer.buy('5 @ 99.5');
    await buyer.buy('7 @ 100');

    await agrees(book);
    expect(book.events[1]).toEqual({ bids: [], asks: [], lastUpdateId: 0, isLive: false });
    for (const { bids } of book.events.slice(2)) expect(bids.at(-1)).toEqual({ price: '99.5', quantity: '5' });
  });

  it('leaves out what lies beyond a snapshot of 5,000 levels, and fetches it when the market gets near', async () => {
    const { market, buyer, seller, client, agrees } = await scene();
    for (let first = 1; first <= 5500; first += 500) {
      await buyer.ask(PLACE, { inputs: range(first, first + 499).map((price) => buyer.order('BUY', `1 @ ${price}`)) });
    }
    const book = recorder();
    client.book({ market }, book);
    await agrees(book);
    await buyer.buy('1 @ 0.5');
    await seller.sell('1 @ 5500');
    await eventually(() => expect(book.events.at(-1).bids[0].price).toBe('5499'));
    expect(book.events.at(-1).bids.at(-1).price).toBe('501');

    await seller.sell('3000 @ 1');
    await agrees(book);
    expect(book.events.at(-1).bids).toHaveLength(2500);
  });

  it('gives nothing more once it is stopped', async () => {
    const { market, buyer, client, agrees } = await scene();
    const [stopped, running] = [recorder(), recorder()];
    const stop = client.book({ market }, stopped);
    client.book({ market }, running);
    await agrees(stopped);
    stop();
    await buyer.buy('1 @ 1');
    await agrees(running);
    expect(stopped.events).toHaveLength(1);
  });
});

describe('a stream of trades or fills', () => {
  it('started without "after" and cut before its first event, misses nothing and gives nothing older', async () => {
    const { market, buyer, proxy, client, trade, sent } = await scene();
    await trade();
    const [trades, fills] = [recorder(), recorder()];
    client.trades({ market }, trades);
    client.fills({ accountId: buyer.accountId }, fills);
    await eventually(() => expect(sent('subscription')).toHaveLength(2));
    proxy.refuses = true;
    proxy.cut();
    await trade();
    proxy.refuses = false;
    await trade();
    await eventually(() => expect([trades.sequences(), fills.sequences()]).toEqual([range(2, 3), range(2, 3)]));
  });

  it('includes the trade of an order that is sent right after it is started', async () => {
    const { market, buyer, seller, client } = await scene();
    await seller.sell('1 @ 100');
    const fills = recorder();
    client.fills({ accountId: buyer.accountId }, fills);
    await client.request(PLACE, { inputs: [buyer.order('BUY', '1 @ 100', { clientOrderId: 'mine' })] });
    await eventually(() =>
      expect(fills.events).toMatchObject([
        { price: '100', order: { clientOrderId: 'mine', side: 'BUY' }, trade: { market: { symbol: market } } },
      ]),
    );
  });

  it.each(['SLOW_SUBSCRIBER', 'UNAVAILABLE', 'RATE_LIMITED', 'OVERLOADED'])('resumes after %s', async (code) => {
    const { market, proxy, client, trade } = await scene();
    const trades = recorder();
    client.trades({ market, after: 0 }, trades);
    await trade();
    await eventually(() => expect(trades.events).toHaveLength(1));
    proxy.toClient = once('event', ({ id }) => ({
      id,
      type: 'error',
      payload: [{ message: code, extensions: { code } }],
    }));
    await trade();
    await trade();
    await eventually(() => expect(trades.sequences()).toEqual([1, 2, 3]));
    expect(trades.errors).toEqual([]);
  });

  it('ends with the error where trying again cannot help', async () => {
    const { market, seller, client } = await scene();
    const observers = range(1, 5).map(recorder);
    client.trades({ market: 'NOTHING' }, observers[0]);
    client.book({ market: 'NOTHING' }, observers[1]);
    client.fills({ accountId: seller.accountId }, observers[2]);
    client.trades({ market, after: 5 }, observers[3]);
    client.book({ market, step: '0.015' }, observers[4]);
    await eventually(() =>
      expect(observers.map(({ errors }) => errors.map(({ code }) => code).join())).toEqual([
        ...['NOT_FOUND', 'NOT_FOUND', 'NOT_FOUND'],
        ...['BAD_USER_INPUT', 'BAD_USER_INPUT'],
      ]),
    );
  });

  it('goes on across a restart of the server, as does the book', async () => {
    const first = await startServer();
    const { market, buyer, seller, proxy, client, trade } = await scene(first);
    const [trades, book] = [recorder(), recorder()];
    client.trades({ market }, trades);
    client.book({ market }, book);
    await client.request('{ assets { code } }');
    await trade();
    await seller.sell('3 @ 100');
    await first.stop();

    const second = await startServer({ env: first.env });
    await second.client(buyer.key).ask(PLACE, { inputs: [buyer.order('BUY', '1 @ 100')] });
    proxy.target = second.url;
    await eventually(() => expect(trades.sequences()).toEqual([1, 2]));
    await eventually(() => expect(book.events.at(-1)).toMatchObject({ asks: [{ quantity: '2' }], isLive: true }));
  });
});

describe('a request', () => {
  it.each([
    ['cut', undefined],
    ['closed normally', 1000],
  ])('is not sent again when its connection is %s before the answer', async (_, code) => {
    const { buyer, proxy, client, serverBook, sent } = await scene();
    proxy.toClient = once('placeOrders', () => (proxy.cut(code), null));
    const placing = client.request(PLACE, { inputs: [buyer.order('BUY', '1 @ 100')] });
    await expect(placing).rejects.toMatchObject({ code: 'OUTCOME_UNKNOWN' });
    await client.request('{ assets { code } }');
    expect(sent('placeOrders')).toHaveLength(1);
    expect((await serverBook()).bids).toEqual([{ price: '100', quantity: '1' }]);
  });

  it('fails unsent when no connection comes in time, and is not sent later', async () => {
    const { buyer, proxy, sent } = await scene();
    proxy.refuses = true;
    const client = connect(proxy.url, { key: buyer.key, connectTimeoutMs: 50 });
    const placing = client.request(PLACE, { inputs: [buyer.order('BUY', '1 @ 100')] });
    await expect(placing).rejects.toMatchObject({ code: 'UNAVAILABLE', message: expect.stringContaining('not sent') });
    proxy.refuses = false;
    await eventually(() => client.request('{ assets { code } }'));
    expect(sent('placeOrders')).toEqual([]);
  });

  it("fails with the code of the server's error", async () => {
    await expect(connect(server.url).request('{ nothing }')).rejects.toMatchObject({
      code: 'GRAPHQL_VALIDATION_FAILED',
    });
    const stranger = connect(server.url, { key: 'wrong' });
    await expect(stranger.request('{ viewer { id } }')).rejects.toMatchObject({ code: 'UNAUTHENTICATED' });
  });

  it('cannot be a mutation in the guise of a subscription, which would be sent again', () => {
    const disguised =
      '# } subscription\nfragment F on UserError { code } mutation { subscription: reconcile { error { ...F } } }';
    for (const query of [PLACE, disguised]) {
      expect(() => connect(server.url).subscribe(query, {}, recorder())).toThrow('Only a subscription');
    }
  });

  it('cannot be a subscription, which nothing could stop', async () => {
    await expect(connect(server.url).request('subscription { reconciliations { id } }')).rejects.toThrow(
      'Use subscribe()',
    );
  });
});

describe('the connection', () => {
  it('tells its state, and asks for the key each time', async () => {
    const { buyer, proxy } = await scene();
    let askedCount = 0;
    const client = connect(proxy.url, { key: async () => (askedCount++, buyer.key) });
    const states = [client.state];
    client.onState((state) => states.push(state));
    await client.request('{ viewer { id } }');
    proxy.cut();
    await eventually(() => expect(states).toHaveLength(4));
    client.close();
    expect(states).toEqual(['connecting', 'connected', 'reconnecting', 'connected', 'closed']);
    expect(askedCount).toBe(2);
    await expect(client.request('{ viewer { id } }')).rejects.toMatchObject({ code: 'CLOSED' });
  });

  it('is given up and made again when the server falls silent', async () => {
    const proxy = await startProxy(server.url);
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
    cleanUp(() => vi.useRealTimers());
    const client = connect(proxy.url);
    await client.request('{ assets { code } }');
    proxy.toClient = (message) => (message.id === '2' ? null : message);
    const unanswered = client.request('{ assets { code } }');
    await eventually(() => expect(proxy.operations).toHaveLength(2));
    vi.advanceTimersByTime(15_000);
    await expect(unanswered).rejects.toMatchObject({ message: 'The server has stopped answering.' });
    expect(await client.request('{ __typename }')).toEqual({ __typename: 'Query' });
  });

  it('can be closed at any moment of its opening', async () => {
    for (const waitMs of [0, 1, 2, 5]) {
      const client = connect(server.url);
      const ending = client.request('{ assets { code } }').then(
        () => 'answered',
        ({ code }) => code,
      );
      await sleep(waitMs);
      client.close();
      expect(['answered', 'CLOSED']).toContain(await ending);
    }
  });

  it('closes for good when its key is revoked', async () => {
    const trader = await server.trader();
    const client = connect(server.url, { key: trader.key });
    const balances = recorder();
    client.subscribe(
      'subscription ($id: ID!) { balances(accountId: $id) { total } }',
      { id: trader.accountId },
      balances,
    );
    const { viewer } = await client.request('{ viewer { apiKeys { nodes { id } } } }');
    await server.must(server.admin, 'revokeApiKey', 'RevokeApiKeyInput', viewer.apiKeys.nodes[0]);
    await eventually(() => expect(client.state).toBe('closed'));
    expect(balances.errors).toMatchObject([{ code: 'UNAUTHENTICATED' }]);
  });

  it('refuses an address that is no URL', () => {
    expect(() => new Client({ url: 'localhost:4000' })).toThrow('is not an http, https, ws or wss URL');
  });
});
