// The trading rules over plain arrays. Prices are ticks, quantities lots, money smallest units and fractions thousandths,
// all small enough for ordinary numbers. Holds are never stored: they are worked out afresh from what is open.

import { against, crosses, isBuy, isTooSmall, plan } from './naive-book.js';

export const QUOTE = 'USD';
export const UNITS_PER_LOT = 2;
export const UNITS_PER_TICK_LOT = 3;
const [EXTERNAL, COMMISSION] = [1, 2];

const valueOf = (price, lots) => price * lots * UNITS_PER_TICK_LOT;
const roundUp = (thousandths) => Math.ceil(thousandths / 1000) + 0;
const worse = (side, price, fraction) => price + (side === 'BUY' ? 1 : -1) * Math.floor((price * fraction) / 1000);
const hasLimit = ({ type }) => type === 'LIMIT' || type === 'STOP_LIMIT';
const isReached = (stop, last) => last !== null && (isBuy(stop) ? last >= stop.stop : last <= stop.stop);
const assetOf = (order) => (isBuy(order) ? QUOTE : order.market);
const failed = (checks) => Object.keys(checks).filter((code) => checks[code]);

/** Each command returns every reason there is to refuse it, and runs only when there is none. */
export class NaiveExchange {
  orders = [];
  withdrawals = [];
  totals = {};
  trades = [];
  endings = [];
  now = 0;
  private triggered = [];
  private turn = 0;
  private lastOrderId = 0;
  private lastMovementId = 0;

  /** A market is named after its base asset. */
  constructor(
    readonly markets,
    readonly accounts,
  ) {}

  total = (account, asset) => this.totals[`${account} ${asset}`] ?? 0;
  find = (id) => this.orders.find((order) => order.id === id);

  held(account, asset, except = undefined) {
    let sum = 0;
    for (const order of this.orders) {
      if (order.account !== account || assetOf(order) !== asset || order === except) continue;
      const other = this.find(order.linked);
      if (!other) sum += this.worstCase(order);
      else if (order.id < other.id) sum += Math.max(this.worstCase(order), this.worstCase(other));
    }
    for (const each of this.withdrawals) if (each.account === account && each.asset === asset) sum += each.amount;
    return sum;
  }

  place({ order: request }) {
    const order = this.accept(request, this.lastOrderId + 1);
    const refusals = this.refusalsOf(order);
    if (refusals.length > 0) return refusals;
    this.lastOrderId++;
    this.orders.push(order);
    return this.start(order);
  }

  pair(request) {
    const limit = { ...this.accept(request.limit, this.lastOrderId + 1), linked: this.lastOrderId + 2 };
    const stop = { ...this.accept(request.stop, this.lastOrderId + 2), linked: this.lastOrderId + 1 };
    const refusals = [...this.refusalsOf(limit), ...this.refusalsOf(stop)];
    if (isReached(stop, this.markets[stop.market].last)) refusals.push('INVALID_INPUT');
    if (refusals.length > 0) return refusals;
    this.lastOrderId += 2;
    this.orders.push(limit, stop);
    stop.queuedAt = ++this.turn;
    return this.start(limit);
  }

  amend({ id, price, quantity, stop }) {
    const order = this.find(id);
    if (!order) return ['ORDER_NOT_OPEN', 'NOT_FOUND'];
    const { state } = this.markets[order.market];
    const open = quantity === undefined ? order.open : quantity - order.filled;
    const changed = { ...order, open, price: price ?? order.price, stop: stop ?? order.stop };
    const keepsPlace = changed.price === order.price && changed.stop === order.stop && open <= order.open;
    const refusals = failed({
      MARKET_NOT_OPEN: state === 'HALTED' || state === 'CANCEL_ONLY' || (state === 'POST_ONLY' && stop),
      INVALID_INPUT:
        this.find(order.linked) ||
        (price && !hasLimit(order)) ||
        (stop && !order.isWaiting) ||
        (quantity && (order.quoteAmount || open <= 0)),
      INSUFFICIENT_FUNDS: !this.canPay(order, this.worstCase(changed)),
    });
    refusals.push(...this.sizeRefusals(changed));
    if (!keepsPlace && !order.isWaiting) refusals.push(...this.priceRefusals(changed));
    if (refusals.length > 0) return refusals;
    Object.assign(order, changed, { shown: keepsPlace ? Math.min(order.shown, open) : 0 });
    return keepsPlace ? [] : this.start(Object.assign(order, { isResting: false }));
  }

