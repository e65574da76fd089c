import type { Level } from '../book.js';
import type { RecordingOptions } from '../recording.js';
import type { QueueModel } from './queue-models.js';

export interface OrderRequest {
  /** Made up when left out. */
  readonly id?: string;
  readonly side: 'buy' | 'sell';
  /** `limit` unless given. */
  readonly type?: 'limit' | 'ioc' | 'market';
  readonly price?: number;
  readonly quantity: number;
}

/** An order or a cancel, and when it is sent: `09:30:00.500`, `2024-03-01T09:30:00Z` or a Unix time. */
export type TimedOrder = { readonly time: string } & (OrderRequest | { readonly type: 'cancel'; readonly id: string });

export interface Order {
  readonly id: string;
  readonly side: 'buy' | 'sell';
  readonly type: 'limit' | 'ioc' | 'market';
  readonly price: number | null;
  readonly quantity: number;
  readonly filled: number;
  /**
   * `sent` has not reached the market. `expired` is an IOC or market order that did not fill whole, and `rejected` one
   * that arrived when the market was not matching.
   */
  readonly status: 'sent' | 'open' | 'filled' | 'cancelled' | 'expired' | 'rejected';
  /** The quantity ahead of an open order. Null otherwise, and while its level has not been in view. */
  readonly wait: number | null;
}

/** Money is an exact decimal string. */
export interface Fill {
  readonly time: string;
  /** Since the midnight before the recording starts. */
  readonly timeMs: number;
  readonly orderId: string;
  readonly side: 'buy' | 'sell';
  readonly price: number;
  readonly quantity: number;
  readonly liquidity: 'maker' | 'taker';
  readonly commission: string;
  /** After this fill. */
  readonly position: number;
}

/** The market as it stands now. A strategy can see nothing later. */
export interface Market {
  readonly time: string;
  readonly timeMs: number;
  /** False before the first book, in an auction and after a gap in the recording. */
  readonly isOpen: boolean;
  readonly position: number;
  /** The best levels, one unless more are asked for. */
  bids(depth?: number): Level[];
  asks(depth?: number): Level[];
  /** Sends an order, which arrives after the latency. Gives its id. */
  place(order: OrderRequest): string;
  /** Sends a cancel. The order can still fill until it arrives. */
  cancel(orderId: string): void;
  order(orderId: string): Order;
  /** Those that are open or on their way, oldest first. */
  openOrders(): Order[];
}

export interface Strategy {
  onBook?(market: Market): void;
  onFill?(fill: Fill, market: Market): void;
}

export interface SimulationOptions extends RecordingOptions {
  /** From sending an order or a cancel to its arrival. */
  readonly latencyMs?: number;
  /** `exact` on an order-by-order feed, and otherwise the model that scores best. */
  readonly queue?: QueueModel;
  /** The chance that quantity added in the same interval between snapshots is ahead of an order. 0.5 unless given. */
  readonly q?: number;
  /** A share of each fill's value, such as "0.0002". */
  readonly commission?: string | number;
  /** Replaces `commission` for resting orders. Negative for a rebate. */
  readonly makerCommission?: string | number;
  /** Money for each unit of quantity, on top of the share. */
  readonly commissionPerUnit?: string | number;
}

export interface Summary {
  readonly format: string;
  readonly queue: QueueModel;
  readonly multiplier: number;
  readonly orders: number;
  readonly fills: number;
  readonly orderedQuantity: number;
  readonly filledQuantity: number;
  /** Filled over ordered quantity, from 0 to 1. */
  readonly fillRate: number;
  readonly position: number;
  /** The last mid price, at which the position is valued. */
  readonly markPrice: number | null;
  readonly commission: string;
  /** After commission. */
  readonly profit: string;
  readonly notes: readonly string[];
}

/** One moment of a backtest, for a plot. */
export interface Point {
  readonly time: string;
  readonly timeMs: number;
  /** The mid price. */
  readonly price: number | null;
  /** The quantity ahead of the oldest open order. */
  readonly wait: number | null;
  readonly position: number;
  readonly profit: number;
}
