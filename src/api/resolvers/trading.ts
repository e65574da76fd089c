// The mutations that place, amend and cancel, and the preview.

import type { OrderRequest } from '../../exchange/commands.js';
import type { Event, OrderEvent } from '../../exchange/events.js';
import { type Estimate, previewOrder } from '../../exchange/orders/preview.js';
import { orRefusal, Refusal } from '../../exchange/refusal.js';
import type { Fill } from '../../history/history.js';
import type { OrderRecord } from '../../history/rows.js';
import { Outage } from '../../journal/errors.js';
import type { Outcome } from '../../journal/venue.js';
import { demand } from '../access.js';
import { readCompactOrder } from '../compact-order.js';
import type { Action, Context } from '../context.js';
import type { CancelOrderInput, PlaceOrderInput, Resolvers, Side } from '../generated/resolvers.js';
import { idOf, longIdOf } from '../ids.js';
import { LIMITS } from '../limits.js';
import { decimalOf } from '../scalars.js';
import { fillsIn } from '../streams/feed.js';
import { amountOf, type View } from '../views.js';
import { refusalOf } from './shared.js';

interface OrderPayload {
  readonly order: OrderRecord | null;
  readonly fills: readonly Fill[];
  readonly error: Refusal | null;
}

/** One order's part in a command's events. Its fills are picked out only for a client that asks for them. */
class AcceptedOrder implements OrderPayload {
  readonly error = null;

  constructor(
    private readonly events: readonly Event[],
    private readonly orderId: number,
  ) {}

  get order(): OrderEvent | null {
    return this.events.findLast((event): event is OrderEvent => isOrder(event) && event.id === this.orderId) ?? null;
  }

  get fills(): Fill[] {
    return fillsIn(this.events).filter(({ trade, role }) => trade[role].orderId === this.orderId);
  }
}

export const tradingResolvers: Resolvers = {
  Query: {
    async previewOrder(_, { input }, context) {
      const request = requestOf(input, null);
      const { estimate, refusal } = await context.read((state) => previewOrder(state, context.actor, request));
      return { preview: estimate && previewView(context, estimate, input.side), error: refusal };
    },
  },

  Mutation: {
    placeOrder: (_, { input }, context) => submitInput(context, input).then((outcome) => placed(context, outcome)),
    placeOrders: (_, { inputs }, context) => placeBatch(context, inputs),

    placeCompactOrder(_, { input }, context) {
      const request = orRefusal(() => readCompactOrder(idOf(input.accountId), input.document));
      if (request instanceof Refusal) return refused(request);
      if (request.individualCommission) demand(context, 'SET_COMMISSIONS');
      return submitOrder(context, request, ['placeCompactOrder', input]).then((outcome) => placed(context, outcome));
    },

    async placeOcoOrders(_, { input }, context) {
      const [limit, stop] = [sessionRequestOf(context, input.limit), sessionRequestOf(context, input.stop)];
      if (limit instanceof Refusal) return refused(limit);
      if (stop instanceof Refusal) return refused(stop);
      const command = { kind: 'placeOcoOrders', actor: context.actor, limit, stop } as const;
      const outcome = await context.submit(command, ['placeOcoOrders', input]);
      const stopId = newestOrderId(outcome);
      const { order: limitOrder, fills, error } = await payloadOf(context, outcome, stopId - 1);
      return { limitOrder, stopOrder: (await payloadOf(context, outcome, stopId)).order, fills, error };
    },

    async amendOrder(_, { input }, context) {
      const orderId = longIdOf(input.orderId);
      const [price, quantity, stopPrice] = [input.price, input.quantity, input.stopPrice].map((text) =>
        decimalOf(text),
      );
      const command = { kind: 'amendOrder', actor: context.actor, orderId, price, quantity, stopPrice } as const;
      return changedOrder(context, await context.submit(command, ['amendOrder', input]), orderId);
    },

    cancelOrder: (_, { input }, context) => cancel(context, input),

    async cancelAllOrders(_, { input }, context) {
      const accountId = input.accountId == null ? null : idOf(input.accountId);
      if (input.allUsers) demand(context, 'ADMIN');
      // An admin reaches other people's orders only by saying so.
      const actor = accountId === null && !input.allUsers ? { ...context.actor, isAdmin: false } : context.actor;
      const command = { kind: 'cancelAllOrders', actor, accountId, market: input.market, side: input.side } as const;
      const outcome = await context.submit(command, ['cancelAllOrders', input]);
      const orders = outcome.kind === 'accepted' ? outcome.events.filter(isOrder) : [];
      return {
        cancelledCount: orders.length,
        orders: orders.slice(0, LIMITS.cancelledOrdersListed),
        error: refusalOf(outcome),
      };
    },
  },
};

function requestOf(input: PlaceOrderInput, sessionId: string | null): OrderRequest {
  return {
    accountId: idOf(input.accountId),
    market: input.market,
    side: input.side,
    type: input.type ?? 'LIMIT',
    timeInForce: input.timeInForce,
    price: decimalOf(input.price),
    quantity: decimalOf(input.quantity),
    quoteAmount: decimalOf(input.quoteAmount),
    stopPrice: decimalOf(input.stopPrice),
    trailingOffset: decimalOf(input.trailingOffset),
    displayQuantity: decimalOf(input.displayQuantity),
    maxSlippage: decimalOf(input.maxSlippage),
    postOnly: input.postOnly,
    selfTradePrevention: input.selfTradePrevention ?? 'CANCEL_TAKER',
    expiresAtMs: input.expiresAt,
    clientOrderId: input.clientOrderId,
    sessionId,
  };
}