  cancel({ id }) {
    const order = this.find(id);
    if (!order) return ['ORDER_NOT_OPEN', 'NOT_FOUND'];
    if (this.markets[order.market].state === 'HALTED') return ['MARKET_NOT_OPEN'];
    return this.endAll((each) => each === order, 'REQUESTED');
  }

  cancelAll({ account, market, side }) {
    if (market && this.markets[market].state === 'HALTED') return ['MARKET_NOT_OPEN'];
    const isChosen = (order) =>
      order.account === account && order.market === (market ?? order.market) && order.side === (side ?? order.side);
    return this.endAll((order) => isChosen(order) && this.markets[order.market].state !== 'HALTED', 'CANCEL_ALL');
  }

  endSession = ({ session }) => this.endAll((order) => order.session === session, 'DISCONNECTED');
  arm = ({ account, timeout }) => this.set(this.accounts[account], { deadline: timeout ? this.now + timeout : null });
  setTier = ({ account, tier }) => this.set(this.accounts[account], { tier });
  setRules = ({ market, rules }) => this.set(this.markets[market], rules);

  freeze({ account, isFrozen }) {
    this.accounts[account].isFrozen = isFrozen;
    return this.endAll((order) => isFrozen && order.account === account, 'ACCOUNT_FROZEN');
  }

  wait({ ms }) {
    this.now += ms;
    this.endAll((order) => order.expires <= this.now, 'EXPIRED');
    for (const [id, account] of Object.entries(this.accounts)) {
      if (account.deadline === null || account.deadline > this.now) continue;
      account.deadline = null;
      this.endAll((order) => order.account === Number(id), 'DEAD_MAN_SWITCH');
    }
    return [];
  }

  deposit({ account, asset, amount }) {
    this.lastMovementId++;
    return this.move(EXTERNAL, account, asset, amount);
  }

  /** A transfer, or with no `to` a request to withdraw. */
  send({ account, to, asset, amount }) {
    const refusals = failed({
      INVALID_INPUT: account === to,
      ACCOUNT_FROZEN: this.accounts[account].isFrozen,
      INSUFFICIENT_FUNDS: amount > this.total(account, asset) - this.held(account, asset),
    });
    if (refusals.length > 0) return refusals;
    const id = ++this.lastMovementId;
    if (to) return this.move(account, to, asset, amount);
    this.withdrawals.push({ id, account, asset, amount });
    return [];
  }

  decide({ id, isApproved }) {
    const { account, asset, amount } = this.withdrawals.find((each) => each.id === id);
    if (isApproved && this.accounts[account].isFrozen) return ['ACCOUNT_FROZEN'];
    this.withdrawals = this.withdrawals.filter((each) => each.id !== id);
    return this.move(account, EXTERNAL, asset, isApproved ? amount : 0);
  }

  private set(target, values) {
    Object.assign(target, values);
    return [];
  }

  private move(from, to, asset, amount) {
    this.totals[`${from} ${asset}`] = this.total(from, asset) - amount;
    this.totals[`${to} ${asset}`] = this.total(to, asset) + amount;
    return [];
  }

  private accept(request, id) {
    const { last, rates, goldRates } = this.markets[request.market];
    const { owner, tier } = this.accounts[request.account];
    const isWaiting = request.type.startsWith('STOP');
    const trailed = last === null ? NaN : last + (isBuy(request) ? request.trail : -request.trail);
    const stop = isWaiting ? (request.stop ?? trailed) : undefined;
    const progress = { open: request.quantity ?? 0, shown: 0, filled: 0, accrued: 0, paid: 0 };
    return { ...request, ...progress, id, owner, stop, isWaiting, rates: tier === 'gold' ? goldRates : rates };
  }

  private refusalsOf(order) {
    const { state } = this.markets[order.market];
    const mayPost = order.type === 'LIMIT' && order.timeInForce === 'GTC';
    const cost = order.type === 'MARKET' ? this.entryCost(order) : this.worstCase(order);
    const refusals = failed({
      INVALID_INPUT: (order.isWaiting && !(order.stop > 0)) || (order.display && order.fee),
      ACCOUNT_FROZEN: this.accounts[order.account].isFrozen,
      MARKET_NOT_OPEN: state !== 'OPEN' && !(state === 'POST_ONLY' && mayPost),
      INSUFFICIENT_FUNDS: !this.canPay(order, cost),
    });
    return [...refusals, ...this.sizeRefusals(order), ...(order.type === 'LIMIT' ? this.priceRefusals(order) : [])];
  }

