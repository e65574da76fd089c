import { expect, it } from 'vitest';
import { describe } from '../../src/exchange/restore.js';
import { buy, BUYER, sell, Venue } from './support/venue.js';

function venueWithAsks() {
  const venue = new Venue({ makerCommissionRate: '0.001', takerCommissionRate: '0.002' });
  venue.place(sell('10 @ 100'), sell('10 @ 102'));
  return venue;
}

it('changes nothing, and says what then happens', () => {
  const venue = venueWithAsks();
  const before = [...describe(venue.state)];
  expect(venue.preview(buy('15 @ 101'))).toMatchObject({
    refusal: null,
    estimate: { immediateLots: 10, valueUnits: 1505_00n, commissionUnits: 2_51n, neededUnits: 1518_03n },
  });
  expect([...describe(venue.state)]).toEqual(before);
  venue.place(buy('15 @ 101'), sell('5 @ 101'));
  expect([venue.commission(3), venue.total(BUYER)]).toEqual(['2.51', '8492.49']);
});

it('gives the refusal that the order would get, with an estimate if it is well formed', () => {
  const venue = venueWithAsks();
  expect(venue.preview(buy('100 @ 101'))).toMatchObject({
    refusal: venue.refuse(buy('100 @ 101')),
    estimate: { immediateLots: 10 },
  });
  expect(venue.preview(buy('1 @ 100.001'))).toEqual({ refusal: venue.refuse(buy('1 @ 100.001')), estimate: null });
});

it('counts a stop that the last trade has reached as trading at once', () => {
  const venue = venueWithAsks();
  venue.tradeAt('99');
  expect(venue.preview(buy('5', { stopPrice: '99' })).estimate).toMatchObject({ immediateLots: 5 });
  expect(venue.preview(buy('5', { stopPrice: '99.01' })).estimate).toMatchObject({ immediateLots: 0 });
});

it('counts no remainder that self-trade prevention would cancel', () => {
  const venue = venueWithAsks();
  venue.place(sell('1 @ 101', { accountId: BUYER }));
  expect(venue.preview(buy('15 @ 101')).estimate).toMatchObject({ immediateLots: 10, valueUnits: 1000_00n });
});
