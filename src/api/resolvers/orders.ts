import { commissionOn } from '../../accounts/commission.js';
import type { State } from '../../exchange/state.js';
import type { Range } from '../../history/history.js';
import type { OrderRecord } from '../../history/rows.js';
import { writeCompactOrder } from '../compact-order.js';
import type { Context } from '../context.js';
import type { Resolvers } from '../generated/resolvers.js';
import { longIdOf } from '../ids.js';
import { newestFirst } from '../paging.js';
import { amountOf, formatFraction, optional } from '../views.js';
import { filterOf, itself, ownAccount, subscribedAccount } from './shared.js';

export const orderResolvers: Resolvers = {
  Query: {
    async order(_, { id }, context) {
      const order = await context.services.records.order(longIdOf(id));
      return order !== null && context.account(order.accountId) !== null ? order : null;
    },
  },

  Subscription: {
    orderUpdates: {
      subscribe: (_, { accountId }, context) =>
        context.read((state) => context.services.feed.orders.open(subscribedAccount(state, context, accountId).id)),
      resolve: itself<OrderRecord>,
    },
  },

  Account: {
    openOrders: ({ id }, args, context) =>
      newestFirst(args, idOfOrder, (range) => context.read((state) => openOrders(state, id, args.market, range))),

    orders: ({ id }, args, { services }) =>
      newestFirst(args, idOfOrder, async (range) =>
        (await services.records.history()).orders(id, filterOf(args.market), range),
      ),

    async order({ id }, { clientOrderId }, { services: { records } }) {
      const orderId = await (await records.history()).orderIdFor(id, filterOf(clientOrderId));
      return orderId === null ? null : records.order(orderId);
    },
  },

  Order: {
    account: (order, _, context) => ownAccount(context, order.accountId),
    market: (order, _, context) => context.listing(order.market),
    price: (order, _, context) => priceOf(context, order, order.priceTicks),
    stopPrice: (order, _, context) => priceOf(context, order, order.details?.stopTicks),
    trailingOffset: (order, _, context) => priceOf(context, order, order.details?.trailingOffsetTicks),
    quantity: (order, _, context) =>
      order.details?.quoteAmountUnits === undefined
        ? quantityOf(context, order, order.filledLots + order.openLots)
        : null,
    displayQuantity: (order, _, context) =>
      optional(order.details?.displayLots, (lots) => quantityOf(context, order, lots)),
    filledQuantity: (order, _, context) => quantityOf(context, order, order.filledLots),
    quoteAmount: (order, _, context) =>
      optional(order.details?.quoteAmountUnits, (units) => moneyOf(context, order, units)),
    filledValue: (order, _, context) => moneyOf(context, order, order.filledValueUnits),
    commission: (order, _, context) => moneyOf(context, order, commissionOn(order.accruedCommission)),
    maxSlippage: ({ details }) => optional(details?.maxSlippage, formatFraction),
    postOnly: ({ details }) => details?.isPostOnly === true,
    cancelOnDisconnect: ({ details }) => details?.sessionId !== undefined,
    linkedOrder: ({ details }, _, { services }) =>
      details?.linkedOrderId === undefined ? null : services.records.order(details.linkedOrderId),
    createdAt: (order) => order.createdAtMs,
    expiresAt: ({ details }) => details?.expiresAtMs ?? null,
    compactDocument: (order, _, context) => writeCompactOrder(order, context.listing(order.market)),
  },
};

function openOrders(
  state: State,
  accountId: number,
  market: string | null | undefined,
  { from, take }: Range,
): OrderRecord[] {
  const account = state.account(accountId);
  const cursorOrder = from === undefined ? undefined : state.orders.get(from);
  const found: OrderRecord[] = [];
  for (const order of account.openOrders(cursorOrder?.account === account ? cursorOrder : undefined)) {
    if (order.id >= (from ?? Infinity) || (market != null && order.market.listing.symbol !== market)) continue;
    if (found.push(order.toEvent(false)) === take) break;
  }
  return found;
}

function idOfOrder({ id }: OrderRecord): number {
  return id;
}

function priceOf(context: Context, { market }: OrderRecord, ticks: number | null | undefined): string | null {
  return ticks == null ? null : context.listing(market).prices.format(ticks);
}

function quantityOf(context: Context, { market }: OrderRecord, lots: number): string {
  return context.listing(market).quantities.format(lots);
}

function moneyOf(context: Context, { market }: OrderRecord, units: bigint): string {
  return amountOf(units, context.listing(market).quote);
}
