// Builds state from events by copying what they record. No trading rule is applied here.

import { Account } from './account.js';
import type { AccountEvent, Event, MarketEvent, OrderEvent, Rates, TradeEvent } from './events.js';
import { Listing } from './listing.js';
import { Market } from './market.js';
import { isLive, Order } from './order.js';
import { Settlement } from './orders/settlement.js';
import type { State } from './state.js';

export function apply(state: State, event: Event): void {
  switch (event.kind) {
    case 'order':
      return applyOrder(state, event);
    case 'trade':
      return applyTrade(state, event);
    case 'account':
      return applyAccount(state, event);
    case 'market':
      return applyMarket(state, event);
    case 'balance': {
      const balance = state.account(event.accountId).balanceOf(state.asset(event.asset).code);
      balance.total = event.totalUnits;
      balance.held = event.heldUnits;
      return;
    }
    case 'depth': {
      const market = state.market(event.market);
      market.lastUpdateId = event.updateId;
      return market.forgetChanges();
    }
    case 'movement':
      state.lastMovementId = Math.max(state.lastMovementId, event.id);
      return state.trackWithdrawal(event);
    case 'asset':
      state.assets.set(event.code, { code: event.code, decimals: event.decimals });
      return;
    case 'counters':
      state.lastOrderId = event.lastOrderId;
      state.lastTradeId = event.lastTradeId;
      state.lastMovementId = event.lastMovementId;
      return;
    case 'claim':
    case 'audit':
      return;
  }
}

/** The events from which `apply` builds this same state: a snapshot. */
export function* describe(state: State): Generator<Event> {
  for (const { code, decimals } of state.assets.values()) yield { kind: 'asset', code, decimals };
  for (const market of state.markets.values()) yield market.toEvent();
  for (const account of state.accounts.values()) {
    yield account.toEvent();
    for (const { accountId, asset, total, held } of account.balances.values()) {
      yield { kind: 'balance', accountId, asset, totalUnits: total, heldUnits: held };
    }
  }
  for (const { book, stops } of state.markets.values()) {
    for (const queue of [book.bids, book.asks, stops.buys, stops.sells]) {
      for (const order of queue) yield order.toEvent(true);
    }
  }
  yield* state.pendingWithdrawals.values();
  const { lastOrderId, lastTradeId, lastMovementId } = state;
  yield { kind: 'counters', lastOrderId, lastTradeId, lastMovementId };
}

/** A snapshot lists orders by their places in the queues, while accounts keep them by id. */
export function finishSnapshot(state: State): void {
  for (const account of state.accounts.values()) {
    const orders = [...account.openOrders()].sort((a, b) => a.id - b.id);
    for (const order of orders) account.removeOrder(order);
    for (const order of orders) account.addOrder(order);
  }
  for (const market of state.markets.values()) market.forgetChanges();
}

function applyOrder(state: State, event: OrderEvent): void {
  const known = state.orders.get(event.id);
  if (!isLive(event.status)) {
    state.lastOrderId = Math.max(state.lastOrderId, event.id);
    if (known === undefined) state.account(event.accountId).noteClientOrderId(event.clientOrderId);
    else state.removeOrder(known);
    return;
  }
  const order = known ?? restoreOrder(state, event);
  const { market } = order;
  if (event.isRequeued) market.dequeue(order);
  else if (order.status !== 'UNTRIGGERED') market.book.resize(order, event.openLots, event.shownLots);

  order.details = event.details;
  // Literals in place of a record's own copies of them, which every order would otherwise keep.
  order.status = event.status === 'OPEN' ? 'OPEN' : event.status === 'UNTRIGGERED' ? 'UNTRIGGERED' : 'PARTIALLY_FILLED';
  order.priceTicks = event.priceTicks ?? 0;
  order.openLots = event.openLots;
  order.filledLots = event.filledLots;
  order.filledValueUnits = event.filledValueUnits || 0n;
  order.accruedCommission = event.accruedCommission || 0n;
  order.heldUnits = event.heldUnits;
  if (order.conditions !== null && order.filledLots > 0) order.conditions.minimumValue = null;

  if (!event.isRequeued) return;
  if (order.status === 'UNTRIGGERED') market.stops.add(order);
  else market.book.rest(order, event.shownLots);
}

function restoreOrder(state: State, event: OrderEvent): Order {
  const account = state.account(event.accountId);
  const market = state.market(event.market);
  // Orders share their market's rates where they can, as they did before, to take no more memory.
  const rates = market.ratesFor(account.tier);
  const order = new Order(account, market, { ...event, rates: areEqual(rates, event.rates) ? rates : event.rates });
  state.addOrder(order);
  return order;
}

function areEqual(a: Rates, b: Rates): boolean {
  return a.maker === b.maker && a.taker === b.taker;
}

function applyTrade(state: State, { id, market: symbol, sequence, priceTicks, maker, taker }: TradeEvent): void {
  const market = state.market(symbol);
  state.lastTradeId = id;
  market.lastTradeSequence = sequence;
  market.lastPriceTicks = priceTicks;
  state.account(maker.accountId).lastFillSequence = maker.fillSequence;
  state.account(taker.accountId).lastFillSequence = taker.fillSequence;
}

function applyAccount(state: State, event: AccountEvent): void {
  const account = state.accounts.get(event.id) ?? state.addAccount(new Account(event.id, event.ownerId, event.name));
  account.tier = event.tier;
  account.isFrozen = event.isFrozen;
  account.lastFillSequence = event.lastFillSequence;
  account.noteClientOrderId(event.highestClientOrderId);
  state.setDeadManSwitch(account, event.cancelAllAtMs);
}

function applyMarket(state: State, event: MarketEvent): void {
  const { symbol, base, quote, tickSize, lotSize, rules } = event;
  let market = state.markets.get(symbol);
  if (market === undefined) {
    const listing = new Listing(symbol, state.asset(base), state.asset(quote), tickSize, lotSize);
    state.markets.set(symbol, (market = new Market(listing, rules, new Settlement(state))));
  }
  market.rules = rules;
  market.lastPriceTicks = event.lastPriceTicks;
  market.lastTradeSequence = event.lastTradeSequence;
  market.lastUpdateId = event.lastUpdateId;
}
