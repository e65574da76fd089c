// Turns a request into an order, refusing fields that are wrong or do not go together. It changes nothing.

import type { Actor, OrderRequest } from '../commands.js';
import type { OrderDetails, TimeInForce } from '../events.js';
import type { Market } from '../market.js';
import { hasLimit, isStop, Order } from '../order.js';
import { refuse } from '../refusal.js';
import type { State } from '../state.js';
import { trailingStopTicks } from '../stops.js';
import { checkText, fractionOf, stepsOf, unitsOf } from '../values.js';

/** Each refill is a trade, so this bounds the work that one resting order can cause. */
const MOST_ICEBERG_PARTS = 10_000;

export function readOrder(state: State, actor: Actor, request: OrderRequest, id: number): Order {
  const account = state.requireCustomerAccount(actor, request.accountId);
  const market = state.requireMarket(request.market);
  const timeInForce = timeInForceOf(request);
  checkCombination(request, timeInForce);

  const { prices, quantities } = market.listing;
  const order = new Order(account, market, {
    id,
    side: request.side,
    type: request.type,
    timeInForce,
    selfTradePrevention: request.selfTradePrevention,
    clientOrderId: request.clientOrderId == null ? null : checkText(request.clientOrderId, 'clientOrderId'),
    createdAtMs: state.timeMs,
    rates: market.ratesFor(account.tier),
    priceTicks: request.price ? stepsOf(request.price, prices, 'price') : null,
    openLots: request.quantity ? stepsOf(request.quantity, quantities, 'quantity') : 0,
    details: readDetails(request, market, state.timeMs),
  });
  checkIcebergParts(order, order.openLots);
  if ((order.details?.displayLots ?? 0) > order.openLots) {
    refuse('INVALID_INPUT', 'The displayQuantity cannot be above the quantity.', 'displayQuantity');
  }
  return order;
}

export function timeInForceOf({ timeInForce, type }: OrderRequest): TimeInForce {
  return timeInForce ?? (hasLimit(type) ? 'GTC' : 'IOC');
}

export function checkIcebergParts({ details }: Order, openLots: number): void {
  if (details?.displayLots === undefined || openLots <= details.displayLots * MOST_ICEBERG_PARTS) return;
  refuse('INVALID_INPUT', `An iceberg must show at least 1/${MOST_ICEBERG_PARTS} of its quantity.`, 'displayQuantity');
}

function checkCombination(request: OrderRequest, timeInForce: TimeInForce): void {
  const { type, price, quantity, quoteAmount, stopPrice, trailingOffset } = request;
  if (hasLimit(type)) {
    if (!price) invalid('price', `A ${type} order needs a price.`);
    if (quoteAmount) invalid('quoteAmount', `A ${type} order takes a quantity, not a quoteAmount.`);
    if (!quantity) invalid('quantity', `A ${type} order needs a quantity.`);
    if (request.maxSlippage) invalid('maxSlippage', `A ${type} order has its price as a limit, so no maxSlippage.`);
  } else {
    if (price) invalid('price', `A ${type} order takes no price.`);
    if (!quantity === !quoteAmount) invalid('quantity', `A ${type} order needs either a quantity or a quoteAmount.`);
    if (timeInForce === 'GTC') invalid('timeInForce', `A ${type} order cannot rest: it is IOC or FOK.`);
  }
  if (isStop(type)) {
    if (!stopPrice && !trailingOffset) invalid('stopPrice', `A ${type} order needs a stopPrice or a trailingOffset.`);
  } else {
    if (stopPrice) invalid('stopPrice', `A ${type} order takes no stopPrice.`);
    if (trailingOffset) invalid('trailingOffset', `A ${type} order takes no trailingOffset.`);
  }
  if (request.displayQuantity && request.individualCommission) {
    invalid('displayQuantity', 'An order with an individual commission cannot be an iceberg.');
  }
  if (timeInForce === 'GTC') return;
  if (request.postOnly) invalid('postOnly', 'Only a GTC order with a limit price can be post-only.');
  if (request.displayQuantity) invalid('displayQuantity', 'Only a GTC order with a limit price can be an iceberg.');
}

function readDetails(request: OrderRequest, market: Market, timeMs: number): OrderDetails | null {
  const { prices, quantities, quote } = market.listing;
  const { expiresAtMs, sentAtMs, stopPrice, trailingOffset, displayQuantity, individualCommission } = request;
  if (expiresAtMs != null && expiresAtMs <= timeMs) invalid('expiresAt', 'The expiry must be in the future.');

  let details: { -readonly [Field in keyof OrderDetails]: OrderDetails[Field] } | null = null;
  if (request.postOnly) (details ??= {}).isPostOnly = true;
  if (expiresAtMs != null) (details ??= {}).expiresAtMs = expiresAtMs;
  if (sentAtMs != null) (details ??= {}).sentAtMs = sentAtMs;
  if (request.sessionId != null) (details ??= {}).sessionId = request.sessionId;
  if (displayQuantity) (details ??= {}).displayLots = stepsOf(displayQuantity, quantities, 'displayQuantity');
  if (request.quoteAmount) (details ??= {}).quoteAmountUnits = unitsOf(request.quoteAmount, quote, 'quoteAmount');
  if (request.maxSlippage) (details ??= {}).maxSlippage = fractionOf(request.maxSlippage, 'maxSlippage');
  if (individualCommission) {
    (details ??= {}).individualCommissionUnits = unitsOf(individualCommission, quote, 'individualCommission');
  }
  if (stopPrice) (details ??= {}).stopTicks = stepsOf(stopPrice, prices, 'stopPrice');
  if (trailingOffset) {
    const offsetTicks = stepsOf(trailingOffset, prices, 'trailingOffset');
    (details ??= {}).trailingOffsetTicks = offsetTicks;
    details.stopTicks ??= firstTrailingStop(request, market, offsetTicks);
  }
  return details;
}

function firstTrailingStop({ side }: OrderRequest, { lastPriceTicks }: Market, offsetTicks: number): number {
  if (lastPriceTicks === null)
    invalid('stopPrice', 'Until the first trade, a trailing stop needs a stopPrice to start at.');
  const stopTicks = trailingStopTicks(side, lastPriceTicks, offsetTicks);
  if (stopTicks > 0 && stopTicks <= Number.MAX_SAFE_INTEGER) return stopTicks;
  return invalid('trailingOffset', 'The trailingOffset is too large for the last price.');
}

function invalid(field: string, message: string): never {
  refuse('INVALID_INPUT', message, field);
}