  private sizeRefusals(order) {
    const { minLots, maxLots, minValue } = this.markets[order.market];
    const ownPrice = order.price ?? order.stop;
    const price = ownPrice ?? against(this.orders, order)[0]?.price ?? NaN;
    const lots = order.quoteAmount ? Math.floor(order.quoteAmount / valueOf(price, 1)) : order.open + order.filled;
    const value = order.quoteAmount ?? valueOf(price, lots);
    return failed({
      OUTSIDE_MARKET_LIMITS: lots < (minLots ?? 1) || lots > (maxLots ?? Infinity) || value < (minValue ?? 0),
      INVALID_INPUT: (ownPrice || order.quoteAmount) && order.filled === 0 && order.fee > value,
    });
  }

  private priceRefusals(order) {
    const { state, band, last } = this.markets[order.market];
    const wouldTrade = against(this.orders, order).some(({ price }) => crosses(order, order.price, price));
    return failed({
      OUTSIDE_MARKET_LIMITS: band && last && Math.abs(order.price - last) * 1000 > last * band,
      POST_ONLY_WOULD_TRADE: (order.postOnly || state === 'POST_ONLY') && wouldTrade,
    });
  }

  private canPay(order, cost) {
    return cost <= this.total(order.account, assetOf(order)) - this.held(order.account, assetOf(order), order);
  }

  private withCommission(order, value, rate) {
    return value + (order.fee ?? roundUp(order.accrued + value * rate)) - order.paid;
  }

  private worstCase(order) {
    const { quoteAmount, rates } = order;
    const price = order.price ?? worse(order.side, order.stop, order.slippage ?? 0);
    if (!isBuy(order)) return (quoteAmount ? Math.floor(quoteAmount / valueOf(price, 1)) : order.open) * UNITS_PER_LOT;
    if (quoteAmount) return this.withCommission(order, quoteAmount, rates.taker);
    return this.withCommission(order, valueOf(price, order.open), Math.max(rates.maker, rates.taker));
  }

  private entryCost(order) {
    if (hasLimit(order)) return this.worstCase(order);
    const { lots, value } = plan(this.orders, order, this.limitOf(order).price, UNITS_PER_TICK_LOT);
    if (isBuy(order)) return this.withCommission(order, order.quoteAmount ?? value, order.rates.taker);
    return (order.quantity === undefined ? lots : order.open) * UNITS_PER_LOT;
  }

  /** The tightest of a market order's limits, and the reason to give if that stops it. */
  private limitOf(order) {
    const { band, last } = this.markets[order.market];
    const reference = order.stop ?? against(this.orders, order)[0]?.price;
    const limits = [
      order.slippage !== undefined &&
        reference && { price: worse(order.side, reference, order.slippage), reason: 'SLIPPAGE_LIMIT' },
      band && last && { price: worse(order.side, last, band), reason: 'PRICE_BAND' },
      { price: order.price ?? (isBuy(order) ? Infinity : 0) },
    ];
    if (hasLimit(order)) return limits[2];
    return limits.filter(Boolean).sort((a, b) => (isBuy(order) ? a.price - b.price : b.price - a.price))[0];
  }

  private start(order) {
    if (!order.isWaiting) this.enter(order);
    else if (isReached(order, this.markets[order.market].last)) this.triggered.push(order);
    else order.queuedAt = ++this.turn;

    for (let stop; (stop = this.triggered.shift());) {
      if (!this.find(stop.id)) continue;
      stop.isWaiting = false;
      this.unlink(stop);
      const [obstacle] = hasLimit(stop) ? this.priceRefusals(stop) : [];
      if (obstacle) this.end(stop, obstacle === 'OUTSIDE_MARKET_LIMITS' ? 'PRICE_BAND' : obstacle);
      else if (!this.canPay(stop, this.entryCost(stop))) this.end(stop, 'INSUFFICIENT_FUNDS');
      else this.enter(stop);
    }
    return [];
  }

