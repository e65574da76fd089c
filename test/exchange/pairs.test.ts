import { expect, it } from 'vitest';
import { buy, BUYER, OTHER, sell, SELLER, Venue } from './support/venue.js';

function venueWithPair(limit = sell('100 @ 110'), stop = sell('100 @ 89', { stopPrice: '90' })) {
  const venue = new Venue();
  venue.run('placeOcoOrders', { limit, stop });
  return venue;
}

it('holds once, for the dearer of the two orders', () => {
  expect(venueWithPair().held(SELLER, 'APPLE')).toBe('100');
  expect(venueWithPair(buy('80 @ 90'), buy('80 @ 120', { stopPrice: '110' })).held(BUYER)).toBe('9600');
});

it('cancels the stop at the first fill of the limit order', () => {
  const venue = venueWithPair();
  venue.place(buy('1 @ 110'));
  expect([venue.fate(2), venue.asks(), venue.held(SELLER, 'APPLE')]).toEqual(['LINKED_ORDER', ['99 @ 110'], '99']);
});

it('cancels the limit order when the stop fires, and hands its funds over', () => {
  const venue = venueWithPair();
  venue.restart();
  venue.tradeAt('90');
  expect([venue.fate(1), venue.asks(), venue.held(SELLER, 'APPLE')]).toEqual(['LINKED_ORDER', ['100 @ 89'], '100']);
});

it.each([1, 2])('cancels both when order %i is cancelled', (id) => {
  const venue = venueWithPair();
  venue.cancel(id);
  expect([venue.fate(id), venue.fate(3 - id), venue.held(SELLER, 'APPLE')]).toEqual(['REQUESTED', 'LINKED_ORDER', '0']);
});

it.each([
  ['on the other side', buy('1', { stopPrice: '120', accountId: SELLER })],
  ['of another account', sell('1', { stopPrice: '90', accountId: OTHER })],
  ['that is no stop', sell('1 @ 120')],
  ['that the last trade has reached', sell('1', { stopPrice: '100' })],
])('refuses both for a second order %s', (_, stop) => {
  const venue = new Venue();
  venue.tradeAt('100');
  expect(venue.refusal('placeOcoOrders', { limit: sell('1 @ 110'), stop }).code).toBe('INVALID_INPUT');
});
