// The exchange as a function: commands and the time go in, events come out.

import type { Command } from './commands.js';
import type { Event } from './events.js';
import { openAccount, setAccountFrozen, setAccountTier } from './manage-accounts.js';
import { createAsset, createMarket, updateMarket } from './manage-markets.js';
import { adjust, decideWithdrawal, deposit, requestWithdrawal, transfer } from './movements.js';
import { amendOrder } from './orders/amend.js';
import { cancelAllAfter, cancelAllOrders, cancelOrder, endOverdueOrders, endSession } from './orders/cancel.js';
import { placeOcoOrders, placeOrder } from './orders/place.js';
import { Refusal } from './refusal.js';
import type { State } from './state.js';

/** Runs a command at the state's time. A refusal has changed nothing. */
export function execute(state: State, command: Command): Event[] | Refusal {
  try {
    handle(state, command);
  } catch (thrown) {
    if (thrown instanceof Refusal) return thrown;
    throw thrown;
  }
  return takeEvents(state);
}

/** Moves the clock, never backward, and ends the orders whose time is up. */
export function advanceTime(state: State, timeMs: number): Event[] {
  state.timeMs = Math.max(state.timeMs, timeMs);
  if (state.timeMs >= nextDeadlineMs(state)) endOverdueOrders(state);
  return takeEvents(state);
}

/** When `advanceTime` next has something to do. */
export function nextDeadlineMs({ expiries, deadManSwitches }: State): number {
  return Math.min(expiries.nextKey ?? Infinity, deadManSwitches.nextKey ?? Infinity);
}

/** The balances and levels that have changed since the last call, as they now stand. These close a commit. */
export function closingEvents(state: State): Event[] {
  for (const { accountId, asset, total, held } of state.funds.takeChanged()) {
    state.events.push({ kind: 'balance', accountId, asset, totalUnits: total, heldUnits: held });
  }
  for (const market of state.markets.values()) {
    const update = market.takeDepthUpdate();
    if (update !== null) state.events.push(update);
  }
  return takeEvents(state);
}

function takeEvents(state: State): Event[] {
  const { events } = state;
  // Most commands have one event. Its array can be of just that size, while the state keeps the one that has room.
  if (events.length === 1) return [events.pop() as Event];
  state.events = [];
  return events;
}

function handle(state: State, command: Command): void {
  switch (command.kind) {
    case 'placeOrder':
      return placeOrder(state, command);
    case 'amendOrder':
      return amendOrder(state, command);
    case 'cancelOrder':
      return cancelOrder(state, command);
    case 'placeOcoOrders':
      return placeOcoOrders(state, command);
    case 'cancelAllOrders':
      return cancelAllOrders(state, command);
    case 'cancelAllAfter':
      return cancelAllAfter(state, command);
    case 'endSession':
      return endSession(state, command);
    case 'createAsset':
      return createAsset(state, command);
    case 'createMarket':
      return createMarket(state, command);
    case 'updateMarket':
      return updateMarket(state, command);
    case 'openAccount':
      return openAccount(state, command);
    case 'setAccountTier':
      return setAccountTier(state, command);
    case 'setAccountFrozen':
      return setAccountFrozen(state, command);
    case 'deposit':
      return deposit(state, command);
    case 'transfer':
      return transfer(state, command);
    case 'adjust':
      return adjust(state, command);
    case 'requestWithdrawal':
      return requestWithdrawal(state, command);
    case 'decideWithdrawal':
      return decideWithdrawal(state, command);
  }
}
