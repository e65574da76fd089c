import { expect, it } from 'vitest';
import { nextDeadlineMs } from '../../src/exchange/exchange.js';
import { buy, BUYER, BUYERS_SECOND, sell, SELLER, user, Venue, venueWith } from './support/venue.js';

it("frees a cancelled order's funds, and tells an ended order from one that is not the caller's", () => {
  const venue = venueWith(buy('10 @ 100'));
  expect(venue.refusal('cancelOrder', { orderId: 1, actor: user(2) }).code).toBe('NOT_FOUND');
  expect(venue.refusal('cancelOrder', { orderId: 1, actor: user(1, [BUYERS_SECOND]) }).code).toBe('NOT_FOUND');
  venue.run('cancelOrder', { orderId: 1, actor: user(1) });
  expect([venue.fate(1), venue.held(BUYER), venue.bids()]).toEqual(['REQUESTED', '0', []]);
  expect(venue.refusal('cancelOrder', { orderId: 1 }).code).toBe('ORDER_NOT_OPEN');
});

const second = { accountId: BUYERS_SECOND };
const mixed = [
  buy('1 @ 90', second),
  buy('1 @ 99'),
  sell('1 @ 105'),
  sell('1 @ 110', second),
  buy('1', { stopPrice: '200' }),
];

it.each([
  [{}, [1, 2, 4, 5]],
  [{ side: 'BUY' }, [1, 2, 5]],
  [{ accountId: BUYER, market: 'APPLE' }, [2, 5]],
  [{ actor: user(1, [BUYERS_SECOND]) }, [1, 4]],
])("cancels a user's orders by %j oldest first, before and after a restart", (filter, ids) => {
  const [live, restarted] = [venueWith(...mixed), venueWith(...mixed)];
  restarted.restart();
  for (const venue of [live, restarted]) {
    expect(venue.run('cancelAllOrders', { actor: user(1), ...filter }).ended).toEqual(ids);
  }
});

it('trades an order only strictly before its expiry, and frees its funds in an idle market', () => {
  const venue = venueWith(buy('10 @ 100', { expiresAtMs: 1000 }));
  venue.restart();
  expect(nextDeadlineMs(venue.state)).toBe(1000);
  venue.setTime(999);
  expect(venue.place(sell('1 @ 100')).trades).toEqual(['1 @ 100']);
  venue.setTime(1000);
  expect([venue.fate(1), venue.held(BUYER), nextDeadlineMs(venue.state)]).toEqual(['EXPIRED', '0', Infinity]);
});

it('refuses an expiry that is not in the future, even when the clock steps back', () => {
  const venue = new Venue();
  venue.setTime(1000);
  venue.setTime(500);
  expect(venue.refuse(buy('1 @ 100', { expiresAtMs: 1000 })).field).toBe('expiresAt');
});

it('fires the dead-man switch once, unless it is renewed or switched off', () => {
  const venue = venueWith(buy('1 @ 90'), sell('1 @ 110'));
  for (const accountId of [BUYER, SELLER]) venue.run('cancelAllAfter', { accountId, timeoutMs: 100 });
  venue.setTime(99);
  venue.run('cancelAllAfter', { accountId: BUYER, timeoutMs: 100 });
  venue.run('cancelAllAfter', { accountId: SELLER, timeoutMs: 0 });
  venue.restart();
  expect(venue.setTime(198).ended).toEqual([]);
  expect(venue.setTime(199).ended).toEqual([1]);
  venue.place(buy('1 @ 90'));
  expect([venue.fate(1), venue.setTime(10_000).ended]).toEqual(['DEAD_MAN_SWITCH', []]);
});

it('cancels the orders of a session that ends, and no others', () => {
  const venue = venueWith(buy('1 @ 90', { sessionId: 'a' }), buy('1 @ 91', { sessionId: 'b' }), buy('1 @ 92'));
  venue.restart();
  expect(venue.run('endSession', { sessionId: 'a' }).ended).toEqual([1]);
  expect([venue.fate(1), [...venue.state.ordersBySession.keys()]]).toEqual(['DISCONNECTED', ['b']]);
});