  private enter(order) {
    const limit = this.limitOf(order);
    const planned = plan(this.orders, order, limit.price, UNITS_PER_TICK_LOT);
    const isWhole = planned.isDone && !planned.isDecremented;
    if (order.timeInForce === 'FOK' && !isWhole) return this.end(order, 'FILL_OR_KILL');
    if (order.filled === 0 && planned.lots > 0 && planned.value < order.fee) {
      return this.end(order, 'BELOW_SMALLEST_EXECUTION');
    }
    for (const { id, lots, lowerTo, isCancelled } of planned.steps) {
      const maker = this.find(id);
      if (isCancelled) this.end(maker, 'SELF_TRADE');
      else if (lowerTo) Object.assign(maker, { open: lowerTo, shown: Math.min(maker.shown, lowerTo) });
      else this.trade(maker, order, lots);
    }
    order.open = planned.left;

    const [best] = against(this.orders, order);
    const stillCrosses = best && crosses(order, limit.price, best.price);
    if (planned.isPrevented) return this.end(order, 'SELF_TRADE');
    if (planned.isDone) return this.end(order, order.filled > 0 ? 'FILLED' : 'SELF_TRADE');
    if (!hasLimit(order)) return this.end(order, best && !stillCrosses ? limit.reason : 'NO_LIQUIDITY');
    if (order.timeInForce === 'IOC') return this.end(order, 'IMMEDIATE_OR_CANCEL');
    if (stillCrosses) return this.end(order, 'WOULD_CROSS_LARGER_ORDER');
    if (isTooSmall(order, order.open, UNITS_PER_TICK_LOT)) return this.end(order, 'SELF_TRADE');
    this.show(order);
  }

  private show(order) {
    const shown = Math.min(order.open, order.display ?? Infinity);
    Object.assign(order, { isResting: true, shown, queuedAt: ++this.turn });
  }

  private trade(maker, taker, lots) {
    const { price, market } = maker;
    const value = valueOf(price, lots);
    const [buyer, seller] = isBuy(taker) ? [taker, maker] : [maker, taker];
    this.move(seller.account, buyer.account, market, lots * UNITS_PER_LOT);
    this.move(buyer.account, seller.account, QUOTE, value);
    const takerPaid = this.charge(taker, value, taker.rates.taker, 0);
    const makerPaid = this.charge(maker, value, maker.rates.maker, takerPaid);
    this.trades.push([maker.id, taker.id, lots, price, makerPaid, takerPaid]);
    for (const order of [taker, maker]) {
      order.filled += lots;
      this.unlink(order);
    }
    maker.open -= lots;
    maker.shown -= lots;
    if (maker.open === 0) this.end(maker, 'FILLED');
    else if (maker.shown === 0) this.show(maker);

    this.markets[market].last = price;
    for (const side of ['BUY', 'SELL']) {
      const stops = this.stopsOf(market, side).filter((stop) => !this.triggered.includes(stop));
      this.triggered.push(...stops.filter((stop) => isReached(stop, price)));
      for (const stop of stops.filter(({ trail }) => trail).sort((a, b) => a.id - b.id)) {
        const drawn =
          side === 'BUY' ? Math.min(stop.stop, price + stop.trail) : Math.max(stop.stop, price - stop.trail);
        if (drawn !== stop.stop) Object.assign(stop, { stop: drawn, queuedAt: ++this.turn });
      }
    }
  }

  stopsOf(market, side) {
    return this.orders
      .filter((order) => order.isWaiting && order.market === market && order.side === side)
      .sort((a, b) => (side === 'BUY' ? a.stop - b.stop : b.stop - a.stop) || a.queuedAt - b.queuedAt);
  }

  private charge(order, value, rate, largestRebate) {
    let due = order.fee ? order.fee - order.paid : roundUp(order.accrued + value * rate) - order.paid;
    if (order.fee && !isBuy(order)) due = Math.min(due, value);
    order.accrued += due < -largestRebate ? -largestRebate * 1000 : value * rate;
    due = Math.max(due, -largestRebate) + 0;
    order.paid += due;
    this.move(order.account, COMMISSION, QUOTE, due);
    return due;
  }

  private endAll(isChosen, reason) {
    const chosen = this.orders.filter(isChosen);
    for (const order of chosen) this.remove(order, reason);
    for (const order of chosen) this.unlink(order);
    return [];
  }

  private end(order, reason) {
    this.endAll((each) => each === order, reason);
  }

  private unlink({ linked }) {
    if (this.find(linked)) this.remove(this.find(linked), 'LINKED_ORDER');
  }

  private remove(order, reason) {
    this.orders = this.orders.filter((each) => each !== order);
    this.endings.push([order.id, reason]);
  }
}
