import { expect, it } from 'vitest';
import { buy, BUYER, sell, venueWith } from './support/venue.js';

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
