import { changedGroups } from '../../exchange/depth.js';
import type { DepthEvent, Event, OrderEvent, TradeEvent } from '../../exchange/events.js';
import type { Market } from '../../exchange/market.js';
import type { State } from '../../exchange/state.js';
import type { Fill } from '../../history/history.js';
import type { Commit } from '../../journal/format.js';
import { balanceView, bestBidAndAskView, bookView, levelViews, type View } from '../views.js';
import { type Stream, Topics } from './stream.js';

/**
 * Turns each durable commit into subscriptions' events. All of them come from this one place, in journal order.
 * Open a stream inside a read of the replica: it then begins exactly where the state that was read ends.
 */
export class Feed {
  readonly trades = new Topics<string, TradeEvent>();
  readonly fills = new Topics<number, Fill>();
  readonly orders = new Topics<number, OrderEvent>();
  readonly balances = new Topics<number, View<'Balance'>>();
  private readonly tops = new Topics<string, View<'BestBidAndAsk'>>();
  private readonly lastTops = new Map<string, string>();
  /** By market, and then by step in ticks. */
  private readonly depths = new Map<string, Topics<number, View<'DepthUpdate'>>>();

  openDepth(symbol: string, stepTicks: number): Stream<View<'DepthUpdate'>> {
    const steps = this.depths.get(symbol) ?? new Topics();
    this.depths.set(symbol, steps);
    return steps.open(stepTicks);
  }

  openTop(market: Market): Stream<View<'BestBidAndAsk'>> {
    const stream = this.tops.open(market.listing.symbol);
    const top = bestBidAndAskView(market);
    this.lastTops.set(market.listing.symbol, describeTop(top));
    stream.push([top]);
    return stream;
  }

  publish({ entries }: Commit, state: State): void {
    for (const events of entries) {
      for (const event of events) {
        if (event.kind === 'order') this.orders.gather(event.accountId, event);
        else if (event.kind === 'trade') this.trades.gather(event.market, event);
        else if (event.kind === 'depth') this.publishDepth(event, state.market(event.market));
        else if (event.kind === 'balance' && this.balances.has(event.accountId)) {
          const { accountId, asset, totalUnits, heldUnits } = event;
          this.balances.gather(accountId, balanceView(state.asset(asset), totalUnits, heldUnits));
        }
      }
      if (this.fills.isEmpty) continue;
      for (const fill of fillsIn(events)) this.fills.gather(fill.trade[fill.role].accountId, fill);
    }
    for (const topics of [this.trades, this.fills, this.orders, this.balances, this.tops]) topics.flush();
  }

  private publishDepth({ market: symbol, updateId, bids, asks }: DepthEvent, market: Market): void {
    const steps = this.depths.get(symbol);
    for (const stepTicks of steps?.keys() ?? []) {
      steps?.gather(stepTicks, {
        firstUpdateId: updateId,
        lastUpdateId: updateId,
        bids: levelViews(market.listing, changedGroups(market, 'BUY', bids, stepTicks)),
        asks: levelViews(market.listing, changedGroups(market, 'SELL', asks, stepTicks)),
        checksum: bookView(market, 0, stepTicks).checksum,
      });
    }
    steps?.flush();

    if (!this.tops.has(symbol)) return;
    const top = bestBidAndAskView(market);
    if (describeTop(top) !== this.lastTops.get(symbol)) this.tops.gather(symbol, top);
    this.lastTops.set(symbol, describeTop(top));
  }
}

/** Both sides of each of one command's trades, with the orders as the command left them. */
export function fillsIn(events: readonly Event[]): Fill[] {
  const trades = events.filter((event) => event.kind === 'trade');
  if (trades.length === 0) return [];
  const orders = new Map(events.filter((event) => event.kind === 'order').map((order) => [order.id, order]));
  const fills: Fill[] = [];
  for (const trade of trades) {
    fills.push({ trade, role: 'maker', order: orders.get(trade.maker.orderId) });
    fills.push({ trade, role: 'taker', order: orders.get(trade.taker.orderId) });
  }
  return fills;
}

function describeTop({ bid, ask }: View<'BestBidAndAsk'>): string {
  return JSON.stringify([bid, ask]);
}
