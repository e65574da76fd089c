import type { Book, Side } from '../book.js';
import type { Flow } from '../feed.js';
import type { Row } from '../files/table.js';
import { counted, tidy } from '../numbers.js';

export type OrderId = number | bigint;

export interface RestingOrder {
  readonly id: OrderId;
  readonly side: Side;
  readonly price: number;
  readonly rank: number;
  quantity: number;
  /** Reported as traded, and not yet taken off the book. */
  filled: number;
}

/** The orders of an order-by-order feed, kept in step with the levels of its book. */
export class RestingOrders {
  unseenCount = 0;
  private readonly orders = new Map<OrderId, RestingOrder>();

  constructor(private readonly book: Book) {}

  get(id: OrderId): RestingOrder | undefined {
    return this.orders.get(id);
  }

  add(row: Row, id: OrderId, side: Side, price: number, quantity: number): Flow {
    if (this.orders.has(id)) throw row.error(`order ${id} is added while it is already in the book`);
    const rank = ++this.book.lastRank;
    this.orders.set(id, { id, side, price, rank, quantity, filled: 0 });
    const leaves = tidy(this.book[side].change(price, quantity) - quantity);
    return { side, price, traded: 0, cancelled: 0, added: quantity, leaves, rank };
  }

  /** Takes `quantity` from an order, of which `traded` was traded and the rest cancelled. */
  reduce(row: Row, order: RestingOrder, quantity: number, traded: number): Flow {
    const { id, side, price, rank } = order;
    if (quantity > order.quantity)
      throw row.error(`${quantity} is taken from order ${id}, which has ${order.quantity}`);
    order.quantity = tidy(order.quantity - quantity);
    if (order.quantity === 0) this.orders.delete(id);
    const leaves = this.book[side].change(price, -quantity);
    return { side, price, traded, cancelled: Math.max(tidy(quantity - traded), 0), added: 0, leaves, rank };
  }

  clear(): void {
    this.orders.clear();
    this.book.replace({ bid: [], ask: [] });
  }

  notes(): string[] {
    if (this.unseenCount === 0) return [];
    return [`${counted(this.unseenCount, 'event')} named an order that was never added, so the book is incomplete.`];
  }
}
