// What a trader can send. The rules have their own tests; these show that each reaches them, and comes back, whole.

import { beforeAll, describe, expect, it } from 'vitest';
import { codeOf, eventually } from '../support/api-client.js';
import { ORDER, ORDER_PAYLOAD, startServer } from '../support/server.js';

let server;
beforeAll(async () => {
  server = await startServer();
});

const mutation = (name: string, fields = ORDER_PAYLOAD, type = `${name[0].toUpperCase()}${name.slice(1)}Input`) =>
  `mutation ($input: ${type}!) { ${name}(input: $input) { ${fields} } }`;
const send = (caller, name: string, input: object, fields?: string) => caller.ask(mutation(name, fields), { input });
const read = (caller, { id }, fields = ORDER) =>
  caller.ask(`query ($id: ID!) { order(id: $id) { ${fields} } }`, { id });
const endsWith = (caller, order, endReason: string) =>
  eventually(async () => expect(await read(caller, order)).toMatchObject({ endReason }));

async function scene(terms = {}, amount?: string) {
  const market = await server.market(terms);
  const [me, other] = [await server.trader(market, amount), await server.trader(market, amount)];
  const trade = async (price: string) => [
    await other.sell(`1 @ ${price}`),
    await other.buy(`1 @ ${price}`, { selfTradePrevention: 'NONE' }),
  ];
  const held = async () => {
    const balances = await me.balances();
    return [balances[market.base].held, balances[market.quote].held];
  };
  return { market, me, other, trade, held };
}

describe('against asks of 10 at 100 and 10 at 110, a buy', () => {
  it.each([
    ['15 @ 100', {}, 'PARTIALLY_FILLED', null, '10'],
    ['15 @ 100', { timeInForce: 'IOC' }, 'CANCELLED', 'IMMEDIATE_OR_CANCEL', '10'],
    ['15 @ 100', { timeInForce: 'FOK' }, 'CANCELLED', 'FILL_OR_KILL', '0'],
    ['15', { type: 'MARKET' }, 'FILLED', 'FILLED', '15'],
    ['25', { type: 'MARKET' }, 'CANCELLED', 'NO_LIQUIDITY', '20'],
    ['', { type: 'MARKET', quoteAmount: '1250' }, 'FILLED', 'FILLED', '12'],
    ['15', { type: 'MARKET', maxSlippage: '0.05' }, 'CANCELLED', 'SLIPPAGE_LIMIT', '10'],
    ['15 @ 99', { postOnly: true }, 'OPEN', null, '0'],
    ['15 @ 99', { displayQuantity: '2' }, 'OPEN', null, '0'],
    ['15', { type: 'STOP_MARKET', stopPrice: '105' }, 'UNTRIGGERED', null, '0'],
    ['15 @ 106', { type: 'STOP_LIMIT', stopPrice: '105', trailingOffset: '2' }, 'UNTRIGGERED', null, '0'],
  ])('of "%s" with %j is %s, and reads back as it was sent', async (terms, more, status, endReason, filledQuantity) => {
    const { me, other } = await scene();
    await Promise.all([other.sell('10 @ 100'), other.sell('10 @ 110')]);
    const { order, fills } = await me.buy(terms, more);

    const [quantity = null, price = null] = terms ? terms.split(' @ ') : [];
    expect(order).toMatchObject({ status, endReason, filledQuantity, quantity, price });
    expect(fills.reduce((sum, fill) => sum + Number(fill.quantity), 0)).toBe(Number(filledQuantity));
    expect(await read(me, order, `${ORDER} ${Object.keys(more).join(' ')}`)).toEqual({ ...order, ...more });
  });
});

