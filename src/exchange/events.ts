// What the journal stores. An event holds the state that resulted, so recovery copies and never decides.
// Amounts named `Units` are in their asset's smallest unit; fractions are in billionths.

import type { Rates } from '../accounts/commission.js';
import type { SelfTradePrevention, Side, TimeInForce } from '../book/book-order.js';
import type { LevelChanges } from '../book/changed-levels.js';
import type { Decimal } from '../decimal/decimal.js';

export type { LevelChanges, Rates, SelfTradePrevention, Side, TimeInForce };
export type OrderType = 'LIMIT' | 'MARKET' | 'STOP_MARKET' | 'STOP_LIMIT';
export type OrderStatus = 'UNTRIGGERED' | 'OPEN' | 'PARTIALLY_FILLED' | 'FILLED' | 'CANCELLED' | 'EXPIRED';
export type MarketState = 'OPEN' | 'POST_ONLY' | 'CANCEL_ONLY' | 'HALTED';
export type EndReason =
  | 'FILLED'
  | 'EXPIRED'
  | 'REQUESTED'
  | 'CANCEL_ALL'
  | 'DEAD_MAN_SWITCH'
  | 'DISCONNECTED'
  | 'ACCOUNT_FROZEN'
  | 'LINKED_ORDER'
  | 'IMMEDIATE_OR_CANCEL'
  | 'FILL_OR_KILL'
  | 'NO_LIQUIDITY'
  | 'SLIPPAGE_LIMIT'
  | 'PRICE_BAND'
  | 'SELF_TRADE'
  | 'POST_ONLY_WOULD_TRADE'
  | 'INSUFFICIENT_FUNDS'
  | 'BELOW_SMALLEST_EXECUTION'
  | 'WOULD_CROSS_LARGER_ORDER'
  | 'TOO_MANY_TRADES'
  | 'LEVEL_FULL';

/** Deposits and withdrawals face the first account, commission goes to the second. User 0 owns both. */
export const EXTERNAL_ACCOUNT_ID = 1;
export const COMMISSION_ACCOUNT_ID = 2;
export const EXCHANGE_USER_ID = 0;

export interface AssetEvent {
  readonly kind: 'asset';
  readonly code: string;
  readonly decimals: number;
}

export interface MarketRules {
  readonly state: MarketState;
  readonly rates: Rates;
  readonly tiers: readonly { readonly tier: string; readonly rates: Rates }[];
  readonly minQuantityLots: number | null;
  readonly maxQuantityLots: number | null;
  readonly minValueUnits: bigint | null;
  readonly priceBand: bigint | null;
}

export interface MarketEvent {
  readonly kind: 'market';
  readonly symbol: string;
  readonly base: string;
  readonly quote: string;
  readonly tickSize: Decimal;
  readonly lotSize: Decimal;
  readonly rules: MarketRules;
  readonly lastPriceTicks: number | null;
  readonly lastTradeSequence: number;
  readonly lastUpdateId: number;
}

export interface AccountEvent {
  readonly kind: 'account';
  readonly id: number;
  readonly ownerId: number;
  readonly name: string;
  readonly tier: string | null;
  readonly isFrozen: boolean;
  readonly cancelAllAtMs: number | null;
  readonly lastFillSequence: number;
  /** Absent in format 1. */
  readonly highestClientOrderId?: string;
}

/** What a plain order lacks. It is replaced, never changed, so an order and its events can share one. */
export interface OrderDetails {
  readonly isPostOnly?: true;
  readonly expiresAtMs?: number;
  readonly sentAtMs?: number;
  readonly stopTicks?: number;
  readonly trailingOffsetTicks?: number;
  readonly displayLots?: number;
  readonly quoteAmountUnits?: bigint;
  readonly maxSlippage?: bigint;
  readonly individualCommissionUnits?: bigint;
  readonly linkedOrderId?: number;
  readonly sessionId?: string;
}

export interface OrderEvent {
  readonly kind: 'order';
  readonly id: number;
  readonly accountId: number;
  readonly market: string;
  readonly side: Side;
  readonly type: OrderType;
  readonly timeInForce: TimeInForce;
  readonly selfTradePrevention: SelfTradePrevention;
  readonly clientOrderId: string | null;
  readonly createdAtMs: number;
  readonly rates: Rates;
  readonly details: OrderDetails | null;
  readonly status: OrderStatus;
  readonly endReason: EndReason | null;
  /** Null for a market order. */
  readonly priceTicks: number | null;
  /** What is not filled, also once the order has ended. */
  readonly openLots: number;
  readonly shownLots: number;
  readonly filledLots: number;
  readonly filledValueUnits: bigint;
  /** The commission before rounding, in billionths of a unit. */
  readonly accruedCommission: bigint;
  readonly heldUnits: bigint;
  /** Whether the order has just gone to the back of its queue. */
  readonly isRequeued: boolean;
}

export interface TradeParty {
  readonly accountId: number;
  readonly orderId: number;
  readonly fillSequence: number;
  readonly commissionUnits: bigint;
}

export interface TradeEvent {
  readonly kind: 'trade';
  readonly id: number;
  readonly market: string;
  readonly sequence: number;
  readonly executedAtMs: number;
  readonly takerSide: Side;
  readonly base: string;
  readonly quote: string;
  readonly priceTicks: number;
  readonly quantityLots: number;
  readonly quantityUnits: bigint;
  readonly valueUnits: bigint;
  readonly maker: TradeParty;
  readonly taker: TradeParty;
}

/** Funds move when the status is `COMPLETED`. Only a withdrawal is `PENDING` first. */
export interface MovementEvent {
  readonly kind: 'movement';
  readonly id: number;
  readonly type: 'DEPOSIT' | 'WITHDRAWAL' | 'TRANSFER' | 'ADJUSTMENT';
  readonly status: 'PENDING' | 'COMPLETED' | 'REJECTED';
  readonly fromAccountId: number;
  readonly toAccountId: number;
  readonly asset: string;
  readonly amountUnits: bigint;
  readonly destination: string | null;
  readonly reason: string | null;
  readonly createdAtMs: number;
}

/** A live balance as a commit leaves it. */
export interface BalanceEvent {
  readonly kind: 'balance';
  readonly accountId: number;
  readonly asset: string;
  readonly totalUnits: bigint;
  readonly heldUnits: bigint;
}

/** The levels that a commit changed, as it leaves them. */
export interface DepthEvent {
  readonly kind: 'depth';
  readonly market: string;
  readonly updateId: number;
  readonly bids: LevelChanges;
  readonly asks: LevelChanges;
}

/** In snapshots only, where the events that gave out these numbers are gone. */
export interface CountersEvent {
  readonly kind: 'counters';
  readonly lastOrderId: number;
  readonly lastTradeId: number;
  readonly lastMovementId: number;
}

/** A client order id or idempotency key is now taken, by a request with this fingerprint. */
export interface ClaimEvent {
  readonly kind: 'claim';
  readonly accountId: number;
  readonly scope: string;
  readonly key: string;
  readonly fingerprint: string;
  readonly subjectId: number;
}

/** The command before it was an admin's doing. */
export interface AuditEvent {
  readonly kind: 'audit';
  readonly userId: number;
  readonly keyId: number | null;
  readonly action: string;
  /** The request, as JSON. */
  readonly details: string;
}

export type Event =
  | AssetEvent
  | MarketEvent
  | AccountEvent
  | OrderEvent
  | TradeEvent
  | MovementEvent
  | BalanceEvent
  | DepthEvent
  | CountersEvent
  | ClaimEvent
  | AuditEvent;
