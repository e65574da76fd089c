import { Book, type BookListener } from '../book/book.js';
import type { BookOrder } from '../book/book-order.js';
import type { Level } from '../book/level.js';
import { RadixTree } from '../book/radix-tree.js';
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
  /** By price, so a level that has closed gives way to one that opens there again. */
  private readonly changedBids = new RadixTree<Level<BookOrder>>();
  private readonly changedAsks = new RadixTree<Level<BookOrder>>();

  constructor(
    readonly listing: Listing,
    public rules: MarketRules,
    listener: BookListener<Order>,
  ) {
    this.book = new Book({
      ...listener,
      levelChanged: (side, level) => (side === 'BUY' ? this.changedBids : this.changedAsks).set(level.key, level),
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
    if (this.changedBids.isEmpty && this.changedAsks.isEmpty) return null;
    const bids = this.takeChangedLevels('BUY');
    const asks = this.takeChangedLevels('SELL');
    return { kind: 'depth', market: this.listing.symbol, updateId: ++this.lastUpdateId, bids, asks };
  }

  forgetChanges(): void {
    this.takeChangedLevels('BUY');
    this.takeChangedLevels('SELL');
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

  private takeChangedLevels(side: Side): DepthLevel[] {
    const levels: DepthLevel[] = [];
    (side === 'BUY' ? this.changedBids : this.changedAsks).drain(side === 'SELL', (level) => {
      level.isChanged = false;
      levels.push([level.key, level.shownLots]);
    });
    return levels;
  }
}
