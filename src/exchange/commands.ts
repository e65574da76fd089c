import type { SelfTradePrevention, Side, TimeInForce } from '../book/book-order.js';
import type { Decimal } from '../decimal/decimal.js';
import type { MarketState, OrderType } from './events.js';

/** Who sends a command, as far as the exchange needs to know. */
export interface Actor {
  readonly userId: number;
  readonly isAdmin: boolean;
  /** Null unless the credentials are bound to some accounts. */
  readonly accountIds: readonly number[] | null;
}

/** Null and absent both mean "not given". */
type Optional<Value> = Value | null | undefined;

export interface OrderRequest {
  readonly accountId: number;
  readonly market: string;
  readonly side: Side;
  readonly type: OrderType;
  readonly timeInForce?: Optional<TimeInForce>;
  readonly price?: Optional<Decimal>;
  readonly quantity?: Optional<Decimal>;
  readonly quoteAmount?: Optional<Decimal>;
  readonly stopPrice?: Optional<Decimal>;
  readonly trailingOffset?: Optional<Decimal>;
  readonly displayQuantity?: Optional<Decimal>;
  readonly maxSlippage?: Optional<Decimal>;
  readonly individualCommission?: Optional<Decimal>;
  readonly postOnly?: Optional<boolean>;
  readonly selfTradePrevention: SelfTradePrevention;
  readonly expiresAtMs?: Optional<number>;
  readonly sentAtMs?: Optional<number>;
  readonly clientOrderId?: Optional<string>;
  /** The connection whose end cancels the order. */
  readonly sessionId?: Optional<string>;
}

export interface OrderChange {
  readonly price?: Optional<Decimal>;
  readonly quantity?: Optional<Decimal>;
  readonly stopPrice?: Optional<Decimal>;
}

export interface RatesRequest {
  readonly makerCommissionRate: Decimal;
  readonly takerCommissionRate: Decimal;
}

/** An absent field stays as it is; null removes a limit. */
export interface RulesChange {
  readonly state?: Optional<MarketState>;
  readonly makerCommissionRate?: Optional<Decimal>;
  readonly takerCommissionRate?: Optional<Decimal>;
  readonly commissionTiers?: Optional<readonly (RatesRequest & { readonly tier: string })[]>;
  readonly minQuantity?: Optional<Decimal>;
  readonly maxQuantity?: Optional<Decimal>;
  readonly minValue?: Optional<Decimal>;
  readonly priceBand?: Optional<Decimal>;
}

export interface MovementRequest {
  readonly accountId: number;
  readonly asset: string;
  readonly amount: Decimal;
  readonly idempotencyKey: string;
}

interface Commands {
  placeOrder: { order: OrderRequest };
  placeOcoOrders: { limit: OrderRequest; stop: OrderRequest };
  amendOrder: { orderId: number } & OrderChange;
  cancelOrder: { orderId: number };
  cancelAllOrders: { accountId?: Optional<number>; market?: Optional<string>; side?: Optional<Side> };
  cancelAllAfter: { accountId: number; timeoutMs: number };
  endSession: { sessionId: string };

  createAsset: { code: string; decimals: number };
  createMarket: { symbol: string; base: string; quote: string; tickSize: Decimal; lotSize: Decimal } & RulesChange;
  updateMarket: { symbol: string } & RulesChange;
  /** With `ifFirst`, it does nothing for an owner who has an account. */
  openAccount: { ownerId: number; name: string; ifFirst?: true };
  setAccountTier: { accountId: number; tier: string | null };
  setAccountFrozen: { accountId: number; isFrozen: boolean };

  deposit: MovementRequest;
  transfer: MovementRequest & { toAccountId: number };
  adjust: MovementRequest & { counterAccountId?: Optional<number>; reason: string };
  requestWithdrawal: MovementRequest & { destination?: Optional<string> };
  decideWithdrawal: { movementId: number; isApproved: boolean; reason?: Optional<string> };
}

export type CommandOf<Kind extends keyof Commands> = Readonly<{ kind: Kind; actor: Actor } & Commands[Kind]>;
export type Command = { [Kind in keyof Commands]: CommandOf<Kind> }[keyof Commands];
