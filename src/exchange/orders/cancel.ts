import { type Account, mayUse } from '../account.js';
import type { Actor, CommandOf } from '../commands.js';
import type { Order } from '../order.js';
import { refuse } from '../refusal.js';
import type { State } from '../state.js';
import { endOrder, endOrders } from './lifecycle.js';
import { checkTakesCancellations } from './market-rules.js';

const LONGEST_DEAD_MAN_TIMEOUT_MS = 24 * 60 * 60 * 1000;

export function requireOpenOrder(state: State, actor: Actor, orderId: number): Order {
  const order = state.orders.get(orderId);
  if (order !== undefined && mayUse(actor, order.account)) return order;
  const hasEnded = order === undefined && orderId > 0 && orderId <= state.lastOrderId;
  if (hasEnded) refuse('ORDER_NOT_OPEN', 'The order has already ended.', 'orderId');
  refuse('NOT_FOUND', 'There is no such order.', 'orderId');
}

export function cancelOrder(state: State, { actor, orderId }: CommandOf<'cancelOrder'>): void {
  const order = requireOpenOrder(state, actor, orderId);
  checkTakesCancellations(order.market);

  endOrder(state, order, 'REQUESTED');
}

/** With no account named, it covers all that the actor owns or, for an admin, everybody's. */
export function cancelAllOrders(state: State, command: CommandOf<'cancelAllOrders'>): void {
  const { actor, accountId, side } = command;
  const accounts = accountId == null ? accountsOf(state, actor) : [state.requireAccount(actor, accountId)];
  const market = command.market == null ? null : state.requireMarket(command.market);
  if (market !== null) checkTakesCancellations(market);

  const isChosen = (order: Order): boolean =>
    (market === null ? order.market.rules.state !== 'HALTED' : order.market === market) &&
    (side == null || order.side === side);
  const orders = accounts.flatMap((account) => [...account.openOrders()].filter(isChosen));
  endOrders(state, orders, 'CANCEL_ALL');
}

export function cancelAllAfter(state: State, { actor, accountId, timeoutMs }: CommandOf<'cancelAllAfter'>): void {
  const account = state.requireCustomerAccount(actor, accountId);
  if (timeoutMs < 0 || timeoutMs > LONGEST_DEAD_MAN_TIMEOUT_MS) {
    refuse('INVALID_INPUT', `The timeoutMs is from 0 to ${LONGEST_DEAD_MAN_TIMEOUT_MS} (a day).`, 'timeoutMs');
  }

  state.setDeadManSwitch(account, timeoutMs === 0 ? null : state.timeMs + timeoutMs);
  state.events.push(account.toEvent());
}

export function endSession(state: State, { sessionId }: CommandOf<'endSession'>): void {
  endOrders(state, state.ordersBySession.get(sessionId) ?? [], 'DISCONNECTED');
}

/** Ends what the passing of time ends. */
export function endOverdueOrders(state: State): void {
  endOrders(state, state.expiries.takeDue(state.timeMs), 'EXPIRED');
  for (const account of state.deadManSwitches.takeDue(state.timeMs)) {
    state.setDeadManSwitch(account, null);
    state.events.push(account.toEvent());
    endOrders(state, account.openOrders(), 'DEAD_MAN_SWITCH');
  }
}

function accountsOf(state: State, actor: Actor): Account[] {
  const accounts = actor.isAdmin ? [...state.accounts.values()] : (state.accountsByOwner.get(actor.userId) ?? []);
  return accounts.filter((account) => mayUse(actor, account));
}
