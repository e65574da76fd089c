import { keepsPlace } from '../../book/book.js';
import type { CommandOf, OrderChange } from '../commands.js';
import { hasLimit, type Order } from '../order.js';
import { refuse } from '../refusal.js';
import type { State } from '../state.js';
import { stepsOf } from '../values.js';
import { requireOpenOrder } from './cancel.js';
import { conclude, runTriggeredStops, start } from './execution.js';
import { checkFunds, worstCaseUnits } from './holds.js';
import { keepHolding, keepOrder } from './lifecycle.js';
import { checkPrice, checkRoom, checkSize, checkTakesOrders } from './market-rules.js';
import { checkIcebergParts } from './request.js';
import { checkTradeCount } from './trade-limit.js';

export function amendOrder(state: State, command: CommandOf<'amendOrder'>): void {
  const order = requireOpenOrder(state, command.actor, command.orderId);
  const { book, listing } = order.market;
  const { price, quantity, stopPrice } = command;
  checkTakesOrders(order.market);
  checkAmendable(order, command);
  if (state.linkedOrder(order) !== undefined) {
    refuse(
      'INVALID_INPUT',
      'An order of a pair cannot be amended while the other is open. Place a new pair.',
      'orderId',
    );
  }

  const priceTicks = price ? stepsOf(price, listing.prices, 'price') : order.priceTicks;
  const openLots = quantity ? stepsOf(quantity, listing.quantities, 'quantity') - order.filledLots : order.openLots;
  const stopTicks = stopPrice ? stepsOf(stopPrice, listing.prices, 'stopPrice') : order.details?.stopTicks;
  if (quantity && openLots <= 0) {
    const filled = listing.quantities.format(order.filledLots);
    refuse('INVALID_INPUT', `The new total must be above the ${filled} already filled. Cancel it instead.`, 'quantity');
  }
  checkSize(order, priceTicks, openLots + order.filledLots, stopTicks);
  checkIcebergParts(order, openLots);
  const neededUnits = worstCaseUnits(order, priceTicks, openLots, stopTicks);
  checkFunds(order, neededUnits);
  const staysInPlace = keepsPlace(order, priceTicks, openLots) && stopTicks === order.details?.stopTicks;
  if (!staysInPlace && order.status !== 'UNTRIGGERED') {
    checkPrice(order, priceTicks);
    checkTradeCount(order, priceTicks, openLots);
    checkRoom(order, priceTicks, priceTicks === order.priceTicks ? openLots - order.openLots : openLots);
  }

  if (order.status === 'UNTRIGGERED') {
    if (!staysInPlace) order.market.stops.remove(order);
    order.priceTicks = priceTicks;
    order.openLots = openLots;
    order.details = { ...order.details, stopTicks };
    if (staysInPlace) keepOrder(state, order, false);
    else start(state, order);
  } else {
    const placement = book.amend(order, priceTicks, openLots, order.selfTradePrevention);
    if (placement === 'RESTING' && order.openLots === openLots) keepHolding(state, order, neededUnits, !staysInPlace);
    else conclude(state, order, placement);
  }
  runTriggeredStops(state);
}

function checkAmendable({ type, status, details, market }: Order, { price, quantity, stopPrice }: OrderChange): void {
  if (!price && !quantity && !stopPrice) refuse('INVALID_INPUT', 'Give a new price, quantity or stopPrice.');
  if (price && !hasLimit(type)) refuse('INVALID_INPUT', `A ${type} order has no price.`, 'price');
  if (stopPrice && status !== 'UNTRIGGERED') {
    refuse('INVALID_INPUT', 'Only a stop order that still waits has a stopPrice to change.', 'stopPrice');
  }
  if (stopPrice && market.rules.state === 'POST_ONLY') {
    refuse('MARKET_NOT_OPEN', 'A stopPrice cannot change while the market is post-only.', 'stopPrice');
  }
  if (quantity && details?.quoteAmountUnits !== undefined) {
    refuse('INVALID_INPUT', 'An order given by quoteAmount has no quantity.', 'quantity');
  }
}
