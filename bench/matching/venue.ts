// An exchange with one market and funded accounts, and the commands that benchmarks send it.

import type { Decimal } from '../../dist/decimal/decimal.js';
import type { Actor, Command, OrderRequest } from '../../dist/exchange/commands.js';
import type { Event, Side } from '../../dist/exchange/events.js';
import { advanceTime, closingEvents, execute } from '../../dist/exchange/exchange.js';
import { Refusal } from '../../dist/exchange/refusal.js';
import { State } from '../../dist/exchange/state.js';

export const MARKET = 'BTC-USD';
export const ACCOUNT_COUNT = 1000;
export const START_MS = Date.UTC(2026, 0, 1);
/** As many as a busy client keeps in flight. */
export const COMMANDS_A_COMMIT = 128;
export const actor: Actor = { userId: 1, isAdmin: true, accountIds: null };

const FIRST_ACCOUNT_ID = 3;

export const ticks = (count: number): Decimal => ({ units: BigInt(count), scale: 2 });
export const lots = (count: number): Decimal => ({ units: BigInt(count), scale: 3 });

export function accepted(state: State, command: Command): Event[] {
  const outcome = execute(state, command);
  if (outcome instanceof Refusal) throw new Error(`A benchmark's command was refused: ${outcome.message}`);
  return outcome;
}

export function openVenue(): State {
  const state = new State(0);
  advanceTime(state, START_MS);
  for (const code of ['BTC', 'USD']) accepted(state, { kind: 'createAsset', actor, code, decimals: 9 });
  accepted(state, {
    kind: 'createMarket',
    actor,
    symbol: MARKET,
    base: 'BTC',
    quote: 'USD',
    tickSize: ticks(1),
    lotSize: lots(1),
    makerCommissionRate: { units: 1n, scale: 3 },
    takerCommissionRate: { units: 2n, scale: 3 },
  });
  const amount = { units: 1_000_000_000n, scale: 0 };
  for (let index = 0; index < ACCOUNT_COUNT; index++) {
    const accountId = FIRST_ACCOUNT_ID + index;
    accepted(state, { kind: 'openAccount', actor, ownerId: index + 1, name: 'Main' });
    for (const asset of state.assets.keys()) {
      accepted(state, { kind: 'deposit', actor, accountId, asset, amount, idempotencyKey: asset });
    }
  }
  closingEvents(state);
  return state;
}

/** `trader` is any whole number, which picks an account. */
export function limitOrder(
  trader: number,
  side: Side,
  quantityLots: number,
  priceTicks: number,
  more: Partial<Pick<OrderRequest, 'timeInForce' | 'stopPrice' | 'clientOrderId'>> = {},
): Command {
  const order: OrderRequest = {
    accountId: FIRST_ACCOUNT_ID + (trader % ACCOUNT_COUNT),
    market: MARKET,
    side,
    type: more.stopPrice ? 'STOP_LIMIT' : 'LIMIT',
    timeInForce: more.timeInForce,
    price: ticks(priceTicks),
    quantity: lots(quantityLots),
    stopPrice: more.stopPrice,
    clientOrderId: more.clientOrderId,
    selfTradePrevention: 'NONE',
  };
  return { kind: 'placeOrder', actor, order };
}
