import { commissionOn } from '../../accounts/commission.js';
import type { Actor, OrderRequest } from '../commands.js';
import { hasLimit, isStop, type Order } from '../order.js';
import { orRefusal, Refusal } from '../refusal.js';
import type { State } from '../state.js';
import { isTriggeredBy } from '../stops.js';
import { limitMarketOrder, obstacleAt } from './market-rules.js';
import { checkAdmission, checkMeans, neededUnits } from './place.js';
import { readOrder } from './request.js';

export interface Estimate {
  readonly market: string;
  /** What would trade at once, against what the book shows. */
  readonly immediateLots: number;
  readonly immediateValueUnits: bigint;
  /** The value and commission of that part, with a remainder that would wait counted at its own price. */
  readonly valueUnits: bigint;
  readonly commissionUnits: bigint;
  readonly neededUnits: bigint;
  readonly neededAsset: string;
}

/** An order that is well formed has an estimate even if it would be refused. */
export interface Preview {
  readonly estimate: Estimate | null;
  readonly refusal: Refusal | null;
}

export function previewOrder(state: State, actor: Actor, request: OrderRequest): Preview {
  const order = orRefusal(() => readOrder(state, actor, request, 0));
  if (order instanceof Refusal) return { estimate: null, refusal: order };
  const estimate = estimateOf(order);
  const refusal = orRefusal(() => {
    checkAdmission(state, order, 1);
    checkMeans(order, estimate.neededUnits);
    return null;
  });
  return { estimate, refusal };
}

function estimateOf(order: Order): Estimate {
  const { side, details, market, rates } = order;
  const { listing } = market;
  const needed = neededUnits(order, 'shown');
  const stopTicks = details?.stopTicks ?? 0;
  const isWaitingStop = isStop(order.type) && !isTriggeredBy(market.lastPriceTicks, side, stopTicks);
  const { lots, value, waitingLots } = isWaitingStop
    ? { lots: 0, value: 0n, waitingLots: order.openLots }
    : entryOf(order);
  const immediateValueUnits = value * listing.unitsPerTickLot;
  const waitingValueUnits =
    (isWaitingStop ? details?.quoteAmountUnits : undefined) ??
    listing.valueUnits(hasLimit(order.type) ? order.priceTicks : stopTicks, waitingLots);

  const valueUnits = immediateValueUnits + waitingValueUnits;
  const accrued = immediateValueUnits * rates.taker + waitingValueUnits * (isWaitingStop ? rates.taker : rates.maker);
  return {
    market: listing.symbol,
    immediateLots: lots,
    immediateValueUnits,
    valueUnits,
    commissionUnits: valueUnits === 0n ? 0n : (details?.individualCommissionUnits ?? commissionOn(accrued)),
    neededUnits: needed,
    neededAsset: order.heldAsset,
  };
}

/** What the order would trade on entering the book now, and how much of it would rest. */
function entryOf(order: Order): { lots: number; value: bigint; waitingLots: number } {
  const untouched = { lots: 0, value: 0n, waitingLots: 0 };
  if (!hasLimit(order.type)) limitMarketOrder(order);
  else if (isStop(order.type) && obstacleAt(order, order.priceTicks) !== null) return untouched;

  const { lots, value, isComplete, preventedLots } = order.market.book.trial(order, order.selfTradePrevention, 'shown');
  if (order.timeInForce === 'FOK' && !isComplete) return untouched;
  if (lots > 0 && value < (order.conditions?.minimumValue ?? 0n)) return untouched;
  const waitingLots = order.timeInForce === 'GTC' ? Math.max(0, order.openLots - lots - preventedLots) : 0;
  return { lots, value, waitingLots };
}
