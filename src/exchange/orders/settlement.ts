// What follows from each step that a book reports: funds move, commission is charged, stops are triggered.

import { commissionDue, WHOLE } from '../../accounts/commission.js';
import type { BookListener } from '../../book/book.js';
import type { TradeParty } from '../events.js';
import type { Order } from '../order.js';
import type { State } from '../state.js';
import { commissionFor } from './holds.js';
import { cancelLinkedOrder, endOrder, keepOrder } from './lifecycle.js';

export class Settlement implements BookListener<Order> {
  constructor(private readonly state: State) {}

  traded(maker: Order, taker: Order, lots: number, isRefilled: boolean): void {
    const { state } = this;
    settle(state, maker, taker, lots);
    cancelLinkedOrder(state, taker);
    cancelLinkedOrder(state, maker);
    if (maker.openLots === 0) endOrder(state, maker, 'FILLED');
    else keepOrder(state, maker, isRefilled);

    const { stops } = maker.market;
    if (stops.isEmpty) return;
    stops.trigger(maker.priceTicks, state.triggered);
    for (const moved of stops.trail(maker.priceTicks)) keepOrder(state, moved, true);
  }

  prevented(maker: Order, isCancelled: boolean): void {
    if (isCancelled) endOrder(this.state, maker, 'SELF_TRADE');
    else keepOrder(this.state, maker, false);
  }
}

function settle(state: State, maker: Order, taker: Order, quantityLots: number): void {
  const { market, priceTicks } = maker;
  const { listing } = market;
  const quantityUnits = listing.quantityUnits(quantityLots);
  const valueUnits = listing.valueUnits(priceTicks, quantityLots);
  const buyer = taker.side === 'BUY' ? taker.account : maker.account;
  const seller = taker.side === 'BUY' ? maker.account : taker.account;
  state.funds.move(seller, buyer, listing.base.code, quantityUnits);
  state.funds.move(buyer, seller, listing.quote.code, valueUnits);

  const takerCommission = accrue(taker, valueUnits, taker.rates.taker, 0n);
  const makerCommission = accrue(maker, valueUnits, maker.rates.maker, -takerCommission);
  market.lastPriceTicks = priceTicks;
  state.events.push({
    kind: 'trade',
    id: ++state.lastTradeId,
    market: listing.symbol,
    sequence: ++market.lastTradeSequence,
    executedAtMs: state.timeMs,
    takerSide: taker.side,
    base: listing.base.code,
    quote: listing.quote.code,
    priceTicks,
    quantityLots,
    quantityUnits,
    valueUnits,
    maker: fill(state, maker, quantityLots, valueUnits, makerCommission),
    taker: fill(state, taker, quantityLots, valueUnits, takerCommission),
  });
}

/** Adds a fill to the order's running commission and returns what it pays now, which is at least `leastUnits`. */
function accrue(order: Order, valueUnits: bigint, rate: bigint, leastUnits: bigint): bigint {
  if (order.details?.individualCommissionUnits !== undefined) {
    // A seller pays from the proceeds, so an execution of several trades may need more than one to cover it.
    const owed = commissionFor(order, valueUnits, rate);
    const paid = order.side === 'SELL' && owed > valueUnits ? valueUnits : owed;
    order.accruedCommission += paid * WHOLE;
    return paid;
  }
  const due = commissionDue(order.accruedCommission, valueUnits, rate);
  // A rebate is never more than the taker paid. The part cut off is not carried to a later fill.
  order.accruedCommission += due < leastUnits ? leastUnits * WHOLE : valueUnits * rate;
  return due < leastUnits ? leastUnits : due;
}

function fill(state: State, order: Order, lots: number, valueUnits: bigint, commissionUnits: bigint): TradeParty {
  const { account } = order;
  state.funds.move(account, state.commission, order.market.listing.quote.code, commissionUnits);
  order.filledLots += lots;
  order.filledValueUnits += valueUnits;
  order.status = 'PARTIALLY_FILLED';
  return { accountId: account.id, orderId: order.id, fillSequence: ++account.lastFillSequence, commissionUnits };
}
