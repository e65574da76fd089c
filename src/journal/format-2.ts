// Events as bytes. Five kinds are nearly all of a journal, so they are packed field by field. The others are JSON.

import type * as events from '../exchange/events.js';
import type { Packer, Unpacker } from './packing.js';

// A stored value is its place in one of these lists, so add only at their ends.
const KINDS = ['json', 'order', 'trade', 'balance', 'claim', 'depth'] as const;
const SIDES = ['BUY', 'SELL'] as const;
const TYPES = ['LIMIT', 'MARKET', 'STOP_MARKET', 'STOP_LIMIT'] as const;
const TIMES_IN_FORCE = ['GTC', 'IOC', 'FOK'] as const;
const PREVENTIONS = ['NONE', 'CANCEL_TAKER', 'CANCEL_MAKER', 'CANCEL_BOTH', 'DECREMENT'] as const;
const STATUSES = ['OPEN', 'FILLED', 'PARTIALLY_FILLED', 'CANCELLED', 'UNTRIGGERED', 'EXPIRED'] as const;
const END_REASONS = [
  null,
  'FILLED',
  'REQUESTED',
  'IMMEDIATE_OR_CANCEL',
  'FILL_OR_KILL',
  'EXPIRED',
  'CANCEL_ALL',
  'DEAD_MAN_SWITCH',
  'DISCONNECTED',
  'ACCOUNT_FROZEN',
  'LINKED_ORDER',
  'NO_LIQUIDITY',
  'SLIPPAGE_LIMIT',
  'PRICE_BAND',
  'SELF_TRADE',
  'POST_ONLY_WOULD_TRADE',
  'INSUFFICIENT_FUNDS',
  'BELOW_SMALLEST_EXECUTION',
  'WOULD_CROSS_LARGER_ORDER',
  'TOO_MANY_TRADES',
  'LEVEL_FULL',
] as const;

export function packEvents(out: Packer, list: readonly events.Event[]): void {
  out.list(list, packEvent);
}

export function unpackEvents(from: Unpacker): events.Event[] {
  return from.list(unpackEvent);
}

function packEvent(out: Packer, event: events.Event): void {
  switch (event.kind) {
    case 'order':
      return packOrder(out, event);
    case 'trade':
      return packTrade(out, event);
    case 'balance':
      return packBalance(out, event);
    case 'claim':
      return packClaim(out, event);
    case 'depth':
      return packDepth(out, event);
    default:
      out.choice(KINDS, 'json');
      out.json(event);
  }
}

function unpackEvent(from: Unpacker): events.Event {
  switch (from.choice(KINDS)) {
    case 'order':
      return unpackOrder(from);
    case 'trade':
      return unpackTrade(from);
    case 'balance':
      return unpackBalance(from);
    case 'claim':
      return unpackClaim(from);
    case 'depth':
      return unpackDepth(from);
    case 'json':
      return from.json() as events.Event;
  }
}

function packOrder(out: Packer, order: events.OrderEvent): void {
  out.choice(KINDS, order.kind);
  out.count(order.id);
  out.count(order.accountId);
  out.name(order.market);
  out.choice(SIDES, order.side);
  out.choice(TYPES, order.type);
  out.choice(TIMES_IN_FORCE, order.timeInForce);
  out.choice(PREVENTIONS, order.selfTradePrevention);
  out.flag(order.clientOrderId !== null);
  if (order.clientOrderId !== null) out.text(order.clientOrderId);
  out.count(order.createdAtMs);
  out.recurring(order.rates, packRates);
  out.flag(order.details !== null);
  if (order.details !== null) out.json(order.details);
  out.choice(STATUSES, order.status);
  out.choice(END_REASONS, order.endReason);
  out.flag(order.priceTicks !== null);
  if (order.priceTicks !== null) out.count(order.priceTicks);
  out.count(order.openLots);
  out.count(order.shownLots);
  out.count(order.filledLots);
  out.amount(order.filledValueUnits);
  out.amount(order.accruedCommission);
  out.amount(order.heldUnits);
  out.flag(order.isRequeued);
}

