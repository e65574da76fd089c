// What a market's state and limits allow.

import { affordableLots, anyPrice } from '../../book/book-order.js';
import type { EndReason } from '../events.js';
import { describeAmount } from '../listing.js';
import type { Market } from '../market.js';
import { hasLimit, type Order } from '../order.js';
import { refuse } from '../refusal.js';
import { worsened } from './holds.js';

export function checkTakesOrders(market: Market): void {
  const { rules, listing } = market;
  checkTakesCancellations(market);
  if (rules.state === 'CANCEL_ONLY') refuse('MARKET_NOT_OPEN', `${listing.symbol} takes only cancellations.`, 'market');
}

export function checkTakesCancellations({ rules, listing }: Market): void {
  if (rules.state === 'HALTED') refuse('MARKET_NOT_OPEN', `${listing.symbol} is halted.`, 'market');
}

/** Checks a total quantity and its value. An order without a limit is valued at its stop or at the best price. */
export function checkSize(order: Order, priceTicks: number, totalLots: number, stopTicks?: number): void {
  const { rules, listing, book } = order.market;
  const { minQuantityLots, maxQuantityLots, minValueUnits } = rules;
  if (order.details === null && minQuantityLots === null && maxQuantityLots === null && minValueUnits === null) return;

  const { quoteAmountUnits, individualCommissionUnits = 0n } = order.details ?? {};
  const ownTicks = hasLimit(order.type) ? priceTicks : stopTicks;
  const referenceTicks = ownTicks ?? book.bestAgainst(order.side)?.key;
  const field = quoteAmountUnits === undefined ? 'quantity' : 'quoteAmount';
  let lots: number | null = totalLots;
  let valueUnits = referenceTicks === undefined ? null : listing.valueUnits(referenceTicks, totalLots);
  if (quoteAmountUnits !== undefined) {
    const budgetValue = quoteAmountUnits / listing.unitsPerTickLot;
    lots = referenceTicks === undefined ? null : affordableLots(budgetValue, referenceTicks);
    valueUnits = quoteAmountUnits;
  }

  const { symbol, quantities, quote } = listing;
  if (lots === 0) refuse('OUTSIDE_MARKET_LIMITS', 'The quoteAmount is worth less than one lot.', field);
  if (lots !== null && minQuantityLots !== null && lots < minQuantityLots) {
    refuse(
      'OUTSIDE_MARKET_LIMITS',
      `The smallest quantity in ${symbol} is ${quantities.format(minQuantityLots)}.`,
      field,
    );
  }
  if (lots !== null && maxQuantityLots !== null && lots > maxQuantityLots) {
    refuse(
      'OUTSIDE_MARKET_LIMITS',
      `The largest quantity in ${symbol} is ${quantities.format(maxQuantityLots)}.`,
      field,
    );
  }
  if (valueUnits === null) return;
  if (minValueUnits !== null && valueUnits < minValueUnits) {
    refuse(
      'OUTSIDE_MARKET_LIMITS',
      `The smallest value in ${symbol} is ${describeAmount(minValueUnits, quote)}.`,
      field,
    );
  }
  const hasOwnSize = ownTicks !== undefined || quoteAmountUnits !== undefined;
  if (hasOwnSize && order.filledLots === 0 && individualCommissionUnits > valueUnits) {
    const size = describeAmount(valueUnits, quote);
    refuse('INVALID_INPUT', `The individual commission is above the order's size of ${size}.`, 'individualCommission');
  }
}

/** Why a limit order may not enter the book at this price, if there is a reason. */
export function obstacleAt(order: Order, priceTicks: number): 'PRICE_BAND' | 'POST_ONLY_WOULD_TRADE' | null {
  const { rules, book } = order.market;
  const band = bandOf(order.market);
  if (band !== null && (priceTicks < band.lowestTicks || priceTicks > band.highestTicks)) return 'PRICE_BAND';
  const isPostOnly = rules.state === 'POST_ONLY' || order.details?.isPostOnly === true;
  return isPostOnly && book.crosses(order.side, priceTicks) ? 'POST_ONLY_WOULD_TRADE' : null;
}

export function checkPrice(order: Order, priceTicks: number): void {
  const obstacle = obstacleAt(order, priceTicks);
  if (obstacle === null) return;
  if (obstacle === 'POST_ONLY_WOULD_TRADE') refuse(obstacle, 'A post-only order at this price would trade.', 'price');
  const { prices } = order.market.listing;
  const { lowestTicks = 0, highestTicks = 0 } = bandOf(order.market) ?? {};
  const band = `${prices.format(lowestTicks)} to ${prices.format(highestTicks)}`;
  refuse('OUTSIDE_MARKET_LIMITS', `The price is outside the market's band of ${band}.`, 'price');
}

export function checkRoom({ market, side }: Order, priceTicks: number, addedLots: number): void {
  if (market.book.hasRoom(side, priceTicks, addedLots)) return;
  refuse('OUTSIDE_MARKET_LIMITS', 'The book cannot count so large a quantity at one price.', 'quantity');
}

/** Gives a market order the worst price that it may reach. Returns the reason to give if that price stops it. */
export function limitMarketOrder(order: Order): EndReason {
  const { side, market, details } = order;
  const band = bandOf(market);
  order.priceTicks = band === null ? anyPrice(side) : side === 'BUY' ? band.highestTicks : band.lowestTicks;

  const referenceTicks = details?.stopTicks ?? market.book.bestAgainst(side)?.key;
  if (details?.maxSlippage === undefined || referenceTicks === undefined) return 'PRICE_BAND';
  const slippageTicks = worsened(side, referenceTicks, details.maxSlippage);
  if (side === 'BUY' ? slippageTicks > order.priceTicks : slippageTicks < order.priceTicks) return 'PRICE_BAND';
  order.priceTicks = slippageTicks;
  return 'SLIPPAGE_LIMIT';
}

function bandOf({
  rules: { priceBand },
  lastPriceTicks,
}: Market): { lowestTicks: number; highestTicks: number } | null {
  if (priceBand === null || lastPriceTicks === null) return null;
  return {
    lowestTicks: worsened('SELL', lastPriceTicks, priceBand),
    highestTicks: worsened('BUY', lastPriceTicks, priceBand),
  };
}
