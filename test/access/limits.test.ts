import { once } from 'node:events';
import { getIntrospectionQuery } from 'graphql';
import { auditServer } from 'graphql-http';
import { beforeAll, describe, expect, it } from 'vitest';
import WebSocket from 'ws';
import { codeOf, eventually } from '../support/api-client.js';
import { cleanUp } from '../support/clean-up.js';
import { startServer } from '../support/server.js';

const BATCH = 'mutation ($inputs: [PlaceOrderInput!]!) { placeOrders(inputs: $inputs) { error { code } } }';
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

describe('under a memory cap', () => {
  let server, market, trader;
  beforeAll(async () => {
    server = await startServer({
      env: { NODE_OPTIONS: '--max-old-space-size=192', RATE_LIMIT: '0', MAX_OPEN_ORDERS: '0' },
    });
    market = await server.market();
    trader = await server.trader(market, '1000000000');
  });

  const nested = (depth) => (depth === 0 ? 'id' : `owner { accounts(first: 1) { nodes { ${nested(depth - 1)} } } }`);
  const fragmentBomb = `{ ...F0 } ${times(40, (n) => `fragment F${n} on Query { ...F${n + 1} ...F${n + 1} }`).join(' ')}
    fragment F40 on Query { __typename }`;

  it.each([
    ['a query that is too deep', `{ account(id: 1) { ${nested(5)} } }`, 'QUERY_TOO_DEEP'],
    ['nesting too deep to parse', `{ ${'a { '.repeat(15_000)} a ${'} '.repeat(15_000)} }`, 'QUERY_TOO_DEEP'],
    ['too many aliases', `{ ${times(600, (n) => `a${n}: assets { code }`).join(' ')} }`, 'QUERY_TOO_COSTLY'],
    [
      'aliases of a large page',
      `{ markets { ${times(30, (n) => `a${n}: trades(first: 1000) { nodes { id } }`).join(' ')} } }`,
      'QUERY_TOO_COSTLY',
    ],
    [
      'pages within pages',
      '{ viewer { accounts(first: 1000) { nodes { fills(first: 1000) { nodes { id } } } } } }',
      'QUERY_TOO_COSTLY',
    ],
    [
      'a query for each of many accounts',
      `{ viewer { accounts(first: 1000) { nodes { statement(asset: "A") { openingBalance } } } } }`,
      'QUERY_TOO_COSTLY',
    ],
    [
      'a subscription that is costly for each event',
      `subscription { trades(market: "A") { market { book(depth: 5000) { bids { price quantity } asks { price quantity } } } } }`,
      'QUERY_TOO_COSTLY',
    ],
    ['a depth step that is not round', '{ markets { book(step: "1.23") { checksum } } }', 'BAD_USER_INPUT'],
    ['fragments that multiply', fragmentBomb, 'QUERY_TOO_COSTLY'],
    ['too many tokens', `{ account(id: [${'1 '.repeat(60_000)}]) { id } }`, 'QUERY_TOO_COSTLY'],
    ['a page that is too large', '{ markets { trades(first: 1001) { nodes { id } } } }', 'PAGE_TOO_LARGE'],
    [
      "a variable's default that is too large",
      'query ($n: Int = 5001) { markets { book(depth: $n) { checksum } } }',
      'PAGE_TOO_LARGE',
    ],
    ['a negative page', '{ markets { trades(first: -1) { nodes { id } } } }', 'BAD_USER_INPUT'],
    ['a cursor that is none', '{ markets { trades(after: "x") { nodes { id } } } }', 'BAD_USER_INPUT'],
  ])('refuses %s on both transports', async (_, query, code) => {
    expect([codeOf(await trader.http(query)), codeOf(await trader.socket(query))]).toEqual([code, code]);
  });

  it('prices a query anew for other variables', async () => {
    const query = 'query ($n: Int) { viewer { accounts(first: $n) { nodes { fills(first: $n) { nodes { id } } } } } }';
    expect([codeOf(await trader.socket(query, { n: 5 })), codeOf(await trader.socket(query, { n: 900 }))]).toEqual([
      undefined,
      'QUERY_TOO_COSTLY',
    ]);
  });

  it('explains a subscription over HTTP or one that skips its field, and survives a backward range', async () => {
    const subscription = (directive) => `subscription { trades(market: "${market.symbol}") ${directive} { id } }`;
    expect((await trader.http(subscription(''))).errors[0].message).toContain('WebSocket');
    expect(codeOf(await trader.socket(subscription('@skip(if: true)')))).toBe('BAD_USER_INPUT');
    expect((await fetch(server.url, { headers: { range: 'bytes=5-2' } })).status).toBe(200);
    expect(codeOf(await trader.socket('{ __typename }'))).toBeUndefined();
  });

  it('lets tools read the schema', async () => {
    const { types } = await server.client().ask(getIntrospectionQuery({ inputValueDeprecation: true }));
    expect(types.map(({ name }) => name)).toContain('Order');
  });

  it('refuses a batch of more than 500, and a number of more than 40 digits', async () => {
    for (const send of [trader.http, trader.socket]) {
      expect(codeOf(await send(BATCH, { inputs: times(501, () => trader.order('BUY', '1 @ 1')) }))).toBe(
        'BATCH_TOO_LARGE',
      );
      expect(codeOf(await send(BATCH, { inputs: [trader.order('BUY', `${'9'.repeat(41)} @ 1`)] }))).toBe(
        'BAD_USER_INPUT',
      );
    }
  });

  it.each(['x'.repeat(101), ' ', 'a\0b', '\ud800'])(
    'refuses the name or id %j, and finds nothing by it',
    async (text) => {
      const refusal = { error: { code: 'INVALID_INPUT' } };
      expect(await trader.buy('1 @ 1', { clientOrderId: text })).toMatchObject(refusal);
      for (const name of ['openAccount', 'createUser']) {
        expect(
          await server.admin.ask(`mutation ($text: String!) { ${name}(input: { name: $text }) { error { code } } }`, {
            text,
          }),
        ).toEqual(refusal);
      }
      const lookUps = `query ($text: String!, $id: ID!) { market(symbol: $text) { symbol } order(id: $id) { id } user(id: $id) { id }
      movement(id: $id) { id } reconciliation(id: $id) { id } accounts(search: $text) { nodes { id } } users(search: $text) { nodes { id } }
      commissionReport(market: $text) { nodes { day } } account(id: ${trader.accountId}) { order(clientOrderId: $text) { id }
      orders(market: $text) { nodes { id } } fills(market: $text) { nodes { id } } ledgerEntries(asset: $text) { nodes { id } } } }`;
      expect((await server.admin.http(lookUps, { text, id: text })).errors).toBeUndefined();
    },
  );

  it('refuses a request of more than a mebibyte', async () => {
    const client = server.client();
    const query = `{ __typename } # ${'x'.repeat(1024 * 1024)}`;
    expect(await client.http(query)).toMatchObject({
      status: 413,
      errors: [{ extensions: { code: 'REQUEST_TOO_LARGE' } }],
    });
    await expect(client.socket(query)).rejects.toMatchObject({ code: 1009 });
  });

  it('refuses a subscription beyond the thousandth, until one ends', async () => {
    const client = server.client();
    const query = `subscription { trades(market: "${market.symbol}") { id } }`;
    const streams = await Promise.all(times(1001, () => client.subscribe(query)));
    expect(streams.map(codeOf).filter(Boolean)).toEqual(['TOO_MANY_SUBSCRIPTIONS']);
    streams[0].stop();
    expect((await client.subscribe(query)).errors).toEqual([]);
  });

  it('does not keep every query that it has seen', async () => {
    const padding = 'x'.repeat(900_000);
    for (let n = 0; n < 250; n++)
      expect(codeOf(await trader.socket(`{ a${n}: __typename } # ${padding}`))).toBeUndefined();
  });

  it('ends a subscriber that does not read, without holding trading up, and lets it resume', async () => {
    const socket = new WebSocket(`${server.url.replace('http', 'ws')}/graphql`, 'graphql-transport-ws');
    cleanUp(() => socket.terminate());
    const messages = [];
    socket.on('message', (data) => messages.push(JSON.parse(data)));
    await once(socket, 'open');
    socket.send(JSON.stringify({ type: 'connection_init' }));
    await once(socket, 'message');
    const wide = times(20, (n) => `aFieldWithALongName${n}: executedAt`).join(' ');
    const query = `subscription { trades(market: "${market.symbol}") { sequence ${wide} } }`;
    socket.send(JSON.stringify({ id: 'slow', type: 'subscribe', payload: { query } }));
    socket.send(JSON.stringify({ id: 'after it', type: 'subscribe', payload: { query: '{ __typename }' } }));
    await eventually(() => expect(messages.at(-1).type).toBe('complete'));
    socket.pause();

    const sweeps = 20;
    for (let sweep = 0; sweep < sweeps; sweep++) {
      await trader.sell('2000 @ 1', { displayQuantity: '1' });
      const { data } = await trader.socket(BATCH, {
        inputs: [trader.order('BUY', '2000 @ 1', { selfTradePrevention: 'NONE' })],
      });
      expect(data.placeOrders).toEqual([{ error: null }]);
    }
    socket.resume();
    await eventually(() =>
      expect(messages.at(-1)).toMatchObject({ type: 'error', payload: [{ extensions: { code: 'SLOW_SUBSCRIBER' } }] }),
    );

    const seen = messages
      .filter(({ id, type }) => id === 'slow' && type === 'next')
      .map(({ payload }) => payload.data.trades.sequence);
    const rest = await server
      .client()
      .subscribe(`subscription { trades(market: "${market.symbol}", after: ${seen.at(-1)}) { sequence } }`);
    await rest.received(sweeps * 2000 - seen.length);
    expect([...seen, ...rest.events.map(({ sequence }) => sequence)].join()).toBe(
      times(sweeps * 2000, (n) => n + 1).join(),
    );
  });

  it('passes every MUST of the GraphQL over HTTP audit', async () => {
    const musts = (await auditServer({ url: `${server.url}/graphql` })).filter(({ name }) => name.startsWith('MUST'));
    expect(musts.length).toBeGreaterThan(10);
    expect(musts.filter(({ status }) => status !== 'ok').map(({ name }) => name)).toEqual([]);
  });
});

