import type { TradeEvent } from '../../exchange/events.js';
import { type Fill, fillSequenceOf, type Range } from '../../history/history.js';
import type { Context } from '../context.js';
import type { Resolvers } from '../generated/resolvers.js';
import { newestFirst } from '../paging.js';
import { required } from '../records.js';
import { resume } from '../streams/stream.js';
import { amountOf } from '../views.js';
import { filterOf, itself, subscribedAccount, subscribedMarket } from './shared.js';

export const tradeResolvers: Resolvers = {
  Subscription: {
    trades: {
      subscribe: (_, { market, after }, context) =>
        context.read((state) => {
          const through = subscribedMarket(state, market).lastTradeSequence;
          const stream = context.services.feed.trades.open(market);
          resume(stream, { after: after ?? through, through }, sequenceOf, (range) => trades(context, market, range));
          return stream;
        }),
      resolve: itself<TradeEvent>,
    },
    fills: {
      subscribe: (_, { accountId, after }, context) =>
        context.read((state) => {
          const { id, lastFillSequence: through } = subscribedAccount(state, context, accountId);
          const stream = context.services.feed.fills.open(id);
          resume(stream, { after: after ?? through, through }, fillSequenceOf, (range) =>
            fills(context, id, null, range),
          );
          return stream;
        }),
      resolve: itself<Fill>,
    },
  },

  Market: {
    lastTradeSequence: ({ symbol }, _, context) => context.read((state) => state.market(symbol).lastTradeSequence),
    trades: ({ symbol }, args, context) => newestFirst(args, sequenceOf, (range) => trades(context, symbol, range)),
  },

  Account: {
    lastFillSequence: ({ id }, _, context) => context.read((state) => state.account(id).lastFillSequence),
    fills: ({ id }, args, context) =>
      newestFirst(args, fillSequenceOf, (range) => fills(context, id, args.market, range)),
  },

  Trade: {
    market: (trade, _, context) => context.listing(trade.market),
    price: (trade, _, context) => priceOf(context, trade),
    quantity: (trade, _, context) => quantityOf(context, trade),
    executedAt: (trade) => trade.executedAtMs,
  },

  Fill: {
    id: ({ trade, role }) => `${trade.id}-${role}`,
    sequence: fillSequenceOf,
    order: ({ trade, role, order }, _, { services }) => order ?? required(services.records.order(trade[role].orderId)),
    liquidity: ({ role }) => (role === 'maker' ? 'MAKER' : 'TAKER'),
    price: ({ trade }, _, context) => priceOf(context, trade),
    quantity: ({ trade }, _, context) => quantityOf(context, trade),
    commission: ({ trade, role }, _, context) => amountOf(trade[role].commissionUnits, context.asset(trade.quote)),
  },
};

async function trades({ services }: Context, market: string, range: Range): Promise<TradeEvent[]> {
  return (await services.records.history()).trades(market, range);
}

async function fills(
  { services }: Context,
  accountId: number,
  market: string | null | undefined,
  range: Range,
): Promise<Fill[]> {
  return (await services.records.history()).fills(accountId, filterOf(market), range);
}

function sequenceOf({ sequence }: TradeEvent): number {
  return sequence;
}

function priceOf(context: Context, { market, priceTicks }: TradeEvent): string {
  return context.listing(market).prices.format(priceTicks);
}

function quantityOf(context: Context, { market, quantityLots }: TradeEvent): string {
  return context.listing(market).quantities.format(quantityLots);
}
