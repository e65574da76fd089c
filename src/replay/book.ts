import { tidy } from './numbers.js';

export type Side = 'bid' | 'ask';
export const SIDES = ['bid', 'ask'] as const;

export interface Level {
  readonly price: number;
  readonly quantity: number;
}

/** The levels of both sides, best first. */
export type Levels = Readonly<Record<Side, readonly Level[]>>;

export function opposite(side: Side): Side {
  return side === 'bid' ? 'ask' : 'bid';
}

/** Whether price `a` comes before price `b` on a side. */
export function isBetter(side: Side, a: number, b: number): boolean {
  return side === 'bid' ? a > b : a < b;
}

/** One side of a recorded book: the quantity at each price, as deep as the recording shows. */
export class Ladder {
  /** The best is last, where a change moves the fewest others. */
  private levels: Level[] = [];
  /** The worst price up to which the recording shows every level, or null when it shows them all. */
  private horizon: number | null = null;

  constructor(readonly side: Side) {}

  /**
   * The level at a depth, 0 being the best. Beyond the horizon there may be others in between, so a level there has
   * no known depth. It is given only as the best, once the market has moved past every level before it.
   */
  at(depth: number): Level | undefined {
    const level = depth < this.levels.length ? this.levels[this.levels.length - 1 - depth] : undefined;
    return level && (depth === 0 || this.shows(level.price)) ? level : undefined;
  }

  top(count: number): Level[] {
    const levels: Level[] = [];
    for (let level; levels.length < count && (level = this.at(levels.length));) levels.push(level);
    return levels;
  }

  shows(price: number): boolean {
    return this.horizon === null || !isBetter(this.side, this.horizon, price);
  }

  /** Undefined beyond the recorded depth, which is not the same as nothing being there. */
  quantityAt(price: number): number | undefined {
    const level = this.levels[this.indexOf(price)];
    if (level?.price === price) return level.quantity;
    return this.shows(price) ? 0 : undefined;
  }

  set(price: number, quantity: number): void {
    const index = this.indexOf(price);
    if (this.levels[index]?.price !== price) {
      if (quantity > 0) this.levels.splice(index, 0, { price, quantity });
    } else if (quantity > 0) this.levels[index] = { price, quantity };
    else this.levels.splice(index, 1);
  }

  /** Adds to a level, or takes from it. Gives what it then holds. An unknown level stays unknown. */
  change(price: number, difference: number): number {
    const before = this.quantityAt(price);
    if (before === undefined) return 0;
    const quantity = Math.max(tidy(before + difference), 0);
    this.set(price, quantity);
    return quantity;
  }

  /** Levels that fill the recording's `depth` may hide others behind them; fewer are the whole side. */
  replace(levels: readonly Level[], depth = Infinity): void {
    this.levels = levels.toReversed();
    this.horizon = levels.length >= depth ? (levels.at(-1)?.price ?? null) : null;
  }

  /** Makes every price unknown. */
  forget(): void {
    this.levels = [];
    this.horizon = this.side === 'bid' ? Infinity : -Infinity;
  }

  private indexOf(price: number): number {
    let low = 0;
    let high = this.levels.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (isBetter(this.side, price, this.levels[middle]?.price ?? price)) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

export class Book {
  readonly bid = new Ladder('bid');
  readonly ask = new Ladder('ask');
  /** Set while the recording says that orders are not being matched, or has lost track of the book. */
  suspended = false;
  /** On an order-by-order feed, each order that joins a queue takes the next rank. */
  lastRank = 0;

  /** Whether an order that arrives now can trade. A crossed book is an auction that is still collecting orders. */
  get isOpen(): boolean {
    return !this.suspended && (this.bid.at(0)?.price ?? -Infinity) < (this.ask.at(0)?.price ?? Infinity);
  }

  replace(levels: Levels, depth?: number): void {
    for (const side of SIDES) this[side].replace(levels[side], depth);
    this.suspended = false;
  }

  withhold(): void {
    for (const side of SIDES) this[side].forget();
    this.suspended = true;
  }
}
