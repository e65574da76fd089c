// Deposits, transfers, withdrawals and corrections.

import type { Account } from './account.js';
import type { CommandOf } from './commands.js';
import { EXCHANGE_USER_ID, type MovementEvent } from './events.js';
import { type Asset, describeAmount } from './listing.js';
import { refuse } from './refusal.js';
import type { State } from './state.js';
import { checkText, LONGEST_NOTE, unitsOf } from './values.js';

const MOST_PENDING_WITHDRAWALS = 100;

export function deposit(state: State, command: CommandOf<'deposit'>): void {
  const account = state.requireCustomerAccount(command.actor, command.accountId);
  const asset = state.requireAsset(command.asset);
  const amountUnits = unitsOf(command.amount, asset, 'amount');

  complete(state, newMovement(state, 'DEPOSIT', state.external, account, asset, amountUnits));
}

export function transfer(state: State, command: CommandOf<'transfer'>): void {
  const from = state.requireCustomerAccount(command.actor, command.accountId, 'fromAccountId');
  const to = state.accounts.get(command.toAccountId);
  if (to === undefined || to.ownerId === EXCHANGE_USER_ID)
    refuse('NOT_FOUND', 'There is no such account.', 'toAccountId');
  if (from === to) refuse('INVALID_INPUT', 'The two accounts must differ.', 'toAccountId');
  const asset = state.requireAsset(command.asset);
  const amountUnits = unitsOf(command.amount, asset, 'amount');
  checkCanGive(from, asset, amountUnits);

  complete(state, newMovement(state, 'TRANSFER', from, to, asset, amountUnits));
}

/** A positive amount goes to the account from its counter account, a negative one the other way. */
export function adjust(state: State, command: CommandOf<'adjust'>): void {
  const { actor, amount } = command;
  const account = state.requireAccount(actor, command.accountId);
  const counter = state.requireAccount(actor, command.counterAccountId ?? state.external.id, 'counterAccountId');
  if (account === counter) refuse('INVALID_INPUT', 'The two accounts must differ.', 'counterAccountId');
  if (amount.units === 0n) refuse('INVALID_INPUT', 'The amount cannot be zero.', 'amount');
  const asset = state.requireAsset(command.asset);
  const isCredit = amount.units > 0n;
  const amountUnits = unitsOf(isCredit ? amount : { ...amount, units: -amount.units }, asset, 'amount');
  const reason = checkText(command.reason, 'reason', LONGEST_NOTE);
  const [from, to] = isCredit ? [counter, account] : [account, counter];
  if (from !== state.external) checkCanGive(from, asset, amountUnits);

  complete(state, { ...newMovement(state, 'ADJUSTMENT', from, to, asset, amountUnits), reason });
}

export function requestWithdrawal(state: State, command: CommandOf<'requestWithdrawal'>): void {
  const account = state.requireCustomerAccount(command.actor, command.accountId);
  const asset = state.requireAsset(command.asset);
  const amountUnits = unitsOf(command.amount, asset, 'amount');
  const destination = command.destination == null ? null : checkText(command.destination, 'destination', LONGEST_NOTE);
  checkCanGive(account, asset, amountUnits);
  if (account.pendingWithdrawalCount >= MOST_PENDING_WITHDRAWALS) {
    refuse('TOO_MANY_WITHDRAWALS', `An account may have at most ${MOST_PENDING_WITHDRAWALS} withdrawals pending.`);
  }

  const movement = newMovement(state, 'WITHDRAWAL', account, state.external, asset, amountUnits);
  const withdrawal: MovementEvent = { ...movement, status: 'PENDING', destination };
  state.funds.hold(account.balanceOf(asset.code), amountUnits);
  state.trackWithdrawal(withdrawal);
  state.events.push(withdrawal);
}

export function decideWithdrawal(state: State, command: CommandOf<'decideWithdrawal'>): void {
  const { actor, movementId, isApproved } = command;
  if (movementId < 1 || movementId > state.lastMovementId) refuse('NOT_FOUND', 'There is no such withdrawal.', 'id');
  const withdrawal = state.pendingWithdrawals.get(movementId);
  if (withdrawal === undefined) refuse('WITHDRAWAL_NOT_PENDING', 'That is not a withdrawal awaiting a decision.', 'id');
  const account = state.requireAccount(actor, withdrawal.fromAccountId, 'id');
  if (isApproved) checkNotFrozen(account);
  const reason = command.reason == null ? null : checkText(command.reason, 'reason', LONGEST_NOTE);

  state.funds.hold(account.balanceOf(withdrawal.asset), -withdrawal.amountUnits);
  const decided: MovementEvent = { ...withdrawal, status: isApproved ? 'COMPLETED' : 'REJECTED', reason };
  state.trackWithdrawal(decided);
  if (isApproved) complete(state, decided);
  else state.events.push(decided);
}

function checkNotFrozen(account: Account): void {
  if (account.isFrozen) refuse('ACCOUNT_FROZEN', 'The account is frozen, so nothing may leave it.');
}

function checkCanGive(account: Account, asset: Asset, amountUnits: bigint): void {
  checkNotFrozen(account);
  const availableUnits = account.available(asset.code);
  if (availableUnits >= amountUnits) return;
  refuse('INSUFFICIENT_FUNDS', `Only ${describeAmount(availableUnits, asset)} is available.`, 'amount');
}

function newMovement(
  state: State,
  type: MovementEvent['type'],
  from: Account,
  to: Account,
  asset: Asset,
  amountUnits: bigint,
): MovementEvent {
  return {
    kind: 'movement',
    id: ++state.lastMovementId,
    type,
    status: 'COMPLETED',
    fromAccountId: from.id,
    toAccountId: to.id,
    asset: asset.code,
    amountUnits,
    destination: null,
    reason: null,
    createdAtMs: state.timeMs,
  };
}

function complete(state: State, movement: MovementEvent): void {
  const { fromAccountId, toAccountId, asset, amountUnits } = movement;
  state.funds.move(state.account(fromAccountId), state.account(toAccountId), asset, amountUnits);
  state.events.push(movement);
}
