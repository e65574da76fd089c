import { expect, it } from 'vitest';
import { buy, BUYER, COMMISSION, EXTERNAL, sell, SELLER, user, Venue, venueWith } from './support/venue.js';

const usd = (amount, more = {}) => ({ accountId: BUYER, asset: 'USD', amount, ...more });
const withdraw = (venue, amount) => venue.run('requestWithdrawal', usd(amount)).events[0].id;

it('faces deposits with the external account', () => {
  const venue = new Venue();
  venue.run('deposit', usd('0.01'));
  expect([venue.total(BUYER), venue.total(EXTERNAL)]).toEqual(['10000.01', '-40000.01']);
});

it.each([usd('0'), usd('-1'), usd('0.001'), usd('1', { accountId: COMMISSION })])(
  'refuses to deposit %j',
  (deposit) => {
    expect(new Venue().refusal('deposit', deposit).code).toBe('INVALID_INPUT');
  },
);

it("transfers only what is available, and only from the caller's account", () => {
  const venue = venueWith(buy('10 @ 100'));
  const to = { toAccountId: SELLER };
  expect(venue.refusal('transfer', usd('9000.01', to)).code).toBe('INSUFFICIENT_FUNDS');
  expect(venue.refusal('transfer', usd('1', { ...to, actor: user(2) })).code).toBe('NOT_FOUND');
  expect(venue.refusal('transfer', usd('1', { toAccountId: EXTERNAL })).code).toBe('NOT_FOUND');
  venue.run('transfer', usd('9000', to));
  expect([venue.total(BUYER), venue.total(SELLER)]).toEqual(['1000', '19000']);
});

it.each([
  [true, '4000'],
  [false, '10000'],
])('holds a withdrawal until it is decided, once (approved: %s)', (isApproved, total) => {
  const venue = new Venue();
  const movementId = withdraw(venue, '6000');
  expect([venue.held(BUYER), venue.refuse(buy('41 @ 100')).code]).toEqual(['6000', 'INSUFFICIENT_FUNDS']);
  venue.restart();
  venue.run('decideWithdrawal', { movementId, isApproved });
  expect([venue.total(BUYER), venue.held(BUYER)]).toEqual([total, '0']);
  expect(venue.refusal('decideWithdrawal', { movementId, isApproved }).code).toBe('WITHDRAWAL_NOT_PENDING');
});

it('adjusts either way, with a reason, and never into what is held or not there', () => {
  const venue = venueWith(buy('10 @ 100'));
  const reason = 'Goodwill';
  venue.run('adjust', usd('5', { reason }));
  venue.run('adjust', usd('-2', { reason, counterAccountId: COMMISSION }));
  expect([BUYER, COMMISSION, EXTERNAL].map((id) => venue.total(id))).toEqual(['10003', '2', '-40005']);
  expect(venue.refusal('adjust', usd('-9003.01', { reason })).code).toBe('INSUFFICIENT_FUNDS');
  expect(venue.refusal('adjust', usd('3', { reason, counterAccountId: COMMISSION })).code).toBe('INSUFFICIENT_FUNDS');
  expect(venue.refusal('adjust', usd('1', { reason: ' ' })).field).toBe('reason');
});

it("cancels a frozen account's orders and lets funds in but not out, until it is thawed", () => {
  const venue = venueWith(buy('1 @ 90'), sell('1 @ 110'));
  const movementId = withdraw(venue, '5');
  expect(venue.run('setAccountFrozen', { accountId: BUYER, isFrozen: true }).ended).toEqual([1]);
  venue.run('deposit', usd('1'));
  const refusals = [
    venue.refuse(buy('1 @ 90')),
    venue.refusal('transfer', usd('1', { toAccountId: SELLER })),
    venue.refusal('requestWithdrawal', usd('1')),
    venue.refusal('adjust', usd('-1', { reason: 'Fee' })),
    venue.refusal('decideWithdrawal', { movementId, isApproved: true }),
  ];
  expect(refusals.map(({ code }) => code)).toEqual(Array(5).fill('ACCOUNT_FROZEN'));
  venue.run('setAccountFrozen', { accountId: BUYER, isFrozen: false });
  venue.run('decideWithdrawal', { movementId, isApproved: true });
  expect(venue.total(BUYER)).toBe('9996');
});

it('lets a user open accounts for nobody else, and only so many', () => {
  const venue = new Venue();
  const opening = { actor: user(7), ownerId: 7, name: 'More' };
  expect(venue.refusal('openAccount', { ...opening, ownerId: 1 }).code).toBe('NOT_FOUND');
  for (let count = 0; count < 1000; count++) venue.run('openAccount', opening);
  expect(venue.refusal('openAccount', opening).code).toBe('TOO_MANY_ACCOUNTS');
});

it('keeps at most 100 withdrawals of an account pending, also after a restart', () => {
  const venue = new Venue();
  const [first] = Array.from({ length: 100 }, () => withdraw(venue, '0.01'));
  venue.restart();
  expect(venue.refusal('requestWithdrawal', usd('0.01')).code).toBe('TOO_MANY_WITHDRAWALS');
  venue.run('decideWithdrawal', { movementId: first, isApproved: false });
  expect(withdraw(venue, '0.01')).toBeGreaterThan(first);
});
