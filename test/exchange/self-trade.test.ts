import { expect, it } from 'vitest';
import { buy, BUYER, BUYERS_SECOND, sell, venueWith } from './support/venue.js';

const own = (size) => sell(size, { accountId: BUYERS_SECOND });

it.each([
  ['NONE', ['2 @ 100', '5 @ 100', '3 @ 100'], 'FILLED', 'FILLED', ['6 @ 100']],
  ['CANCEL_TAKER', ['2 @ 100'], 'OPEN', 'SELF_TRADE', ['14 @ 100']],
  ['CANCEL_MAKER', ['2 @ 100', '8 @ 100'], 'SELF_TRADE', 'FILLED', ['1 @ 100']],
  ['CANCEL_BOTH', ['2 @ 100'], 'SELF_TRADE', 'SELF_TRADE', ['9 @ 100']],
  ['DECREMENT', ['2 @ 100', '3 @ 100'], 'SELF_TRADE', 'FILLED', ['6 @ 100']],
])('applies %s across the accounts of one user', (selfTradePrevention, trades, maker, taker, asks) => {
  const venue = venueWith(sell('2 @ 100'), own('5 @ 100'), sell('9 @ 100'));
  expect(venue.place(buy('10 @ 100', { selfTradePrevention })).trades).toEqual(trades);
  expect([venue.fate(2), venue.fate(4), venue.asks(), venue.held(BUYER)]).toEqual([maker, taker, asks, '0']);
});

it('decrements a larger maker in its place, and frees the difference', () => {
  const venue = venueWith(own('10 @ 100'), sell('1 @ 100'), buy('4 @ 100', { selfTradePrevention: 'DECREMENT' }));
  expect([venue.fate(3), venue.held(BUYERS_SECOND, 'APPLE')]).toEqual(['SELF_TRADE', '6']);
  expect(venue.place(buy('1 @ 100', { selfTradePrevention: 'NONE' })).makers).toEqual([1]);
});

it.each(['CANCEL_TAKER', 'CANCEL_MAKER', 'CANCEL_BOTH', 'DECREMENT'])(
  'kills an FOK order untouched when %s keeps it from filling',
  (selfTradePrevention) => {
    const venue = venueWith(sell('5 @ 100'), own('5 @ 100'));
    expect(venue.place(buy('10 @ 100', { timeInForce: 'FOK', selfTradePrevention })).trades).toEqual([]);
    expect([venue.fate(3), venue.asks()]).toEqual(['FILL_OR_KILL', ['10 @ 100']]);
  },
);