describe('with tight settings', () => {
  let server, market;
  beforeAll(async () => {
    server = await startServer({
      env: { RATE_LIMIT: '100', MAX_OPEN_ORDERS: '3', MAX_WAITING_COMMANDS: '20', TRUST_PROXY: 'true' },
    });
    market = await server.market();
  });

  it('counts each order of a batch against the rate, on both transports', async () => {
    const trader = await server.trader(market);
    const inputs = times(200, () => trader.order('BUY', '1 @ 1'));
    expect(await trader.http(BATCH, { inputs })).toMatchObject({
      status: 429,
      errors: [{ extensions: { code: 'RATE_LIMITED' } }],
    });
    expect(codeOf(await trader.socket(BATCH, { inputs }))).toBe('RATE_LIMITED');
    expect((await trader.balances())[market.quote].held).toBe('0');
  });

  it('limits each key and each anonymous address by itself, and lets them go on later', async () => {
    const [greedy, modest, stranger] = [await server.trader(), await server.trader(), server.client()];
    for (const client of [greedy, stranger]) {
      const codes = (await Promise.all(times(1000, () => client.socket('{ __typename }')))).map(codeOf);
      expect(new Set(codes)).toEqual(new Set([undefined, 'RATE_LIMITED']));
      expect(codes.slice(0, 100)).not.toContain('RATE_LIMITED');
    }
    expect(codeOf(await modest.socket('{ __typename }'))).toBeUndefined();
    const query = `{ ${times(100, (n) => `a${n}: __typename`).join(' ')} }`;
    const elsewhere = await fetch(`${server.url}/graphql?${new URLSearchParams({ query })}`, {
      headers: { 'x-forwarded-for': '192.0.2.1' },
    });
    expect(elsewhere.status).toBe(200);
    await eventually(async () => expect(codeOf(await greedy.socket('{ __typename }'))).toBeUndefined());
  });

  it('limits guesses at keys before it looks them up', async () => {
    const headers = (n) => ({ authorization: `Bearer guess-${n}`, 'x-forwarded-for': '192.0.2.2' });
    const statuses = new Set();
    for (let round = 0; round < 10 && !statuses.has(429); round++) {
      const responses = await Promise.all(times(300, (n) => fetch(`${server.url}/graphql`, { headers: headers(n) })));
      for (const { status } of responses) statuses.add(status);
    }
    expect(statuses).toEqual(new Set([401, 429]));
  });

  it('does not say that nothing changed when an outage follows a mutation that ran', async () => {
    const trader = await server.trader(market);
    const query = `mutation ($input: PlaceOrderInput!, $inputs: [PlaceOrderInput!]!) {
      placeOrder(input: $input) { error { code } } placeOrders(inputs: $inputs) { error { code } } }`;
    const variables = { input: trader.order('BUY', '1 @ 1'), inputs: times(21, () => trader.order('BUY', '1 @ 1')) };
    for (const send of [trader.http, trader.socket])
      expect(codeOf(await send(query, variables))).toBe('OUTCOME_UNKNOWN');
  });

  it('refuses a fourth open order, but not one that cannot rest', async () => {
    const trader = await server.trader(market);
    const payloads = await trader.ask(BATCH, { inputs: times(4, () => trader.order('BUY', '1 @ 1')) });
    expect(payloads.map(({ error }) => error?.code)).toEqual([undefined, undefined, undefined, 'TOO_MANY_OPEN_ORDERS']);
    expect((await trader.buy('1 @ 1', { timeInForce: 'IOC' })).error).toBeNull();
  });

  it('refuses a whole batch, and runs none of it, when the journal has no room for all of it', async () => {
    const trader = await server.trader(market);
    const inputs = times(21, () => trader.order('BUY', '1 @ 1'));
    expect([codeOf(await trader.http(BATCH, { inputs })), codeOf(await trader.socket(BATCH, { inputs }))]).toEqual([
      'OVERLOADED',
      'OVERLOADED',
    ]);
    expect((await trader.balances())[market.quote].held).toBe('0');
  });
});
