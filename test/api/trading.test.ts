import { beforeAll, describe, expect, it } from 'vitest';
import { ORDER_PAYLOAD, startServer } from '../support/server.js';

let server;
beforeAll(async () => {
  server = await startServer();
});

describe('an order', () => {
  it('is matched, streamed, charged, posted and reconciled', async () => {
    const market = await server.market({ makerCommissionRate: '0.001', takerCommissionRate: '0.002' });
    const [seller, buyer] = [await server.trader(market, '5000'), await server.trader(market, '5000')];
    const trades = await server
      .client()
      .subscribe(`subscription { trades(market: "${market.symbol}") { sequence price quantity } }`);

    await seller.sell('10 @ 101');
    const query = `mutation ($input: PlaceOrderInput!) { placeOrder(input: $input) { ${ORDER_PAYLOAD} } }`;
    const { data } = await buyer.socket(query, { input: buyer.order('BUY', '15 @ 102') });

    expect(data.placeOrder).toMatchObject({
      order: { status: 'PARTIALLY_FILLED', filledQuantity: '10', commission: '2.02' },
      fills: [{ sequence: 1, liquidity: 'TAKER', price: '101', quantity: '10', commission: '2.02' }],
    });
    expect(await trades.received(1)).toEqual([{ sequence: 1, price: '101', quantity: '10' }]);
    expect((await buyer.balances())[market.quote]).toEqual({ total: '3987.98', held: '511.02', available: '3476.96' });
    expect((await seller.balances())[market.quote].total).toBe('6008.99');
    expect(await server.reconcile()).toMatchObject({ balanced: true, discrepancies: [] });
  });
});
