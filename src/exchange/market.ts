import { Book, type BookListener } from '../book/book.js';
import type { DepthEvent, MarketEvent, MarketRules, Rates } from './events.js';
import type { Listing } from './listing.js';
import type { Order } from './order.js';
import { Stops } from './stops.js';

export class Market {
  readonly book: Book<Order>;
  readonly stops = new Stops();
  lastPriceTicks: number | null = null;
  lastTradeSequence = 0;
  lastUpdateId = 0;

  constructor(
    readonly listing: Listing,
    public rules: MarketRules,
    listener: BookListener<Order>,
  ) {
    this.book = new Book(listener, true);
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
    const { changedBids, changedAsks } = this.book;
    if (changedBids.isEmpty && changedAsks.isEmpty) return null;
    const [bids, asks] = [changedBids.take(), changedAsks.take()];
    return { kind: 'depth', market: this.listing.symbol, updateId: ++this.lastUpdateId, bids, asks };
  }

  forgetChanges(): void {
    this.book.changedBids.take();
    this.book.changedAsks.take();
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
}
