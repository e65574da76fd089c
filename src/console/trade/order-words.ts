import { isZero, price, quantity, type Tone } from '../format/figures.js';
import { wordsOf } from '../format/words.js';
import type { OrderEndReason, OrderLineFragment, Side } from '../generated/operations.js';

const END_REASONS: Record<OrderEndReason, string> = {
  FILLED: 'it traded whole',
  EXPIRED: 'its time ran out',
  REQUESTED: 'on request',
  CANCEL_ALL: 'with all the others',
  DEAD_MAN_SWITCH: 'the dead-man switch fired',
  DISCONNECTED: 'its connection ended',
  ACCOUNT_FROZEN: 'the account was frozen',
  LINKED_ORDER: 'the other order of its pair went first',
  IMMEDIATE_OR_CANCEL: 'no more could trade at once',
  FILL_OR_KILL: 'it could not trade whole',
  NO_LIQUIDITY: 'the book had nothing more to trade with',
  SLIPPAGE_LIMIT: 'the next price was beyond the slippage limit',
  PRICE_BAND: "the price was outside the market's band",
  SELF_TRADE: 'it would have traded with an order of your own',
  POST_ONLY_WOULD_TRADE: 'it was post-only and would have traded',
  INSUFFICIENT_FUNDS: 'the account could not pay for it',
  BELOW_SMALLEST_EXECUTION: 'what it crossed was worth less than its commission',
  WOULD_CROSS_LARGER_ORDER: 'it would have rested across an order that it is too small for',
  TOO_MANY_TRADES: 'it would have made too many trades at once',
  LEVEL_FULL: 'its price level is full',
};

export function toneOfSide(side: Side): Tone {
  return side === 'BUY' ? 'up' : 'down';
}

export function kindOf({ type, timeInForce, postOnly, displayQuantity, trailingOffset }: OrderLineFragment): string {
  const hasChosenTime = timeInForce === 'FOK' || (timeInForce === 'IOC' && type.endsWith('LIMIT'));
  return [
    wordsOf(type),
    hasChosenTime && timeInForce,
    postOnly && 'post-only',
    displayQuantity && 'iceberg',
    trailingOffset && 'trailing',
  ]
    .filter(Boolean)
    .join(', ');
}

export function statusOf({ status, endReason }: OrderLineFragment): string {
  return status === 'CANCELLED' && endReason ? `Cancelled: ${END_REASONS[endReason]}` : wordsOf(status);
}

/** What has become of an order that was just placed or amended. */
export function outcomeOf(order: OrderLineFragment): string {
  const { id, market, status, side, filledQuantity } = order;
  const filled = `${side === 'BUY' ? 'Bought' : 'Sold'} ${quantity(filledQuantity, market)} ${market.base.code}.`;
  const lead = isZero(filledQuantity) ? '' : `${filled} `;
  if (status === 'FILLED') return filled;
  if (status === 'UNTRIGGERED') return `Order ${id} waits for a trade at ${price(order.stopPrice, market)}.`;
  if (order.endReason) return `${lead}Order ${id} has ended: ${END_REASONS[order.endReason]}.`;
  return `${lead}Order ${id} rests at ${price(order.price, market)}.`;
}
