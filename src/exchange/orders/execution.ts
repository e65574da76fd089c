// Runs accepted orders, and the stops that their trades trigger. Nothing here refuses.

import type { Placement } from '../../book/book.js';
import type { EndReason } from '../events.js';
import { hasLimit, type Order } from '../order.js';
import type { State } from '../state.js';
import { isTriggeredBy } from '../stops.js';
import { canPay, entryCostUnits } from './holds.js';
import { cancelLinkedOrder, endOrder, keepOrder } from './lifecycle.js';
import { limitMarketOrder, obstacleAt } from './market-rules.js';
import { couldFillUncountably, couldTradeMoreThan, MOST_TRADES_IN_A_COMMAND } from './trade-limit.js';

/** Sends an order that is in no queue to the book or, if it is a stop, to wait for its price. */
export function start(state: State, order: Order): void {
  const { market } = order;
  if (order.status !== 'UNTRIGGERED') {
    enterBook(state, order);
  } else if (isTriggeredBy(market.lastPriceTicks, order.side, order.details?.stopTicks ?? 0)) {
    state.triggered.push(order);
  } else {
    market.stops.add(order);
    keepOrder(state, order, true);
  }
}

/** Each triggered stop runs after the order that triggered it is done, and may trigger more. */
export function runTriggeredStops(state: State): void {
  if (state.triggered.length === 0) return;
  const lastAllowedTradeId =
    state.lastTradeId + MOST_TRADES_IN_A_COMMAND - state.events.filter(({ kind }) => kind === 'trade').length;
  for (const stop of state.triggered) {
    if (stop.status !== 'UNTRIGGERED') continue;
    stop.status = 'OPEN';
    cancelLinkedOrder(state, stop);
    if (!hasLimit(stop.type)) limitMarketOrder(stop);
    const obstacle = hasLimit(stop.type) ? obstacleAt(stop, stop.priceTicks) : null;
    if (obstacle !== null) endOrder(state, stop, obstacle);
    else if (!canPay(stop, entryCostUnits(stop))) endOrder(state, stop, 'INSUFFICIENT_FUNDS');
    else if (isTooLarge(stop, lastAllowedTradeId - state.lastTradeId)) endOrder(state, stop, 'TOO_MANY_TRADES');
    else enterBook(state, stop);
  }
  state.triggered.length = 0;
}

/** Records where the book has put an incoming order. */
export function conclude(state: State, order: Order, placement: Placement): void {
  if (placement === 'RESTING') keepOrder(state, order, true);
  else endOrder(state, order, placement);
}

function isTooLarge(order: Order, mostTrades: number): boolean {
  return couldTradeMoreThan(mostTrades, order, order.priceTicks, order.openLots) || couldFillUncountably(order);
}

function enterBook(state: State, order: Order): void {
  const { book } = order.market;
  if (hasLimit(order.type)) {
    conclude(state, order, book.place(order, order.timeInForce, order.selfTradePrevention));
    return;
  }
  const limitReason = limitMarketOrder(order);
  const placement = book.place(order, order.timeInForce, order.selfTradePrevention);
  endOrder(state, order, marketOrderEnding(order, placement, limitReason));
}

function marketOrderEnding(order: Order, placement: Placement, limitReason: EndReason): EndReason {
  // A budget can be used up by decrements alone.
  if (placement === 'FILLED') return order.filledLots > 0 ? 'FILLED' : 'SELF_TRADE';
  if (placement !== 'IMMEDIATE_OR_CANCEL' && placement !== 'RESTING') return placement;
  const { book } = order.market;
  const isStoppedByLimit = book.bestAgainst(order.side) !== null && !book.crosses(order.side, order.priceTicks);
  return isStoppedByLimit ? limitReason : 'NO_LIQUIDITY';
}
