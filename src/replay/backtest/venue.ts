import { type Book, isBetter, opposite, type Side, SIDES } from '../book.js';
import type { Feed, Flow, Step } from '../feed.js';
import { decimalUnit, tidy } from '../numbers.js';
import { QUEUE_MODELS, type QueueModel } from './queue-models.js';

/** One of the user's orders, as the venue sees it. */
export interface OwnOrder {
  readonly side: Side;
  /** For a market order, the worst price there is. */
  readonly limit: number;
  remaining: number;
  /** The recorded quantity ahead of it. Infinite while its level has not been in view. */
  wait: number;
}

interface Place<Order> {
  readonly order: Order;
  /** Recorded orders up to this rank came before it. */
  readonly rank: number;
  /** It arrived since the last snapshot. */
  isNew: boolean;
  /** It arrived while the market was shut, and has yet to meet the book. */
  isUntried: boolean;
}

export interface VenueOptions<Order> {
  readonly queue: QueueModel;
  readonly q: number;
  onFill(order: Order, price: number, quantity: number, liquidity: 'maker' | 'taker'): void;
}

/**
 * Decides what the user's orders would have traded in a recorded market. They do not change the recording and never
 * trade with each other, but they share its liquidity: what one has had, another cannot have.
 */
export class Venue<Order extends OwnOrder> {
  private readonly book: Book;
  /** Best price first, then oldest first. */
  private readonly places: Record<Side, Place<Order>[]> = { bid: [], ask: [] };
  /** What own orders have taken from levels that the recording goes on showing. */
  private readonly taken = { bid: new Map<number, number>(), ask: new Map<number, number>() };
  private lot = 1;

  constructor(
    private readonly feed: Pick<Feed, 'book' | 'detail'>,
    private readonly options: VenueOptions<Order>,
  ) {
    this.book = feed.book;
  }

  /** Trades an order with the book, level by level, up to its limit. */
  take(order: Order, liquidity: 'maker' | 'taker' = 'taker'): void {
    if (!this.book.isOpen) return;
    const side = opposite(order.side);
    const taken = this.taken[side];
    for (let depth = 0, level; order.remaining > 0 && (level = this.book[side].at(depth)); depth++) {
      if (isBetter(side, order.limit, level.price)) return;
      const before = taken.get(level.price) ?? 0;
      // An order that was resting when the quote came is paid its own price, not the quote's.
      const price = liquidity === 'maker' ? order.limit : level.price;
      taken.set(level.price, tidy(before + this.fill(order, price, level.quantity - before, liquidity)));
    }
  }

  /** Puts an order at the back of its price's queue. */
  rest(order: Order): void {
    const { side, limit } = order;
    order.wait = this.book[side].quantityAt(limit) ?? Infinity;
    const isNew = this.feed.detail === 'snapshots';
    const index = this.places[side].findLastIndex((place) => !isBetter(side, limit, place.order.limit)) + 1;
    this.places[side].splice(index, 0, { order, rank: this.book.lastRank, isNew, isUntried: !this.book.isOpen });
  }

  remove(order: Order): void {
    this.places[order.side] = this.places[order.side].filter((place) => place.order !== order);
  }

  /** Moves the queues and fills orders for one step, which the book has already made. */
  advance(step: Step): void {
    for (const flow of step.flows) if (flow.traded > 0) this.trade(flow, step);
    for (const side of SIDES) {
      for (const [price, quantity] of this.taken[side]) {
        this.setTaken(side, price, Math.min(quantity, this.book[side].quantityAt(price) ?? quantity));
      }
    }
    for (const side of SIDES) {
      let anyFilled = false;
      for (const place of this.places[side]) {
        this.moveUp(place, step.flows);
        if (!step.tradeOnly) this.take(place.order, place.isUntried ? 'taker' : 'maker');
        place.isUntried &&= !this.book.isOpen;
        anyFilled ||= place.order.remaining === 0;
      }
      if (anyFilled) this.places[side] = this.places[side].filter(({ order }) => order.remaining > 0);
    }
  }

  private trade(flow: Flow, step: Step): void {
    this.lot = decimalUnit(flow.traded, this.lot);
    // Quantity that an own order has already taken from the book cannot fill another when the market trades it too.
    const taken = flow.hidden ? 0 : (this.taken[flow.side].get(flow.price) ?? 0);
    if (taken > 0 && !step.tradeOnly) this.setTaken(flow.side, flow.price, tidy(taken - flow.traded));

    let used = 0;
    for (const side of [flow.side, opposite(flow.side)]) {
      if (side !== flow.side) used += taken;
      for (const place of this.places[side]) {
        const { order } = place;
        if (isBetter(side, flow.price, order.limit)) break;
        const available = flow.traded - used;
        let reaching = available;
        if (flow.price !== order.limit) order.wait = flow.hidden ? order.wait : 0;
        else if (flow.hidden || (step.auction && side !== flow.side)) continue;
        else if (side === flow.side) reaching = this.passQueue(place, flow, available);
        used += this.fill(order, step.auction ? flow.price : order.limit, reaching, 'maker');
      }
    }
  }

  /** Uses up the queue ahead with a trade at the order's own price. Gives how much of the trade gets past it. */
  private passQueue({ order, rank }: Place<Order>, flow: Flow, available: number): number {
    const isExact = this.options.queue === 'exact' && flow.rank !== undefined;
    if (isExact && flow.rank > rank) {
      order.wait = 0;
      return available;
    }
    // A model can leave a fraction of a lot ahead, but only whole lots trade.
    const reaching = isExact ? 0 : available - Math.round(order.wait / this.lot) * this.lot;
    order.wait = Math.max(tidy(order.wait - flow.traded), 0);
    return reaching;
  }

  private moveUp(place: Place<Order>, flows: readonly Flow[]): void {
    const { order } = place;
    for (const flow of flows) {
      if (flow.price !== order.limit || flow.side !== order.side || order.wait === Infinity) continue;
      if (place.isNew) order.wait = Math.min(order.wait, flow.leaves) + flow.added * this.options.q;
      else if (flow.cancelled > 0 && order.wait > 0) order.wait -= flow.cancelled * this.shareAhead(place, flow);
    }
    place.isNew = false;
    order.wait = Math.max(Math.min(tidy(order.wait), this.book[order.side].quantityAt(order.limit) ?? Infinity), 0);
  }

  private shareAhead({ order, rank }: Place<Order>, flow: Flow): number {
    const { queue } = this.options;
    if (queue === 'exact') return (flow.rank ?? 0) <= rank ? 1 : 0;
    return QUEUE_MODELS[queue](order.wait, Math.max(flow.leaves + flow.cancelled - order.wait, 0));
  }

  private fill(order: Order, price: number, offered: number, liquidity: 'maker' | 'taker'): number {
    const quantity = Math.min(tidy(offered), order.remaining);
    if (quantity <= 0) return 0;
    order.remaining = tidy(order.remaining - quantity);
    this.options.onFill(order, price, quantity, liquidity);
    return quantity;
  }

  private setTaken(side: Side, price: number, quantity: number): void {
    if (quantity > 0) this.taken[side].set(price, quantity);
    else this.taken[side].delete(price);
  }
}
