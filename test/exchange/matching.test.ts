import { describe, expect, it } from 'vitest';
import { buy, BUYER, sell, SELLER, Venue, venueWith } from './support/venue.js';

describe('a buy of 35 against asks of 10 and 20 at 101 and 10 at 102', () => {
  const venue = () => venueWith(sell('10 @ 101'), sell('20 @ 101'), sell('10 @ 102'));

  it.each([
    ['35 @ 101', 'GTC', ['10 @ 101', '20 @ 101'], 'PARTIALLY_FILLED', ['5 @ 101']],
    ['35 @ 101', 'IOC', ['10 @ 101', '20 @ 101'], 'IMMEDIATE_OR_CANCEL', []],
    ['35 @ 102', 'IOC', ['10 @ 101', '20 @ 101', '5 @ 102'], 'FILLED', []],
    ['35 @ 101', 'FOK', [], 'FILL_OR_KILL', []],
    ['35 @ 102', 'FOK', ['10 @ 101', '20 @ 101', '5 @ 102'], 'FILLED', []],
  ])('as %s %s trades %j, is then %s and leaves bids of %j', (size, timeInForce, trades, fate, bids) => {
    const exchange = venue();
    expect(exchange.place(buy(size, { timeInForce })).trades).toEqual(trades);
    expect([exchange.fate(4), exchange.bids()]).toEqual([fate, bids]);
  });
});

it('serves the best price first, and within a price the first to come', () => {
  const venue = venueWith(buy('10 @ 250.12'), buy('8 @ 249.10'), buy('5 @ 250.12'), buy('15 @ 250.6'));
  expect(venue.place(sell('31 @ 248.5'))).toMatchObject({
    makers: [4, 1, 3, 2],
    trades: ['15 @ 250.6', '10 @ 250.12', '5 @ 250.12', '1 @ 249.1'],
  });
  expect(venue.bids()).toEqual(['7 @ 249.1']);
});

it('keeps a partly filled maker at the front', () => {
  const venue = venueWith(sell('10 @ 101'), sell('10 @ 101'), buy('4 @ 101'));
  expect(venue.place(buy('7 @ 101'))).toMatchObject({ makers: [1, 2], trades: ['6 @ 101', '1 @ 101'] });
});

it('never rests, or holds funds for, the remainder of an IOC order', () => {
  const venue = venueWith(sell('3 @ 101'), buy('10 @ 101', { timeInForce: 'IOC' }));
  expect([venue.bids(), venue.held(BUYER)]).toEqual([[], '0']);
});

it('refuses a post-only order that would trade, and rests one that would not', () => {
  const venue = venueWith(sell('1 @ 101'));
  expect(venue.refuse(buy('1 @ 101', { postOnly: true })).code).toBe('POST_ONLY_WOULD_TRADE');
  venue.place(buy('1 @ 100.99', { postOnly: true }));
  expect(venue.bids()).toEqual(['1 @ 100.99']);
  expect(venue.refusal('amendOrder', { orderId: 2, price: '101' }).code).toBe('POST_ONLY_WOULD_TRADE');
});

it.each([
  ['price', buy('1 @ 100.001')],
  ['price', buy('1 @ 0')],
  ['price', buy('1 @ 90071992547409.92')],
  ['price', buy('1 @ 100', { type: 'MARKET' })],
  ['quantity', buy('1.5 @ 100')],
  ['quantity', buy('-1 @ 100')],
  ['quantity', buy('1', { quoteAmount: '100' })],
  ['timeInForce', buy('1', { timeInForce: 'GTC' })],
  ['stopPrice', buy('1 @ 100', { type: 'STOP_LIMIT' })],
  ['postOnly', buy('1 @ 100', { timeInForce: 'IOC', postOnly: true })],
  ['maxSlippage', buy('1 @ 100', { maxSlippage: '0.01' })],
  ['maxSlippage', buy('1', { maxSlippage: '1' })],
  ['displayQuantity', buy('1 @ 100', { displayQuantity: '2' })],
  ['displayQuantity', buy('10001 @ 0.01', { displayQuantity: '1' })],
  ['clientOrderId', buy('1 @ 100', { clientOrderId: 'a\0b' })],
])('refuses a bad %s by name, and rounds nothing (%#)', (field, order) => {
  expect(new Venue().refuse(order)).toMatchObject({ code: 'INVALID_INPUT', field });
});

it('never counts past 2^53 lots at one price', () => {
  const venue = new Venue();
  const most = String(Number.MAX_SAFE_INTEGER);
  venue.run('deposit', { accountId: SELLER, asset: 'APPLE', amount: most });
  venue.place(sell(`${most} @ 200`), sell('1 @ 200', { stopPrice: '100' }));
  expect(venue.refuse(sell('1 @ 200')).code).toBe('OUTSIDE_MARKET_LIMITS');
  venue.tradeAt('100');
  expect([venue.fate(2), venue.asks()]).toEqual(['LEVEL_FULL', [`${most} @ 200`]]);
});
