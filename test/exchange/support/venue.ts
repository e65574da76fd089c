// An exchange with one market, APPLE for USD, driven and read in the words of the trading rules.

import { commissionOn } from '../../../src/accounts/commission.js';
import { formatUnits, parseDecimal } from '../../../src/decimal/decimal.js';
import { bestLevels } from '../../../src/exchange/depth.js';
import { advanceTime, closingEvents, execute } from '../../../src/exchange/exchange.js';
import { previewOrder } from '../../../src/exchange/orders/preview.js';
import { Refusal } from '../../../src/exchange/refusal.js';
import { apply, describe, finishSnapshot } from '../../../src/exchange/restore.js';
import { State } from '../../../src/exchange/state.js';

export const ADMIN = { userId: 99, isAdmin: true, accountIds: null };
export const user = (userId: number, accountIds = null) => ({ userId, isAdmin: false, accountIds });

/** The buyer has two accounts. Every customer's account starts with 10,000 USD and 100 APPLE. */
export const [EXTERNAL, COMMISSION, BUYER, SELLER, OTHER, BUYERS_SECOND] = [1, 2, 3, 4, 5, 6];
const OWNERS = { [BUYER]: 1, [SELLER]: 2, [OTHER]: 3, [BUYERS_SECOND]: 1 };

/** "10 @ 101" is a limit order and "10" a market order. A stop price or a trailing offset makes either a stop. */
function order(side, accountId, size, more) {
  const [quantity, price] = size?.split(' @ ') ?? [];
  const type = `${more.stopPrice || more.trailingOffset ? 'STOP_' : ''}${price ? 'LIMIT' : 'MARKET'}`;
  return { accountId, market: 'APPLE', side, type, quantity, price, selfTradePrevention: 'CANCEL_TAKER', ...more };
}
export const buy = (size: string | null, more = {}) => order('BUY', BUYER, size, more);
export const sell = (size: string | null, more = {}) => order('SELL', SELLER, size, more);

/** Every string that reads as a number is a decimal. */
function withDecimals(value) {
  if (typeof value === 'string') return parseDecimal(value) ?? value;
  if (Array.isArray(value)) return value.map(withDecimals);
  if (value === null || typeof value !== 'object') return value;
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, withDecimals(each)]));
}

export function restored(state: State): State {
  const copy = new State(state.maxOpenOrders);
  for (const event of describe(state)) apply(copy, structuredClone(event));
  finishSnapshot(copy);
  advanceTime(copy, state.timeMs);
  return copy;
}

const usd = (units) => formatUnits(units, 2);

export class Venue {
  state: State;
  private readonly orders = new Map();

  constructor(rules = {}, { maxOpenOrders = 0 } = {}) {
    this.state = new State(maxOpenOrders);
    this.run('createAsset', { code: 'APPLE', decimals: 0 });
    this.run('createAsset', { code: 'USD', decimals: 2 });
    this.run('createMarket', {
      symbol: 'APPLE',
      base: 'APPLE',
      quote: 'USD',
      tickSize: '0.01',
      lotSize: '1',
      ...rules,
    });
    for (const [id, ownerId] of Object.entries(OWNERS)) {
      this.run('openAccount', { ownerId, name: 'Main' });
      this.run('deposit', { accountId: Number(id), asset: 'USD', amount: '10000' });
      this.run('deposit', { accountId: Number(id), asset: 'APPLE', amount: '100' });
    }
  }

  /** Runs a command that must be accepted. */
  run(kind: string, fields = {}) {
    const outcome = execute(this.state, { kind, actor: ADMIN, ...withDecimals(fields) });
    if (outcome instanceof Refusal) throw new Error(`${outcome.code}: ${outcome.message}`);
    return this.record(outcome);
  }

  /** Runs a command that must be refused, and checks that it changed nothing. */
  refusal(kind: string, fields = {}) {
    const snapshot = () => JSON.stringify([...describe(this.state)], (_, v) => (typeof v === 'bigint' ? `${v}` : v));
    const before = snapshot();
    const outcome = execute(this.state, { kind, actor: ADMIN, ...withDecimals(fields) });
    if (!(outcome instanceof Refusal)) throw new Error(`${kind} was accepted`);
    if (snapshot() !== before || closingEvents(this.state).length > 0) throw new Error('The refusal changed something');
    return outcome;
  }

  /** Places the orders in turn, and tells of the last. Ids count from 1. */
  place = (...orders) => orders.map((order) => this.run('placeOrder', { order })).at(-1)!;
  refuse = (order) => this.refusal('placeOrder', { order });
  amend = (orderId, change) => this.run('amendOrder', { orderId, ...change });
  cancel = (orderId) => this.run('cancelOrder', { orderId });
  setRules = (rules) => this.run('updateMarket', { symbol: 'APPLE', ...rules });
  preview = (order) => previewOrder(this.state, ADMIN, withDecimals(order));
  setTime = (timeMs) => this.record(advanceTime(this.state, timeMs));
  restart = () => void (this.state = restored(this.state));

  /** Makes one apple change hands at this price within a bystander's account. It uses two order ids. */
  tradeAt(price: string) {
    const bystander = { accountId: OTHER, selfTradePrevention: 'NONE' };
    return this.place(sell(`1 @ ${price}`, bystander), buy(`1 @ ${price}`, bystander));
  }

  /** The status, or for a cancelled order why it ended. */
  fate = (id) => this.orders.get(id).endReason ?? this.orders.get(id).status;
  stopPrice = (id) => usd(this.orders.get(id).details.stopTicks);
  commission = (id) => usd(commissionOn(this.orders.get(id).accruedCommission));
  total = (accountId, asset = 'USD') => this.amount(accountId, asset, 'total');
  held = (accountId, asset = 'USD') => this.amount(accountId, asset, 'held');
  bids = () => this.levels('BUY');
  asks = () => this.levels('SELL');

  private amount(accountId, asset, part) {
    return formatUnits(this.state.account(accountId).balances.get(asset)?.[part] ?? 0n, asset === 'USD' ? 2 : 0);
  }

  private levels(side) {
    return bestLevels(this.state.market('APPLE'), side, 100).map(([ticks, lots]) => `${lots} @ ${usd(ticks)}`);
  }

  private record(events) {
    const orders = events.filter(({ kind }) => kind === 'order');
    const trades = events.filter(({ kind }) => kind === 'trade');
    for (const event of orders) this.orders.set(event.id, event);
    return {
      events,
      closing: closingEvents(this.state),
      trades: trades.map(({ quantityLots, priceTicks }) => `${quantityLots} @ ${usd(priceTicks)}`),
      makers: trades.map(({ maker }) => maker.orderId),
      takers: trades.map(({ taker }) => taker.orderId),
      ended: orders.filter(({ endReason }) => endReason).map(({ id }) => id),
    };
  }
}

export function venueWith(...orders) {
  const venue = new Venue();
  venue.place(...orders);
  return venue;
}
