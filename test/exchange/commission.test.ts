import { expect, it } from 'vitest';
import { commissionDue } from '../../src/accounts/commission.js';
import { NEAR_POWERS } from '../support/near-powers.js';
import { buy, BUYER, COMMISSION, sell, SELLER, Venue } from './support/venue.js';

const rates = (makerCommissionRate, takerCommissionRate) => ({ makerCommissionRate, takerCommissionRate });

it("adds the buyer's commission and takes the seller's from the proceeds", () => {
  const venue = new Venue(rates('0.001', '0.002'));
  venue.place(sell('10 @ 100'), buy('10 @ 100'));
  expect([BUYER, SELLER, COMMISSION].map((id) => venue.total(id))).toEqual(['8998', '10999', '3']);
  expect([BUYER, SELLER].map((id) => venue.total(id, 'APPLE'))).toEqual(['110', '90']);
});

it('rounds up on the running total, so many small fills cost the same as one large one', () => {
  const [split, whole] = [Array(30).fill('1 @ 1.01'), ['30 @ 1.01']].map((sizes) => {
    const venue = new Venue(rates('0.001', '0.001'));
    venue.place(buy('30 @ 1.01'), ...sizes.map((size) => sell(size)));
    return [venue.commission(1), venue.total(BUYER)];
  });
  expect(split).toEqual(['0.04', '9969.66']);
  expect(whole).toEqual(split);
});

it('holds the value at the limit and the higher of the two rates', () => {
  const venue = new Venue(rates('0.003', '0.001'));
  venue.place(buy('10 @ 100'));
  expect(venue.held(BUYER)).toBe('1003');
  expect(venue.refuse(buy('1 @ 8997')).message).toBe('The order needs 9024 USD, and 8997 USD is available.');
});

it('frees what a better price saves in the same command', () => {
  const venue = new Venue(rates('0', '0.01'));
  venue.place(sell('4 @ 90'), buy('10 @ 100'));
  expect([venue.total(BUYER), venue.held(BUYER)]).toEqual(['9636.4', '606']);
  venue.place(sell('6 @ 100'));
  expect(venue.held(BUYER)).toBe('0');
});

it('keeps the rates that an open order was accepted at, also after a restart and an amendment', () => {
  const venue = new Venue(rates('0.001', '0.001'));
  venue.place(buy('10 @ 99'));
  venue.setRules(rates('0.05', '0.05'));
  venue.restart();
  venue.amend(1, { price: '100' });
  venue.place(sell('10 @ 100'));
  expect([venue.commission(1), venue.commission(2)]).toEqual(['1', '50']);
});

it("charges an account its tier's rates, and the market's where its tier is not listed", () => {
  const venue = new Venue({ ...rates('0.01', '0.01'), commissionTiers: [{ tier: 'gold', ...rates('0', '0.001') }] });
  venue.run('setAccountTier', { accountId: BUYER, tier: 'gold' });
  venue.run('setAccountTier', { accountId: SELLER, tier: 'silver' });
  venue.place(sell('10 @ 100'), buy('10 @ 100'));
  expect([venue.commission(1), venue.commission(2)]).toEqual(['10', '1']);
});

it('pays a maker its rebate, but never more than the taker paid', () => {
  const venue = new Venue({ ...rates('-0.002', '0.003'), commissionTiers: [{ tier: 'gold', ...rates('0', '0.001') }] });
  venue.place(sell('20 @ 100'), buy('10 @ 100'));
  expect([venue.commission(1), venue.total(COMMISSION)]).toEqual(['-2', '1']);
  venue.run('setAccountTier', { accountId: BUYER, tier: 'gold' });
  venue.place(buy('10 @ 100'));
  expect([venue.commission(1), venue.total(COMMISSION)]).toEqual(['-3', '1']);
});

it.each([rates('-0.002', '0.001'), rates('0', '-0.001'), rates('1', '0'), rates('0.0000000001', '0')])(
  'refuses the rates %j',
  (change) => {
    expect(new Venue().refusal('updateMarket', { symbol: 'APPLE', ...change }).code).toBe('INVALID_INPUT');
  },
);

it('charges a first fill its exact commission, rounded up, at any size', () => {
  for (const value of NEAR_POWERS.filter((each) => each > 0n)) {
    for (const rate of [1n, 2_000_000n, 999_999_999n]) {
      expect(commissionDue(0n, value, rate)).toBe((value * rate + 999_999_999n) / 1_000_000_000n);
    }
  }
});
