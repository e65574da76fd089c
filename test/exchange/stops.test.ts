import { describe, expect, it } from 'vitest';
import { buy, BUYER, OTHER, sell, SELLER, Venue, venueWith } from './support/venue.js';

it('waits unseen, with its funds held, while there has been no trade', () => {
  const venue = venueWith(buy('5 @ 90'), sell('5 @ 90', { stopPrice: '1000' }));
  expect([venue.fate(2), venue.asks(), venue.held(SELLER, 'APPLE')]).toEqual(['UNTRIGGERED', [], '5']);
});

it.each([
  [buy('1 @ 50', { stopPrice: '100' }), '99.99', 'UNTRIGGERED'],
  [buy('1 @ 50', { stopPrice: '100' }), '100', 'OPEN'],
  [buy('1 @ 50', { stopPrice: '100' }), '100.01', 'OPEN'],
  [sell('1 @ 150', { stopPrice: '100' }), '100.01', 'UNTRIGGERED'],
  [sell('1 @ 150', { stopPrice: '100' }), '100', 'OPEN'],
  [sell('1 @ 150', { stopPrice: '100' }), '99.99', 'OPEN'],
])('triggers a buy at or above its stop and a sell at or below (%#)', (stop, lastPrice, fate) => {
  const placedBefore = venueWith(stop);
  placedBefore.tradeAt(lastPrice);
  const placedAfter = new Venue();
  placedAfter.tradeAt(lastPrice);
  placedAfter.place(stop);
  expect([placedBefore.fate(1), placedAfter.fate(3)]).toEqual([fate, fate]);
});

it('can be cancelled before it is triggered, and then never fires', () => {
  const venue = venueWith(buy('5', { stopPrice: '100' }), sell('5 @ 101'));
  venue.cancel(1);
  venue.tradeAt('100');
  expect([venue.fate(1), venue.held(BUYER), venue.asks()]).toEqual(['REQUESTED', '0', ['5 @ 101']]);
});

it('runs a cascade to its end, each stop after the order that triggered it', () => {
  const bids = ['100', '99', '98', '97'].map((price) => buy(`1 @ ${price}`));
  const venue = venueWith(...bids, sell('1', { stopPrice: '98' }), sell('1', { stopPrice: '100' }));
  expect(venue.place(sell('2', { accountId: OTHER }))).toMatchObject({
    trades: ['1 @ 100', '1 @ 99', '1 @ 98', '1 @ 97'],
    takers: [7, 7, 6, 5],
  });
});

it('prices a stop-market buy again when it fires, and cancels it if the account cannot pay', () => {
  const venue = venueWith(buy('90', { stopPrice: '100' }), sell('90 @ 120'));
  expect(venue.held(BUYER)).toBe('9000');
  venue.tradeAt('100');
  expect([venue.fate(1), venue.held(BUYER), venue.total(BUYER)]).toEqual(['INSUFFICIENT_FUNDS', '0', '10000']);
});

it('fires when an amendment moves its stop to the last price', () => {
  const venue = venueWith(buy('1 @ 50', { stopPrice: '110' }));
  venue.tradeAt('100');
  venue.amend(1, { stopPrice: '100' });
  expect(venue.bids()).toEqual(['1 @ 50']);
});

describe('a trailing stop', () => {
  it.each([
    [sell, ['110', '106'], '105'],
    [buy, ['90', '94'], '95'],
  ])('follows the price one way only, also after a restart (%#)', (side, prices, stopPrice) => {
    const venue = new Venue();
    venue.tradeAt('100');
    venue.place(side('1', { trailingOffset: '5' }));
    venue.restart();
    for (const price of prices) venue.tradeAt(price);
    expect([venue.fate(3), venue.stopPrice(3)]).toEqual(['UNTRIGGERED', stopPrice]);
    venue.tradeAt(stopPrice);
    expect(venue.fate(3)).toBe('NO_LIQUIDITY');
  });

  it('needs a stopPrice to start at while there has been no trade', () => {
    expect(new Venue().refuse(sell('1', { trailingOffset: '5' }))).toMatchObject({ field: 'stopPrice' });
  });
});
