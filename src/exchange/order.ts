import type { Balance } from '../accounts/funds.js';
import { BookOrder, type Conditions } from '../book/book-order.js';
import type { Account } from './account.js';
import type { EndReason, OrderDetails, OrderEvent, OrderStatus, OrderType, Rates } from './events.js';
import type { SelfTradePrevention, TimeInForce } from './events.js';
import type { Listing } from './listing.js';
import type { Market } from './market.js';

/** What is settled when an order is accepted. */
export type OrderTerms = Pick<
  OrderEvent,
  | 'id'
  | 'side'
  | 'type'
  | 'timeInForce'
  | 'selfTradePrevention'
  | 'clientOrderId'
  | 'createdAtMs'
  | 'rates'
  | 'details'
  | 'priceTicks'
  | 'openLots'
>;

type Style = Pick<OrderTerms, 'type' | 'timeInForce' | 'selfTradePrevention'>;

/** The few combinations are shared, which keeps each resting order small. */
const styles: Style[] = [];

function styleOf({ type, timeInForce, selfTradePrevention }: Style): Style {
  for (const style of styles) {
    const isSame = style.type === type && style.timeInForce === timeInForce;
    if (isSame && style.selfTradePrevention === selfTradePrevention) return style;
  }
  const style = { type, timeInForce, selfTradePrevention };
  styles.push(style);
  return style;
}

/** An order that has not ended yet, or is just ending. */
export class Order extends BookOrder {
  private readonly style: Style;
  readonly clientOrderId: string | null;
  readonly createdAtMs: number;
  readonly rates: Rates;
  details: OrderDetails | null;
  status: OrderStatus;
  filledLots = 0;
  filledValueUnits = 0n;
  accruedCommission = 0n;
  heldUnits = 0n;
  /** Where `heldUnits` is held, once it has been looked up. */
  heldBalance: Balance | null = null;
  older: Order | null = null;
  newer: Order | null = null;

  constructor(
    readonly account: Account,
    readonly market: Market,
    terms: OrderTerms,
  ) {
    const conditions = conditionsFor(terms.details, market.listing);
    // A literal, because a string that was parsed is a copy that the order would keep.
    const side = terms.side === 'BUY' ? 'BUY' : 'SELL';
    super(terms.id, side, terms.priceTicks ?? 0, terms.openLots, account.ownerId, conditions);
    this.style = styleOf(terms);
    this.clientOrderId = terms.clientOrderId;
    this.createdAtMs = terms.createdAtMs;
    this.rates = terms.rates;
    this.details = terms.details;
    this.status = isStop(terms.type) ? 'UNTRIGGERED' : 'OPEN';
  }

  get type(): OrderType {
    return this.style.type;
  }

  get timeInForce(): TimeInForce {
    return this.style.timeInForce;
  }

  get selfTradePrevention(): SelfTradePrevention {
    return this.style.selfTradePrevention;
  }

  get heldAsset(): string {
    return this.side === 'BUY' ? this.market.listing.quote.code : this.market.listing.base.code;
  }

  toEvent(isRequeued: boolean, endReason: EndReason | null = null): OrderEvent {
    return {
      kind: 'order',
      id: this.id,
      accountId: this.account.id,
      market: this.market.listing.symbol,
      side: this.side,
      type: this.type,
      timeInForce: this.timeInForce,
      selfTradePrevention: this.selfTradePrevention,
      clientOrderId: this.clientOrderId,
      createdAtMs: this.createdAtMs,
      rates: this.rates,
      details: this.details,
      status: this.status,
      endReason,
      priceTicks: hasLimit(this.type) ? this.priceTicks : null,
      openLots: this.details?.quoteAmountUnits === undefined ? this.openLots : 0,
      shownLots: this.shownLots,
      filledLots: this.filledLots,
      filledValueUnits: this.filledValueUnits,
      accruedCommission: this.accruedCommission,
      heldUnits: this.heldUnits,
      isRequeued,
    };
  }
}

export function hasLimit(type: OrderType): boolean {
  return type === 'LIMIT' || type === 'STOP_LIMIT';
}

export function isStop(type: OrderType): boolean {
  return type === 'STOP_MARKET' || type === 'STOP_LIMIT';
}

export function isLive(status: OrderStatus): boolean {
  return status === 'OPEN' || status === 'PARTIALLY_FILLED' || status === 'UNTRIGGERED';
}

function conditionsFor(details: OrderDetails | null, { unitsPerTickLot }: Listing): Conditions | null {
  if (details === null) return null;
  const { displayLots, individualCommissionUnits: commission, quoteAmountUnits: budget } = details;
  if (displayLots === undefined && commission === undefined && budget === undefined) return null;
  return {
    displayLots: displayLots ?? null,
    minimumValue: commission === undefined ? null : (commission + unitsPerTickLot - 1n) / unitsPerTickLot,
    budgetValue: budget === undefined ? null : budget / unitsPerTickLot,
  };
}
