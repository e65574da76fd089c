import { describe, expect, it } from 'vitest';
import { buy, BUYER, sell, SELLER, venueWith } from './support/venue.js';

const asks = () => venueWith(sell('10 @ 100'), sell('10 @ 101'), sell('10 @ 110'));

it('takes what there is, and cancels the rest', () => {
  const venue = asks();
  expect(venue.place(buy('35')).trades).toEqual(['10 @ 100', '10 @ 101', '10 @ 110']);
  expect([venue.fate(4), venue.bids(), venue.held(BUYER)]).toEqual(['NO_LIQUIDITY', [], '0']);
});

it('prices a buy against the book, and refuses one that the account cannot pay', () => {
  const venue = venueWith(sell('10 @ 100'), sell('10 @ 1000'));
  expect(venue.refuse(buy('20')).code).toBe('INSUFFICIENT_FUNDS');
  venue.place(buy('19'));
  expect(venue.total(BUYER)).toBe('0');
});

it('buys the whole lots that a quoteAmount pays for', () => {
  const venue = asks();
  expect(venue.place(buy(null, { quoteAmount: '1300' })).trades).toEqual(['10 @ 100', '2 @ 101']);
  expect([venue.fate(4), venue.total(BUYER)]).toEqual(['FILLED', '8798']);
});

it('sells for no more than a quoteAmount, using what is left over at the next price', () => {
  const venue = venueWith(buy('2 @ 100'), buy('5 @ 40'));
  expect(venue.place(sell(null, { quoteAmount: '290' })).trades).toEqual(['2 @ 100', '2 @ 40']);
});

it('refuses a quoteAmount that is worth less than one lot', () => {
  expect(asks().refuse(buy(null, { quoteAmount: '99.99' }))).toMatchObject({ field: 'quoteAmount' });
});

it('stops at the slippage limit, measured from the best price', () => {
  const venue = asks();
  expect(venue.place(buy('30', { maxSlippage: '0.01' })).trades).toEqual(['10 @ 100', '10 @ 101']);
  expect(venue.fate(4)).toBe('SLIPPAGE_LIMIT');
});

describe('a quoteAmount that would buy more lots than can be counted', () => {
  const most = String(Number.MAX_SAFE_INTEGER);
  const vast = '100000000000000000000';
  function vastAsks() {
    const venue = venueWith();
    venue.run('deposit', { accountId: BUYER, asset: 'USD', amount: `${vast}0` });
    venue.run('deposit', { accountId: SELLER, asset: 'APPLE', amount: vast });
    venue.place(sell(`${most} @ 2`), sell('2 @ 3'));
    return venue;
  }

  it('is refused, while one that buys just the most is taken', () => {
    const venue = vastAsks();
    expect(venue.refuse(buy(null, { quoteAmount: vast }))).toMatchObject({ field: 'quoteAmount' });
    venue.cancel(2);
    expect(venue.place(buy(null, { quoteAmount: vast })).trades).toEqual([`${most} @ 2`]);
  });

  it('is cancelled when a stop is triggered with it', () => {
    const venue = vastAsks();
    venue.place(buy(null, { quoteAmount: vast, stopPrice: '1' }));
    expect(venue.tradeAt('1').trades).toEqual(['1 @ 1']);
    expect(venue.fate(3)).toBe('TOO_MANY_TRADES');
  });
});