describe('an order', () => {
  it.each([
    ['NONE', 'FILLED', 'PARTIALLY_FILLED', '5'],
    ['CANCEL_TAKER', 'CANCELLED', 'OPEN', '5'],
    ['CANCEL_MAKER', 'OPEN', 'CANCELLED', '5'],
    ['CANCEL_BOTH', 'CANCELLED', 'CANCELLED', '5'],
    ['DECREMENT', 'CANCELLED', 'OPEN', '3'],
  ])("with %s meets one from the user's other account", async (selfTradePrevention, taker, maker, quantity) => {
    const { market, me } = await scene();
    const { account } = await server.must(me, 'openAccount', 'OpenAccountInput', { name: 'Second' }, 'account { id }');
    await server.deposit(account.id, market.quote, '1000');
    const resting = (await me.sell('5 @ 100')).order;
    expect((await me.buy('2 @ 100', { accountId: account.id, selfTradePrevention })).order.status).toBe(taker);
    expect(await read(me, resting)).toMatchObject({ status: maker, quantity });
  });

  it('is amended and cancelled by its owner alone, who sees each change', async () => {
    const { me, other, held } = await scene();
    const updates = await me.subscribe(
      `subscription { orderUpdates(accountId: "${me.accountId}") { status quantity } }`,
    );
    const orderId = (await me.buy('5 @ 99')).order.id;
    await other.sell('2 @ 100');
    const amend = (caller, changes: object) => send(caller, 'amendOrder', { orderId, ...changes });

    expect((await amend(other, { quantity: '1' })).error.code).toBe('NOT_FOUND');
    expect((await amend(me, { price: '99.001' })).error).toMatchObject({ code: 'INVALID_INPUT', field: 'price' });
    expect((await amend(me, { price: '100', quantity: '6' })).fills).toMatchObject([
      { quantity: '2', liquidity: 'TAKER' },
    ]);
    expect(await held()).toEqual(['0', '400']);
    expect((await send(me, 'cancelOrder', { orderId })).order.endReason).toBe('REQUESTED');
    expect((await send(me, 'cancelOrder', { orderId })).error.code).toBe('ORDER_NOT_OPEN');
    expect((await send(other, 'cancelOrder', { orderId })).error.code).toBe('NOT_FOUND');
    expect(await held()).toEqual(['0', '0']);
    expect(await updates.received(3)).toEqual([
      { status: 'OPEN', quantity: '5' },
      { status: 'PARTIALLY_FILLED', quantity: '6' },
      { status: 'CANCELLED', quantity: '6' },
    ]);
  });

  it('is answered with itself, though it triggers an older stop', async () => {
    const { me, other } = await scene();
    const stop = (await me.buy('3', { type: 'STOP_MARKET', stopPrice: '100' })).order;
    await other.sell('10 @ 100');
    expect(await me.buy('1 @ 100')).toMatchObject({ order: { quantity: '1' }, fills: [{ quantity: '1' }] });
    expect(await read(me, stop)).toMatchObject({ status: 'FILLED', filledQuantity: '3' });
  });

  it('expires in an idle market', async () => {
    const { me, held } = await scene();
    const updates = await me.subscribe(`subscription { orderUpdates(accountId: "${me.accountId}") { status } }`);
    expect((await me.buy('1 @ 1', { expiresAt: '2020-01-01T00:00:00Z' })).error.field).toBe('expiresAt');
    await eventually(async () =>
      expect((await me.buy('1 @ 1', { expiresAt: new Date(Date.now() + 700) })).error).toBeNull(),
    );
    expect(await updates.received(2)).toEqual([{ status: 'OPEN' }, { status: 'EXPIRED' }]);
    expect(await held()).toEqual(['0', '0']);
  });

  it('is previewed at what it then costs, and the preview changes nothing', async () => {
    const { market, me, other, held } = await scene({ makerCommissionRate: '0.001', takerCommissionRate: '0.002' });
    await other.sell('10 @ 100');
    const preview = (terms: string) =>
      me.ask(
        `query ($input: PlaceOrderInput!) { previewOrder(input: $input) {
          preview { immediateQuantity immediateValue value commission total requiredFunds requiredAsset { code } }
          error { code }
        } }`,
        { input: me.order('BUY', terms) },
      );
    expect((await preview('15 @ 101')).preview).toEqual({
      ...{ immediateQuantity: '10', immediateValue: '1000', value: '1505', commission: '2.505', total: '1507.505' },
      ...{ requiredFunds: '1518.03', requiredAsset: { code: market.quote } },
    });
    expect(await preview('99999 @ 101')).toMatchObject({
      preview: { immediateQuantity: '10' },
      error: { code: 'INSUFFICIENT_FUNDS' },
    });
    expect(await held()).toEqual(['0', '0']);

    await me.buy('15 @ 101');
    await other.sell('5 @ 101');
    expect((await me.balances())[market.quote].total).toBe('998492.495');
  });
});

