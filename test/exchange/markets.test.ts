import { expect, it } from 'vitest';
import { closingEvents, execute } from '../../src/exchange/exchange.js';
import { bestLevels, changedGroups } from '../../src/exchange/depth.js';
import { ADMIN, buy, BUYER, sell, Venue, venueWith } from './support/venue.js';

it.each([
  ['lotSize', { lotSize: '0.5' }],
  ['tickSize', { tickSize: '0.001' }],
  ['tickSize', { tickSize: '0' }],
  ['quote', { quote: 'APPLE' }],
  ['base', { base: 'PEAR' }],
  ['symbol', { symbol: 'APPLE' }],
  ['symbol', { symbol: 'two words' }],
  ['minQuantity', { minQuantity: '5', maxQuantity: '4' }],
])('refuses a market for its %s (%#)', (field, change) => {
  const market = { symbol: 'NEW', base: 'APPLE', quote: 'USD', tickSize: '0.01', lotSize: '1', ...change };
  expect(new Venue().refusal('createMarket', market).field).toBe(field);
});

it.each([-1, 19])('refuses an asset with %i decimals', (decimals) => {
  expect(new Venue().refusal('createAsset', { code: 'PEAR', decimals }).field).toBe('decimals');
});

it('keeps orders within the limits on quantity and value, until a limit is removed', () => {
  const venue = new Venue({ minQuantity: '2', maxQuantity: '10', minValue: '50' });
  for (const size of ['1 @ 100', '11 @ 100', '2 @ 24.99']) {
    expect(venue.refuse(buy(size)).code).toBe('OUTSIDE_MARKET_LIMITS');
  }
  venue.place(buy('2 @ 25'), buy('10 @ 100'));
  venue.setRules({ maxQuantity: null });
  venue.place(buy('11 @ 100'));
  expect([venue.bids(), venue.refuse(buy('1 @ 100')).field]).toEqual([['21 @ 100', '2 @ 25'], 'quantity']);
});

it('refuses a price outside the band around the last trade, and stops a market order at its edge', () => {
  const venue = new Venue({ priceBand: '0.1' });
  venue.place(sell('1 @ 110'), sell('1 @ 110.01'));
  venue.tradeAt('100');
  expect(venue.refuse(buy('1 @ 89.99')).message).toBe("The price is outside the market's band of 90 to 110.");
  expect(venue.place(buy('2')).trades).toEqual(['1 @ 110']);
  expect(venue.fate(5)).toBe('PRICE_BAND');
});

it('takes only orders that rest while post-only', () => {
  const venue = venueWith(sell('1 @ 101'));
  venue.setRules({ state: 'POST_ONLY' });
  venue.place(buy('1 @ 100'));
  expect(venue.refuse(buy('1 @ 101')).code).toBe('POST_ONLY_WOULD_TRADE');
  expect(venue.refuse(buy('1')).code).toBe('MARKET_NOT_OPEN');
});

it('takes only cancellations while cancel-only', () => {
  const venue = venueWith(sell('1 @ 101'));
  venue.setRules({ state: 'CANCEL_ONLY' });
  expect(venue.refuse(buy('1 @ 100')).code).toBe('MARKET_NOT_OPEN');
  expect(venue.refusal('amendOrder', { orderId: 1, price: '102' }).code).toBe('MARKET_NOT_OPEN');
  expect(venue.cancel(1).ended).toEqual([1]);
});

it('takes nothing while halted, though orders still expire', () => {
  const venue = venueWith(sell('1 @ 101', { expiresAtMs: 5 }));
  venue.setRules({ state: 'HALTED' });
  expect(venue.refusal('cancelOrder', { orderId: 1 }).code).toBe('MARKET_NOT_OPEN');
  expect(venue.run('cancelAllOrders').ended).toEqual([]);
  expect(venue.setTime(5).ended).toEqual([1]);
});

it('bounds the orders that one account may leave waiting', () => {
  const venue = new Venue({}, { maxOpenOrders: 2 });
  venue.place(buy('1 @ 90'), buy('1', { stopPrice: '200' }), sell('1 @ 100'));
  expect(venue.refuse(buy('1 @ 90')).code).toBe('TOO_MANY_OPEN_ORDERS');
  expect(venue.place(buy('1 @ 100', { timeInForce: 'IOC' })).trades).toEqual(['1 @ 100']);
  expect(venue.state.account(BUYER).openOrderCount).toBe(2);
});

it('groups bids down and asks up to a coarser step', () => {
  const venue = venueWith(buy('1 @ 99.99'), buy('2 @ 99'), buy('4 @ 98.99'), sell('1 @ 100.01'), sell('2 @ 101'));
  const market = venue.state.market('APPLE');
  const printed = (levels) => levels.map(([ticks, lots]) => `${lots} @ ${ticks / 100}`);
  expect(printed(bestLevels(market, 'BUY', 5, 100))).toEqual(['3 @ 99', '4 @ 98']);
  expect(printed(bestLevels(market, 'BUY', 1, 100))).toEqual(['3 @ 99']);
  expect(printed(bestLevels(market, 'SELL', 5, 100))).toEqual(['3 @ 101']);
  const [bids, asks] = [
    { priceTicks: [9999], shownLots: [1] },
    { priceTicks: [10150, 10001], shownLots: [0, 1] },
  ];
  expect(printed(changedGroups(market, 'BUY', bids, 100))).toEqual(['3 @ 99']);
  expect(printed(changedGroups(market, 'SELL', asks, 100))).toEqual(['3 @ 101', '0 @ 102']);
});

it('tells each price that a commit changed once, best first, also where its level closed and opened again', () => {
  const { state } = venueWith(buy('1 @ 100'), buy('2 @ 98'));
  const order = (lots, ticks) => ({
    ...buy('1 @ 1'),
    quantity: { units: lots, scale: 0 },
    price: { units: ticks, scale: 2 },
  });
  const run = (kind, fields) => execute(state, { kind, actor: ADMIN, ...fields });
  run('cancelOrder', { orderId: 2 });
  run('cancelOrder', { orderId: 1 });
  run('placeOrder', { order: order(5n, 9900n) });
  run('placeOrder', { order: order(7n, 10_000n) });
  const { bids } = closingEvents(state).find(({ kind }) => kind === 'depth');
  expect(changedGroups(state.market('APPLE'), 'BUY', bids, 1).join(' ')).toBe('10000,7 9900,5 9800,0');
});
