import { QUEUE_MODELS, type QueueModel } from '../../src/replay/backtest/queue-models.js';
import { DEFAULT_Q } from '../../src/replay/backtest/simulation.js';
import { type OwnOrder, Venue } from '../../src/replay/backtest/venue.js';
import { isBetter, type Side } from '../../src/replay/book.js';
import type { Feed } from '../../src/replay/feed.js';
import { HOUR_MS } from '../../src/replay/files/time.js';
import { median, sum } from '../../src/replay/numbers.js';
import { replay, shanghaiDay } from './data.js';

const CONTINUOUS_UNTIL_MS = 14.95 * HOUR_MS;
const VISIBLE_LEVELS = 10;
const SNAPSHOT_EVERY_MS = 3000;

interface Outcome {
  filled: number;
  lastFillMs: number;
}

/** A moment in the order feed: its time, and the number of events before it. */
interface Moment {
  readonly timeMs: number;
  readonly index: number;
}

interface RealOrder extends Outcome {
  readonly side: Side;
  readonly price: number;
  readonly quantity: number;
  readonly placed: Moment;
  cancelled?: Moment;
}

export interface FillScore {
  /** The simulated filled quantity over the real one. */
  readonly filledRatio: number;
  /** The absolute error of each order's filled quantity, as a share of all that was ordered. */
  readonly quantityError: number;
  /** Of the orders that filled in both, the share whose last fill is within one snapshot of the real one. */
  readonly onTime: number;
  readonly medianTimeErrorSeconds: number;
  readonly meanTimeErrorSeconds: number;
}

/** Every order that came to rest within the ten visible levels in continuous trading, and what became of it. */
async function realOrders(paths: readonly string[]): Promise<RealOrder[]> {
  const orders = new Map<number | undefined, RealOrder>();
  let events = 0;
  await replay(paths, ({ book }) => ({ timeMs, flows }) => {
    const moment = { timeMs, index: events++ };
    if (!book.isOpen || timeMs >= CONTINUOUS_UNTIL_MS) return;
    for (const { side, price, added, traded, cancelled, rank } of flows) {
      if (added > 0 && !isBetter(side, book[side].at(VISIBLE_LEVELS - 1)?.price ?? price, price)) {
        orders.set(rank, { side, price, quantity: added, placed: moment, filled: 0, lastFillMs: NaN });
      }
      const order = orders.get(rank);
      if (order && traded > 0) [order.filled, order.lastFillMs] = [order.filled + traded, timeMs];
      if (order && cancelled > 0) order.cancelled = moment;
    }
  });
  return [...orders.values()];
}

/** Places and cancels a twin of each order when the real one was, each alone in the market. */
async function simulate(paths: readonly string[], orders: readonly RealOrder[], queue: QueueModel): Promise<Outcome[]> {
  const outcomes: Outcome[] = [];
  const live = new Set<{ real: RealOrder; twin: OwnOrder; venue: Venue<OwnOrder> }>();
  let events = 0;
  let nowMs = 0;

  const place = (feed: Feed, real: RealOrder) => {
    const outcome = { filled: 0, lastFillMs: NaN };
    const onFill = (_: OwnOrder, __: number, quantity: number) => {
      [outcome.filled, outcome.lastFillMs] = [outcome.filled + quantity, nowMs];
    };
    const venue = new Venue(feed, { queue, q: DEFAULT_Q, onFill });
    const twin = { side: real.side, limit: real.price, remaining: real.quantity, wait: Infinity };
    nowMs = real.placed.timeMs;
    venue.take(twin);
    venue.rest(twin);
    outcomes.push(outcome);
    live.add({ real, twin, venue });
  };

  await replay(paths, (feed) => {
    feed.onTime = (timeMs) => {
      const hasCome = (moment: Moment) => (feed.detail === 'orders' ? moment.index <= events : moment.timeMs < timeMs);
      for (let real; (real = orders[outcomes.length]) && hasCome(real.placed);) place(feed, real);
      for (const entry of live) {
        if (entry.twin.remaining === 0 || (entry.real.cancelled && hasCome(entry.real.cancelled))) live.delete(entry);
      }
      nowMs = timeMs;
    };
    return (step) => {
      events++;
      if (step.timeMs < CONTINUOUS_UNTIL_MS) for (const { venue } of live) venue.advance(step);
    };
  });
  return outcomes;
}

function compare(orders: readonly RealOrder[], outcomes: readonly Outcome[]): FillScore {
  const pairs = orders.map((real, index) => ({ real, twin: outcomes[index] ?? { filled: 0, lastFillMs: NaN } }));
  const errorsMs = pairs.map(({ real, twin }) => Math.abs(twin.lastFillMs - real.lastFillMs)).filter(Number.isFinite);
  return {
    filledRatio: sum(outcomes, ({ filled }) => filled) / sum(orders, ({ filled }) => filled),
    quantityError: sum(pairs, ({ real, twin }) => Math.abs(twin.filled - real.filled)) / sum(orders, (o) => o.quantity),
    onTime: errorsMs.filter((ms) => ms <= SNAPSHOT_EVERY_MS).length / errorsMs.length,
    medianTimeErrorSeconds: (median(errorsMs) ?? NaN) / 1000,
    meanTimeErrorSeconds: sum(errorsMs, Number) / errorsMs.length / 1000,
  };
}

/**
 * Simulates real resting orders of the Shanghai day from its snapshots alone, with each queue model, and from the
 * order feed with the exact queue. Takes one order in every `oneIn`.
 */
export async function scoreFills(
  dataFolder: string,
  oneIn = 1,
): Promise<{ orders: number; scores: Record<string, FillScore> }> {
  const day = shanghaiDay(dataFolder);
  const orders = (await realOrders(day.events)).filter((_, index) => index % oneIn === 0);
  const scores: Record<string, FillScore> = {};
  for (const queue of Object.keys(QUEUE_MODELS) as QueueModel[]) {
    scores[queue] = compare(orders, await simulate([day.snapshots], orders, queue));
  }
  scores.exact = compare(orders, await simulate(day.events, orders, 'exact'));
  return { orders: orders.length, scores };
}
