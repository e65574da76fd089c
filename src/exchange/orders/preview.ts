import { commissionOn } from '../../accounts/commission.js';
import type { Actor, OrderRequest } from '../commands.js';
import { hasLimit, isStop, type Order } from '../order.js';
import { orRefusal, Refusal } from '../refusal.js';
import type { State } from '../state.js';
import { checkFunds } from './holds.js';
import { checkAdmission, neededUnits } from './place.js';
import { readOrder } from './request.js';

export interface Estimate {
  readonly market: string;
  /** What would trade at once, against the book as it is. */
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
    checkFunds(order, estimate.neededUnits);
    return null;
  });
  return { estimate, refusal };
}

function estimateOf(order: Order): Estimate {
  const { book, listing } = order.market;
  const needed = neededUnits(order);
  const trial = isStop(order.type) ? null : book.trial(order, order.selfTradePrevention);
  const trades =
    trial !== null &&
    (order.timeInForce !== 'FOK' || trial.isComplete) &&
    trial.value >= (order.conditions?.minimumValue ?? 0n);
  const immediateLots = trades ? trial.lots : 0;
  const immediateValueUnits = trades ? trial.value * listing.unitsPerTickLot : 0n;

  const waitingTicks = hasLimit(order.type) ? order.priceTicks : (order.details?.stopTicks ?? 0);
  const waits = order.timeInForce === 'GTC' || isStop(order.type);
  const waitingValueUnits = waits
    ? (order.details?.quoteAmountUnits ?? listing.valueUnits(waitingTicks, order.openLots - immediateLots))
    : 0n;

  const valueUnits = immediateValueUnits + waitingValueUnits;
  const takingUnits = isStop(order.type) ? valueUnits : immediateValueUnits;
  const accrued = takingUnits * order.rates.taker + (valueUnits - takingUnits) * order.rates.maker;
  return {
    market: listing.symbol,
    immediateLots,
    immediateValueUnits,
    valueUnits,
    commissionUnits: valueUnits === 0n ? 0n : (order.details?.individualCommissionUnits ?? commissionOn(accrued)),
    neededUnits: needed,
    neededAsset: order.heldAsset,
  };
}
