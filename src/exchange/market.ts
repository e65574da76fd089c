import { Book, type BookListener } from '../book/book.js';
import type { BookOrder } from '../book/book-order.js';
import type { Level } from '../book/level.js';
import type { DepthEvent, DepthLevel, MarketEvent, MarketRules, Rates, Side } from './events.js';
import type { Listing } from './listing.js';
import type { Order } from './order.js';
import { Stops } from './stops.js';

export class Market {
  readonly book: Book<Order>;
  readonly stops = new Stops();
  lastPriceTicks: number | null = null;
  lastTradeSequence = 0;
  lastUpdateId = 0;
  private readonly changedBids: Level<BookOrder>[] = [];
  private readonly changedAsks: Level<BookOrder>[] = [];

  constructor(
    readonly listing: Listing,
    public rules: MarketRules,
    listener: BookListener<Order>,
  ) {
    this.book = new Book({
      ...listener,
      levelChanged: (side, level) => (side === 'BUY' ? this.changedBids : this.changedAsks).push(level),
    });
  }

  ratesFor(tier: string | null): Rates {
    const { rates, tiers } = this.rules;
    return tier === null ? rates : (tiers.find((schedule) => schedule.tier === tier)?.rates ?? rates);
  }

  /** Takes the order out of whichever queue it waits in. */
  dequeue(order: Order): void {
    if (order.status === 'UNTRIGGERED') this.stops.remove(order);
    else this.book.remove(order);
  }

  /** The next depth update, or null when nothing on display has changed since the last. */
  takeDepthUpdate(): DepthEvent | null {
    if (this.changedBids.length === 0 && this.changedAsks.length === 0) return null;
    const bids = this.levelsNow('BUY', this.changedBids);
    const asks = this.levelsNow('SELL', this.changedAsks);
    this.forgetChanges();
    return { kind: 'depth', market: this.listing.symbol, updateId: ++this.lastUpdateId, bids, asks };
  }

  forgetChanges(): void {
    for (const changed of [this.changedBids, this.changedAsks]) {
      for (const level of changed) level.isChanged = false;
      changed.length = 0;
    }
  }

  toEvent(): MarketEvent {
    const { listing, rules, lastPriceTicks, lastTradeSequence, lastUpdateId } = this;
    return {
      kind: 'market',
      symbol: listing.symbol,
      base: listing.base.code,
      quote: listing.quote.code,
      tickSize: listing.prices.step,
      lotSize: listing.quantities.step,
      rules,
      lastPriceTicks,
      lastTradeSequence,
      lastUpdateId,
    };
  }

  private levelsNow(side: Side, changed: Level<BookOrder>[]): DepthLevel[] {
    const prices = Float64Array.from(changed, (level) => level.key).sort();
    if (side === 'BUY') prices.reverse();
    const ladder = this.book.side(side);
    const levels: DepthLevel[] = [];
    // A price stands twice where its level closed and opened again.
    for (const price of prices)
      if (price !== levels.at(-1)?.[0]) levels.push([price, ladder.at(price)?.shownLots ?? 0]);
    return levels;
  }
}
