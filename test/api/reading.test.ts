// What a trader reads: market data, balances, and lists.

import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { crc32 } from 'node:zlib';
import { beforeAll, describe, expect, it } from 'vitest';
import { codeOf, eventually } from '../support/api-client.js';
import { cleanUp } from '../support/clean-up.js';
import { freshDatabaseUrl } from '../support/database.js';
import { startServer } from '../support/server.js';

const LEVELS = 'bids { price quantity } asks { price quantity }';
const PLACE_ALL = 'mutation ($inputs: [PlaceOrderInput!]!) { placeOrders(inputs: $inputs) { error { code } } }';

let server;
let queryCount = 0;
beforeAll(async () => {
  server = await startServer({ env: { DATABASE_URL: await countingQueries(await freshDatabaseUrl()) } });
});

/** The same database through a proxy that counts Sync messages, one of which ends each query with parameters. */
async function countingQueries(databaseUrl: string) {
  const url = new URL(databaseUrl);
  const [port, host] = [Number(url.port), url.hostname];
  const proxy = createServer({ noDelay: true }, (client) => {
    const database = connect({ port, host, noDelay: true });
    client.on('data', (data) => (queryCount += data.toString('latin1').split('S\0\0\0\x04').length - 1));
    client.on('error', () => database.destroy()).pipe(database);
    database.on('error', () => client.destroy()).pipe(client);
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  cleanUp(() => proxy.close());
  url.host = `127.0.0.1:${proxy.address().port}`;
  return url.href;
}

async function scene() {
  const market = await server.market();
  const [buyer, seller] = [await server.trader(market), await server.trader(market)];
  const anyone = server.client();
  return {
    market,
    buyer,
    seller,
    look: (fields: string) => anyone.ask(`{ market(symbol: "${market.symbol}") { ${fields} } }`),
    watch: (name: string, fields: string, more = '') =>
      anyone.subscribe(`subscription { ${name}(market: "${market.symbol}" ${more}) { ${fields} } }`),
    trade: async (terms: string) => [await seller.sell(terms), await buyer.buy(terms)],
  };
}

const levels = (...texts: string[]) =>
  texts.map((text) => text.split(' @ ')).map(([quantity, price]) => ({ price, quantity }));
const endsWith = (stream, event: object) => eventually(() => expect(stream.events.at(-1)).toEqual(event));

describe('depth', () => {
  it('is a snapshot and numbered updates of absolute quantities, with the documented checksum', async () => {
    const { buyer, seller, look, watch } = await scene();
    await buyer.buy('3 @ 99.5');
    const updates = await watch('depth', `firstUpdateId lastUpdateId checksum ${LEVELS}`);
    const { book } = await look(`book { lastUpdateId checksum ${LEVELS} }`);
    await buyer.buy('2 @ 99.5');
    await seller.sell('7 @ 99.5');

    const id = book.lastUpdateId;
    expect(book).toMatchObject({ bids: levels('3 @ 99.5'), asks: [], checksum: crc32('99.5:3|') | 0 });
    expect(await updates.received(2)).toEqual([
      {
        firstUpdateId: id + 1,
        lastUpdateId: id + 1,
        bids: levels('5 @ 99.5'),
        asks: [],
        checksum: crc32('99.5:5|') | 0,
      },
      {
        firstUpdateId: id + 2,
        lastUpdateId: id + 2,
        bids: levels('0 @ 99.5'),
        asks: levels('2 @ 99.5'),
        checksum: crc32('|99.5:2') | 0,
      },
    ]);
  });

  it('has a checksum of ten levels, whatever depth is asked for', async () => {
    const { buyer, look } = await scene();
    const prices = Array.from({ length: 12 }, (_, index) => 12 - index);
    await buyer.ask(PLACE_ALL, { inputs: prices.map((price) => buyer.order('BUY', `1 @ ${price}`)) });
    const checksum = crc32(`${prices.slice(0, 10).join(':1,')}:1|`) | 0;
    expect(await look(`few: book(depth: 1) { checksum bids { price } } all: book { checksum }`)).toEqual({
      few: { checksum, bids: [{ price: '12' }] },
      all: { checksum },
    });
  });

  it('groups bids downward and asks upward', async () => {
    const { market, buyer, seller, look, watch } = await scene();
    const updates = await watch('depth', `checksum ${LEVELS}`, 'step: "0.5"');
    for (const terms of ['1 @ 99.49', '2 @ 99.5', '3 @ 99.99']) await buyer.buy(terms);
    for (const terms of ['4 @ 100.01', '5 @ 100.5']) await seller.sell(terms);

    const checksum = crc32('99.5:5,99:1|100.5:9') | 0;
    const book = { checksum, bids: levels('5 @ 99.5', '1 @ 99'), asks: levels('9 @ 100.5') };
    expect(await look(`book(step: "0.5") { checksum ${LEVELS} }`)).toEqual({ book });
    await endsWith(updates, { ...book, bids: [] });
    for (const step of ['0', '-1', '0.015', '100.01']) {
      const query = `{ market(symbol: "${market.symbol}") { book(step: "${step}") { checksum } } }`;
      expect(codeOf(await buyer.http(query))).toBe('BAD_USER_INPUT');
    }
  });

  it('looks the same to everybody else whatever an iceberg hides', async () => {
    async function seenBeside(quantity: string) {
      const { buyer, seller, look, watch } = await scene();
      const streams = [
        await watch('depth', `lastUpdateId checksum ${LEVELS}`),
        await watch('depth', `checksum ${LEVELS}`, 'step: "1"'),
        await watch('bestBidAndAsk', 'lastUpdateId ask { quantity }'),
      ];
      const iceberg = (await seller.sell(`${quantity} @ 100`, { displayQuantity: '5' })).order;
      const preview =
        'query ($input: PlaceOrderInput!) { previewOrder(input: $input) { preview { immediateQuantity requiredFunds } error { code } } }';
      const seen = [
        await buyer.ask(preview, { input: buyer.order('BUY', '500', { type: 'MARKET' }) }),
        await buyer.ask(preview, { input: buyer.order('BUY', '500 @ 100', { timeInForce: 'FOK' }) }),
        (await buyer.buy('7 @ 100')).fills,
        await buyer.ask(`{ order(id: "${iceberg.id}") { quantity } }`),
        await look(
          `book { checksum ${LEVELS} } bestBidAndAsk { ask { quantity } } ticker { volume } trades { nodes { quantity } }`,
        ),
      ];
      return {
        seen,
        events: [await streams[0].received(2), await streams[1].received(2), await streams[2].received(3)],
      };
    }
    const small = await seenBeside('20');
    expect(small.seen.at(-1).book.asks).toEqual(levels('3 @ 100'));
    expect(await seenBeside('9000')).toEqual(small);
  });
});

describe('as a query and as a subscription', () => {
  it('the top of the book changes only when the top does', async () => {
    const { buyer, seller, look, watch } = await scene();
    const fields = 'bid { price quantity } ask { price quantity }';
    const tops = await watch('bestBidAndAsk', fields);
    await buyer.buy('1 @ 99');
    await buyer.buy('1 @ 98');
    await seller.sell('2 @ 101');
    const [bid, ask] = levels('1 @ 99', '2 @ 101');
    expect(await tops.received(3)).toEqual([
      { bid: null, ask: null },
      { bid, ask: null },
      { bid, ask },
    ]);
    expect(await look(`bestBidAndAsk { ${fields} }`)).toEqual({ bestBidAndAsk: { bid, ask } });
  });

  it('the ticker sums up the day', async () => {
    const { look, watch, trade } = await scene();
    const fields = 'lastPrice open high low priceChange volume quoteVolume tradeCount';
    const tickers = await watch('ticker', fields);
    expect(await tickers.received(1)).toMatchObject([{ lastPrice: null, open: null, volume: '0', tradeCount: 0 }]);
    for (const terms of ['1 @ 100', '2 @ 105', '3 @ 95', '4 @ 99.5']) await trade(terms);

    const ticker = {
      ...{ lastPrice: '99.5', open: '100', high: '105', low: '95', priceChange: '-0.5' },
      ...{ volume: '10', quoteVolume: '993', tradeCount: 4 },
    };
    expect(await look(`ticker { ${fields} }`)).toEqual({ ticker });
    await endsWith(tickers, ticker);
    await endsWith(await watch('ticker', fields), ticker);
  });

  it('candles of every length hold the trades of their interval', async () => {
    const { look, watch, trade } = await scene();
    const fields = 'openTime open high low close volume tradeCount';
    const stream = await watch('candles', fields, 'interval: MINUTE_1');
    for (const terms of ['1 @ 100', '2 @ 105', '3 @ 95', '4 @ 99.5']) await trade(terms);
    const trades = (await look('trades { nodes { price quantity executedAt } }')).trades.nodes;

    // Worked out from the trades' own times, since the test may cross the end of an interval.
    function candlesOf(minutes: number) {
      const openTimeOf = ({ executedAt }) =>
        new Date(Date.parse(executedAt) - (Date.parse(executedAt) % (minutes * 60_000))).toISOString();
      return [...new Set(trades.map(openTimeOf))].map((openTime) => {
        const within = trades.filter((trade) => openTimeOf(trade) === openTime);
        const prices = within.map(({ price }) => price).sort((a, b) => a - b);
        const volume = String(within.reduce((sum, { quantity }) => sum + Number(quantity), 0));
        const [open, close] = [within.at(-1).price, within[0].price];
        return { openTime, open, high: prices.at(-1), low: prices[0], close, volume, tradeCount: within.length };
      });
    }
    const intervals = { MINUTE_1: 1, MINUTE_5: 5, MINUTE_15: 15, MINUTE_30: 30, HOUR_1: 60, HOUR_4: 240, DAY_1: 1440 };
    for (const [interval, minutes] of Object.entries(intervals)) {
      expect((await look(`candles(interval: ${interval}) { nodes { ${fields} } }`)).candles.nodes).toEqual(
        candlesOf(minutes),
      );
    }
    const [latest] = candlesOf(1);
    await endsWith(stream, latest);
    const from = await look(`candles(interval: MINUTE_1, from: "${latest.openTime}") { nodes { ${fields} } }`);
    const to = await look(`candles(interval: MINUTE_1, to: "${latest.openTime}") { nodes { ${fields} } }`);
    expect([from.candles.nodes, to.candles.nodes]).toEqual([[latest], candlesOf(1).slice(1)]);
  });

  it('balances begin with all of them, and follow holds and trades', async () => {
    const { market, buyer, seller } = await scene();
    const stream = await buyer.subscribe(
      `subscription { balances(accountId: "${buyer.accountId}") { asset { code } total held available } }`,
    );
    const streamed = () => Object.fromEntries(stream.events.map(({ asset, ...balance }) => [asset.code, balance]));
    await stream.received(2);
    expect(streamed()).toEqual(await buyer.balances());
    await buyer.buy('5 @ 100');
    await seller.sell('2 @ 100');
    const balances = await buyer.balances();
    expect(balances[market.quote]).toEqual({ total: '999800', held: '300', available: '999500' });
    await eventually(() => expect(streamed()).toEqual(balances));
  });
});

describe("a trader's list", () => {
  const ROWS = 120;
  let trader, market;

  beforeAll(async () => {
    const made = await scene();
    ({ buyer: trader, market } = made);
    const times = (make) => Array.from({ length: ROWS }, (_, index) => make(index));
    await made.seller.sell(`${ROWS} @ 100`);
    await trader.ask(PLACE_ALL, { inputs: times(() => trader.order('BUY', '1 @ 100')) });
    await trader.ask(PLACE_ALL, { inputs: times(() => trader.order('BUY', '1 @ 1')) });
    const [from, to] = [trader.accountId, made.seller.accountId];
    const changes = times(
      (index) => `
        t${index}: transfer(input: { fromAccountId: ${from}, toAccountId: ${to}, asset: "${market.base}", amount: 1, idempotencyKey: "${index}" }) { error { code } }
        a${index}: openAccount(input: { name: "More" }) { error { code } }`,
    );
    await Promise.all(changes.map((change) => trader.socket(`mutation { ${change} }`)));
    for (let count = 0; count < 4; count++)
      await trader.ask('mutation { createApiKey(input: { name: "More", scopes: [READ] }) { apiKey } }');
    await server.settled();
  });

  const ORDER = 'market { base { code } } account { owner { name } } linkedOrder { id }';
  const CAUSES = 'asset { code } trade { price market { symbol } } movement { amount fromAccount { name } }';

  describe.each([
    ['account orders', 2 * ROWS, ORDER],
    ['account openOrders', ROWS, ORDER],
    ['account fills', ROWS, `order { status ${ORDER} } trade { price market { ticker { volume } } }`],
    ['account movements', ROWS + 2, 'asset { code } fromAccount { owner { name } } toAccount { name }'],
    ['account ledgerEntries', 3 * ROWS + 2, CAUSES],
    ['account statement entries', 2 * ROWS + 1, CAUSES],
    ['market trades', ROWS, 'market { symbol ticker { volume } }'],
    ['viewer accounts', ROWS + 1, 'owner { name } balances { total }'],
    ['viewer apiKeys', 5, 'name'],
  ])('%s', (path, count, fields) => {
    async function pageOf(first: number, after: string | null, selection: string) {
      const names = path.split(' ');
      const given = {
        account: `(id: ${trader.accountId})`,
        market: `(symbol: "${market.symbol}")`,
        statement: `(asset: "${market.base}")`,
      };
      const inner = `${names.at(-1)}(first: ${first}, after: ${JSON.stringify(after)}) { ${selection} }`;
      const query = names
        .slice(0, -1)
        .reduceRight((within, name) => `${name}${given[name] ?? ''} { ${within} }`, inner);
      return names.slice(1).reduce((parent, name) => parent[name], await trader.ask(`{ ${query} }`));
    }

    it('gives each row once, page by page', async () => {
      const { nodes: all } = await pageOf(1000, null, 'nodes { id }');
      expect(new Set(all.map(({ id }) => id)).size).toBe(count);
      const paged = [];
      let pageInfo = { hasNextPage: true, endCursor: null };
      while (pageInfo.hasNextPage) {
        const page = await pageOf(
          Math.ceil(count / 4),
          pageInfo.endCursor,
          'edges { node { id } } pageInfo { hasNextPage endCursor }',
        );
        expect(page.edges).not.toEqual([]);
        paged.push(...page.edges.map(({ node }) => node));
        ({ pageInfo } = page);
      }
      expect(paged).toEqual(all);
    });

    if (count < ROWS) return;
    it('does not cost a query a row', async () => {
      // The server's own chores are counted too, so a slow moment gets another try.
      await eventually(async () => {
        const before = queryCount;
        await pageOf(1000, null, `nodes { ${fields} }`);
        expect(queryCount - before).toBeLessThan(20);
      });
    });
  });

  it('is counted by a proxy that sees its queries', async () => {
    const before = queryCount;
    for (let count = 0; count < 30; count++)
      await trader.ask(`{ account(id: ${trader.accountId}) { fills { nodes { id } } } }`);
    expect(queryCount - before).toBeGreaterThanOrEqual(30);
  });

  it('goes on from an open order that has ended since, and is narrowed by market', async () => {
    const list = async (name: string, given: string) =>
      (
        await trader.ask(
          `{ account(id: ${trader.accountId}) { ${name}(${given}) { nodes { id } pageInfo { endCursor } } } }`,
        )
      )[name];
    const { nodes } = await list('openOrders', `first: 4, market: "${market.symbol}"`);
    const { endCursor } = (await list('openOrders', 'first: 2')).pageInfo;
    await trader.ask(`mutation { cancelOrder(input: { orderId: ${nodes[1].id} }) { error { code } } }`);
    expect((await list('openOrders', `first: 2, after: "${endCursor}"`)).nodes).toEqual(nodes.slice(2));
    for (const name of ['orders', 'openOrders', 'fills'])
      expect((await list(name, 'market: "OTHER"')).nodes).toEqual([]);
  });
});
