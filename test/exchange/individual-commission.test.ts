import { expect, it } from 'vitest';
import { buy, BUYER, COMMISSION, OTHER, sell, SELLER, Venue, venueWith } from './support/venue.js';

const paying250 = { individualCommission: '250' };

it("is held, and charged whole with the first execution, in place of the market's rate", () => {
  const venue = new Venue({ makerCommissionRate: '0.01' });
  venue.place(buy('10 @ 100', paying250));
  expect(venue.held(BUYER)).toBe('1250');
  venue.place(sell('3 @ 100'));
  expect([venue.total(COMMISSION), venue.held(BUYER)]).toEqual(['250', '700']);
  venue.restart();
  expect(venue.place(sell('1 @ 100')).trades).toEqual(['1 @ 100']);
  expect(venue.total(COMMISSION)).toBe('250');
});

it("is refused above the order's size, and on an iceberg", () => {
  const venue = new Venue();
  expect(venue.refuse(buy('2 @ 100', paying250)).field).toBe('individualCommission');
  expect(venue.refuse(buy('10 @ 100', { ...paying250, displayQuantity: '1' })).field).toBe('displayQuantity');
});

it('cancels an incoming order untouched when it crosses less than that', () => {
  const venue = venueWith(sell('2 @ 100'), buy('10 @ 100', paying250));
  expect([venue.fate(2), venue.asks(), venue.total(BUYER)]).toEqual(['BELOW_SMALLEST_EXECUTION', ['2 @ 100'], '10000']);
});

it('lets a seller with no money pay it from the several trades of one execution', () => {
  const venue = venueWith(buy('1 @ 100'), buy('1 @ 100'), buy('1 @ 100'));
  venue.run('transfer', { accountId: SELLER, toAccountId: OTHER, asset: 'USD', amount: '10000' });
  venue.place(sell('3 @ 100', paying250));
  expect([venue.total(SELLER), venue.total(COMMISSION)]).toEqual(['50', '250']);
});

it('has smaller orders pass a resting one over, and cancels a remainder that would rest across it', () => {
  const venue = venueWith(sell('10 @ 100', paying250), sell('1 @ 101'));
  expect(venue.place(buy('2 @ 101')).trades).toEqual(['1 @ 101']);
  expect([venue.fate(3), venue.bids(), venue.asks()]).toEqual(['WOULD_CROSS_LARGER_ORDER', [], ['10 @ 100']]);
  expect(venue.place(buy('3 @ 100')).makers).toEqual([1]);
});

it('cancels an order that a decrement leaves too small ever to trade', () => {
  const own = { accountId: SELLER, selfTradePrevention: 'DECREMENT' };
  const asMaker = venueWith(sell('10 @ 100', paying250), buy('9 @ 100', own));
  const asTaker = venueWith(sell('9 @ 100'), buy('10 @ 100', { ...own, ...paying250 }));
  expect([asMaker.fate(1), asMaker.asks()]).toEqual(['SELF_TRADE', []]);
  expect([asTaker.fate(2), asTaker.bids()]).toEqual(['SELF_TRADE', []]);
});
