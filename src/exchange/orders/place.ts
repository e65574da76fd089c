import type { Sight } from '../../book/trial.js';
import type { CommandOf } from '../commands.js';
import { isStop, type Order } from '../order.js';
import { refuse } from '../refusal.js';
import type { State } from '../state.js';
import { isTriggeredBy } from '../stops.js';
import { runTriggeredStops, start } from './execution.js';
import { checkFunds, entryCostUnits, worstCaseUnits } from './holds.js';
import { checkPrice, checkRoom, checkSize, checkTakesOrders, limitMarketOrder } from './market-rules.js';
import { readOrder } from './request.js';
import { checkTradeCount } from './trade-limit.js';

export function placeOrder(state: State, { actor, order: request }: CommandOf<'placeOrder'>): void {
  const order = readOrder(state, actor, request, state.lastOrderId + 1);
  checkAdmission(state, order, 1);
  checkMeans(order, neededUnits(order));

  state.addOrder(order);
  start(state, order);
  runTriggeredStops(state);
}

/** A limit order and a stop order, of which the first to trade, be triggered or end cancels the other. */
export function placeOcoOrders(state: State, command: CommandOf<'placeOcoOrders'>): void {
  const limit = readOrder(state, command.actor, command.limit, state.lastOrderId + 1);
  const stop = readOrder(state, command.actor, command.stop, state.lastOrderId + 2);
  checkPair(limit, stop);
  for (const order of [limit, stop]) checkAdmission(state, order, 2);
  for (const order of [limit, stop]) checkMeans(order, neededUnits(order));

  limit.details = { ...limit.details, linkedOrderId: stop.id };
  stop.details = { ...stop.details, linkedOrderId: limit.id };
  state.addOrder(limit);
  state.addOrder(stop);
  // The stop has its place before the limit order's first trade, which cancels it.
  stop.market.stops.add(stop);
  start(state, limit);
  if (stop.status === 'UNTRIGGERED') state.events.push(stop.toEvent(true));
  runTriggeredStops(state);
}

/** Everything that can stand against a well-formed order, funds and room apart. */
export function checkAdmission(state: State, order: Order, newOrderCount: number): void {
  const { account, market, priceTicks, openLots } = order;
  const mayWait = order.timeInForce === 'GTC' || isStop(order.type);
  if (account.isFrozen) refuse('ACCOUNT_FROZEN', 'The account is frozen.', 'accountId');
  checkTakesOrders(market);
  if (market.rules.state === 'POST_ONLY' && (order.type !== 'LIMIT' || !mayWait)) {
    refuse('MARKET_NOT_OPEN', `${market.listing.symbol} takes only GTC limit orders that do not trade.`, 'market');
  }
  checkSize(order, priceTicks, openLots, order.details?.stopTicks);
  if (order.type === 'LIMIT') checkPrice(order, priceTicks);
  if (mayWait && state.maxOpenOrders > 0 && account.openOrderCount + newOrderCount > state.maxOpenOrders) {
    refuse('TOO_MANY_OPEN_ORDERS', `An account may have at most ${state.maxOpenOrders} open orders.`, 'accountId');
  }
}

/** Funds come first: a level's room counts hidden quantity, which an order that cannot pay must not measure. */
export function checkMeans(order: Order, neededUnits: bigint): void {
  checkFunds(order, neededUnits);
  if (!isStop(order.type)) checkTradeCount(order, order.priceTicks, order.openLots);
  if (order.type === 'LIMIT' && order.timeInForce === 'GTC') checkRoom(order, order.priceTicks, order.openLots);
}

/** What the account must have available for the order to be accepted. */
export function neededUnits(order: Order, sight: Sight = 'all'): bigint {
  if (order.type !== 'MARKET') return worstCaseUnits(order);
  limitMarketOrder(order);
  return entryCostUnits(order, sight);
}

function checkPair(limit: Order, stop: Order): void {
  if (limit.type !== 'LIMIT' || limit.timeInForce !== 'GTC') {
    refuse('INVALID_INPUT', 'The limit order of a pair must be a GTC LIMIT order.', 'limit');
  }
  if (!isStop(stop.type))
    refuse('INVALID_INPUT', 'The stop order of a pair must be STOP_MARKET or STOP_LIMIT.', 'stop');
  if (limit.account !== stop.account || limit.market !== stop.market || limit.side !== stop.side) {
    refuse('INVALID_INPUT', 'Both orders of a pair must have the same account, market and side.', 'stop');
  }
  if (limit.clientOrderId !== null && limit.clientOrderId === stop.clientOrderId) {
    refuse('INVALID_INPUT', 'The two orders of a pair need different client order ids.', 'clientOrderId');
  }
  if (isTriggeredBy(stop.market.lastPriceTicks, stop.side, stop.details?.stopTicks ?? 0)) {
    refuse('INVALID_INPUT', 'The last trade has already reached the stopPrice.', 'stopPrice');
  }
}
