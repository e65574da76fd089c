import type { Listing } from '../../exchange/listing.js';
import { CANDLE_MINUTES } from '../../history/candles.js';
import type { Context } from '../context.js';
import { failure } from '../errors.js';
import type { Resolvers } from '../generated/resolvers.js';
import { LIMITS } from '../limits.js';
import { checkSize, DEFAULT_BOOK_DEPTH, page } from '../paging.js';
import { decimalOf } from '../scalars.js';
import type { Poll } from '../streams/polls.js';
import { bestBidAndAskView, bookView, candleView, tickerView, type View } from '../views.js';
import { itself, subscribedMarket } from './shared.js';

const MINUTE_MS = 60_000;
/** Each step in use is worked out after each commit, so there are few to choose from. */
const ROUND_STEP = /^([1-9]|25)0*$/;
const FROM_LATEST = { startsWithLatest: true };

export const marketDataResolvers: Resolvers = {
  Market: {
    book(listing, { depth, step }, context) {
      const count = checkSize(depth ?? DEFAULT_BOOK_DEPTH, 'depth', LIMITS.bookDepth);
      const stepTicks = stepTicksOf(listing, step);
      return context.read((state) => bookView(state.market(listing.symbol), count, stepTicks));
    },
    bestBidAndAsk: ({ symbol }, _, context) => context.read((state) => bestBidAndAskView(state.market(symbol))),
    ticker: (listing, _, context) => ticker(context, listing),
    candles: (listing, args, context) =>
      page<View<'Candle'>>(
        args,
        ({ openTime }) => [openTime],
        (after, take) => {
          const beforeMs = after === undefined ? args.to : Math.min(after[0], args.to ?? Infinity);
          return candles(context, listing, CANDLE_MINUTES[args.interval], { fromMs: args.from, beforeMs, take });
        },
      ),
  },

  Subscription: {
    depth: {
      subscribe: (_, { market, step }, context) =>
        context.read((state) =>
          context.services.feed.openDepth(market, stepTicksOf(subscribedMarket(state, market).listing, step)),
        ),
      resolve: itself<View<'DepthUpdate'>>,
    },
    bestBidAndAsk: {
      subscribe: (_, { market }, context) =>
        context.read((state) => context.services.feed.openTop(subscribedMarket(state, market))),
      resolve: itself<View<'BestBidAndAsk'>>,
    },
    ticker: {
      async subscribe(_, { market }, context) {
        const { listing } = await context.read((state) => subscribedMarket(state, market));
        return context.services.polls.open(`ticker ${market}`, () => pollTicker(context, listing), FROM_LATEST);
      },
      resolve: itself<View<'Ticker'>>,
    },
    candles: {
      async subscribe(_, { market, interval }, context) {
        const { listing } = await context.read((state) => subscribedMarket(state, market));
        const createPoll = (): Poll<View<'Candle'>> => pollCandles(context, listing, CANDLE_MINUTES[interval]);
        return context.services.polls.open(`candles ${market} ${interval}`, createPoll, FROM_LATEST);
      },
      resolve: itself<View<'Candle'>>,
    },
  },
};

function stepTicksOf({ prices }: Listing, step: string | null | undefined): number {
  const ticks = step == null ? 1n : prices.stepsIn(decimalOf(step));
  if (ticks !== null && ticks <= LIMITS.stepTicks && ROUND_STEP.test(String(ticks))) return Number(ticks);
  const largest = prices.format(LIMITS.stepTicks);
  throw failure(
    'BAD_USER_INPUT',
    `"step" must be ${prices.toString()} times 1 to 9 or 25, times a power of ten, up to ${largest}.`,
  );
}

async function ticker(context: Context, listing: Listing): Promise<View<'Ticker'>> {
  const lastPriceTicks = await context.read((state) => state.market(listing.symbol).lastPriceTicks);
  return tickerView(listing, await context.services.records.lastDay(listing.symbol), lastPriceTicks);
}

async function candles(
  { services }: Context,
  listing: Listing,
  intervalMinutes: number,
  bounds: { fromMs?: number | null; beforeMs?: number | null; take: number },
): Promise<View<'Candle'>[]> {
  const found = await (
    await services.records.history()
  ).candles({ market: listing.symbol, intervalMinutes, ...bounds });
  return found.map((candle) => candleView(listing, candle));
}

function pollTicker(context: Context, listing: Listing): Poll<View<'Ticker'>> {
  let lastSent = '';
  return afterTradesOrAMinute(context, listing, async () => {
    const latest = await ticker(context, listing);
    const isNew = JSON.stringify(latest) !== lastSent;
    lastSent = JSON.stringify(latest);
    return isNew ? [latest] : [];
  });
}

/** Goes back to the last candle sent, so that a subscriber gets each one's final state. */
function pollCandles(context: Context, listing: Listing, intervalMinutes: number): Poll<View<'Candle'>> {
  let last: View<'Candle'> | undefined;
  return afterTradesOrAMinute(context, listing, async () => {
    const bounds = { fromMs: last?.openTime, take: last === undefined ? 1 : LIMITS.pageSize };
    const changed = (await candles(context, listing, intervalMinutes, bounds))
      .filter(({ openTime, tradeCount }) => openTime !== last?.openTime || tradeCount !== last.tradeCount)
      .reverse();
    last = changed.at(-1) ?? last;
    return changed;
  });
}

/** Spares the database while nothing can have changed. */
function afterTradesOrAMinute<Item>(context: Context, { symbol }: Listing, poll: Poll<Item>): Poll<Item> {
  let lastMark = '';
  return async () => {
    const tradeCount = await context.read((state) => state.market(symbol).lastTradeSequence);
    const mark = `${tradeCount} ${Math.floor(Date.now() / MINUTE_MS)}`;
    const items = mark === lastMark ? [] : await poll();
    lastMark = mark;
    return items;
  };
}
