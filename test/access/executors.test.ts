import { beforeAll, describe, expect, it } from 'vitest';
import { ORDER_PAYLOAD, startServer } from '../support/server.js';

// An operation runs on graphql-js for its first ten times, and then in its compiled form. A comment makes it a new one.
const RUNS = 14;

let server, market, trader;
beforeAll(async () => {
  server = await startServer();
  market = await server.market({ takerCommissionRate: '0.001' });
  trader = await server.trader(market);
  await trader.sell('5 @ 10', { clientOrderId: 'first' });
  await trader.buy('2 @ 10', { selfTradePrevention: 'NONE' });
  await server.settled();
});

const PLACE = `mutation ($input: PlaceOrderInput!) { placeOrder(input: $input) { ${ORDER_PAYLOAD} } }`;
const order = (more) => ({ input: trader.order('SELL', '5 @ 10', { clientOrderId: 'first', ...more }) });

const CASES = {
  'nested lists, aliases and fragments': () => [
    `query ($id: ID!) { mine: account(id: $id) { __typename ...Parts ... on Account { name } } } fragment Parts on Account {
      balances { asset { code } total } fills { edges { cursor node { order { createdAt } trade { market { state } } } } } }`,
    { id: Number(trader.accountId) },
  ],
  'skip and include': () => [
    'query ($yes: Boolean!) { viewer { id @skip(if: $yes) ...Name @include(if: $yes) } } fragment Name on User { name }',
    { yes: true },
  ],
  'defaults of variables and arguments': () => [
    'query ($n: Int = 1) { markets { book(depth: $n) { asks { price } } trades { nodes { id } } } }',
  ],
  'an explicit null for an argument with a default': () => [
    'query ($n: Int) { markets { trades(first: $n) { nodes { id } } } }',
    { n: null },
  ],
  'a repeated order': () => [PLACE, order({})],
  'a refusal': () => [PLACE, order({ clientOrderId: null, price: '1.001' })],
  'a literal input with a variable inside': () => [
    `mutation ($price: Decimal) { placeOrder(input: { accountId: ${trader.accountId}, market: "${market.symbol}", side: BUY,
      quantity: 1, price: $price, expiresAt: "2001-01-01T00:00:00Z" }) { error { code field } } }`,
    { price: 1 },
  ],
  'one value where a list is expected': () => [
    'mutation ($inputs: [PlaceOrderInput!]!) { placeOrders(inputs: $inputs) { order { id } } }',
    { inputs: order({}).input },
  ],
  'a fractional number': () => [PLACE, order({ price: 1.5 })],
  'an unknown input field': () => [PLACE, order({ colour: 'red' })],
  'a wrong enum value': () => [PLACE, order({ side: 'UP' })],
  'a null for a field that must be given': () => [PLACE, order({ market: null })],
  'a wrong type': () => [PLACE, order({ postOnly: 'yes' })],
  'a list for an object': () => [PLACE, { input: [order({}).input] }],
  'a missing variable': () => [PLACE, {}],
  'an integer that is too large': () => [
    'mutation ($ms: Int!) { cancelAllAfter(input: { accountId: 1, timeoutMs: $ms }) { error { code } } }',
    { ms: 2 ** 31 },
  ],
  'a null variable for an argument that must be given': () => [
    'query ($id: ID = 1) { account(id: $id) { id } }',
    { id: null },
  ],
  'an error in a field that may be null': () => ['{ viewer { id } user(id: 1) { id } }'],
  'an error in a field that may not': () => ['{ viewer { id } settlement { alarm } }'],
  'an error deep in a list': () => [
    `{ account(id: ${trader.accountId}) { fills { nodes { trade { market { book(step: "0.001") { checksum } } } } } } }`,
  ],
  'two errors that null the same parent': () => ['{ settlement { alarm } queues { name } }'],
  'a mutation after one that fails': () => [
    'mutation { reconcile { error { code } } openAccount(input: { name: "Never" }) { account { id } } }',
  ],
  'mutations in turn': () => [
    `mutation { a: cancelOrder(input: { orderId: 999 }) { error { code } } __typename b: cancelOrder(input: {}) { error { code } } }`,
  ],
  'a syntax error': () => ['{ viewer ) }'],
  'an unknown field': () => ['{ viewer { age } }'],
  introspection: () => ['{ __type(name: "PlaceOrderInput") { inputFields { name defaultValue } } }'],
};

describe('the compiled executor gives the same answer as graphql-js', () => {
  it.each(Object.keys(CASES))('for %s', async (name) => {
    const [query, variables] = CASES[name]();
    const { data, errors } = await trader.http(`${query} # ${name}`, variables);
    for (let run = 0; run < RUNS; run++) {
      const answer = await (run % 2 === 0 ? trader.socket : trader.http)(query, variables);
      expect(JSON.stringify([answer.data, answer.errors], null, 1), `run ${run}`).toBe(
        JSON.stringify([data, errors], null, 1),
      );
    }
  });

  it('and runs a mutation once even when a field of its payload fails', async () => {
    const seller = await server.trader(market);
    const query = `mutation ($input: PlaceOrderInput!) {
      placeOrder(input: $input) { order { market { book(step: "0.001") { checksum } } } } }`;
    for (let run = 0; run < RUNS; run++) {
      expect((await seller.socket(query, { input: seller.order('SELL', '1 @ 99') })).errors).toHaveLength(1);
    }
    expect((await seller.balances())[market.base].held).toBe(String(RUNS));
  });

  it('and has changed nothing that graphql-js would not', async () => {
    const { accounts } = await trader.ask('{ viewer { accounts { nodes { orders { nodes { id } } } } } }');
    expect(accounts.nodes.map(({ orders }) => orders.nodes.length)).toEqual([2]);
  });
});
