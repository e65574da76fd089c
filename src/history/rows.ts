// Turns history's rows back into the events that they were written from, so that the API has one shape for each thing.

import type * as rows from '../database/generated/client.js';
import { toBigInt } from '../database/units.js';
import type { MovementEvent, OrderEvent, TradeEvent } from '../exchange/events.js';
import { fromJson } from '../journal/json.js';

/** An order, without its place in the book. */
export type OrderRecord = Omit<OrderEvent, 'kind' | 'shownLots' | 'isRequeued'>;

export function orderOf(row: rows.Order): OrderRecord {
  return {
    id: Number(row.id),
    accountId: row.accountId,
    market: row.market,
    side: row.side as OrderEvent['side'],
    type: row.type as OrderEvent['type'],
    timeInForce: row.timeInForce as OrderEvent['timeInForce'],
    selfTradePrevention: row.selfTradePrevention as OrderEvent['selfTradePrevention'],
    clientOrderId: row.clientOrderId,
    createdAtMs: row.createdAt.getTime(),
    rates: { maker: BigInt(row.makerRate), taker: BigInt(row.takerRate) },
    details: fromJson(row.details) as OrderEvent['details'],
    status: row.status as OrderEvent['status'],
    endReason: row.endReason as OrderEvent['endReason'],
    priceTicks: row.priceTicks === null ? null : Number(row.priceTicks),
    openLots: Number(row.openLots),
    filledLots: Number(row.filledLots),
    filledValueUnits: toBigInt(row.filledValueUnits),
    accruedCommission: toBigInt(row.accruedCommission),
    heldUnits: toBigInt(row.heldUnits),
  };
}

export function tradeOf(row: rows.Trade): TradeEvent {
  return {
    kind: 'trade',
    id: Number(row.id),
    market: row.market,
    sequence: Number(row.sequence),
    executedAtMs: row.executedAt.getTime(),
    takerSide: row.takerSide as TradeEvent['takerSide'],
    base: row.base,
    quote: row.quote,
    priceTicks: Number(row.priceTicks),
    quantityLots: Number(row.quantityLots),
    quantityUnits: toBigInt(row.quantityUnits),
    valueUnits: toBigInt(row.valueUnits),
    maker: {
      accountId: row.makerAccountId,
      orderId: Number(row.makerOrderId),
      fillSequence: Number(row.makerFillSequence),
      commissionUnits: toBigInt(row.makerCommissionUnits),
    },
    taker: {
      accountId: row.takerAccountId,
      orderId: Number(row.takerOrderId),
      fillSequence: Number(row.takerFillSequence),
      commissionUnits: toBigInt(row.takerCommissionUnits),
    },
  };
}

export function movementOf(row: rows.Movement): MovementEvent {
  return {
    kind: 'movement',
    id: Number(row.id),
    type: row.type as MovementEvent['type'],
    status: row.status as MovementEvent['status'],
    fromAccountId: row.fromAccountId,
    toAccountId: row.toAccountId,
    asset: row.asset,
    amountUnits: toBigInt(row.amountUnits),
    destination: row.destination,
    reason: row.reason,
    createdAtMs: row.createdAt.getTime(),
  };
}
