// A command's events are one entry of the journal, so their number needs a bound. Without one, a few icebergs that
// show a single lot would let one order make millions of trades.

import { affordableLots, reaches } from '../../book/book-order.js';
import type { Order } from '../order.js';
import { refuse } from '../refusal.js';

export const MOST_TRADES_IN_A_COMMAND = 50_000;

/** Whether the order could make more trades than this, at the given terms. Among icebergs it errs toward yes. */
export function couldTradeMoreThan(most: number, order: Order, priceTicks: number, openLots: number): boolean {
  const { side, market, conditions } = order;
  let budget = conditions?.budgetValue ?? null;
  if (budget === null && openLots <= most) return false;

  let tradeCount = 0;
  let wantedLots = openLots;
  for (let level = market.book.bestAgainst(side); level !== null; level = level.worse) {
    if (budget !== null) wantedLots = affordableLots(budget, level.key);
    if (wantedLots <= 0 || !reaches({ side, priceTicks }, level.key)) break;
    let shownLots = 0;
    let sureLots = 0;
    for (let maker = level.first; maker !== null && shownLots < wantedLots; maker = maker.behind) {
      const hiddenLots = Math.min(maker.openLots - maker.shownLots, wantedLots);
      tradeCount += 1 + Math.ceil(hiddenLots / (maker.conditions?.displayLots ?? 1));
      if (tradeCount > most) return true;
      if (mayUseNothingOf(order, maker)) continue;
      shownLots += maker.shownLots;
      sureLots += maker.openLots;
    }
    if (budget !== null) budget -= BigInt(sureLots) * BigInt(level.key);
    wantedLots -= sureLots;
  }
  return false;
}

/** The maker may be passed over or cancelled. */
function mayUseNothingOf(taker: Order, maker: Order): boolean {
  const isCancelled = taker.selfTradePrevention === 'CANCEL_MAKER' && maker.ownerId === taker.ownerId;
  return isCancelled || maker.conditions?.minimumValue != null;
}

/** A quantity is checked as it is given, but what a budget buys is known only against the book. */
export function couldFillUncountably(order: Order): boolean {
  const budget = order.conditions?.budgetValue ?? null;
  if (budget === null || budget <= Number.MAX_SAFE_INTEGER) return false;
  return order.market.book.trial(order, order.selfTradePrevention).lots > Number.MAX_SAFE_INTEGER;
}

export function checkTradeCount(order: Order, priceTicks: number, openLots: number): void {
  if (couldTradeMoreThan(MOST_TRADES_IN_A_COMMAND, order, priceTicks, openLots)) {
    const message = `The order could make more than ${MOST_TRADES_IN_A_COMMAND} trades at once. Split it.`;
    refuse('OUTSIDE_MARKET_LIMITS', message, 'quantity');
  }
  if (couldFillUncountably(order)) {
    const most = order.market.listing.quantities.format(Number.MAX_SAFE_INTEGER);
    refuse('OUTSIDE_MARKET_LIMITS', `The quoteAmount could trade a quantity above ${most}. Split it.`, 'quoteAmount');
  }
}