describe('several orders', () => {
  it('in a batch run in order, and each succeeds or fails alone', async () => {
    const { me, other } = await scene();
    await other.sell('3 @ 100');
    const inputs = [
      me.order('BUY', '2 @ 100', { clientOrderId: 'a' }),
      me.order('BUY', '2 @ 100', { postOnly: true }),
      me.order('BUY', '2 @ 100', { accountId: other.accountId }),
      me.order('BUY', '2 @ 100', { clientOrderId: 'a' }),
      me.order('BUY', '2 @ 100'),
    ];
    const query = `mutation ($inputs: [PlaceOrderInput!]!) { placeOrders(inputs: $inputs) { ${ORDER_PAYLOAD} } }`;
    const answers = await me.ask(query, { inputs });
    expect(answers.map(({ order, error }) => error?.code ?? order.filledQuantity)).toEqual([
      '2',
      'POST_ONLY_WOULD_TRADE',
      'NOT_FOUND',
      '2',
      '1',
    ]);
    expect(answers[3].order.id).toBe(answers[0].order.id);
  });

  it('on one connection run in the order sent, so a cancel need not wait for its order', async () => {
    const { me, held } = await scene();
    const cancels = Array.from({ length: 200 }, (_, index) => {
      const name = { accountId: me.accountId, clientOrderId: `order ${index}` };
      void me.socket(mutation('placeOrder'), { input: me.order('BUY', '1 @ 1', name) });
      return me.socket(mutation('cancelOrder'), { input: name });
    });
    for (const { data } of await Promise.all(cancels)) expect(data.cancelOrder.order.endReason).toBe('REQUESTED');
    expect(await held()).toEqual(['0', '0']);
  });

  it('in a pair hold funds once, and the first to be triggered cancels the other', async () => {
    const { me, other, trade, held } = await scene();
    const limit = me.order('SELL', '5 @ 110', { clientOrderId: 'profit' });
    const stop = me.order('SELL', '5', { type: 'STOP_MARKET', stopPrice: '90', clientOrderId: 'loss' });
    const fields = 'limitOrder { id clientOrderId linkedOrder { id } } stopOrder { id clientOrderId } error { code }';
    const pair = await send(me, 'placeOcoOrders', { limit, stop }, fields);
    expect(pair).toMatchObject({
      limitOrder: { clientOrderId: 'profit', linkedOrder: { id: pair.stopOrder.id } },
      stopOrder: { clientOrderId: 'loss' },
    });
    expect(await held()).toEqual(['5', '0']);

    await other.buy('5 @ 89');
    await trade('90');
    expect(await read(me, pair.limitOrder)).toMatchObject({ endReason: 'LINKED_ORDER' });
    expect(await read(me, pair.stopOrder)).toMatchObject({ status: 'FILLED' });
    expect(await send(me, 'placeOcoOrders', { limit, stop }, fields)).toEqual(pair);
    expect(await held()).toEqual(['0', '0']);
  });

  it("are cancelled by side, market or all at once, oldest first, and nobody else's with them", async () => {
    const { market, me, other } = await scene();
    const second = await server.market();
    await server.deposit(me.accountId, second.quote, '100');
    await me.buy('1 @ 2');
    await me.buy('1 @ 3', { market: second.symbol });
    await me.buy('1 @ 4');
    await me.sell('1 @ 9');
    await me.sell('1 @ 8');
    const others = (await other.buy('1 @ 1')).order;
    const cancelled = async (input: object) => {
      const { orders, cancelledCount } = await send(me, 'cancelAllOrders', input, 'cancelledCount orders { price }');
      expect(cancelledCount).toBe(orders.length);
      return orders.map(({ price }) => price);
    };
    expect(await cancelled({ accountId: other.accountId })).toEqual([]);
    expect(await cancelled({ accountId: me.accountId, side: 'SELL' })).toEqual(['9', '8']);
    expect(await cancelled({ market: market.symbol, side: null })).toEqual(['2', '4']);
    expect(await cancelled({})).toEqual(['3']);
    expect((await read(other, others)).status).toBe('OPEN');
  });

  it('end when a dead-man switch runs out, which can be moved and cleared', async () => {
    const { me } = await scene();
    const { order } = await me.buy('1 @ 1');
    const arm = async (timeoutMs: number) =>
      (await send(me, 'cancelAllAfter', { accountId: me.accountId, timeoutMs }, 'account { cancelAllAt }')).account;
    expect(Date.parse((await arm(3_600_000)).cancelAllAt)).toBeGreaterThan(Date.now() + 3_000_000);
    expect(await arm(0)).toEqual({ cancelAllAt: null });
    expect(await arm(-1)).toBeNull();
    expect((await read(me, order)).status).toBe('OPEN');
    await arm(50);
    await endsWith(me, order, 'DEAD_MAN_SWITCH');
  });

  it('end with the connection that placed them, if they asked to', async () => {
    const { me } = await scene();
    const second = server.client(me.key);
    const place = async (caller, cancelOnDisconnect: boolean) =>
      (await caller.socket(mutation('placeOrder'), { input: me.order('BUY', '1 @ 1', { cancelOnDisconnect }) })).data
        .placeOrder.order;
    const [tied, free, tiedElsewhere] = [await place(me, true), await place(me, false), await place(second, true)];
    me.disconnect();
    await endsWith(me, tied, 'DISCONNECTED');
    for (const order of [free, tiedElsewhere]) expect((await read(me, order)).status).toBe('OPEN');
    expect((await me.buy('1 @ 1', { cancelOnDisconnect: true })).error.field).toBe('cancelOnDisconnect');
  });
});

