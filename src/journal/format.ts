// How events are written in the journal and in snapshots. A change here is a new format version, and every released
// version must stay readable.

import type {
  BalanceEvent,
  ClaimEvent,
  Event,
  OrderDetails,
  OrderEvent,
  TradeEvent,
  TradeParty,
} from '../exchange/events.js';

export const FORMAT_VERSION = 1;

/** A run of commands that became durable together. The last entry ends with the balances and depth that they left. */
export interface Commit {
  readonly firstSequence: number;
  readonly lastSequence: number;
  readonly timeMs: number;
  /** The events of each command. */
  readonly entries: readonly (readonly Event[])[];
}

export type Json = null | boolean | number | string | readonly Json[] | { readonly [key: string]: Json };

export function encodeCommit({ firstSequence, timeMs, entries }: Commit): string {
  return JSON.stringify([firstSequence, timeMs, entries.map((events) => events.map(pack))]);
}

export function decodeCommit(payload: string): Commit {
  const [firstSequence, timeMs, entries] = JSON.parse(payload) as [number, number, Packed[][]];
  const lastSequence = firstSequence + entries.length - 1;
  return { firstSequence, lastSequence, timeMs, entries: entries.map((events) => events.map(unpack)) };
}

export function encodeEvents(events: readonly Event[]): string {
  return JSON.stringify(events.map(pack));
}

export function decodeEvents(payload: string): Event[] {
  return (JSON.parse(payload) as Packed[]).map(unpack);
}

/** The value with each `bigint` as `{ "$": digits }`. */
export function toJson(value: unknown): Json {
  if (typeof value === 'bigint') return { $: String(value) };
  if (typeof value !== 'object' || value === null) return value as Json;
  if (Array.isArray(value)) return value.map(toJson);
  const json: Record<string, Json> = {};
  for (const [key, field] of Object.entries(value)) json[key] = toJson(field);
  return json;
}

export function fromJson(json: unknown): unknown {
  if (typeof json !== 'object' || json === null) return json;
  if (Array.isArray(json)) return json.map(fromJson);
  if ('$' in json) return BigInt(json.$ as string);
  const value: Record<string, unknown> = {};
  for (const [key, field] of Object.entries(json)) value[key] = fromJson(field);
  return value;
}

// These four kinds are nearly all of a journal, so they are arrays, without the names of their fields.

type Packed =
  | ReturnType<typeof packOrder>
  | ReturnType<typeof packTrade>
  | ReturnType<typeof packBalance>
  | ReturnType<typeof packClaim>
  | readonly ['plain', Event]
  | readonly ['tagged', Json];

function pack(event: Event): Packed {
  if (event.kind === 'order') return packOrder(event);
  if (event.kind === 'trade') return packTrade(event);
  if (event.kind === 'balance') return packBalance(event);
  if (event.kind === 'claim') return packClaim(event);
  return event.kind === 'depth' ? ['plain', event] : ['tagged', toJson(event)];
}

function unpack(packed: Packed): Event {
  switch (packed[0]) {
    case 'order':
      return unpackOrder(packed);
    case 'trade':
      return unpackTrade(packed);
    case 'balance': {
      const [kind, accountId, asset, total, held] = packed;
      return { kind, accountId, asset, totalUnits: unpackUnits(total), heldUnits: unpackUnits(held) };
    }
    case 'claim': {
      const [kind, accountId, scope, key, fingerprint, subjectId] = packed;
      return { kind, accountId, scope, key, fingerprint, subjectId };
    }
    case 'plain':
      return packed[1];
    case 'tagged':
      return fromJson(packed[1]) as Event;
  }
}

function packUnits(units: bigint): 0 | string {
  return units === 0n ? 0 : String(units);
}

function unpackUnits(packed: 0 | string): bigint {
  return packed === 0 ? 0n : BigInt(packed);
}

function packBalance({ kind, accountId, asset, totalUnits, heldUnits }: BalanceEvent) {
  return [kind, accountId, asset, packUnits(totalUnits), packUnits(heldUnits)] as const;
}

function packClaim({ kind, accountId, scope, key, fingerprint, subjectId }: ClaimEvent) {
  return [kind, accountId, scope, key, fingerprint, subjectId] as const;
}

function packOrder(order: OrderEvent) {
  const { id, accountId, market, side, type, timeInForce, selfTradePrevention, clientOrderId, createdAtMs } = order;
  const { status, endReason, priceTicks, openLots, shownLots, filledLots, isRequeued } = order;
  return [
    order.kind,
    [id, accountId, market, side, type, timeInForce, selfTradePrevention, clientOrderId, createdAtMs],
    [packUnits(order.rates.maker), packUnits(order.rates.taker), toJson(order.details)],
    [status, endReason, priceTicks, openLots, shownLots, filledLots, isRequeued],
    [packUnits(order.filledValueUnits), packUnits(order.accruedCommission), packUnits(order.heldUnits)],
  ] as const;
}

function unpackOrder([kind, terms, [maker, taker, details], progress, money]: ReturnType<
  typeof packOrder
>): OrderEvent {
  const [id, accountId, market, side, type, timeInForce, selfTradePrevention, clientOrderId, createdAtMs] = terms;
  const [status, endReason, priceTicks, openLots, shownLots, filledLots, isRequeued] = progress;
  const [filledValue, accruedCommission, held] = money;
  return {
    kind,
    id,
    accountId,
    market,
    side,
    type,
    timeInForce,
    selfTradePrevention,
    clientOrderId,
    createdAtMs,
    rates: { maker: unpackUnits(maker), taker: unpackUnits(taker) },
    details: fromJson(details) as OrderDetails | null,
    status,
    endReason,
    priceTicks,
    openLots,
    shownLots,
    filledLots,
    filledValueUnits: unpackUnits(filledValue),
    accruedCommission: unpackUnits(accruedCommission),
    heldUnits: unpackUnits(held),
    isRequeued,
  };
}

function packTrade(trade: TradeEvent) {
  const { id, market, sequence, executedAtMs, takerSide, base, quote, priceTicks, quantityLots } = trade;
  return [
    trade.kind,
    [id, market, sequence, executedAtMs, takerSide, base, quote, priceTicks, quantityLots],
    [packUnits(trade.quantityUnits), packUnits(trade.valueUnits)],
    packParty(trade.maker),
    packParty(trade.taker),
  ] as const;
}

function unpackTrade([kind, terms, [quantity, value], maker, taker]: ReturnType<typeof packTrade>): TradeEvent {
  const [id, market, sequence, executedAtMs, takerSide, base, quote, priceTicks, quantityLots] = terms;
  return {
    kind,
    id,
    market,
    sequence,
    executedAtMs,
    takerSide,
    base,
    quote,
    priceTicks,
    quantityLots,
    quantityUnits: unpackUnits(quantity),
    valueUnits: unpackUnits(value),
    maker: unpackParty(maker),
    taker: unpackParty(taker),
  };
}

function packParty({ accountId, orderId, fillSequence, commissionUnits }: TradeParty) {
  return [accountId, orderId, fillSequence, packUnits(commissionUnits)] as const;
}

function unpackParty([accountId, orderId, fillSequence, commission]: ReturnType<typeof packParty>): TradeParty {
  return { accountId, orderId, fillSequence, commissionUnits: unpackUnits(commission) };
}
