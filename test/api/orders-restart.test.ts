// Orders on a server with no worker, before and after it is killed.

import { expect, it } from 'vitest';
import { ORDER, startServer } from '../support/server.js';

const EVERYTHING = `${ORDER} side type timeInForce quoteAmount stopPrice trailingOffset displayQuantity maxSlippage postOnly
  selfTradePrevention linkedOrder { id } filledValue createdAt expiresAt compactDocument`;
const ACCOUNT = `query ($id: ID!) { account(id: $id) {
  cancelAllAt lastFillSequence balances { total held }
  openOrders { nodes { ${EVERYTHING} } } orders { nodes { ${EVERYTHING} } } fills { nodes { id sequence commission } }
} }`;
const PLACE =
  'mutation ($input: PlaceOrderInput!) { placeOrder(input: $input) { order { id } fills { price quantity } error { code } } }';

it('reads each order as soon as it is acknowledged, and every kind survives a kill and goes on working', async () => {
  const first = await startServer({ args: ['--no-worker'] });
  const market = await first.market({ takerCommissionRate: '0.001' });
  const [me, other] = [await first.trader(market), await first.trader(market)];

  await other.sell('20 @ 100');
  for (let sequence = 1; sequence <= 20; sequence++) {
    const { order } = await me.buy('1 @ 100', { clientOrderId: `buy ${sequence}` });
    const newest = `orders(first: 1) { nodes { ${ORDER} } } fills(first: 1) { nodes { sequence order { id } } }`;
    const { data } = await me.http(`{
      order(id: ${order.id}) { ${ORDER} }
      account(id: ${me.accountId}) { order(clientOrderId: "buy ${sequence}") { ${ORDER} } ${newest} }
    }`);
    const fills = { nodes: [{ sequence, order: { id: order.id } }] };
    expect(data).toEqual({ order, account: { order, orders: { nodes: [order] }, fills } });
  }

  const kinds = [
    ['20 @ 102', { displayQuantity: '2', clientOrderId: 'iceberg' }],
    ['3 @ 102', { postOnly: true, expiresAt: '2100-01-01T00:00:00Z', selfTradePrevention: 'DECREMENT' }],
    ['4', { type: 'STOP_MARKET', trailingOffset: '5', clientOrderId: 'trailing' }],
    ['5 @ 70', { type: 'STOP_LIMIT', stopPrice: '71', timeInForce: 'IOC' }],
    ['', { type: 'STOP_MARKET', stopPrice: '60', quoteAmount: '600', maxSlippage: '0.1' }],
  ];
  for (const [terms, more] of kinds) expect((await me.sell(terms, more)).error).toBeNull();
  await first.must(me, 'placeOcoOrders', 'PlaceOcoOrdersInput', {
    limit: me.order('SELL', '6 @ 120', { clientOrderId: 'paired' }),
    stop: me.order('SELL', '6 @ 90', { type: 'STOP_LIMIT', stopPrice: '96' }),
  });
  const document = `{"_":9,"a":"${market.symbol}","d":5,"t":"b","p":1000000000,"v":9000000000,"x":2000000000,"f":"LP00000000"}`;
  await first.must(first.admin, 'placeCompactOrder', 'PlaceCompactOrderInput', { accountId: me.accountId, document });
  await first.must(me, 'cancelAllAfter', 'CancelAllAfterInput', { accountId: me.accountId, timeoutMs: 3_600_000 });
  await other.buy('1 @ 102');
  const tied = (await other.socket(PLACE, { input: other.order('BUY', '1 @ 2', { cancelOnDisconnect: true }) })).data
    .placeOrder.order;
  const before = await me.ask(ACCOUNT, { id: me.accountId });
  expect(before.openOrders.nodes).toHaveLength(8);
  expect((await first.admin.ask('{ settlement { postedSequence } }')).postedSequence).toBe(0);

  await first.stop('SIGKILL');
  const second = await startServer({ env: first.env });
  const [mine, others] = [second.client(me.key), second.client(other.key)];
  const place = (side: string, terms: string) =>
    others.ask(PLACE, { input: other.order(side, terms, { selfTradePrevention: 'NONE' }) });
  const named = async (name: string) =>
    (await mine.ask(`{ account(id: ${me.accountId}) { order(clientOrderId: "${name}") { id stopPrice endReason } } }`))
      .order;

  expect(await mine.ask(ACCOUNT, { id: me.accountId })).toEqual(before);
  expect(await others.ask(`{ order(id: ${tied.id}) { endReason } }`)).toEqual({ endReason: 'DISCONNECTED' });
  const again = await mine.ask(PLACE, { input: me.order('BUY', '1 @ 100', { clientOrderId: 'buy 1' }) });
  expect(again).toEqual({ order: { id: (await named('buy 1')).id }, fills: [], error: null });

  // What the iceberg showed, then the order that was behind it, then its next part.
  expect((await place('BUY', '6 @ 102')).fills.map(({ quantity }) => quantity)).toEqual(['1', '3', '2']);
  await place('BUY', '17 @ 104');
  await place('SELL', '1 @ 104');
  expect(await named('trailing')).toMatchObject({ stopPrice: '99', endReason: null });
  await place('BUY', '50 @ 96');
  await place('SELL', '1 @ 96');
  expect([await named('trailing'), await named('paired')]).toMatchObject([
    { endReason: 'FILLED' },
    { endReason: 'LINKED_ORDER' },
  ]);
  expect(await second.reconcile()).toMatchObject({ balanced: true, discrepancies: [] });
}, 120_000);