describe('a market', () => {
  const update = (input: object) => server.must(server.admin, 'updateMarket', 'UpdateMarketInput', input);

  it('refuses what is outside its limits, until they are lifted', async () => {
    const { market, me, trade } = await scene();
    await trade('100');
    const codes = () =>
      Promise.all(
        ['1 @ 100', '11 @ 100', '2 @ 95', '5 @ 89', '5 @ 95'].map(async (terms) => (await me.buy(terms)).error?.code),
      );
    await update({ symbol: market.symbol, minQuantity: '2', maxQuantity: '10', minValue: '200', priceBand: '0.1' });
    const outside = 'OUTSIDE_MARKET_LIMITS';
    expect(await codes()).toEqual([outside, outside, outside, outside, undefined]);
    await update({ symbol: market.symbol, maxQuantity: null, priceBand: null });
    expect(await codes()).toEqual([outside, undefined, outside, undefined, undefined]);
  });

  it.each([
    ['OPEN', [true, true, true]],
    ['POST_ONLY', [false, true, true]],
    ['CANCEL_ONLY', [false, false, true]],
    ['HALTED', [false, false, false]],
  ])('that is %s takes a trade, a resting order and a cancel: %j', async (state, accepted) => {
    const { market, me, other } = await scene();
    await other.sell('5 @ 100');
    const orderId = (await me.buy('1 @ 1')).order.id;
    await update({ symbol: market.symbol, state });
    const answers = [await me.buy('1 @ 100'), await me.buy('1 @ 2'), await send(me, 'cancelOrder', { orderId })];
    expect(answers.map(({ error }) => error === null)).toEqual(accepted);
  });
});

describe('a request that is sent twice', () => {
  it('gives the first order, open or ended, and conflicts if it differs', async () => {
    const { me, other, held } = await scene();
    const mine = { clientOrderId: 'mine' };
    expect((await me.buy('99999999 @ 100', mine)).error.code).toBe('INSUFFICIENT_FUNDS');
    const answers = await Promise.all([1, 2, 3].map(() => me.buy('5 @ 100', mine)));
    const { id } = answers[0].order;
    expect(answers.map(({ order }) => order.id)).toEqual([id, id, id]);
    expect((await me.buy('6 @ 100', mine)).error.code).toBe('IDEMPOTENCY_CONFLICT');

    expect((await other.sell('5 @ 100', mine)).order.status).toBe('FILLED');
    expect(await me.buy('5.0 @ 100.00', mine)).toMatchObject({ order: { id, status: 'FILLED' }, fills: [] });
    expect((await me.buy('5 @ 101', mine)).error.code).toBe('IDEMPOTENCY_CONFLICT');
    expect((await send(me, 'cancelOrder', { accountId: me.accountId, ...mine })).error.code).toBe('ORDER_NOT_OPEN');
    expect((await other.buy('5 @ 100', { accountId: me.accountId, ...mine })).error.code).toBe('NOT_FOUND');
    expect(await held()).toEqual(['0', '0']);
  });

  it.each(['transfer', 'requestWithdrawal'])('makes one %s', async (name) => {
    const { market, me, other } = await scene();
    const accounts =
      name === 'transfer' ? { fromAccountId: me.accountId, toAccountId: other.accountId } : { accountId: me.accountId };
    const move = (amount: string) =>
      send(
        me,
        name,
        { ...accounts, asset: market.quote, amount, idempotencyKey: 'once' },
        'movement { id } error { code }',
      );
    const [first, second] = await Promise.all([move('10'), move('10')]);
    expect([second, await move('10')]).toEqual([first, first]);
    expect((await move('11')).error.code).toBe('IDEMPOTENCY_CONFLICT');
    expect((await me.balances())[market.quote].available).toBe('999990');
  });
});