function unpackOrder(from: Unpacker): events.OrderEvent {
  return {
    kind: 'order',
    id: from.count(),
    accountId: from.count(),
    market: from.name(),
    side: from.choice(SIDES),
    type: from.choice(TYPES),
    timeInForce: from.choice(TIMES_IN_FORCE),
    selfTradePrevention: from.choice(PREVENTIONS),
    clientOrderId: from.flag() ? from.text() : null,
    createdAtMs: from.count(),
    rates: from.recurring(unpackRates),
    details: from.flag() ? (from.json() as events.OrderDetails) : null,
    status: from.choice(STATUSES),
    endReason: from.choice(END_REASONS),
    priceTicks: from.flag() ? from.count() : null,
    openLots: from.count(),
    shownLots: from.count(),
    filledLots: from.count(),
    filledValueUnits: from.amount(),
    accruedCommission: from.amount(),
    heldUnits: from.amount(),
    isRequeued: from.flag(),
  };
}

function packRates(out: Packer, { maker, taker }: events.Rates): void {
  out.amount(maker);
  out.amount(taker);
}

function unpackRates(from: Unpacker): events.Rates {
  return { maker: from.amount(), taker: from.amount() };
}

function packTrade(out: Packer, trade: events.TradeEvent): void {
  out.choice(KINDS, trade.kind);
  out.count(trade.id);
  out.name(trade.market);
  out.count(trade.sequence);
  out.count(trade.executedAtMs);
  out.choice(SIDES, trade.takerSide);
  out.name(trade.base);
  out.name(trade.quote);
  out.count(trade.priceTicks);
  out.count(trade.quantityLots);
  out.amount(trade.quantityUnits);
  out.amount(trade.valueUnits);
  packParty(out, trade.maker);
  packParty(out, trade.taker);
}

function unpackTrade(from: Unpacker): events.TradeEvent {
  return {
    kind: 'trade',
    id: from.count(),
    market: from.name(),
    sequence: from.count(),
    executedAtMs: from.count(),
    takerSide: from.choice(SIDES),
    base: from.name(),
    quote: from.name(),
    priceTicks: from.count(),
    quantityLots: from.count(),
    quantityUnits: from.amount(),
    valueUnits: from.amount(),
    maker: unpackParty(from),
    taker: unpackParty(from),
  };
}

function packParty(out: Packer, party: events.TradeParty): void {
  out.count(party.accountId);
  out.count(party.orderId);
  out.count(party.fillSequence);
  out.amount(party.commissionUnits);
}

function unpackParty(from: Unpacker): events.TradeParty {
  return { accountId: from.count(), orderId: from.count(), fillSequence: from.count(), commissionUnits: from.amount() };
}

function packBalance(out: Packer, balance: events.BalanceEvent): void {
  out.choice(KINDS, balance.kind);
  out.count(balance.accountId);
  out.name(balance.asset);
  out.amount(balance.totalUnits);
  out.amount(balance.heldUnits);
}

function unpackBalance(from: Unpacker): events.BalanceEvent {
  return {
    kind: 'balance',
    accountId: from.count(),
    asset: from.name(),
    totalUnits: from.amount(),
    heldUnits: from.amount(),
  };
}

function packClaim(out: Packer, claim: events.ClaimEvent): void {
  out.choice(KINDS, claim.kind);
  out.count(claim.accountId);
  out.name(claim.scope);
  out.text(claim.key);
  out.text(claim.fingerprint);
  out.count(claim.subjectId);
}

function unpackClaim(from: Unpacker): events.ClaimEvent {
  return {
    kind: 'claim',
    accountId: from.count(),
    scope: from.name(),
    key: from.text(),
    fingerprint: from.text(),
    subjectId: from.count(),
  };
}

function packDepth(out: Packer, depth: events.DepthEvent): void {
  out.choice(KINDS, depth.kind);
  out.name(depth.market);
  out.count(depth.updateId);
  packChanges(out, depth.bids);
  packChanges(out, depth.asks);
}

function unpackDepth(from: Unpacker): events.DepthEvent {
  return {
    kind: 'depth',
    market: from.name(),
    updateId: from.count(),
    bids: unpackChanges(from),
    asks: unpackChanges(from),
  };
}

function packChanges(out: Packer, { priceTicks, shownLots }: events.LevelChanges): void {
  for (const counts of [priceTicks, shownLots]) out.list(counts, (_, count) => out.count(count));
}

function unpackChanges(from: Unpacker): events.LevelChanges {
  return { priceTicks: from.list(() => from.count()), shownLots: from.list(() => from.count()) };
}
