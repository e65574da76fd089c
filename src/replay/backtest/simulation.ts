import type { Level } from '../book.js';
import type { Feed, Step } from '../feed.js';
import { SnapshotFeed } from '../feeds/snapshots.js';
import { counted, sum, tidy } from '../numbers.js';
import { Account } from './account.js';
import { Inbox } from './inbox.js';
import { QUEUE_MODELS, type QueueModel } from './queue-models.js';
import { faultOf, type Scheduled, unusedId } from './schedule.js';
import type { Fill, Market, Order, OrderRequest, Point, SimulationOptions, Strategy, Summary } from './types.js';
import { type OwnOrder, Venue } from './venue.js';

/** The best of the table in docs/backtesting.md. */
export const DEFAULT_QUEUE_MODEL = 'proportional';
export const DEFAULT_Q = 0.5;
/** Times are compared to the nanosecond, so that float noise in a sum with the latency cannot break a tie. */
const HALF_NANOSECOND_MS = 5e-7;

interface Tracked extends OwnOrder {
  readonly id: string;
  readonly type: Order['type'];
  readonly quantity: number;
  status: Order['status'];
}

function viewOf({ id, side, type, limit, quantity, remaining, status, wait }: Tracked): Order {
  return {
    id,
    side: side === 'bid' ? 'buy' : 'sell',
    type,
    price: type === 'market' ? null : limit,
    quantity,
    filled: tidy(quantity - remaining),
    status,
    wait: status === 'open' && wait < Infinity ? wait : null,
  };
}

function checkOptions(feed: Feed, { latencyMs = 0, q = DEFAULT_Q, queue }: SimulationOptions): void {
  if (!(latencyMs >= 0 && latencyMs < Infinity)) throw new Error(`The latency must be zero or more, not ${latencyMs}.`);
  if (!(q >= 0 && q <= 1)) throw new Error(`q is a chance from 0 to 1, not ${q}.`);
  const models = [...Object.keys(QUEUE_MODELS), ...(feed.detail === 'orders' ? ['exact'] : [])];
  if (queue !== undefined && !models.includes(queue)) {
    throw new Error(
      `The queue model for this recording (${feed.format}) is one of ${models.join(', ')}, not ${queue}.`,
    );
  }
  if (feed instanceof SnapshotFeed && feed.contract.lacksHour) {
    throw new Error('The times of this recording have lost their hour (as in 40:48.5), so no order can be timed.');
  }
}

/** Runs orders against a feed: their way to the market, their fills, and the account that these reach. */
export class Simulation implements Market {
  timeMs = -Infinity;
  private readonly account: Account;
  private readonly venue: Venue<Tracked>;
  private readonly queue: QueueModel;
  private readonly inbox = new Inbox();
  private readonly tracked = new Map<string, Tracked>();
  private readonly live = new Set<Tracked>();
  private readonly untold: Fill[] = [];
  private readonly notes: string[] = [];
  private fillCount = 0;
  private markPrice: number | null = null;

  constructor(
    private readonly feed: Feed,
    schedule: readonly Scheduled[],
    private readonly strategy: Strategy,
    private readonly options: SimulationOptions,
  ) {
    checkOptions(feed, options);
    const found = feed instanceof SnapshotFeed ? feed.contract.multiplier : null;
    this.account = new Account(options.multiplier ?? found ?? 1, options);
    this.queue = options.queue ?? (feed.detail === 'orders' ? 'exact' : DEFAULT_QUEUE_MODEL);
    this.venue = new Venue(feed, { queue: this.queue, q: options.q ?? DEFAULT_Q, onFill: this.record.bind(this) });
    feed.onTime = (timeMs) => {
      // Only the first event tells which day and time zone the orders' times are in.
      if (this.timeMs === -Infinity) this.load(schedule, timeMs);
      // What arrives at the very time of an event comes after it.
      this.deliverUntil(timeMs - HALF_NANOSECOND_MS);
      this.timeMs = timeMs;
    };
  }

  get time(): string {
    return this.feed.clock.format(this.timeMs);
  }

  get isOpen(): boolean {
    return this.feed.book.isOpen;
  }

  get position(): number {
    return this.account.position;
  }

  bids(depth = 1): Level[] {
    return this.feed.book.bid.top(depth);
  }

  asks(depth = 1): Level[] {
    return this.feed.book.ask.top(depth);
  }

  place(request: OrderRequest): string {
    const id = request.id ?? unusedId(this.tracked.size + 1, this.tracked);
    const fault = this.tracked.has(id) ? 'the id is in use' : faultOf(request);
    if (fault) throw new Error(`Order ${id} at ${this.time}: ${fault}.`);
    const order = this.track(id, request);
    this.live.add(order);
    this.inbox.send(this.timeMs + (this.options.latencyMs ?? 0), () => this.arrive(order));
    return id;
  }

  cancel(orderId: string): void {
    const order = this.find(orderId);
    this.inbox.send(this.timeMs + (this.options.latencyMs ?? 0), () => this.withdraw(order));
  }

  order(orderId: string): Order {
    return viewOf(this.find(orderId));
  }

  openOrders(): Order[] {
    return [...this.live].map(viewOf);
  }

  orders(): Order[] {
    return [...this.tracked.values()].map(viewOf);
  }

