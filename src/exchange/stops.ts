import { Ladder } from '../book/ladder.js';
import { Timetable } from '../book/timetable.js';
import type { Side } from './events.js';
import type { Order } from './order.js';

/** A buy stop fires when a trade is at or above it, a sell stop at or below. */
export function isTriggeredBy(priceTicks: number | null, side: Side, stopTicks: number): boolean {
  if (priceTicks === null) return false;
  return side === 'BUY' ? priceTicks >= stopTicks : priceTicks <= stopTicks;
}

export function trailingStopTicks(side: Side, priceTicks: number, offsetTicks: number): number {
  return side === 'BUY' ? priceTicks + offsetTicks : priceTicks - offsetTicks;
}

/** One market's waiting stop orders. A trade visits only those that it triggers or moves. */
export class Stops {
  readonly buys = new Ladder<Order>('lowest');
  readonly sells = new Ladder<Order>('highest');
  /** Trailing stops, by the first price that would move them. */
  private readonly trailingBuys = new Timetable<Order>('falling');
  private readonly trailingSells = new Timetable<Order>('rising');

  get isEmpty(): boolean {
    return this.buys.best === null && this.sells.best === null;
  }

  add(order: Order): void {
    const { stopTicks = 0, trailingOffsetTicks } = order.details ?? {};
    (order.side === 'BUY' ? this.buys : this.sells).add(stopTicks, order);
    if (trailingOffsetTicks === undefined) return;
    if (order.side === 'BUY') this.trailingBuys.set(order, Math.max(0, stopTicks - trailingOffsetTicks - 1));
    else this.trailingSells.set(order, stopTicks + trailingOffsetTicks + 1);
  }

  remove(order: Order): void {
    (order.side === 'BUY' ? this.buys : this.sells).remove(order);
    if (order.details?.trailingOffsetTicks === undefined) return;
    (order.side === 'BUY' ? this.trailingBuys : this.trailingSells).delete(order);
  }

  /** Moves what this trade triggers to the queue: buys and then sells, each in the order the price reached them. */
  trigger(priceTicks: number, queue: Order[]): void {
    for (const ladder of [this.buys, this.sells]) {
      for (let level = ladder.best; level?.first; level = ladder.best) {
        if (!isTriggeredBy(priceTicks, level.first.side, level.key)) break;
        queue.push(level.first);
        this.remove(level.first);
      }
    }
  }

  /** Draws trailing stops after this trade, and returns those that moved. */
  trail(priceTicks: number): Order[] {
    const moved = [...this.trailingBuys.takeDue(priceTicks), ...this.trailingSells.takeDue(priceTicks)];
    for (const order of moved) {
      const stopTicks = trailingStopTicks(order.side, priceTicks, order.details?.trailingOffsetTicks ?? 0);
      this.remove(order);
      order.details = { ...order.details, stopTicks };
      this.add(order);
    }
    return moved;
  }
}
