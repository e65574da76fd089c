import type { EndReason } from '../events.js';
import { isLive, type Order } from '../order.js';
import type { State } from '../state.js';
import { holdWorstCase, setHold } from './holds.js';

/** Records an order that goes on waiting, with its hold brought up to date. */
export function keepOrder(state: State, order: Order, isRequeued: boolean): void {
  holdWorstCase(state, order);
  state.events.push(order.toEvent(isRequeued));

  // A pair's stop holds what its limit order does not, so it follows a change in that order.
  const stop = order.status === 'UNTRIGGERED' ? undefined : state.linkedOrder(order);
  if (stop === undefined) return;
  const heldBefore = stop.heldUnits;
  holdWorstCase(state, stop);
  if (stop.heldUnits !== heldBefore) state.events.push(stop.toEvent(false));
}

/** The same for an order of no pair whose worst case is known already. */
export function keepHolding(state: State, order: Order, heldUnits: bigint, isRequeued: boolean): void {
  setHold(state, order, heldUnits);
  state.events.push(order.toEvent(isRequeued));
}

/** Ends an order and the other order of its pair, and frees their funds. Does nothing to one that has ended. */
export function endOrder(state: State, order: Order, reason: EndReason): void {
  if (!isLive(order.status)) return;
  endAlone(state, order, reason);
  cancelLinkedOrder(state, order);
}

export function cancelLinkedOrder(state: State, order: Order): void {
  const linked = state.linkedOrder(order);
  if (linked !== undefined) endAlone(state, linked, 'LINKED_ORDER');
}

/** Ends the orders oldest first. Both orders of a pair get the given reason if both are among them. */
export function endOrders(state: State, orders: Iterable<Order>, reason: EndReason): void {
  const oldestFirst = [...orders].sort((a, b) => a.id - b.id);
  for (const order of oldestFirst) endAlone(state, order, reason);
  for (const order of oldestFirst) cancelLinkedOrder(state, order);
}

function endAlone(state: State, order: Order, reason: EndReason): void {
  state.removeOrder(order);
  setHold(state, order, 0n);
  order.status = reason === 'FILLED' || reason === 'EXPIRED' ? reason : 'CANCELLED';
  state.events.push(order.toEvent(false, reason));
}
