// Reads the journal's format 1: JSON, with the commonest kinds of event as arrays.

import type * as events from '../exchange/events.js';
import { fromJson } from './json.js';

type Units = 0 | string;
type PackedParty = [accountId: number, orderId: number, fillSequence: number, commission: Units];
type PackedLevel = [priceTicks: number, shownLots: number];
type Packed =
  | ['order', terms: unknown[], [maker: Units, taker: Units, details: unknown], progress: unknown[], money: Units[]]
  | ['trade', terms: unknown[], [quantity: Units, value: Units], maker: PackedParty, taker: PackedParty]
  | ['balance', accountId: number, asset: string, total: Units, held: Units]
  | ['claim', accountId: number, scope: string, key: string, fingerprint: string, subjectId: number]
  | ['plain', { market: string; updateId: number; bids: PackedLevel[]; asks: PackedLevel[] }]
  | ['tagged', event: unknown];

export function decodeFormat1(payload: Buffer): { firstSequence: number; timeMs: number; entries: events.Event[][] } {
  const [firstSequence, timeMs, entries] = JSON.parse(payload.toString()) as [number, number, Packed[][]];
  return { firstSequence, timeMs, entries: entries.map((entry) => entry.map(unpack)) };
}

function unpack(packed: Packed): events.Event {
  switch (packed[0]) {
    case 'order':
      return unpackOrder(packed);
    case 'trade':
      return unpackTrade(packed);
    case 'balance': {
      const [kind, accountId, asset, total, held] = packed;
      return { kind, accountId, asset, totalUnits: BigInt(total), heldUnits: BigInt(held) };
    }
    case 'claim': {
      const [kind, accountId, scope, key, fingerprint, subjectId] = packed;
      return { kind, accountId, scope, key, fingerprint, subjectId };
    }
    case 'plain':
      return { ...packed[1], kind: 'depth', bids: changesOf(packed[1].bids), asks: changesOf(packed[1].asks) };
    case 'tagged':
      return fromJson(packed[1]) as events.Event;
  }
}

function unpackOrder([kind, terms, [maker, taker, details], progress, money]: Packed & { 0: 'order' }): events.Event {
  const [id, accountId, market, side, type, timeInForce, selfTradePrevention, clientOrderId, createdAtMs] = terms;
  const [status, endReason, priceTicks, openLots, shownLots, filledLots, isRequeued] = progress;
  const [filledValueUnits, accruedCommission, heldUnits] = money.map(BigInt);
  return {
    ...{ kind, id, accountId, market, side, type, timeInForce, selfTradePrevention, clientOrderId, createdAtMs },
    ...{ rates: { maker: BigInt(maker), taker: BigInt(taker) }, details: fromJson(details) },
    ...{ status, endReason, priceTicks, openLots, shownLots, filledLots },
    ...{ filledValueUnits, accruedCommission, heldUnits, isRequeued },
  } as events.OrderEvent;
}

function unpackTrade([kind, terms, [quantity, value], maker, taker]: Packed & { 0: 'trade' }): events.Event {
  const [id, market, sequence, executedAtMs, takerSide, base, quote, priceTicks, quantityLots] = terms;
  return {
    ...{ kind, id, market, sequence, executedAtMs, takerSide, base, quote, priceTicks, quantityLots },
    ...{ quantityUnits: BigInt(quantity), valueUnits: BigInt(value), maker: partyOf(maker), taker: partyOf(taker) },
  } as events.TradeEvent;
}

function partyOf([accountId, orderId, fillSequence, commission]: PackedParty): events.TradeParty {
  return { accountId, orderId, fillSequence, commissionUnits: BigInt(commission) };
}

function changesOf(levels: readonly PackedLevel[]): events.LevelChanges {
  return { priceTicks: levels.map(([ticks]) => ticks), shownLots: levels.map(([, lots]) => lots) };
}
