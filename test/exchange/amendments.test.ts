import { expect, it } from 'vitest';
import { buy, BUYER, sell, user, venueWith } from './support/venue.js';

it('keeps an order in its place when only its quantity is lowered', () => {
  const venue = venueWith(sell('10 @ 101'), sell('10 @ 101'));
  venue.amend(1, { quantity: '4' });
  expect(venue.place(buy('5 @ 101'))).toMatchObject({ makers: [1, 2], trades: ['4 @ 101', '1 @ 101'] });
});

it.each([
  ['a larger quantity', '10 @ 101', { quantity: '11' }],
  ['a new price', '10 @ 102', { price: '101' }],
])('sends an order with %s to the back', (_, size, change) => {
  const venue = venueWith(sell(size), sell('10 @ 101'));
  venue.amend(1, change);
  expect(venue.place(buy('11 @ 101')).makers).toEqual([2, 1]);
});

it('trades when the new price crosses, and holds for what is left', () => {
  const venue = venueWith(sell('4 @ 101'), buy('10 @ 99'));
  expect(venue.amend(2, { price: '102' })).toMatchObject({ trades: ['4 @ 101'], takers: [2] });
  expect([venue.bids(), venue.held(BUYER)]).toEqual([['6 @ 102'], '612']);
});

it('takes the quantity as the new total, with what is filled', () => {
  const venue = venueWith(sell('10 @ 101'), buy('4 @ 101'));
  expect(venue.refusal('amendOrder', { orderId: 1, quantity: '4' })).toMatchObject({ field: 'quantity' });
  venue.amend(1, { quantity: '5' });
  expect(venue.asks()).toEqual(['1 @ 101']);
});

it.each([
  ['INSUFFICIENT_FUNDS', { quantity: '1000' }],
  ['INVALID_INPUT', { price: '100.001' }],
  ['INVALID_INPUT', { stopPrice: '100' }],
  ['INVALID_INPUT', {}],
  ['NOT_FOUND', { price: '99', actor: user(2) }],
])('leaves the order whole and in its place after a refusal for %s (%#)', (code, change) => {
  const venue = venueWith(buy('10 @ 100'), buy('10 @ 100'));
  expect(venue.refusal('amendOrder', { orderId: 1, ...change }).code).toBe(code);
  expect(venue.place(sell('10 @ 100')).makers).toEqual([1]);
});

it('may use what the order holds already', () => {
  const venue = venueWith(buy('100 @ 100'));
  venue.amend(1, { price: '50', quantity: '200' });
  expect([venue.bids(), venue.held(BUYER)]).toEqual([['200 @ 50'], '10000']);
});
