import { expect, it } from 'vitest';
import { buy, OTHER, sell, SELLER, Venue, venueWith } from './support/venue.js';

const iceberg = (size, displayQuantity) => sell(size, { displayQuantity });

it('shows one part and holds for all', () => {
  const venue = venueWith(iceberg('50 @ 100', '10'));
  expect([venue.asks(), venue.held(SELLER, 'APPLE')]).toEqual([['10 @ 100'], '50']);
});

it('sends each refill to the back', () => {
  const venue = venueWith(iceberg('50 @ 100', '10'), sell('5 @ 100'));
  expect(venue.place(buy('18 @ 100'))).toMatchObject({ makers: [1, 2, 1], trades: ['10 @ 100', '5 @ 100', '3 @ 100'] });
  expect(venue.asks()).toEqual(['7 @ 100']);
});

it('never rests more than it has: after refills, after trading on entry, after an amendment', () => {
  expect(venueWith(iceberg('23 @ 100', '10'), buy('20 @ 100')).asks()).toEqual(['3 @ 100']);
  expect(venueWith(buy('20 @ 100'), iceberg('23 @ 100', '10')).asks()).toEqual(['3 @ 100']);
  const venue = venueWith(iceberg('23 @ 100', '10'));
  venue.amend(1, { quantity: '3' });
  expect(venue.asks()).toEqual(['3 @ 100']);
});

it('lets an FOK order fill from the hidden part', () => {
  const venue = venueWith(iceberg('25 @ 100', '10'));
  expect(venue.place(buy('25 @ 100', { timeInForce: 'FOK' })).trades).toEqual(['10 @ 100', '10 @ 100', '5 @ 100']);
});

it('looks like a plain order of its shown size to depth updates, previews and refusals', () => {
  const [hiding, plain] = [iceberg('90 @ 100', '10'), sell('10 @ 100')].map((order) => {
    const venue = venueWith(sell('20 @ 1000', { accountId: OTHER }));
    const depth = venue.place(order).closing.filter(({ kind }) => kind === 'depth');
    const probes = [
      buy('50 @ 100'),
      buy('15'),
      buy('50 @ 100', { timeInForce: 'FOK' }),
      buy(null, { quoteAmount: '5000' }),
    ];
    const filling = sell(`${Number.MAX_SAFE_INTEGER - 50} @ 100`);
    return [depth, probes.map(venue.preview), venue.refuse(buy('200')), venue.refuse(filling).code];
  });
  expect(hiding).toEqual(plain);
});

function venueOfSlivers() {
  const venue = new Venue();
  venue.run('deposit', { accountId: SELLER, asset: 'APPLE', amount: '100000' });
  for (let count = 0; count < 6; count++) venue.place(sell('10000 @ 0.02', { displayQuantity: '1' }));
  return venue;
}

it('refuses an order or amendment that could make more than 50,000 trades', () => {
  const venue = venueOfSlivers();
  for (const order of [buy('60000 @ 0.02'), buy('60000'), buy(null, { quoteAmount: '1200' })]) {
    expect(venue.refuse(order)).toMatchObject({
      code: 'OUTSIDE_MARKET_LIMITS',
      message: expect.stringContaining('50000 trades'),
    });
  }
  venue.place(buy('60000 @ 0.01'));
  expect(venue.refusal('amendOrder', { orderId: 7, price: '0.02' }).code).toBe('OUTSIDE_MARKET_LIMITS');
  expect(venue.place(buy('5000 @ 0.02')).trades).toHaveLength(5000);
});

it('ends a triggered stop that would take its command past 50,000 trades', () => {
  const venue = venueOfSlivers();
  venue.place(buy('60000', { stopPrice: '0.02' }), buy('10', { stopPrice: '0.02' }));
  expect(venue.place(buy('1')).trades).toHaveLength(11);
  expect([venue.fate(7), venue.fate(8)]).toEqual(['TOO_MANY_TRADES', 'FILLED']);
});