  /** Takes a step that the feed has just made. */
  advance(step: Step): void {
    // A snapshot that opens a recording may come with no time at all.
    if (this.timeMs === -Infinity) return;
    const { bid, ask, isOpen } = this.feed.book;
    const [bestBid = ask.at(0), bestAsk = bid.at(0)] = [bid.at(0), ask.at(0)];
    if (isOpen && bestBid && bestAsk) this.markPrice = tidy((bestBid.price + bestAsk.price) / 2);
    else this.markPrice = step.flows.findLast((flow) => flow.traded > 0)?.price ?? this.markPrice;
    this.venue.advance(step);
    this.tellFills();
    if (!step.tradeOnly) this.strategy.onBook?.(this);
  }

  point(): Point | undefined {
    if (this.markPrice === null) return undefined;
    const { time, timeMs, position, markPrice: price } = this;
    const wait = this.openOrders().find(({ status }) => status === 'open')?.wait ?? null;
    return { time, timeMs, price, wait, position, profit: Number(this.account.profitAt(price)) };
  }

  finish(): Summary {
    this.deliverUntil(this.timeMs + HALF_NANOSECOND_MS);
    const { account, markPrice } = this;
    const orders = this.orders();
    const orderedQuantity = tidy(sum(orders, (order) => order.quantity));
    const filledQuantity = tidy(sum(orders, (order) => order.filled));
    const note = (status: Order['status'], text: string) => {
      const count = orders.filter((order) => order.status === status).length;
      return count > 0 ? [`${counted(count, 'order')} ${text}.`] : [];
    };
    return {
      format: this.feed.format,
      queue: this.queue,
      multiplier: account.multiplier,
      orders: orders.length,
      fills: this.fillCount,
      orderedQuantity,
      filledQuantity,
      fillRate: orderedQuantity > 0 ? filledQuantity / orderedQuantity : 0,
      position: account.position,
      markPrice,
      commission: account.commission,
      profit: account.profitAt(markPrice ?? 0),
      notes: [
        ...this.feed.notes(),
        ...this.notes,
        ...note('rejected', 'could not trade at once: the market was not matching, or its book was not known'),
        ...note('sent', `would arrive after the recording ends${this.timeMs > -Infinity ? `, at ${this.time}` : ''}`),
      ],
    };
  }

  private load(schedule: readonly Scheduled[], startMs: number): void {
    const firstDay = schedule.reduce((first, { stamp }) => Math.min(first, stamp.day ?? first), Infinity);
    const timed = schedule
      .map((entry) => ({ ...entry, sentMs: this.feed.clock.resolve(entry.stamp, firstDay) }))
      .sort((a, b) => a.sentMs - b.sentMs);
    const messages = timed.map(({ id, order: request, sentMs, error }) => {
      const order = request ? this.track(id, request) : this.tracked.get(id);
      if (!order) throw error(`order ${id} is cancelled before it is sent`);
      const deliver = () => (request ? this.arrive(order) : this.withdraw(order));
      return { arrivalMs: sentMs + (this.options.latencyMs ?? 0), deliver };
    });
    this.inbox.load(messages);
    const early = timed.filter(({ order, sentMs }) => order && sentMs < startMs).length;
    const start = this.feed.clock.format(startMs);
    if (early > 0)
      this.notes.push(`${counted(early, 'order')} would be sent before the recording starts, at ${start}.`);
  }

  private deliverUntil(timeMs: number): void {
    while (this.inbox.nextArrivalMs < timeMs) {
      this.timeMs = this.inbox.nextArrivalMs;
      this.inbox.deliverNext();
      this.tellFills();
    }
  }

  private track(id: string, request: OrderRequest): Tracked {
    const { type = 'limit', price = NaN } = request;
    const side = request.side === 'buy' ? 'bid' : 'ask';
    const anyPrice = side === 'bid' ? Infinity : -Infinity;
    const [limit, quantity] = [type === 'market' ? anyPrice : tidy(price), tidy(request.quantity)];
    const order: Tracked = { id, side, type, limit, quantity, remaining: quantity, wait: Infinity, status: 'sent' };
    this.tracked.set(id, order);
    return order;
  }

  private find(orderId: string): Tracked {
    const order = this.tracked.get(orderId);
    if (!order) throw new Error(`No order has the id ${orderId}.`);
    return order;
  }

  private arrive(order: Tracked): void {
    if (order.status !== 'sent') return;
    if (order.type !== 'limit' && !this.isOpen) return this.close(order, 'rejected');
    order.status = 'open';
    this.live.add(order);
    this.venue.take(order);
    if (order.remaining === 0) return;
    if (order.type === 'limit') this.venue.rest(order);
    else this.close(order, 'expired');
  }

  private withdraw(order: Tracked): void {
    if (order.status !== 'open' && order.status !== 'sent') return;
    this.venue.remove(order);
    this.close(order, 'cancelled');
  }

  private close(order: Tracked, status: Order['status']): void {
    order.status = status;
    this.live.delete(order);
  }

  private record(order: Tracked, price: number, quantity: number, liquidity: Fill['liquidity']): void {
    const side = order.side === 'bid' ? 'buy' : 'sell';
    const commission = this.account.trade(price, side === 'buy' ? quantity : -quantity, liquidity);
    const { time, timeMs, position } = this;
    this.untold.push({ time, timeMs, orderId: order.id, side, price, quantity, liquidity, commission, position });
    this.fillCount++;
    this.markPrice ??= price;
    if (order.remaining === 0) this.close(order, 'filled');
  }

  /** The strategy hears of fills only once the venue has finished with an event, so that it sees a settled state. */
  private tellFills(): void {
    if (this.untold.length > 0) for (const fill of this.untold.splice(0)) this.strategy.onFill?.(fill, this);
  }
}