describe('a compact order', () => {
  const FIELDS = `order { ${ORDER} type timeInForce compactDocument } error { code field }`;
  const place = (caller, { accountId }, document: string) =>
    send(caller, 'placeCompactOrder', { accountId, document }, FIELDS);
  const documentOf = ({ symbol }, rest: string) => `{"a":"${symbol}",${rest}}`;

  it('keeps integers above 2^53, reads back as it was sent, and is placed once', async () => {
    const { market, me } = await scene({ tickSize: '0.000000001' }, '100000000000');
    const document =
      `{"_":18446744073709551615,"a":"${market.symbol}","d":1700000000123,"t":"b","p":9007199254740991,` +
      '"v":3000000000,"s":27021597764222973,"x":0,"c":4102444800000,"f":"LP00000000"}';
    const { order } = await place(me, me, document);
    expect(order).toMatchObject({
      clientOrderId: '18446744073709551615',
      price: '9007199.254740991',
      compactDocument: document,
    });
    await send(me, 'cancelOrder', { orderId: order.id });
    expect((await place(me, me, document)).order).toMatchObject({ id: order.id, compactDocument: document });
  });

  it.each([
    ['"p":100000000000,"v":11000000000,"f":"LF00000000"', { endReason: 'FILL_OR_KILL' }],
    ['"p":100000000000,"s":200000000000,"f":"LP00000000"', { type: 'LIMIT', filledQuantity: '2' }],
    ['"v":11000000000,"f":"MP00000000"', { type: 'MARKET', filledQuantity: '10' }],
    ['"v":11000000000,"f":"MF00000000"', { type: 'MARKET', filledQuantity: '0' }],
    ['"s":350000000000,"f":"MP00000000"', { quantity: null, filledQuantity: '3' }],
    ['"p":105000000000,"v":1000000000,"f":"SP00000000"', { type: 'STOP_MARKET', status: 'UNTRIGGERED' }],
  ])('with %s meets an ask of 10 at 100', async (terms, expected) => {
    const { market, me, other } = await scene();
    await other.sell('10 @ 100');
    const document = documentOf(market, `"t":"b",${terms}`);
    const { order } = await place(me, me, document);
    expect(order).toMatchObject(expected);
    expect(JSON.parse(order.compactDocument)).toMatchObject(JSON.parse(document));
  });

  it('has an individual commission only with SET_COMMISSIONS, charged whole with a large enough first execution', async () => {
    const { market, me, other } = await scene({ makerCommissionRate: '0.01', takerCommissionRate: '0.01' });
    const sell = (commission: number) =>
      documentOf(market, `"t":"s","p":10000000000,"v":10000000000,"x":${commission}000000000,"f":"LP00000000"`);
    const input = { accountId: me.accountId, document: sell(25) };
    expect(codeOf(await me.http(mutation('placeCompactOrder'), { input }))).toBe('FORBIDDEN');

    const key = { name: 'Dealer', userId: me.userId, scopes: ['READ', 'TRADE', 'SET_COMMISSIONS'] };
    const dealer = server.client(
      (await server.must(server.admin, 'createApiKey', 'CreateApiKeyInput', key, 'apiKey')).apiKey,
    );
    expect((await place(dealer, me, sell(101))).error.code).toBe('INVALID_INPUT');
    const { order } = await place(dealer, me, sell(25));
    expect(order.compactDocument).toContain('"x":25000000000,');

    expect((await other.buy('2 @ 10')).order).toMatchObject({
      filledQuantity: '0',
      endReason: 'WOULD_CROSS_LARGER_ORDER',
    });
    await other.buy('3 @ 10');
    expect(await read(me, order)).toMatchObject({ filledQuantity: '3', commission: '25' });
    await other.buy('9 @ 10');
    expect(await read(me, order)).toMatchObject({ status: 'FILLED', commission: '25' });
    expect((await place(dealer, me, sell(25))).order).toMatchObject({
      filledQuantity: '0',
      endReason: 'BELOW_SMALLEST_EXECUTION',
    });
  });

  it('is refused off the grid or when malformed, and is null for an order that the form cannot express', async () => {
    const { market, me } = await scene();
    const offGrid = documentOf(market, '"t":"b","p":1000000001,"v":1000000000,"f":"LP00000000"');
    expect((await place(me, me, offGrid)).error.code).toBe('INVALID_INPUT');
    expect((await place(me, me, '[')).error).toEqual({ code: 'INVALID_INPUT', field: 'document' });
    const { order } = await me.buy('5 @ 1', { displayQuantity: '1' });
    expect(await read(me, order, 'compactDocument')).toEqual({ compactDocument: null });
  });
});

it('leaves a ledger that reconciles after all of the above', async () => {
  expect(await server.reconcile()).toMatchObject({ balanced: true, discrepancies: [] });
});