function sessionRequestOf({ joinSession }: Context, input: PlaceOrderInput): OrderRequest | Refusal {
  if (!input.cancelOnDisconnect) return requestOf(input, null);
  if (joinSession !== null) return requestOf(input, joinSession());
  return new Refusal(
    'INVALID_INPUT',
    'Only an order sent over WebSocket has a connection to lose.',
    'cancelOnDisconnect',
  );
}

function submitInput(context: Context, input: PlaceOrderInput): Promise<Outcome> {
  const request = sessionRequestOf(context, input);
  if (request instanceof Refusal) return Promise.resolve({ kind: 'refused', refusal: request });
  return submitOrder(context, request, ['placeOrder', input]);
}

function submitOrder(context: Context, order: OrderRequest, action: Action): Promise<Outcome> {
  return context.submit({ kind: 'placeOrder', actor: context.actor, order }, action);
}

/** A GraphQL error stands for the whole batch, so it may say that nothing changed only if that holds for every order. */
async function placeBatch(context: Context, inputs: readonly PlaceOrderInput[]): Promise<OrderPayload[]> {
  const { venue, maxWaitingCommands } = context.services;
  if (venue.waitingCount + inputs.length > maxWaitingCommands) throw new Outage('OVERLOADED');
  const placing = inputs.map((input) => submitInput(context, input));
  try {
    const outcomes = await Promise.all(placing);
    return await Promise.all(outcomes.map((outcome) => placed(context, outcome)));
  } catch (first) {
    const results = await Promise.allSettled(placing);
    const hasNoneRun = results.every(
      (result) =>
        result.status === 'rejected' && result.reason instanceof Outage && result.reason.code !== 'OUTCOME_UNKNOWN',
    );
    if (!(first instanceof Outage)) context.services.report(first);
    throw hasNoneRun ? first : new Outage('OUTCOME_UNKNOWN');
  }
}

function placed(context: Context, outcome: Outcome): OrderPayload | Promise<OrderPayload> {
  return payloadOf(context, outcome, newestOrderId(outcome));
}

async function cancel(context: Context, input: CancelOrderInput): Promise<OrderPayload> {
  const { orderId, accountId, clientOrderId } = input;
  const command = { kind: 'cancelOrder', actor: context.actor, orderId: longIdOf(orderId ?? '') } as const;
  const action: Action = ['cancelOrder', input];
  if (orderId != null && accountId == null && clientOrderId == null) {
    return changedOrder(context, await context.submit(command, action), command.orderId);
  }
  if (orderId == null && accountId != null && clientOrderId != null) {
    const outcome = await context.submit(command, action, { accountId: idOf(accountId), clientOrderId });
    return payloadOf(context, outcome, (outcome.kind === 'accepted' && outcome.events.find(isOrder)?.id) || 0);
  }
  return refused(new Refusal('INVALID_INPUT', 'Give either orderId, or accountId with clientOrderId.', 'orderId'));
}

/** The exchange forgets whose an ended order was, and only its owner may learn that it existed. */
async function changedOrder(context: Context, outcome: Outcome, orderId: number): Promise<OrderPayload> {
  if (refusalOf(outcome)?.code === 'ORDER_NOT_OPEN') {
    const ended = await context.services.records.order(orderId);
    const isVisible = ended !== null && context.account(ended.accountId) !== null;
    if (!isVisible) return refused(new Refusal('NOT_FOUND', 'There is no such order.', 'orderId'));
  }
  return payloadOf(context, outcome, orderId);
}

function payloadOf(context: Context, outcome: Outcome, orderId: number): OrderPayload | Promise<OrderPayload> {
  if (outcome.kind === 'refused') return refused(outcome.refusal);
  if (outcome.kind === 'repeated') {
    return context.services.records.order(orderId).then((order) => ({ order, fills: [], error: null }));
  }
  return new AcceptedOrder(outcome.events, orderId);
}

/** A new order has a higher id than any that it touched. */
function newestOrderId(outcome: Outcome): number {
  if (outcome.kind !== 'accepted') return outcome.kind === 'repeated' ? Math.max(...outcome.subjectIds) : 0;
  return outcome.events.reduce((highest, event) => (isOrder(event) ? Math.max(highest, event.id) : highest), 0);
}

function isOrder(event: Event): event is OrderEvent {
  return event.kind === 'order';
}

function refused(error: Refusal): OrderPayload {
  return { order: null, fills: [], error };
}

function previewView(context: Context, estimate: Estimate, side: Side): View<'OrderPreview'> {
  const { quantities, quote } = context.listing(estimate.market);
  const { valueUnits, commissionUnits } = estimate;
  const requiredAsset = context.asset(estimate.neededAsset);
  return {
    immediateQuantity: quantities.format(estimate.immediateLots),
    immediateValue: amountOf(estimate.immediateValueUnits, quote),
    value: amountOf(valueUnits, quote),
    commission: amountOf(commissionUnits, quote),
    total: amountOf(side === 'BUY' ? valueUnits + commissionUnits : valueUnits - commissionUnits, quote),
    requiredFunds: amountOf(estimate.neededUnits, requiredAsset),
    requiredAsset,
  };
}
