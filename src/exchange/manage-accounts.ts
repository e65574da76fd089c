import { Account } from './account.js';
import type { CommandOf } from './commands.js';
import { EXCHANGE_USER_ID } from './events.js';
import { endOrders } from './orders/lifecycle.js';
import { refuse } from './refusal.js';
import type { State } from './state.js';
import { checkText } from './values.js';

/** Accounts live in memory, so what a user can open alone is bounded. An admin may open more. */
const MOST_ACCOUNTS_FOR_A_USER = 1000;

export function openAccount(state: State, { actor, ownerId, name, ifFirst }: CommandOf<'openAccount'>): void {
  if (ownerId === EXCHANGE_USER_ID || (ownerId !== actor.userId && !actor.isAdmin)) {
    refuse('NOT_FOUND', 'There is no such user.', 'userId');
  }
  checkText(name, 'name');
  if (ifFirst && state.accountsByOwner.has(ownerId)) return;
  if (!actor.isAdmin && (state.accountsByOwner.get(ownerId)?.length ?? 0) >= MOST_ACCOUNTS_FOR_A_USER) {
    refuse('TOO_MANY_ACCOUNTS', `A user may open at most ${MOST_ACCOUNTS_FOR_A_USER} accounts.`);
  }

  const account = state.addAccount(new Account(state.accounts.size + 1, ownerId, name));
  state.events.push(account.toEvent());
}

export function setAccountTier(state: State, { actor, accountId, tier }: CommandOf<'setAccountTier'>): void {
  const account = state.requireCustomerAccount(actor, accountId);
  if (tier !== null) checkText(tier, 'tier');

  account.tier = tier;
  state.events.push(account.toEvent());
}

export function setAccountFrozen(state: State, { actor, accountId, isFrozen }: CommandOf<'setAccountFrozen'>): void {
  const account = state.requireCustomerAccount(actor, accountId);

  account.isFrozen = isFrozen;
  state.events.push(account.toEvent());
  if (isFrozen) endOrders(state, account.openOrders(), 'ACCOUNT_FROZEN');
}
