// How much an order may cost, and keeping that much held.

import { commissionDue, commissionOn, highestRate, WHOLE } from '../../accounts/commission.js';
import { affordableLots } from '../../book/book-order.js';
import type { Sight, Trial } from '../../book/trial.js';
import type { Side } from '../events.js';
import { describeAmount } from '../listing.js';
import { hasLimit, type Order } from '../order.js';
import { refuse } from '../refusal.js';
import type { State } from '../state.js';

/** The price a fraction worse than the reference, rounded toward the reference. */
export function worsened(side: Side, referenceTicks: number, fraction: bigint): number {
  const allowanceTicks = Number((BigInt(referenceTicks) * fraction) / WHOLE);
  return Math.min(referenceTicks + (side === 'BUY' ? allowanceTicks : -allowanceTicks), Number.MAX_SAFE_INTEGER);
}

/** What the order would still have to pay in commission for trading this value. */
export function commissionFor(order: Order, valueUnits: bigint, rate: bigint): bigint {
  const individual = order.details?.individualCommissionUnits;
  if (individual === undefined) return commissionDue(order.accruedCommission, valueUnits, rate);
  return individual - commissionOn(order.accruedCommission);
}

/** The worst case of a waiting order, as it is or as an amendment would leave it. */
export function worstCaseUnits(
  order: Order,
  priceTicks = order.priceTicks,
  openLots = order.openLots,
  stopTicks = order.details?.stopTicks ?? 0,
): bigint {
  const { listing } = order.market;
  if (!hasLimit(order.type)) {
    // A stop-market order has no limit, so it holds for its stop price and is priced again when it is triggered.
    const { quoteAmountUnits, maxSlippage = 0n } = order.details ?? {};
    priceTicks = worsened(order.side, stopTicks, maxSlippage);
    if (quoteAmountUnits !== undefined) {
      if (order.side === 'BUY') return quoteAmountUnits + commissionFor(order, quoteAmountUnits, order.rates.taker);
      openLots = affordableLots(quoteAmountUnits / listing.unitsPerTickLot, priceTicks);
    }
  }
  if (order.side === 'SELL') return listing.quantityUnits(openLots);
  const valueUnits = listing.valueUnits(priceTicks, openLots);
  return valueUnits + commissionFor(order, valueUnits, highestRate(order.rates));
}

/** What an order needs in order to enter the book now. A market order is priced against the book. */
export function entryCostUnits(order: Order, sight: Sight = 'all'): bigint {
  if (hasLimit(order.type)) return worstCaseUnits(order);
  const { book, listing } = order.market;
  const quoteAmountUnits = order.details?.quoteAmountUnits;
  const trial = (): Trial => book.trial(order, order.selfTradePrevention, sight);
  if (order.side === 'SELL') {
    return listing.quantityUnits(quoteAmountUnits === undefined ? order.openLots : trial().lots);
  }
  const valueUnits = quoteAmountUnits ?? trial().value * listing.unitsPerTickLot;
  return valueUnits + commissionFor(order, valueUnits, order.rates.taker);
}

export function canPay(order: Order, neededUnits: bigint): boolean {
  if (neededUnits <= order.heldUnits) return true;
  const balance = order.heldBalance ?? order.account.balances.get(order.heldAsset);
  return balance !== undefined && neededUnits - order.heldUnits <= balance.total - balance.held;
}

export function checkFunds(order: Order, neededUnits: bigint): void {
  if (canPay(order, neededUnits)) return;
  const asset = order.side === 'BUY' ? order.market.listing.quote : order.market.listing.base;
  const available = describeAmount(order.account.available(asset.code), asset);
  // A market order's cost counts what icebergs hide, so it is not told.
  if (order.type === 'MARKET') refuse('INSUFFICIENT_FUNDS', `The order needs more than the ${available} available.`);
  const needed = describeAmount(neededUnits - order.heldUnits, asset);
  refuse('INSUFFICIENT_FUNDS', `The order needs ${needed}, and ${available} is available.`);
}

export function setHold(state: State, order: Order, heldUnits: bigint): void {
  if (heldUnits === order.heldUnits) return;
  state.funds.hold((order.heldBalance ??= order.account.balanceOf(order.heldAsset)), heldUnits - order.heldUnits);
  order.heldUnits = heldUnits;
}

/** Holds a waiting order's worst case. Only one order of a pair can trade, so the stop holds just the difference. */
export function holdWorstCase(state: State, order: Order): void {
  const limitOrder = order.status === 'UNTRIGGERED' ? state.linkedOrder(order) : undefined;
  const neededUnits = limitOrder ? worstCaseUnits(order) - worstCaseUnits(limitOrder) : worstCaseUnits(order);
  setHold(state, order, neededUnits > 0n ? neededUnits : 0n);
}
